/* A comparison as a table for the terminal, as JSON, and as a self-contained HTML page with plots. */
#pragma once

#include <stdio.h>

#include "validation/compare/comparison.h"
#include "validation/compare/exact.h"

/* `with_bins` adds the figures against p, theta, sector and charge, and the worst events. */
void report_table(FILE *stream, const comparison *result, bool with_bins);
void report_json(FILE *stream, const comparison *result);
void report_page(FILE *stream, const comparison *result);

/* The matched pairs, as CSV. docs/compare.md lists the columns. */
void report_matches(FILE *stream, const comparison *result);

void report_exact_text(FILE *stream, const exact_verdict *verdict);
void report_exact_json(FILE *stream, const exact_verdict *verdict);
