/* Everything that steers reconstruction: the choices of the command line, and the cuts that --config can set. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "cluster/crosses.h"
#include "geometry/simd/isa.h"
#include "geometry/surface_table.h"
#include "kalman/model.h"
#include "reco/engines/fitting/masses.h"

typedef enum { START_TIME_FIT, START_TIME_BANK, START_TIME_FIXED } start_time_source;
typedef enum { FITTER_FAST, FITTER_REFERENCE } fitter_kind;
typedef enum { RESCUE_NONE, RESCUE_MULTISTART, RESCUE_SMC } rescue_kind;

enum { MAX_SECTOR_CANDIDATES = 64, MAX_RESCUE_STARTS = 64 };

/* The targets that the field grid and the way back to the beam line cover. Lab frame, cm. */
enum { MOST_UPSTREAM_TARGET = -100, MOST_DOWNSTREAM_TARGET = 50 };

/* Where the target begins and ends along the beam. Lab frame, cm. */
typedef struct {
    float from, to;
} target_extent;

/* cut_table() gives the unit and the reason of each. */
typedef struct {
    segment_cuts segments;
    cross_cuts crosses;
    float candidate_chi2, two_cross_chi2, max_miss;
    float missing_segment, first_pair_evidence, min_pair_evidence, shared_evidence, min_rank, convincing_rank,
        rank_margin;
    int max_candidates;
    float grid_step, min_torus_scale;
    fit_cuts fit;
    int hb_iterations;
    float hb_margin, hb_min_rank, hb_tolerance, hb_chi2, min_momentum;
    int max_rounds, rival_segments, own_segments, tb_iterations, superlayer_hits, min_superlayers;
    float tb_margin, tb_tolerance, min_score, doubt_score, convincing_score, convincing_chi2;
    float max_shared;
    float superlayer_time_error, out_of_time, proton_share, min_mass_probability;
    float beam_size, off_beam_chi2, pair_chi2;
    int rescue_starts, max_rescues;
} reco_cuts;

typedef struct {
    start_time_source start_time_from;
    float start_time; /* ns, for START_TIME_FIXED */
    fitter_kind fitter;
    rescue_kind rescue;
    bool hit_based_only; /* ignore the hits' times, and stop after the hit-based fit */
    target_extent target;
    particle_list particles;
    bool pairs;             /* also fit the vertices of pairs of tracks */
    simd_isa isa;           /* must be available */
    bool detail;            /* fill the tables from TABLE_HITS to TABLE_STATES */
    bool surface_rows;      /* fill TABLE_SURFACES */
    bool banks;             /* fill the tables behind the HIPO banks */
    surface_table surfaces; /* with no entries, the built-in ones are used */
    reco_cuts cuts;
} reco_settings;

typedef struct {
    const char *name; /* as in a settings file: lower case, digits, '_' and '.' */
    size_t offset;    /* in reco_cuts */
    bool is_integer;  /* an int; otherwise a float */
    double value;     /* the default */
    double min, max;  /* what may be set, ends included */
    const char *unit; /* "" for a pure number */
    const char *reason;
} cut_description;

/* Every cut, in the order of the engines. */
const cut_description *cut_table(size_t *count);

/* `value` must be within the cut's range. */
void cut_set(reco_cuts *values, const cut_description *cut, double value);

reco_settings reco_default_settings(void);
