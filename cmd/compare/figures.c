#include "cmd/compare/figures.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cmd/shared/options.h"

static void add(figure_list *list, const char *name, double value)
{
    list->items[list->count++] = (figure){name, value};
}

double us_per_event(const track_set *tracks)
{
    double sum = tracks->n_engines ? 0 : NAN;
    for (int i = 0; i < tracks->n_engines; i++)
        sum += tracks->engines[i].us_per_event;
    return sum;
}

figure_list figures_of(const comparison *result)
{
    const proportion found = result->overall.efficiency;
    figure_list list = {0};
    add(&list, "tracks", (double)result->extra.total);
    add(&list, "findable", (double)found.total);
    add(&list, "matched", (double)result->n_matched);
    add(&list, "missing", (double)(found.total - found.passed));
    add(&list, "extra", (double)result->extra.passed);
    add(&list, "efficiency_pct", found.value);
    add(&list, "fakes_pct", result->extra.total ? result->extra.value : 0);
    for (quantity which = 0; which < N_QUANTITIES; which++) {
        add(&list, quantity_name[which].resolution_key, result->overall.residuals[which].width);
        add(&list, quantity_name[which].bias_key, result->overall.residuals[which].median);
        add(&list, quantity_name[which].pull_key, result->overall.pulls[which].width);
    }
    add(&list, "one_sided_events", (double)(result->events.only_tracks.count + result->events.only_reference.count));
    add(&list, "us_per_event", us_per_event(result->tracks));
    return list;
}

static const figure *find(const figure_list *list, const char *name)
{
    for (int i = 0; i < list->count; i++)
        if (!strcmp(list->items[i].name, name))
            return &list->items[i];
    return NULL;
}

static bool parse_tolerance(const char *text, bool is_minimum, tolerance_list *list, dc_error *error)
{
    const track_set nothing = {0};
    const figure_list known = figures_of(&(comparison){.tracks = &nothing});
    tolerance parsed = {.is_minimum = is_minimum};
    const char *equals = strchrnul(text, '=');
    snprintf(parsed.figure, sizeof parsed.figure, "%.*s", (int)(equals - text), text);
    if (!find(&known, parsed.figure)) {
        char names[512] = "";
        for (int i = 0; i < known.count; i++)
            snprintf(names + strlen(names), sizeof names - strlen(names), " %s", known.items[i].name);
        return error_set(error, "expected FIGURE=LIMIT, with one of the figures%s", names);
    }
    if (!*equals || !option_number(equals + 1, &parsed.limit) || parsed.limit < 0)
        return error_set(error, "expected %s=LIMIT, with a number that is not negative", parsed.figure);
    if (list->count == MAX_TOLERANCES)
        return error_set(error, "at most %d limits can be set", MAX_TOLERANCES);
    list->items[list->count++] = parsed;
    return true;
}

bool parse_minimum(const char *text, void *list, dc_error *error)
{
    return parse_tolerance(text, true, list, error);
}

bool parse_maximum(const char *text, void *list, dc_error *error)
{
    return parse_tolerance(text, false, list, error);
}

bool check_tolerances(comparison *result)
{
    const figure_list figures = figures_of(result);
    bool all_hold = true;
    for (int i = 0; i < result->tolerances.count; i++) {
        tolerance *limit = &result->tolerances.items[i];
        const figure *measured = find(&figures, limit->figure);
        limit->value = measured ? measured->value : NAN;
        limit->holds = limit->is_minimum ? fabs(limit->value) >= limit->limit : fabs(limit->value) <= limit->limit;
        all_hold &= limit->holds;
    }
    return all_hold;
}
