#include "simulation/response.h"

#include "geometry/material.h"
#include "geometry/vector.h"
#include "simulation/random.h"

enum { FINDABLE_LAYERS = 4, FINDABLE_SUPERLAYERS = 5 };

/* Where the tangent of a track comes closest to a wire. */
typedef struct {
    double doca;  /* signed as in hit_truth */
    double slope; /* of the track across the wire */
    double y;     /* on the wire */
    double path;  /* from the layer's plane */
} wire_approach;

static wire_approach approach_wire(const sense_wire *wire, const layer_crossing *crossing)
{
    const vec3 along = {wire->dx_dy, 1, wire->dz_dy}, u = crossing->direction;
    const vec3 offset = vec3_subtract(crossing->position, (vec3){wire->x, 0, wire->z});
    const vec3 normal = vec3_cross(along, u);
    const double norm = vec3_dot(normal, normal);
    return (wire_approach){
        .doca = vec3_dot(offset, normal) / sqrt(norm),
        .slope = -normal.z / sqrt(normal.x * normal.x + normal.y * normal.y),
        .y = vec3_dot(vec3_cross(offset, u), normal) / norm,
        .path = vec3_dot(vec3_cross(offset, along), normal) / norm,
    };
}

/* The place at which the track's tangent crosses the aligned layer, as a fractional wire number. */
static double wire_coordinate(const sense_wire wires[N_WIRES], const layer_crossing *crossing)
{
    const double to_first = approach_wire(&wires[0], crossing).doca;
    const double to_last = approach_wire(&wires[N_WIRES - 1], crossing).doca;
    return (N_WIRES - 1) * to_first / (to_first - to_last);
}

static bool crosses_cell(const sense_wire *wire, const drift_cell *cell, const wire_approach *approach)
{
    if (!(fabs(approach->doca) < cell->d_max && approach->y >= wire->y_low && approach->y <= wire->y_high))
        return false;
    const double hexagon_half_width = cell->d_max * cos(PI / 6 - drift_angle(approach->slope, 0, 0));
    return fabs(approach->doca) < hexagon_half_width;
}

static double drift_time_of(const chamber_response *response, const drift_cell *cell, const wire_approach *approach,
                            const layer_crossing *crossing, double torus_scale, gsl_rng *rng)
{
    double distance = fabs(approach->doca);
    if (response->smearing)
        distance += random_gaussian(rng, drift_resolution(cell, distance));
    const double alpha = drift_angle(approach->slope, crossing->b_field, torus_scale);
    const double time = drift_time(cell, distance, alpha, crossing->b_field, crossing->beta);
    return time > 0 && random_chance(rng, response->early_fraction) ? time * gsl_rng_uniform(rng) : time;
}

static double propagation_time(const sense_wire *wire, double y)
{
    const double length_per_y = sqrt(1 + wire->dx_dy * wire->dx_dy + wire->dz_dy * wire->dz_dy);
    return (wire->read_at_high_y ? wire->y_high - y : y - wire->y_low) * length_per_y / SIGNAL_SPEED;
}

static bool add_layer(const chamber_response *response, const flight_path *path, int layer, int particle,
                      double torus_scale, gsl_rng *rng, readout *out)
{
    const layer_crossing *crossing = &path->crossings[layer];
    const sense_wire *wires = out->dc->wires[path->sector][layer];
    const drift_cell *cell = &out->dc->cells[path->sector][layer / SUPERLAYER_LAYERS];
    /* A steep track runs through several cells of a layer. */
    const double centre = wire_coordinate(wires, crossing), reach = 0.7 / crossing->direction.z;
    if (!(centre + reach >= 0 && centre - reach <= N_WIRES - 1))
        return false;

    bool fired = false;
    const int last = (int)fmin(centre + reach, N_WIRES - 1);
    for (int w = (int)ceil(fmax(centre - reach, 0)); w <= last; w++) {
        const wire_approach approach = approach_wire(&wires[w], crossing);
        if (!crosses_cell(&wires[w], cell, &approach))
            continue;
        const double time = crossing->time + approach.path / (crossing->beta * SPEED_OF_LIGHT) +
                            drift_time_of(response, cell, &approach, crossing, torus_scale, rng) +
                            propagation_time(&wires[w], approach.y);
        fired |=
            readout_add(out, (wire_address){path->sector, layer, w}, time, (hit_truth){particle, (float)approach.doca});
    }
    return fired;
}

bool response_add_particle(const chamber_response *response, const flight_path *path, int particle, double torus_scale,
                           gsl_rng *rng, readout *out)
{
    int layers_fired[N_SUPERLAYERS] = {0};
    for (int layer = 0; layer < path->n_layers; layer++)
        if (random_chance(rng, response->efficiency))
            layers_fired[layer / SUPERLAYER_LAYERS] +=
                add_layer(response, path, layer, particle, torus_scale, rng, out);

    int superlayers = 0;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        superlayers += layers_fired[superlayer] >= FINDABLE_LAYERS;
    return superlayers >= FINDABLE_SUPERLAYERS;
}
