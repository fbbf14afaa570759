/* A comparison's headline figures by name: the top-level numbers of --json, on which --min and --max set limits. */
#pragma once

#include "validation/compare/comparison.h"

enum { MAX_FIGURES = 32 };

typedef struct {
    const char *name;
    double value; /* NaN where it cannot be measured */
} figure;

typedef struct {
    int count;
    figure items[MAX_FIGURES];
} figure_list;

figure_list figures_of(const comparison *result);

/* The sum over the engines; NaN where the file has no timing. */
double us_per_event(const track_set *tracks);

/* Add "FIGURE=LIMIT" to a tolerance_list, for OPTION_CUSTOM. */
bool parse_minimum(const char *text, void *list, dc_error *error);
bool parse_maximum(const char *text, void *list, dc_error *error);

/* Fills in each tolerance's value and verdict, and returns whether all hold. A limit is on the absolute value, and one
 * on a figure that cannot be measured is broken. */
bool check_tolerances(comparison *result);
