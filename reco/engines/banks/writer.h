/* What the files of this folder share while they write one event's rows for the HIPO banks. */
#pragma once

#include "data/tables/results.h"
#include "geometry/readout.h"
#include "reco/engines/batch.h"

/* The id that a segment of the track finding has in the banks, and the stages that have written a row under it. */
typedef struct {
    int16_t id;
    bool written[N_STAGES];
} cluster_name;

typedef struct {
    const reco_context *context;
    const event_work *event;
    results *out;
    event_jitter jitter;
    size_t first_timed_hit; /* the event's first row in the table of time-based hits */
    int16_t n_clusters;     /* the ids given so far */
    cluster_name clusters[N_SECTORS][N_SUPERLAYERS][MAX_SEGMENTS];
} bank_writer;

/* The hits of one track in one superlayer. */
typedef struct {
    int count;
    bank_hit hits[BANK_CLUSTER_HITS];
} hit_group;
