#include "validation/compare/sources/acceptance.h"

#include <math.h>
#include <stdlib.h>

#include "bfield/grid.h"
#include "geometry/detector.h"
#include "geometry/material.h"
#include "geometry/vector.h"

/* The layer, of its six, at which a superlayer is tried. */
enum { MIDDLE_LAYER = 2, MAX_STEPS = 200, FEWEST_SUPERLAYERS = 5, FEWEST_LAYERS = 4 };

/* How far to either side of the path its hits may be: room for the slope in a superlayer, and for scattering. */
enum { ROAD_WIRES = 4 };

/* The usual fiducial cut, in cm: nearer the ends of the wires, a particle may have met the torus coils. */
static const double EDGE_MARGIN = 3;

/* In cm. A path may be off by a wire or so, and a million of them need a field that fits the cache. */
static const double GRID_STEP = 6, LONGEST_STEP = 50, STEP_PER_GEV = 25;

/* The solenoid's field is negligible beyond the first z, and the torus has none before the second; lab frame. */
static const double SOLENOID_END = 150, TORUS_START = 100;

struct chamber_acceptance {
    field_grid torus, solenoid; /* at scale 1 */
    detector *dc;
};

bool is_in_forward_cone(const compared_track *particle)
{
    const quantities own = track_quantities(particle);
    return own.of[QUANTITY_P] > 0.5 && own.of[QUANTITY_THETA] >= 5 * DEGREE && own.of[QUANTITY_THETA] <= 40 * DEGREE;
}

chamber_acceptance *chamber_acceptance_create(dc_error *error)
{
    magnets *maps = magnets_create(NULL, NULL, error);
    if (!maps)
        return NULL;
    chamber_acceptance *chambers = calloc(1, sizeof *chambers);
    const bool ok =
        chambers && (chambers->dc = detector_create_nominal()) &&
        field_grid_init(&chambers->torus, &(magnetic_field){.maps = maps, .torus_scale = 1}, GRID_STEP) &&
        field_grid_init(&chambers->solenoid, &(magnetic_field){.maps = maps, .solenoid_scale = 1}, GRID_STEP);
    magnets_destroy(maps);
    if (ok)
        return chambers;
    chamber_acceptance_destroy(chambers);
    error_set(error, "out of memory");
    return NULL;
}

void chamber_acceptance_destroy(chamber_acceptance *chambers)
{
    if (!chambers)
        return;
    field_grid_free(&chambers->torus);
    field_grid_free(&chambers->solenoid);
    detector_destroy(chambers->dc);
    free(chambers);
}

/* The wire on whose length a point of a layer's plane lies, in the tilted frame; -1 for none. */
static int wire_at(const sense_wire *wires, vec3 point)
{
    const double pitch = wires[1].x - wires[0].x, place = (point.x - wires[0].x - wires[0].dx_dy * point.y) / pitch;
    if (!(place > -0.5 && place < N_WIRES - 0.5))
        return -1;
    const int wire = (int)lround(place);
    return point.y >= wires[wire].y_low + EDGE_MARGIN && point.y <= wires[wire].y_high - EDGE_MARGIN ? wire : -1;
}

static bool has_hits_near(const uint8_t layers[N_WIRES], int wire)
{
    unsigned fired = 0;
    for (int near = wire - ROAD_WIRES; near <= wire + ROAD_WIRES; near++)
        fired |= near >= 0 && near < N_WIRES ? layers[near] : 0;
    return __builtin_popcount(fired) >= FEWEST_LAYERS;
}

/* A particle in the tilted frame of the sector that it is in. */
typedef struct {
    int sector;
    vec3 position, direction;
    double step;
    double torus_bending, solenoid_bending; /* per cm and tesla of each grid */
} flight;

