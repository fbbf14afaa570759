/* All that a comparison finds, in the units of its reports, and the steps that work it out. */
#pragma once

#include "validation/compare/match.h"
#include "validation/figures.h"
#include "validation/mixture.h"
#include "validation/statistics.h"

typedef struct {
    const char *name;     /* "theta" */
    const char *label;    /* of its residual, in a table */
    const char *symbol;   /* of its residual, on a plot */
    const char *variable; /* of the quantity itself, on a plot */
    const char *unit;
    double scale; /* from cm, radians or a fraction to that unit */
    const char *resolution_key, *bias_key, *pull_key;
} quantity_names;

extern const quantity_names quantity_name[N_QUANTITIES];

/* The variables in which the figures are binned. A pair goes into the bin of its reference track. */
typedef enum { AXIS_P, AXIS_THETA, AXIS_SECTOR, AXIS_CHARGE, N_AXES } axis_id;

enum { MAX_BINS = 12, MAX_FINDINGS = 24, EVENT_NAME_SIZE = 48 };

typedef struct {
    const char *name, *label, *symbol;
    bool is_discrete; /* a bin stands for its middle value */
    int n_bins;
    double edges[MAX_BINS + 1];
} axis_layout;

extern const axis_layout axis_layouts[N_AXES];

/* The figures for the findable reference tracks of one bin, or for all of them. */
typedef struct {
    proportion efficiency;
    spread residuals[N_QUANTITIES], pulls[N_QUANTITIES];
} performance;

typedef struct {
    histogram counts;
    mixture fit;
} distribution;

typedef struct {
    const track_set *tracks, *reference;
    match_window window;
    char acceptance[320]; /* which reference tracks count, as a phrase */
    bool is_of_common_events;
    size_t n_pooled_numbers; /* repeated event numbers whose events could not be paired one by one */
    event_overlap events;
    worst_events worst;

    size_t n_matched; /* pairs, findable or not */
    size_t n_not_finite;
    bool reference_is_fitted; /* it is not the truth, so it has errors of its own */
    proportion extra;
    performance overall, bins[N_AXES][MAX_BINS];
    distribution residuals[N_QUANTITIES];
    gaussian cores[N_QUANTITIES];
    histogram pulls[N_QUANTITIES], chi2_probability;
    distribution vz; /* of all tracks, in cm */
    mixture windows;

    tolerance_list tolerances;
    bool all_tolerances_hold;
    char findings[MAX_FINDINGS][400];
    int n_findings;
} comparison;

/* Fills the figures from n_matched to windows, once the tracks have their partners. Returns false if memory runs out.
 */
bool comparison_measure(comparison *result, dc_error *error);

/* The headline figures, which are the top-level numbers of the JSON report. */
figure_list comparison_figures(const comparison *result);

/* Says in sentences how the two sides differ, and what a reader of the figures should know. */
void comparison_describe(comparison *result);

/* Writes the name of a bin, such as "1.5 to 2", "above 11" or "+1". Returns `text`. */
const char *bin_name(axis_id axis, int bin, char text[32]);

/* Writes the name of an event: "1234", or "5038:1234" if the comparison uses run numbers. The second event with those
 * numbers is "5038:1234#2". Returns `text`. */
const char *event_name(const comparison *result, event_key key, char text[EVENT_NAME_SIZE]);
