/* What the vertex engine shares with the reference fitter. */
#pragma once

#include "kalman/fit.h"

/* Whether the way back to the beam line ended in numbers that mean something. */
bool is_sound_approach(const beam_approach *at);
