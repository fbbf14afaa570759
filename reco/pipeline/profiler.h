/* Watches a pipeline and says where its time went. For each engine it gives the mean, the median and the 99th
 * percentile of the time per event. It also gives the counts of work and the slowest events. Memory does not grow with
 * the number of events.
 *
 * An engine works on a whole batch at once, so an event's time is its share of the batch's time. That is shared out by
 * SIMD lanes in the fits, by hits in decoding, by bytes of output in writing, and equally in reading. The means are
 * exact. */
#pragma once

#include <stdio.h>

#include "data/text/json.h"
#include "reco/pipeline/pipeline.h"

enum { SLOWEST_EVENTS = 10, ALL_ENGINES = N_ENGINES };

typedef struct profiler profiler;

/* If `trace` is not NULL, each span is written to it as it ends, in Chrome's trace format. Returns NULL on failure. */
profiler *profiler_create(int threads, FILE *trace, dc_error *error);
void profiler_destroy(profiler *profile); /* NULL is allowed */

const pipeline_watcher *profiler_watcher(const profiler *profile);

typedef struct {
    const char *path;
    int32_t run, event, n_hits, n_tracks;
    double us; /* without writing */
} slow_event;

/* Times are microseconds of CPU per event. Percentiles are good to 1 %. */
typedef struct {
    pipeline_totals totals;
    int threads;
    simd_isa isa;
    double wall_seconds;        /* since the profiler was created */
    double process_cpu_seconds; /* start-up included */
    struct {
        double mean_us, median_us, p99_us;
    } engines[ALL_ENGINES + 1]; /* the last is their sum */
    int n_slowest;
    slow_event slowest[SLOWEST_EVENTS];
} profile_figures;

/* Call it once, when the pipeline has ended. It also ends the trace. */
profile_figures profiler_figures(profiler *profile, const pipeline_totals *totals, simd_isa isa);

/* Reads what profile_write_json() wrote. Returns NULL on failure. */
json_document *profile_read_baseline(const char *path, dc_error *error);

/* `baseline` may be NULL; otherwise the change from it is shown too. */
void profile_print(const profile_figures *figures, const json_document *baseline, FILE *stream);
void profile_write_json(const profile_figures *figures, const json_document *baseline, FILE *stream);
