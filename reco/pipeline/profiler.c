#include "reco/pipeline/profiler.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "reco/pipeline/engine_names.h"

/* A float's exponent and the first bits of its mantissa are a logarithmic bin, from 1 to 2^OCTAVES. */
enum { MANTISSA_BITS = 6, OCTAVES = 36, N_BINS = OCTAVES << MANTISSA_BITS, BIN_SHIFT = 23 - MANTISSA_BITS };
enum { BITS_OF_ONE = 0x3f800000 };

typedef struct {
    uint64_t bins[N_BINS];
} histogram;

/* The time spent on writing is known only at the end. So the histogram of ENGINE_WRITE counts bytes instead, and the
 * histogram of the sum leaves writing out. */
typedef struct {
    histogram engines[ALL_ENGINES + 1];
    double bytes;
    int n_slowest;
    slow_event slowest[SLOWEST_EVENTS];
} thread_profile;

struct profiler {
    pipeline_watcher watcher;
    uint64_t begin_ns;
    pthread_mutex_t trace_lock;
    json_writer trace;
    int n_threads;
    thread_profile threads[];
};

static void histogram_add(histogram *counts, float value)
{
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    const uint32_t bin = value >= 1 ? (bits - BITS_OF_ONE) >> BIN_SHIFT : 0;
    counts->bins[bin < N_BINS ? bin : N_BINS - 1]++;
}

static double histogram_quantile(const histogram *counts, double share)
{
    uint64_t total = 0, below = 0;
    for (int bin = 0; bin < N_BINS; bin++)
        total += counts->bins[bin];
    uint32_t bin = 0;
    while ((double)(below += counts->bins[bin]) < share * (double)total)
        bin++;
    const uint32_t bits = BITS_OF_ONE + (bin << BIN_SHIFT) + (1U << BIN_SHIFT) / 2;
    float middle = 0;
    memcpy(&middle, &bits, sizeof middle);
    return bin ? middle : 0;
}

static void rank_event(thread_profile *thread, slow_event event)
{
    if (thread->n_slowest < SLOWEST_EVENTS)
        thread->n_slowest++;
    else if (event.us <= thread->slowest[SLOWEST_EVENTS - 1].us)
        return;
    int place = thread->n_slowest - 1;
    for (; place > 0 && thread->slowest[place - 1].us < event.us; place--)
        thread->slowest[place] = thread->slowest[place - 1];
    thread->slowest[place] = event;
}

static void watch_event(thread_profile *thread, const pipeline_batch *batch, size_t index)
{
    size_t bytes = 0, rows[N_TABLES];
    for (int table = 0; table < N_TABLES; table++) {
        results_of_event(batch->rows, table, batch->first + index, &rows[table]);
        bytes += rows[table] * results_row_size(table);
    }
    histogram_add(&thread->engines[ENGINE_WRITE], (float)bytes);
    thread->bytes += (double)bytes;

    float sum = 0;
    for (int engine = 0; engine < ENGINE_WRITE; engine++) {
        histogram_add(&thread->engines[engine], batch->times[index].ns[engine]);
        sum += batch->times[index].ns[engine];
    }
    histogram_add(&thread->engines[ALL_ENGINES], sum);
    const dc_event *event = &batch->events[index];
    rank_event(thread, (slow_event){.path = batch->path,
                                    .run = event->run,
                                    .event = event->event,
                                    .n_hits = event->n_hits,
                                    .n_tracks = (int32_t)rows[TABLE_TRACKS],
                                    .us = 1e-3 * sum});
}

static void watch_batch(void *state, const pipeline_batch *batch)
{
    profiler *profile = state;
    for (size_t i = 0; i < batch->count; i++)
        watch_event(&profile->threads[batch->thread], batch, i);
}

static void begin_trace_event(json_writer *trace, const char *name, const char *phase, int thread)
{
    json_begin_row(trace, NULL);
    json_put_text(trace, "name", name);
    json_put_text(trace, "ph", phase);
    json_put_integer(trace, "pid", 1);
    json_put_integer(trace, "tid", thread + 1);
}

