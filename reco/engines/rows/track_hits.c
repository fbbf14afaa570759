#include "reco/engines/rows/track_hits.h"

#include <math.h>

#include "geometry/material.h"
#include "kalman/reference.h"

static double flight_to(const drift_fit *drift, int k)
{
    double time = 0;
    for (int i = 0; i <= k; i++)
        time += (drift->reports[i].path - (i ? drift->reports[i - 1].path : 0)) *
                per_beta(drift->fit.estimate.mass, drift->fit.estimate.states[i][QP]);
    return time / SPEED_OF_LIGHT;
}

superlayer_track track_in_superlayer(const reco_context *context, const timed_track *track, int k)
{
    const drift_fit *drift = &track->drift;
    const float *at = drift->fit.estimate.states[k];
    const double state[N_STATE] = {at[X], at[Y], at[TX], at[TY], at[QP]};
    const vec3 middle = {at[X], at[Y], context->wires.superlayers[0][k].z};
    double rate[N_STATE];
    equations_of_motion(state, field_grid_at(&context->grid, drift->fit.sector, middle), rate);
    return (superlayer_track){
        .context = context,
        .track = track,
        .k = k,
        .middle = {.position = middle,
                   .tx = at[TX],
                   .ty = at[TY],
                   .path = drift->reports[k].path - drift->reports[0].path},
        .tx_rate = rate[TX],
        .ty_rate = rate[TY],
        .beta = 1 / per_beta(drift->fit.estimate.mass, at[QP]),
        .flight = flight_to(drift, k),
        .twist = drift_twist(drift->reports[k].b_field, context->field.torus_scale),
    };
}

static inline track_point point_at(const superlayer_track *local, double z)
{
    const track_point *from = &local->middle;
    const double dz = z - from->position.z, tx = from->tx + local->tx_rate * dz, ty = from->ty + local->ty_rate * dz;
    return (track_point){
        .position = {from->position.x + (from->tx + tx) / 2 * dz, from->position.y + (from->ty + ty) / 2 * dz, z},
        .tx = tx,
        .ty = ty,
        .path = from->path + dz * sqrt(1 + tx * tx + ty * ty),
    };
}

track_point superlayer_track_at(const superlayer_track *local, double z)
{
    return point_at(local, z);
}

double propagation_time(const sense_wire *wire, double y)
{
    return fabs(y - (wire->read_at_high_y ? wire->y_high : wire->y_low)) / SIGNAL_SPEED;
}

_Static_assert((int)SITE_HITS <= (int)MAX_DRIFT_READINGS, "a superlayer's distances are found together");

static const drift_cell *cell_of(const superlayer_track *local)
{
    return &local->context->dc->cells[local->track->drift.fit.sector][local->k];
}

/* Sets everything but the distance. */
static void measure_slot(const superlayer_track *local, int slot, track_hit *hit)
{
    const drift_fit *drift = &local->track->drift;
    const site_report *report = &drift->reports[local->k];
    const mapped_hit *mapped = &drift->map->hits[drift->hits[local->k][slot]];
    const dc_hit *raw = &local->track->origin->event->input->hits[mapped->source];
    const sense_wire *wire = &local->context->dc->wires[raw->sector][raw->layer][raw->wire];
    hit->source = mapped->source;
    hit->weight = report->weights[slot];
    hit->b_field = report->b_field;
    hit->beta = local->beta;

    const track_point point = hit->point = point_at(local, wire->z + wire->dz_dy * local->middle.position.y);
    const double across = point.tx - wire->dx_dy * point.ty, stretch_squared = 1 + wire->dx_dy * wire->dx_dy;
    hit->x_per_doca = sqrt(stretch_squared + across * across);
    hit->doca = (point.position.x - wire->x - wire->dx_dy * point.position.y) / hit->x_per_doca;

    hit->flight = local->flight + (point.path - local->middle.path) / (hit->beta * SPEED_OF_LIGHT);
    hit->propagation = propagation_time(wire, point.position.y);
    hit->time = mapped->time - drift->fit.estimate.start_time - hit->flight - hit->propagation;
    hit->signed_alpha = atan(across / sqrt(stretch_squared)) - local->twist;
    hit->alpha = drift_fold_angle(hit->signed_alpha);
    hit->resolution = drift_resolution(cell_of(local), fabs(hit->doca));
}

int measure_track_hits(const superlayer_track *local, track_hit hits[SITE_HITS])
{
    const drift_fit *drift = &local->track->drift;
    int count = 0;
    for (int slot = 0; slot < drift->n_offered[local->k]; slot++)
        if (is_on_track(drift, local->k, slot))
            measure_slot(local, slot, &hits[count++]);

    drift_reading readings[SITE_HITS];
    for (int i = 0; i < count; i++)
        readings[i] = (drift_reading){.time = hits[i].time, .alpha = hits[i].alpha};
    drift_distances(cell_of(local), drift->reports[local->k].b_field, local->beta, readings, count);
    for (int i = 0; i < count; i++)
        hits[i].distance = readings[i].distance;
    return count;
}

track_hit measure_track_hit(const reco_context *context, const timed_track *track, int k, int slot)
{
    const superlayer_track local = track_in_superlayer(context, track, k);
    track_hit hit;
    measure_slot(&local, slot, &hit);
    hit.distance = drift_distance(cell_of(&local), hit.time, hit.alpha, hit.b_field, hit.beta);
    return hit;
}
