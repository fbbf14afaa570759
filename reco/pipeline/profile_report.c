/* A profile as a table, and as JSON. */
#include <inttypes.h>
#include <math.h>

#include "reco/pipeline/engine_names.h"
#include "reco/pipeline/profiler.h"

enum { PROFILE_FORMAT_VERSION = 1, MANY_THREADS = 64 };

static const struct {
    const char *name;
    count_id id;
} counts[] = {
    {"hits", COUNT_HITS},
    {"clusters", COUNT_CLUSTERS},
    {"crosses", COUNT_CROSSES},
    {"candidates", COUNT_CANDIDATES},
    {"hit_based_tracks", COUNT_HB_TRACKS},
    {"time_based_fits", COUNT_TB_FITS},
    {"rescues", COUNT_RESCUES},
    {"tracks", COUNT_TRACKS},
    {"iterations", COUNT_ITERATIONS},
    {"field_lookups", COUNT_FIELD_LOOKUPS},
};
enum { N_SHOWN_COUNTS = sizeof counts / sizeof *counts };

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}

static const char *row_name(int engine)
{
    return engine == ALL_ENGINES ? "total" : engine_name(engine);
}

static double share_pct(const profile_figures *figures, int engine)
{
    return 100 * ratio(figures->engines[engine].mean_us, figures->engines[ALL_ENGINES].mean_us);
}

static double count_per_event(const profile_figures *figures, count_id count)
{
    return ratio((double)figures->totals.counts[count], (double)figures->totals.events);
}

static double lane_occupancy_pct(const profile_figures *figures)
{
    return 100 * ratio(count_per_event(figures, COUNT_LANES_USED), count_per_event(figures, COUNT_LANES_RUN));
}

static double serial_share(const profile_figures *figures)
{
    return ratio(1e-3 * (double)figures->totals.serial_ns,
                 figures->engines[ALL_ENGINES].mean_us * (double)figures->totals.events);
}

static double baseline_mean_us(const json_document *baseline, int engine)
{
    return json_find_number(baseline, "engines/%s/mean_us", row_name(engine));
}

static double change_pct(double now, double before)
{
    return before > 0 ? 100 * (now / before - 1) : NAN;
}

json_document *profile_read_baseline(const char *path, dc_error *error)
{
    json_document *baseline = json_document_read(path, error);
    if (!baseline || baseline_mean_us(baseline, ALL_ENGINES) >= 0)
        return baseline;
    error_set(error, "%s: not a profile; 'dcreco profile --json' writes one", path);
    json_document_destroy(baseline);
    return NULL;
}

static void print_change(double now, double before, FILE *stream)
{
    if (before > 0)
        fprintf(stream, " %10.2f %+8.1f %%", before, change_pct(now, before));
    else
        fprintf(stream, " %10s %10s", before == 0 ? "0.00" : "-", "-");
}

static void print_engines(const profile_figures *figures, const json_document *baseline, FILE *stream)
{
    fprintf(stream, "%-17s %10s %8s %10s %10s%s\n", "CPU us per event", "mean", "share", "median", "99 %",
            baseline ? "   baseline     change" : "");
    for (int engine = 0; engine <= ALL_ENGINES; engine++) {
        fprintf(stream, "%-17s %10.2f %6.1f %% %10.2f %10.2f", row_name(engine), figures->engines[engine].mean_us,
                share_pct(figures, engine), figures->engines[engine].median_us, figures->engines[engine].p99_us);
        if (baseline)
            print_change(figures->engines[engine].mean_us, baseline_mean_us(baseline, engine), stream);
        fputc('\n', stream);
    }
}

static void print_counts(const profile_figures *figures, const json_document *baseline, FILE *stream)
{
    fprintf(stream, "\n%-17s %10s%s\n", "Work per event", "mean", baseline ? "   baseline     change" : "");
    for (int i = 0; i < N_SHOWN_COUNTS; i++) {
        const double mean = count_per_event(figures, counts[i].id);
        fprintf(stream, "%-17s %10.2f", counts[i].name, mean);
        if (baseline)
            print_change(mean, json_find_number(baseline, "counts_per_event/%s", counts[i].name), stream);
        fputc('\n', stream);
    }
    fprintf(stream, "%-17s %10.2f", "lane occupancy %", lane_occupancy_pct(figures));
    if (baseline)
        print_change(lane_occupancy_pct(figures), json_find_number(baseline, "lane_occupancy_pct"), stream);
    fputc('\n', stream);
}

