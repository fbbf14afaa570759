/* Sums over reconstructed tracks: each sector's normal equations of the alignment, and what the user is shown. */
#pragma once

#include "calibration/alignment/track_fit.h"
#include "reco/pipeline/pipeline.h"

typedef struct {
    sector_equations equations;
    double straight_tracks, bent_tracks; /* found with the torus off, and with it on */
    double straight_weight, bent_weight; /* what those counted for */
    double foil_weights[MAX_FOILS];      /* the straight weight, by likeliest foil */
    /* Over the straight tracks, weighted: their distance from the beam line and from the foil, in cm. */
    double miss, vz, vz_squared;
    double vz_pull_squared; /* the same in units of the resolution */
    double focusing;        /* weighted too; 0 where the solenoid was off */
} sector_sums;

/* A zeroed struct is empty. */
typedef struct {
    sector_sums sectors[N_SECTORS];
} alignment_sums;

/* What the tracks are compared with. */
typedef struct {
    target_foils foils;
    region_centres centres;
    momentum_range momenta; /* of the straight tracks */
    double beam_size;       /* cm */
    double slack;           /* as in track_knowledge */
    /* Whether to allow for the solenoid's focusing. That judges a track's momentum by its kinks, so it has to wait
     * until the chambers are nearly aligned. */
    bool focuses;
} alignment_setup;

/* Adds the tracks of a batch that was reconstructed with detail. */
void alignment_sums_add_batch(alignment_sums *sums, const pipeline_batch *batch, const alignment_setup *setup);

void alignment_sums_add(alignment_sums *sum, const alignment_sums *part);

/* The sum over the sectors. */
sector_sums alignment_sums_total(const alignment_sums *sums);
