#include "cmd/compare/acceptance.h"

#include <math.h>
#include <stdlib.h>

#include "bfield/swim.h"
#include "geometry/detector.h"
#include "geometry/vector.h"

/* The layer, of its six, at which a superlayer is tried. */
enum { MIDDLE_LAYER = 2, MAX_STEPS = 200, FEWEST_SUPERLAYERS = 5, FEWEST_LAYERS = 4 };

/* How far to either side of the path its hits may be: room for the slope in a superlayer, and for scattering. */
enum { ROAD_WIRES = 4 };

/* The usual fiducial cut, in cm: nearer the ends of the wires, a particle may have met the torus coils. */
static const double EDGE_MARGIN = 3;

struct chamber_acceptance {
    magnets *maps;
    detector *dc;
};

bool is_in_forward_cone(const compared_track *particle)
{
    const quantities own = track_quantities(particle);
    return own.of[QUANTITY_P] > 0.5 && own.of[QUANTITY_THETA] >= 5 * DEGREE && own.of[QUANTITY_THETA] <= 40 * DEGREE;
}

chamber_acceptance *chamber_acceptance_create(dc_error *error)
{
    chamber_acceptance *chambers = calloc(1, sizeof *chambers);
    if (!chambers || !(chambers->dc = detector_create_nominal()))
        error_set(error, "out of memory");
    else if ((chambers->maps = magnets_create(NULL, NULL, error)))
        return chambers;
    chamber_acceptance_destroy(chambers);
    return NULL;
}

void chamber_acceptance_destroy(chamber_acceptance *chambers)
{
    if (!chambers)
        return;
    magnets_destroy(chambers->maps);
    detector_destroy(chambers->dc);
    free(chambers);
}

static int sector_at(vec3 point)
{
    return (int)lround(atan2(point.y, point.x) / (60 * DEGREE) + N_SECTORS) % N_SECTORS;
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

/* Swims to a layer of whichever sector the particle is in by then. A few millimetres are accurate enough, so the steps
 * are long and the last one is straight. False where the particle does not get there. */
static bool reach_layer(const magnetic_field *field, swim_state *state, double z, int *sector, vec3 *tilted)
{
    const double step = fmin(20 / fabs(state->q_over_p), 50);
    for (int i = 0; i < MAX_STEPS && isfinite(state->position.x + state->position.y); i++) {
        *sector = sector_at(state->position);
        const double remaining = swim_path_to_plane(state, swim_plane_tilted(*sector, z));
        if (remaining < step / 3) {
            *tilted = lab_to_tilted(vec3_add_scaled(state->position, remaining, state->direction), *sector);
            return true;
        }
        swim_step(field, state, fmin(remaining, step));
    }
    return false;
}

void chamber_acceptance_mark(const chamber_acceptance *chambers, double torus, double solenoid,
                             const fired_wires *fired, compared_track *particle)
{
    const vec3 momentum = {particle->px, particle->py, particle->pz};
    const double p = sqrt(vec3_dot(momentum, momentum));
    particle->findable = particle->left_hits = false;
    if (!(p > 0.4 && momentum.z > 0))
        return;
    const magnetic_field field = {chambers->maps, torus, solenoid, 0};
    swim_state state = {{particle->vx, particle->vy, particle->vz}, vec3_unit(momentum), particle->q / p, 0};
    int crossed[N_SECTORS] = {0}, hit[N_SECTORS] = {0};
    for (int layer = MIDDLE_LAYER; layer < N_LAYERS && !particle->left_hits; layer += SUPERLAYER_LAYERS) {
        int sector;
        vec3 point;
        if (!reach_layer(&field, &state, chambers->dc->layer_z[layer], &sector, &point))
            return;
        particle->sector = (int8_t)(sector + 1);
        const int wire = wire_at(chambers->dc->wires[sector][layer], point);
        if (wire < 0)
            continue;
        hit[sector] += has_hits_near(fired->layers[sector][layer / SUPERLAYER_LAYERS], wire);
        particle->findable = ++crossed[sector] >= FEWEST_SUPERLAYERS;
        particle->left_hits = hit[sector] >= FEWEST_SUPERLAYERS;
    }
}
