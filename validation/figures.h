/* The headline figures of a report, by name, and the limits that --min and --max set on them. The figures are the
 * top-level numbers of the report's JSON. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "data/error.h"
#include "data/text/json.h"

enum { MAX_FIGURES = 32, MAX_TOLERANCES = 32 };

typedef struct {
    const char *name; /* a string that outlives the list */
    double value;     /* NaN if it could not be measured */
} figure;

typedef struct {
    int count;
    figure items[MAX_FIGURES];
} figure_list;

void figure_add(figure_list *list, const char *name, double value);
void figures_write_json(json_writer *json, const figure_list *list);

/* A limit on the absolute value of one figure. */
typedef struct {
    const char *figure;
    bool is_minimum;
    double limit;
    double value; /* this and `holds` are set by tolerances_check() */
    bool holds;
} tolerance;

/* Before parsing, set `known` to the figures that exist (their values do not matter) and zero the rest. */
typedef struct {
    figure_list known;
    int count;
    tolerance items[MAX_TOLERANCES];
} tolerance_list;

/* Add a limit that is written as "FIGURE=LIMIT" to a tolerance_list. */
bool tolerance_parse_minimum(const char *text, void *list, dc_error *error);
bool tolerance_parse_maximum(const char *text, void *list, dc_error *error);

/* Sets the value and the verdict of each limit, and returns whether all of them hold. A limit on a figure that could
 * not be measured counts as broken. */
bool tolerances_check(tolerance_list *list, const figure_list *measured);

/* The verdicts: as lines for the terminal, as the JSON array "tolerances", and as the items of an HTML list. */
void tolerances_print(FILE *stream, const tolerance_list *list);
void tolerances_write_json(json_writer *json, const tolerance_list *list);
void tolerances_write_items(FILE *stream, const tolerance_list *list);

/* Writes a number with that many decimals, or "-" for NaN. Returns `text`. */
const char *fixed_point(double value, int decimals, char text[32]);
