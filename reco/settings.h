/* Everything that steers reconstruction: the choices of the command line, and the cuts that --config can set. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "kalman/isa.h"

typedef enum { START_TIME_FIT, START_TIME_BANK, START_TIME_FIXED } start_time_source;
typedef enum { FITTER_FAST, FITTER_REFERENCE } fitter_kind;
typedef enum { RESCUE_NONE, RESCUE_MULTISTART, RESCUE_SMC } rescue_kind;

/* cut_table() gives the unit and the reason of each. */
typedef struct {
    int min_layers;
    float beam_size;
} reco_cuts;

typedef struct {
    start_time_source start_time_from;
    float start_time; /* ns, for START_TIME_FIXED */
    fitter_kind fitter;
    rescue_kind rescue;
    simd_isa isa; /* must be available */
    bool detail;  /* also fill the tables from TABLE_HITS on */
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

reco_settings reco_default_settings(void);
