#include "validation/monitor/vertices/equations.h"

#include <math.h>

/* The typical sizes of a track's angles from the middle of its sector, and of q/p (1/GeV). Dividing by them lets all
 * sector terms share one prior. */
static const double TYPICAL_ANGLE = 0.2, TYPICAL_Q_OVER_P = 1;

vertex_equation vertex_equation_of(const sampled_track *track, vertex_measure measure)
{
    const double ux = cosf(track->phi), uy = sinf(track->phi), sine = sinf(track->theta);
    vertex_equation result = {0};
    if (measure == MEASURE_MISS) {
        result.value = track->miss;
        result.error = track->miss_error;
        result.slopes[VERTEX_BEAM_X] = uy;
        result.slopes[VERTEX_BEAM_Y] = -ux;
    } else {
        const double cotangent = cosf(track->theta) / sine;
        result.value = track->vz;
        result.error = track->vz_error;
        result.slopes[VERTEX_TARGET_Z] = 1;
        result.slopes[VERTEX_BEAM_X] = -ux * cotangent;
        result.slopes[VERTEX_BEAM_Y] = -uy * cotangent;
        result.slopes[VERTEX_SOLENOID_Z] = track->vz_per_solenoid_shift;
    }
    /* The terms use directions only. A position in the chambers, together with a direction, would give away the vertex
     * itself, and the fit could then explain any scatter of the vertices as misalignment. */
    const double terms[SECTOR_TERMS] = {1, (track->theta - TILT_DEGREES * DEGREE) / TYPICAL_ANGLE,
                                        track->chamber_slope / TYPICAL_ANGLE, track->q_over_p / TYPICAL_Q_OVER_P};
    const int first_term = N_COMMON_PARAMETERS + (track->sector * N_VERTEX_MEASURES + (int)measure) * SECTOR_TERMS;
    for (int k = 0; k < N_COMMON_PARAMETERS; k++)
        result.parameters[k] = k;
    for (int k = 0; k < SECTOR_TERMS; k++) {
        result.slopes[N_COMMON_PARAMETERS + k] = measure == MEASURE_MISS ? terms[k] : terms[k] / sine;
        result.parameters[N_COMMON_PARAMETERS + k] = first_term + k;
    }
    return result;
}

double vertex_residual(const vertex_equation *equation, const double parameters[N_VERTEX_PARAMETERS])
{
    double residual = equation->value;
    for (int k = 0; k < N_SLOPES; k++)
        residual -= equation->slopes[k] * parameters[equation->parameters[k]];
    return residual;
}
