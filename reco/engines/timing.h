/* Where the time goes: a timer for each engine, and counts of its work. */
#pragma once

#include <stdint.h>

#include "data/clock.h"

typedef enum {
    ENGINE_READ,
    ENGINE_DECODE,
    ENGINE_CLUSTERING,
    ENGINE_CROSSES, /* and candidates */
    ENGINE_HIT_BASED,
    ENGINE_TIME_BASED, /* with start time, rescue and ambiguity */
    ENGINE_VERTEX,     /* and the filling of rows */
    ENGINE_WRITE,
    N_ENGINES,
} engine_id;

typedef enum {
    COUNT_HITS,
    COUNT_USABLE_HITS, /* one for each live wire that has a hit within the timing cuts */
    COUNT_CLUSTERS,
    COUNT_CROSSES,
    COUNT_CANDIDATES,
    COUNT_HB_TRACKS,
    COUNT_TB_FITS,
    COUNT_RESCUES,
    COUNT_TRACKS,
    COUNT_ITERATIONS, /* transports of a track through the chambers */
    COUNT_FIELD_LOOKUPS,
    COUNT_LANES_USED, /* over COUNT_LANES_RUN, this is the lane occupancy */
    COUNT_LANES_RUN,
    N_COUNTS,
} count_id;

/* One batch. Each engine has one span of clock_ns(); where engines take turns, their turns are shown joined. */
typedef struct {
    uint64_t begin_ns[N_ENGINES], end_ns[N_ENGINES];
    uint64_t cpu_ns[N_ENGINES]; /* of the thread, over that span */
    uint64_t counts[N_COUNTS];
} batch_timing;

/* One event's share of its batch's CPU time. SIMD engines serve many events at once, and split by lanes used. */
typedef struct {
    float ns[N_ENGINES];
} event_timing;

static inline void engine_begin(batch_timing *timing, engine_id engine)
{
    timing->begin_ns[engine] = clock_ns();
    timing->cpu_ns[engine] = thread_cpu_ns();
}

static inline void engine_end(batch_timing *timing, engine_id engine)
{
    timing->cpu_ns[engine] = thread_cpu_ns() - timing->cpu_ns[engine];
    timing->end_ns[engine] = clock_ns();
}

/* Times the engines from ENGINE_CLUSTERING to ENGINE_VERTEX, some of which take more than one turn in a batch. */
typedef struct {
    batch_timing *timing;
    uint64_t wall_ns, cpu_ns; /* when the last turn ended */
} engine_clock;

static inline engine_clock engine_clock_start(batch_timing *timing)
{
    const engine_clock clock = {.timing = timing, .wall_ns = clock_ns(), .cpu_ns = thread_cpu_ns()};
    for (int engine = ENGINE_CLUSTERING; engine <= ENGINE_VERTEX; engine++) {
        timing->begin_ns[engine] = timing->end_ns[engine] = clock.wall_ns;
        timing->cpu_ns[engine] = 0;
    }
    return clock;
}

/* Adds the time since the last turn to an engine's span, and moves the spans of the later engines along. */
static inline void engine_clock_book(engine_clock *clock, engine_id engine)
{
    const uint64_t wall_ns = clock_ns(), cpu_ns = thread_cpu_ns();
    batch_timing *timing = clock->timing;
    timing->cpu_ns[engine] += cpu_ns - clock->cpu_ns;
    timing->end_ns[engine] += wall_ns - clock->wall_ns;
    for (int later = (int)engine + 1; later <= ENGINE_VERTEX; later++) {
        timing->begin_ns[later] += wall_ns - clock->wall_ns;
        timing->end_ns[later] += wall_ns - clock->wall_ns;
    }
    clock->wall_ns = wall_ns;
    clock->cpu_ns = cpu_ns;
}
