#include "reco/engines/track_hits.h"

#include <math.h>

#include "geometry/material.h"
#include "kalman/reference.h"

track_point track_at(const reco_context *context, const timed_track *track, int k, double z)
{
    const track_fit *fit = &track->drift.fit;
    const float *at = fit->estimate.states[k];
    const double state[N_STATE] = {at[X], at[Y], at[TX], at[TY], at[QP]};
    const double middle = context->wires.superlayers[0][k].z, dz = z - middle;
    double rate[N_STATE];
    equations_of_motion(state, field_grid_at(&context->grid, fit->sector, (vec3){at[X], at[Y], middle}), rate);
    const double tx = at[TX] + rate[TX] * dz, ty = at[TY] + rate[TY] * dz;
    return (track_point){
        .position = {at[X] + (at[TX] + tx) / 2 * dz, at[Y] + (at[TY] + ty) / 2 * dz, z},
        .tx = tx,
        .ty = ty,
        .path = track->drift.reports[k].path - track->drift.reports[0].path + dz * sqrt(1 + tx * tx + ty * ty),
    };
}

static double flight_to(const drift_fit *drift, int k)
{
    double time = 0;
    for (int i = 0; i <= k; i++)
        time += (drift->reports[i].path - (i ? drift->reports[i - 1].path : 0)) *
                per_beta(drift->fit.estimate.mass, drift->fit.estimate.states[i][QP]);
    return time / SPEED_OF_LIGHT;
}

track_hit measure_track_hit(const reco_context *context, const timed_track *track, int k, int slot)
{
    const drift_fit *drift = &track->drift;
    const track_estimate *estimate = &drift->fit.estimate;
    const mapped_hit *mapped = &drift->map->hits[drift->hits[k][slot]];
    const dc_hit *raw = &track->origin->event->input->hits[mapped->source];
    const sense_wire *wire = &context->dc->wires[raw->sector][raw->layer][raw->wire];
    const drift_cell *cell = &context->dc->cells[raw->sector][k];

    track_hit hit = {.source = mapped->source, .weight = drift->reports[k].weights[slot]};
    hit.point = track_at(context, track, k, wire->z + wire->dz_dy * estimate->states[k][Y]);
    const vec3 at = hit.point.position;
    const double across = hit.point.tx - wire->dx_dy * hit.point.ty, stretch = hypot(1, wire->dx_dy);
    hit.doca = (at.x - wire->x - wire->dx_dy * at.y) / hypot(stretch, across);

    hit.beta = 1 / per_beta(estimate->mass, estimate->states[k][QP]);
    const double within = hit.point.path - (drift->reports[k].path - drift->reports[0].path);
    hit.flight = flight_to(drift, k) + within / (hit.beta * SPEED_OF_LIGHT);
    hit.propagation = fabs(at.y - (wire->read_at_high_y ? wire->y_high : wire->y_low)) / SIGNAL_SPEED;
    hit.time = mapped->time - estimate->start_time - hit.flight - hit.propagation;
    hit.b_field = k / 2 == 1 ? drift->reports[k].b_field : 0;
    hit.alpha = drift_angle(across / stretch, hit.b_field, context->field.torus_scale);
    hit.distance = drift_distance(cell, hit.time, hit.alpha, hit.b_field, hit.beta);
    hit.resolution = drift_resolution(cell, fabs(hit.doca));
    return hit;
}
