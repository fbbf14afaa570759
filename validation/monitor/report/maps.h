/* The two-dimensional plots of the monitor's page. Each function writes one section, with its heading and its
 * explanation. */
#pragma once

#include <stdio.h>

#include "validation/monitor/health.h"

void map_occupancy(FILE *stream, const run_health *health);
void map_efficiency(FILE *stream, const run_health *health);
void map_residuals(FILE *stream, const run_health *health);
