#include "reco/pipeline/engine_names.h"

static const struct {
    const char *name, *counted;
    size_t offset; /* of its count in pipeline_totals */
} engines[N_ENGINES] = {
    [ENGINE_READ] = {"read", "records", offsetof(pipeline_totals, parcels)},
    [ENGINE_DECODE] = {"decode", "hits", offsetof(pipeline_totals, hits)},
    [ENGINE_CLUSTERING] = {"clustering", "clusters", offsetof(pipeline_totals, counts[COUNT_CLUSTERS])},
    [ENGINE_CROSSES] = {"crosses", "candidates", offsetof(pipeline_totals, counts[COUNT_CANDIDATES])},
    [ENGINE_HIT_BASED] = {"hit_based", "hit-based tracks", offsetof(pipeline_totals, counts[COUNT_HB_TRACKS])},
    [ENGINE_TIME_BASED] = {"time_based", "time-based fits", offsetof(pipeline_totals, counts[COUNT_TB_FITS])},
    [ENGINE_VERTEX] = {"vertex", "tracks", offsetof(pipeline_totals, tracks)},
    [ENGINE_WRITE] = {"write", "events", offsetof(pipeline_totals, events)},
};

const char *engine_name(engine_id engine)
{
    return engines[engine].name;
}

uint64_t engine_count(const pipeline_totals *totals, engine_id engine)
{
    return *(const uint64_t *)((const char *)totals + engines[engine].offset);
}

const char *engine_counted(engine_id engine)
{
    return engines[engine].counted;
}
