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

/* One batch. Its engines run one after the other, so each is a single span of clock_ns(). */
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