static void watch_span(void *state, int thread, engine_id engine, uint64_t begin_ns, uint64_t end_ns)
{
    profiler *profile = state;
    json_writer *trace = &profile->trace;
    if (!trace->stream)
        return;
    pthread_mutex_lock(&profile->trace_lock);
    begin_trace_event(trace, engine_name(engine), "X", thread);
    json_put_number(trace, "ts", 1e-3 * (double)(begin_ns - profile->begin_ns));
    json_put_number(trace, "dur", 1e-3 * (double)(end_ns - begin_ns));
    json_end(trace);
    pthread_mutex_unlock(&profile->trace_lock);
}

static void begin_trace(json_writer *trace, int threads)
{
    json_begin_object(trace, NULL);
    json_begin_array(trace, "traceEvents");
    for (int thread = 0; thread < threads; thread++) {
        char name[32];
        snprintf(name, sizeof name, "worker %d", thread + 1);
        begin_trace_event(trace, "thread_name", "M", thread);
        json_begin_object(trace, "args");
        json_put_text(trace, "name", name);
        json_end(trace);
        json_end(trace);
    }
}

profiler *profiler_create(int threads, FILE *trace, dc_error *error)
{
    profiler *profile = calloc(1, sizeof *profile + (size_t)threads * sizeof(thread_profile));
    if (!profile) {
        error_set(error, "out of memory");
        return NULL;
    }
    profile->watcher = (pipeline_watcher){profile, watch_span, watch_batch};
    profile->begin_ns = clock_ns();
    pthread_mutex_init(&profile->trace_lock, NULL);
    profile->trace.stream = trace;
    profile->n_threads = threads;
    if (trace)
        begin_trace(&profile->trace, threads);
    return profile;
}

void profiler_destroy(profiler *profile)
{
    free(profile);
}

const pipeline_watcher *profiler_watcher(const profiler *profile)
{
    return &profile->watcher;
}

static void add_thread(thread_profile *sum, const thread_profile *part)
{
    for (int engine = 0; engine <= ALL_ENGINES; engine++)
        for (int bin = 0; bin < N_BINS; bin++)
            sum->engines[engine].bins[bin] += part->engines[engine].bins[bin];
    sum->bytes += part->bytes;
    for (int i = 0; i < part->n_slowest; i++)
        rank_event(sum, part->slowest[i]);
}

profile_figures profiler_figures(profiler *profile, const pipeline_totals *totals, simd_isa isa)
{
    while (profile->trace.depth)
        json_end(&profile->trace);
    thread_profile *all = &profile->threads[0];
    for (int thread = 1; thread < profile->n_threads; thread++)
        add_thread(all, &profile->threads[thread]);

    profile_figures figures = {.totals = *totals,
                               .threads = profile->n_threads,
                               .isa = isa,
                               .wall_seconds = 1e-9 * (double)(clock_ns() - profile->begin_ns),
                               .process_cpu_seconds = 1e-9 * (double)read_clock(CLOCK_PROCESS_CPUTIME_ID),
                               .n_slowest = all->n_slowest};
    memcpy(figures.slowest, all->slowest, sizeof figures.slowest);
    for (int engine = 0; engine < N_ENGINES; engine++) {
        figures.engines[engine].mean_us = 1e-3 * (double)totals->cpu_ns[engine] / fmax(1, (double)totals->events);
        figures.engines[ALL_ENGINES].mean_us += figures.engines[engine].mean_us;
    }
    for (int engine = 0; engine <= ALL_ENGINES; engine++) {
        const double unit_us =
            1e-3 * (engine == ENGINE_WRITE ? (double)totals->cpu_ns[engine] / fmax(1, all->bytes) : 1);
        const double left_out_us = engine == ALL_ENGINES ? figures.engines[ENGINE_WRITE].mean_us : 0;
        figures.engines[engine].median_us = unit_us * histogram_quantile(&all->engines[engine], 0.5) + left_out_us;
        figures.engines[engine].p99_us = unit_us * histogram_quantile(&all->engines[engine], 0.99) + left_out_us;
    }
    return figures;
}
