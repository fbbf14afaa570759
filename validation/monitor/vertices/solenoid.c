#include "validation/monitor/vertices/solenoid.h"

#include <math.h>

#include "bfield/swim.h"
#include "geometry/vector.h"

/* The solenoid's field has ended after this path from any target, and these steps follow even a slow track through it.
 */
enum { SWIM_STEPS = 40 };
static const double SWIM_STEP = 5; /* cm */

/* The response depends on the polar angle and on the bending, which is |solenoid scale x q/p|. It grows about as the
 * square of the bending, so the table holds it divided by that square. Its nodes start one step from 0. */
enum { BENDING_NODES = 16, THETA_NODES = 12 };
static const double BENDING_STEP = 0.2, THETA_STEP = 4 * DEGREE; /* 1/GeV and radians */

typedef struct {
    double at[BENDING_NODES][THETA_NODES];
} response_table;

/* Swims a track out through a shifted solenoid, and back through the one that reconstruction assumed. */
static double swim_response(const magnetic_field *field, double target_z, double trial_shift, double bending,
                            double theta)
{
    const magnetic_field assumed = {.maps = field->maps, .solenoid_scale = 1, .solenoid_z = field->solenoid_z};
    magnetic_field shifted = assumed;
    shifted.solenoid_z += trial_shift;
    swim_state track = {.position.z = target_z, .direction = vec3_from_angles(theta, 0), .q_over_p = bending};
    for (int step = 0; step < SWIM_STEPS; step++)
        swim_step(&shifted, &track, SWIM_STEP);
    for (int step = 0; step < SWIM_STEPS; step++)
        swim_step(&assumed, &track, -SWIM_STEP);
    const vec3 at = track.position, u = track.direction;
    const double path_to_beam = -(at.x * u.x + at.y * u.y) / (u.x * u.x + u.y * u.y);
    return (at.z + path_to_beam * u.z - target_z) / trial_shift;
}

/* The node below a value, and in *share how far the value lies towards the next one. Beyond the ends it is the end. */
static int node_below(double value, double step, int n_nodes, double *share)
{
    const double place = fmin(fmax(value / step - 1, 0), n_nodes - 1);
    const int node = (int)fmin(place, n_nodes - 2);
    *share = place - node;
    return node;
}

static double look_up(const response_table *table, double bending, double theta)
{
    double a, b;
    const int i = node_below(bending, BENDING_STEP, BENDING_NODES, &a);
    const int k = node_below(theta, THETA_STEP, THETA_NODES, &b);
    const double lower = (1 - b) * table->at[i][k] + b * table->at[i][k + 1];
    const double upper = (1 - b) * table->at[i + 1][k] + b * table->at[i + 1][k + 1];
    return pow(fmin(bending, BENDING_NODES * BENDING_STEP), 2) * ((1 - a) * lower + a * upper);
}

void set_solenoid_responses(track_list *sample, const magnetic_field *assumed, double target_z, double trial_shift)
{
    response_table table;
    for (int i = 0; i < BENDING_NODES; i++)
        for (int k = 0; k < THETA_NODES; k++) {
            const double bending = (i + 1) * BENDING_STEP;
            table.at[i][k] =
                swim_response(assumed, target_z, trial_shift, bending, (k + 1) * THETA_STEP) / (bending * bending);
        }
    for (sampled_track *track = sample->tracks; track < sample->tracks + sample->count; track++)
        if (track->has_vertex)
            track->vz_per_solenoid_shift =
                (float)look_up(&table, fabsf(track->solenoid_scale * track->q_over_p), track->theta);
}
