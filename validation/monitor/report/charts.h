/* The plots of the monitor's page. Each function writes one section, with its heading and its explanation. */
#pragma once

#include <stdio.h>

#include "validation/monitor/health.h"

void chart_vertices(FILE *stream, const run_health *health);
void chart_events(FILE *stream, const run_health *health);
void chart_superlayers(FILE *stream, const run_health *health);
