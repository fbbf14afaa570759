/* The plots of the HTML report. Each call writes one SVG picture, or nothing where there is nothing to plot. */
#pragma once

#include <stdio.h>

#include "validation/compare/comparison.h"

typedef enum { CURVE_EFFICIENCY, CURVE_RESOLUTION, CURVE_BIAS, CURVE_PULL_WIDTH } curve_kind;

void chart_residual(FILE *stream, const comparison *result, quantity which);
void chart_pull(FILE *stream, const comparison *result, quantity which);

/* An efficiency has no use for `which`. */
void chart_curve(FILE *stream, const comparison *result, curve_kind kind, quantity which, axis_id axis);

void chart_chi2_probability(FILE *stream, const comparison *result);
void chart_vertex(FILE *stream, const comparison *result);
void chart_engine_times(FILE *stream, const track_set *tracks);
