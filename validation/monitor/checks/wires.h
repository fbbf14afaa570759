/* The checks of the hardware: dead wires, hot wires and the efficiency of the layers. */
#pragma once

#include "validation/monitor/checks/check.h"
#include "validation/monitor/health.h"

void check_wires(check checks[N_CHECKS], const run_health *health);