void profile_print(const profile_figures *figures, const json_document *baseline, FILE *stream)
{
    const uint64_t events = figures->totals.events;
    print_engines(figures, baseline, stream);
    print_counts(figures, baseline, stream);
    fprintf(stream, "\n%-17s %10s %8s %6s %6s  %s\n", "Slowest events", "us", "run", "hits", "tracks", "file");
    for (const slow_event *slow = figures->slowest; slow < figures->slowest + figures->n_slowest; slow++)
        fprintf(stream, "%-17d %10.1f %8d %6d %6d  %s\n", slow->event, slow->us, slow->run, slow->n_hits,
                slow->n_tracks, slow->path);
    fprintf(stream,
            "\n%" PRIu64 " event%s in %.3f s on %d thread%s (%s); %.2f us of CPU per event, start-up included.\n",
            events, plural(events), figures->wall_seconds, figures->threads, plural((uint64_t)figures->threads),
            isa_name(figures->isa), 1e6 * ratio(figures->process_cpu_seconds, (double)events));
    const double serial = serial_share(figures);
    fprintf(stream,
            "%.2f %% of the work is done by one thread at a time, so by Amdahl's law %d threads would be %.0f times as "
            "fast as one.\n",
            100 * serial, MANY_THREADS, 1 / (serial + (1 - serial) / MANY_THREADS));
}

static void write_engines(const profile_figures *figures, const json_document *baseline, json_writer *json)
{
    json_begin_object(json, "engines");
    for (int engine = 0; engine <= ALL_ENGINES; engine++) {
        const double mean_us = figures->engines[engine].mean_us;
        json_begin_row(json, row_name(engine));
        json_put_number(json, "mean_us", mean_us);
        json_put_number(json, "share_pct", share_pct(figures, engine));
        json_put_number(json, "median_us", figures->engines[engine].median_us);
        json_put_number(json, "p99_us", figures->engines[engine].p99_us);
        if (baseline) {
            json_put_number(json, "baseline_mean_us", baseline_mean_us(baseline, engine));
            json_put_number(json, "change_pct", change_pct(mean_us, baseline_mean_us(baseline, engine)));
        }
        json_end(json);
    }
    json_end(json);
}

static void write_slowest(const profile_figures *figures, json_writer *json)
{
    json_begin_array(json, "slowest");
    for (const slow_event *slow = figures->slowest; slow < figures->slowest + figures->n_slowest; slow++) {
        json_begin_row(json, NULL);
        json_put_integer(json, "run", slow->run);
        json_put_integer(json, "event", slow->event);
        json_put_number(json, "us", slow->us);
        json_put_integer(json, "n_hits", slow->n_hits);
        json_put_integer(json, "n_tracks", slow->n_tracks);
        json_put_text(json, "file", slow->path);
        json_end(json);
    }
    json_end(json);
}

void profile_write_json(const profile_figures *figures, const json_document *baseline, FILE *stream)
{
    json_writer json = {.stream = stream};
    json_begin_object(&json, NULL);
    json_put_integer(&json, "format_version", PROFILE_FORMAT_VERSION);
    json_put_text(&json, "version", DCRECO_VERSION);
    json_put_text(&json, "isa", isa_name(figures->isa));
    json_put_integer(&json, "threads", figures->threads);
    json_put_integer(&json, "events", (int64_t)figures->totals.events);
    json_put_number(&json, "wall_seconds", figures->wall_seconds);
    json_put_number(&json, "process_cpu_seconds", figures->process_cpu_seconds);
    json_put_number(&json, "serial_pct", 100 * serial_share(figures));
    json_put_number(&json, "lane_occupancy_pct", lane_occupancy_pct(figures));
    write_engines(figures, baseline, &json);
    json_begin_object(&json, "counts_per_event");
    for (int i = 0; i < N_SHOWN_COUNTS; i++)
        json_put_number(&json, counts[i].name, count_per_event(figures, counts[i].id));
    json_end(&json);
    write_slowest(figures, &json);
    json_end(&json);
}
