/* A comparison's headline figures by name: the top-level numbers of --json, on which --min and --max set limits. */
#pragma once

#include "validation/compare/comparison.h"

enum { MAX_FIGURES = 32, FIGURE_NAMES_SIZE = 512 };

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

bool is_figure(const char *name);

/* All the names, each after a blank. Returns `text`. */
const char *figure_names(char text[FIGURE_NAMES_SIZE]);

/* Fills in the value and the verdict of each tolerance. A limit applies to the absolute value, and a limit on a figure
 * that cannot be measured counts as broken. */
void check_tolerances(comparison *result);
bool all_tolerances_hold(const comparison *result);
