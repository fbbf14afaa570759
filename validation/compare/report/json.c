#include "data/text/json.h"
#include "validation/compare/report/report.h"

static void put_side(json_writer *json, const char *key, const track_set *set)
{
    json_begin_row(json, key);
    json_put_text(json, "path", set->path);
    json_put_text(json, "content", set->content);
    json_put_integer(json, "tracks", (int64_t)set->n_tracks);
    json_put_integer(json, "events", (int64_t)set->n_events);
    json_put_integer(json, "repeated_events", (int64_t)set->n_repeated_events);
    json_put_integer(json, "damaged_stretches", (int64_t)set->n_losses);
    json_end(json);
}

/* Opens a row that starts with the event's numbers. */
static void begin_event(json_writer *json, const comparison *result, event_key key)
{
    json_begin_row(json, NULL);
    if (result->tracks->has_runs)
        json_put_integer(json, "run", key.run);
    json_put_integer(json, "event", key.event);
    if (key.occurrence > 0)
        json_put_integer(json, "occurrence", key.occurrence + 1);
}

static void put_event_sample(json_writer *json, const char *key, const comparison *result, const event_sample *sample)
{
    json_begin_row(json, key);
    json_put_integer(json, "count", (int64_t)sample->count);
    json_begin_array(json, "first");
    for (size_t i = 0; i < sample->count && i < MAX_NAMED_EVENTS; i++) {
        begin_event(json, result, sample->first[i]);
        json_end(json);
    }
    json_end(json);
    json_end(json);
}

static void put_events(json_writer *json, const comparison *result)
{
    json_begin_object(json, "events");
    json_put_integer(json, "common", (int64_t)result->events.n_common);
    json_put_integer(json, "pooled_numbers", (int64_t)result->n_pooled_numbers);
    put_event_sample(json, "only_in_tracks", result, &result->events.only_tracks);
    put_event_sample(json, "only_in_reference", result, &result->events.only_reference);
    json_begin_array(json, "worst");
    for (int i = 0; i < result->worst.count; i++) {
        const event_verdict *event = &result->worst.events[i];
        begin_event(json, result, event->key);
        json_put_integer(json, "missing", event->missing);
        json_put_integer(json, "extra", event->extra);
        json_put_number(json, "distance", event->distance);
        json_end(json);
    }
    json_end(json);
    json_end(json);
}

static void put_performance(json_writer *json, const performance *figures)
{
    json_begin_row(json, "efficiency");
    json_put_integer(json, "found", (int64_t)figures->efficiency.passed);
    json_put_integer(json, "findable", (int64_t)figures->efficiency.total);
    json_put_number(json, "pct", figures->efficiency.value);
    json_put_number(json, "low_pct", figures->efficiency.low);
    json_put_number(json, "high_pct", figures->efficiency.high);
    json_end(json);
    for (quantity which = 0; which < N_QUANTITIES; which++) {
        const spread residual = figures->residuals[which];
        json_begin_row(json, quantity_name[which].name);
        json_put_text(json, "unit", quantity_name[which].unit);
        json_put_number(json, "bias", residual.median);
        json_put_number(json, "bias_error", residual.median_error);
        json_put_number(json, "resolution", residual.width);
        json_put_number(json, "resolution_error", residual.width_error);
        json_put_number(json, "pull_mean", figures->pulls[which].median);
        json_put_number(json, "pull_width", figures->pulls[which].width);
        json_end(json);
    }
}

static void put_bins(json_writer *json, const comparison *result, axis_id axis)
{
    const axis_layout *layout = &axis_layouts[axis];
    json_begin_array(json, layout->name);
    for (int bin = 0; bin < layout->n_bins; bin++) {
        if (result->bins[axis][bin].efficiency.total == 0)
            continue;
        json_begin_object(json, NULL);
        if (layout->is_discrete) {
            json_put_number(json, "value", (layout->edges[bin] + layout->edges[bin + 1]) / 2);
        } else {
            json_put_number(json, "from", layout->edges[bin]);
            json_put_number(json, "to", layout->edges[bin + 1]);
        }
        put_performance(json, &result->bins[axis][bin]);
        json_end(json);
    }
    json_end(json);
}

static void put_gaussian(json_writer *json, const char *key, gaussian component)
{
    json_begin_row(json, key);
    json_put_number(json, "weight", component.weight);
    json_put_number(json, "mean", component.mean);
    json_put_number(json, "sigma", component.sigma);
    json_end(json);
}

static void put_mixture(json_writer *json, const char *key, const mixture *fit)
{
    json_begin_array(json, key);
    for (int k = 0; k < fit->n_components; k++)
        put_gaussian(json, NULL, fit->components[k]);
    json_end(json);
}

static void put_shapes(json_writer *json, const comparison *result)
{
    json_begin_object(json, "mixtures");
    for (quantity which = 0; which < N_QUANTITIES; which++) {
        json_begin_object(json, quantity_name[which].name);
        put_gaussian(json, "core", result->cores[which]);
        put_mixture(json, "components", &result->residuals[which].fit);
        json_end(json);
    }
    json_end(json);
    json_begin_object(json, "vertex_cm");
    put_mixture(json, "components", &result->vz.fit);
    put_mixture(json, "windows", &result->windows);
    json_end(json);
}

static void put_verdicts(json_writer *json, const comparison *result)
{
    json_begin_array(json, "findings");
    for (int i = 0; i < result->n_findings; i++)
        json_put_text(json, NULL, result->findings[i]);
    json_end(json);
    tolerances_write_json(json, &result->tolerances);
}

void report_json(FILE *stream, const comparison *result)
{
    json_writer json = {.stream = stream};
    json_begin_object(&json, NULL);
    const figure_list figures = comparison_figures(result);
    figures_write_json(&json, &figures);
    put_verdicts(&json, result);
    put_side(&json, "track_file", result->tracks);
    put_side(&json, "reference_file", result->reference);
    json_put_text(&json, "acceptance", result->acceptance);
    put_events(&json, result);
    json_begin_object(&json, "overall");
    put_performance(&json, &result->overall);
    json_end(&json);
    put_shapes(&json, result);
    json_begin_object(&json, "by");
    for (axis_id axis = 0; axis < N_AXES; axis++)
        put_bins(&json, result, axis);
    json_end(&json);
    json_end(&json);
}

void report_exact_json(FILE *stream, const exact_verdict *verdict)
{
    json_writer json = {.stream = stream};
    json_begin_object(&json, NULL);
    json_put_bool(&json, "identical", !verdict->differs);
    json_put_text(&json, "first_difference", verdict->differs ? verdict->sentence : NULL);
    json_begin_array(&json, "not_compared");
    for (int i = 0; i < verdict->n_skipped; i++)
        json_put_text(&json, NULL, verdict->skipped[i]);
    json_end(&json);
    json_end(&json);
}
