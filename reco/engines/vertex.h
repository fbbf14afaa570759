/* From a track at its closest approach to the beam line to the numbers that users get: vertex, momentum and their
 * covariance in the lab frame. */
#pragma once

#include "data/tables/results.h"
#include "kalman/fit.h"

/* Sets q, the momentum, the vertex, p_err and the covariance. The vertex is the closest approach to the beam line, so
 * it slides along the track as the track varies; the covariance includes that, and so has rank 5. Without
 * `has_momentum`, the momentum is a unit vector and q is 0. */
void describe_in_lab(track_row *row, const vertex_fit *vertex, bool has_momentum);

/* Whether the way back to the beam line ended in numbers that mean something. */
bool is_sound_approach(const beam_approach *at);

/* Widens the error of the momentum by what the other mass hypothesis would change. */
void allow_for_other_mass(vertex_fit *vertex);

static inline bool is_proton(const track_estimate *estimate)
{
    return estimate->proton_share > 0.5F;
}

/* Makes the track cross the beam line, whose standard deviation is `beam_size`. Returns the chi2 that this costs. */
float constrain_to_beam(vertex_fit *vertex, float beam_size);
