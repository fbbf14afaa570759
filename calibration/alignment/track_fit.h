/* The least-squares fit of one track's local parameters, and what it leaves for the alignment parameters.
 *
 * With r the residuals, W their weights, and A and B their derivatives by the local and the alignment parameters, the
 * local matrix is L = A'WA + (the priors on the kinks and the vertex). Eliminating the local parameters gives
 *
 *     matrix = B'WB - B'WA L^-1 A'WB        vector = B'W (r - A x)
 *
 * where x is the local fit. Summed over the tracks, these are Millepede's reduced normal equations.
 *
 * A straight track's momentum and foil are unknown. It is fitted under each hypothesis, and x is the mean of those
 * fits, weighted by their probabilities. That makes the vector the exact gradient of the track's log likelihood. */
#pragma once

#include "calibration/alignment/parameters.h"
#include "calibration/alignment/track_model.h"

enum { MAX_FOILS = 8 };

/* Thin targets on the beam line, in ascending z (lab frame, cm). */
typedef struct {
    double z[MAX_FOILS];
    int count;
} target_foils;

/* Puts the foils in order. False where two are at the same place. */
bool target_foils_sort(target_foils *foils);

/* The step of a sector's parameters that best removes the residuals solves `matrix` step = `vector`. */
typedef struct {
    double matrix[SECTOR_PARAMETERS][SECTOR_PARAMETERS], vector[SECTOR_PARAMETERS];
} sector_equations;

/* The sums over one track's hits. Start from a zeroed struct. Of the symmetric matrices, only the lower triangle is
 * set. */
typedef struct {
    double local[N_LOCAL][N_LOCAL], local_vector[N_LOCAL]; /* A'WA and A'Wr */
    double mixed[SECTOR_PARAMETERS][N_LOCAL];              /* B'WA */
    sector_equations global;                               /* B'WB and B'Wr */
    double chi2;                                           /* r'Wr */
    int n_hits;
} hit_sums;

/* Adds a hit that measured the signed distance `doca` from its wire. `centre` is that of its region. */
void hit_sums_add(hit_sums *sums, const wire_passage *passage, double doca, double weight, int sector, int region,
                  vec3 centre);

/* The momenta that a track may have, taken as equally likely, in GeV. A measured one has min equal to max. */
typedef struct {
    double min, max;
} momentum_range;

/* What is known of a track apart from its hits. */
typedef struct {
    const target_foils *foils; /* NULL for a track in the torus, which may come from anywhere along the beam line */
    double vertex_z;           /* of the reference trajectory */
    double sin_theta;
    momentum_range beta_p;
    double focusing;  /* as track_model_focusing() gives it; 0 for a track in the torus */
    double beam_size; /* cm */
    double slack;     /* cm: how far the remaining misalignment may make the track miss its vertex */
} track_knowledge;

typedef struct {
    double weight;      /* 0 to 1: what the track counted for */
    double miss, vz;    /* cm: from the beam line and from the likeliest foil, by the hits alone */
    double vz_variance; /* of that vz */
    int foil;           /* the likeliest; 0 without foils */
} track_verdict;

/* Adds the track's share to `equations`. Its weight is the probability that it comes from the target, and less where
 * its hits fit badly. */
track_verdict track_fit_eliminate(const hit_sums *hits, const track_knowledge *known, sector_equations *equations);
