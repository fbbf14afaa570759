/* Calibration and alignment are iterations: each pass reconstructs the same events with better constants. Every pass
 * reads the events afresh, so memory does not grow with their number. The caller supplies the passes. */
#pragma once

#include "reco/conditions/conditions.h"
#include "reco/pipeline/pipeline.h"

typedef struct {
    reco_settings settings;
    pipeline_sink sink;
    detector_corrector *correct; /* changes each detector before it is used; it gets the sink's state */
} pass_request;

typedef struct {
    void *state;
    reco_settings settings; /* the user's; a pass may ask for others */
    int threads; /* the sink's threads are numbered below this, and its slots as pipeline_slot_count() says */
    /* Reconstructs all the events once. False on failure, and where the user interrupted it. */
    bool (*run)(void *state, const pass_request *request, pipeline_totals *totals, dc_error *error);
    /* May be NULL. Hears of each step: its number from 1, the tracks that it used, and how large it was. */
    void (*progress)(void *state, int pass, double tracks, double change);
} event_passes;

/* Makes every hit count as this many times less precise, so that a fit keeps hits that wrong constants have moved. */
static inline void widen_resolution(detector *dc, double factor)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            dc->cells[sector][superlayer].sigma_scale *= factor;
}
