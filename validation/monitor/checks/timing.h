/* The checks of the drift times: the T0s, the time-to-distance curves and the resolution of the hits. */
#pragma once

#include "validation/monitor/checks/check.h"
#include "validation/monitor/health.h"

#define ALIGN_FIRST "The chambers must be aligned first."
#define T0S_FIRST "The T0s must be corrected first."

void check_timing(check checks[N_CHECKS], const run_health *health);

/* Whether the times are so wrong that the time-based fit rejects most tracks. Those that remain cannot be trusted. */
bool times_lose_most_tracks(const run_health *health);

/* Chambers that are a centimetre off widen the residuals by about the limit of the resolution check. So once the
 * alignment is judged, this withdraws a finding on the resolution that the misalignment may explain. */
void reconsider_resolution(check checks[N_CHECKS], const run_health *health);