static void follow_sector(flight *path)
{
    const vec3 point = tilted_to_sector(path->position);
    if (fabs(point.y) * sqrt(3) <= point.x)
        return;
    const int next = (path->sector + (point.y > 0 ? 1 : N_SECTORS - 1)) % N_SECTORS;
    path->position = lab_to_tilted(tilted_to_lab(path->position, path->sector), next);
    path->direction = lab_to_tilted(tilted_to_lab(path->direction, path->sector), next);
    path->sector = next;
}

/* Boris's step: half the way straight, a turn about the field there, and the other half. */
static void advance(const chamber_acceptance *chambers, flight *path)
{
    const double length = path->step;
    path->position = vec3_add_scaled(path->position, length / 2, path->direction);
    follow_sector(path);
    const double z = tilted_to_sector(path->position).z;
    vec3 half_turn = {0, 0, 0};
    if (z < SOLENOID_END)
        half_turn = vec3_scale(field_grid_at(&chambers->solenoid, path->sector, path->position),
                               path->solenoid_bending * length / 2);
    if (z > TORUS_START)
        half_turn = vec3_add_scaled(half_turn, path->torus_bending * length / 2,
                                    field_grid_at(&chambers->torus, path->sector, path->position));
    const vec3 midway = vec3_add_scaled(path->direction, 1, vec3_cross(path->direction, half_turn));
    path->direction =
        vec3_add_scaled(path->direction, 2 / (1 + vec3_dot(half_turn, half_turn)), vec3_cross(midway, half_turn));
    path->position = vec3_add_scaled(path->position, length / 2, path->direction);
}

/* The last stretch is straight. False where the particle turns back, or its numbers are not finite. */
static bool reach_layer(const chamber_acceptance *chambers, flight *path, double z, vec3 *point)
{
    for (int i = 0; i < MAX_STEPS && path->direction.z > 0 && vec3_dot(path->position, path->position) < 1e7; i++) {
        const double remaining = (z - path->position.z) / path->direction.z;
        if (remaining < path->step / 2) {
            *point = vec3_add_scaled(path->position, remaining, path->direction);
            return true;
        }
        advance(chambers, path);
    }
    return false;
}

void chamber_acceptance_mark(const chamber_acceptance *chambers, double torus, double solenoid,
                             const fired_wires *fired, compared_track *particle)
{
    const vec3 momentum = {particle->px, particle->py, particle->pz};
    const double p = sqrt(vec3_dot(momentum, momentum));
    particle->findable = particle->left_hits = false;
    if (!(p > 0.4 && momentum.z > 0 && isfinite(p + torus + solenoid)))
        return;
    const int facing = (int)lround(atan2(momentum.y, momentum.x) / (60 * DEGREE) + N_SECTORS) % N_SECTORS;
    const double bending = CURVATURE_PER_TESLA * particle->q / p;
    flight path = {.sector = facing,
                   .position = lab_to_tilted((vec3){particle->vx, particle->vy, particle->vz}, facing),
                   .direction = lab_to_tilted(vec3_unit(momentum), facing),
                   .step = fmin(STEP_PER_GEV * p, LONGEST_STEP),
                   .torus_bending = torus * bending,
                   .solenoid_bending = solenoid * bending};
    int crossed[N_SECTORS] = {0}, hit[N_SECTORS] = {0};
    for (int layer = MIDDLE_LAYER; layer < N_LAYERS && !particle->left_hits; layer += SUPERLAYER_LAYERS) {
        vec3 point;
        if (!reach_layer(chambers, &path, chambers->dc->layer_z[layer], &point))
            return;
        const int sector = path.sector;
        particle->sector = (int8_t)(sector + 1);
        const int wire = wire_at(chambers->dc->wires[sector][layer], point);
        if (wire < 0)
            continue;
        hit[sector] += has_hits_near(fired->layers[sector][layer / SUPERLAYER_LAYERS], wire);
        particle->findable = ++crossed[sector] >= FEWEST_SUPERLAYERS;
        particle->left_hits = hit[sector] >= FEWEST_SUPERLAYERS;
    }
}
