/* Solves for the parameters of the vertex model by robust least squares.
 *
 * The sector terms have a Gaussian prior about 0, whose width is chosen by the evidence (the marginal likelihood). They
 * therefore stay at 0 unless the tracks ask for them. Units are cm. */
#pragma once

#include "validation/monitor/vertices/equations.h"
#include "validation/statistics.h"

/* The width of fewer residuals than this means little. */
enum { FEWEST_VERTICES = 30 };

typedef struct {
    double values[N_VERTEX_PARAMETERS];
    /* This is taken with the widest prior that the tracks allow, so that few tracks cannot give small errors. */
    double covariance[N_VERTEX_PARAMETERS][N_VERTEX_PARAMETERS];
    double evidence_gain; /* the log evidence for the likeliest width of the prior, minus that for a width of 0 */

    /* How much more the residuals scatter than the tracks' errors explain: the root of the difference of the variances.
     * For vz, it compares the tracks of one event with each other, and is 0 if hardly any event has several. */
    double unexplained[N_VERTEX_MEASURES];
} vertex_solution;

/* At least FEWEST_VERTICES tracks must have a vertex. The fit starts with the target at `target_z`. False if memory
 * runs out. */
bool vertex_solve(vertex_solution *solution, const track_list *sample, double target_z);
