#include "calibration/alignment/track_model.h"

#include <string.h>

#include "bfield/swim.h"
#include "geometry/material.h"
#include "geometry/vector.h"
#include "kalman/reference.h"

/* The vertex, the scatterers, and superlayer 6, whose kink no hit would see. */
enum { N_PLANES = N_SCATTERERS + 2 };

/* The longest Runge-Kutta steps, in cm. The solenoid bends a track of 1 GeV by 0.1 radians in 7 cm. */
#define SOLENOID_STEP 7.0
#define TORUS_STEP 20.0
#define SOLENOID_REACH 100.0 /* cm in z, beyond which its field is weak */

typedef struct {
    double z;
    int superlayer;                  /* -1 between them */
    double radiation_lengths, grams; /* of the target or the mirror, if one of them is here */
} model_plane;

typedef struct {
    const track_start *start;
    const magnetic_field *field;
    bool has_field;
} flight;

static double superlayer_middle(const detector *dc, int superlayer)
{
    const int first = superlayer * SUPERLAYER_LAYERS;
    return (dc->layer_z[first] + dc->layer_z[first + SUPERLAYER_LAYERS - 1]) / 2;
}

static void place_planes(const detector *dc, double vertex_z, double z_per_path, model_plane planes[N_PLANES])
{
    model_plane *next = planes;
    *next++ = (model_plane){vertex_z, .superlayer = -1};
    *next++ = (model_plane){vertex_z + TARGET_PATH * z_per_path, -1, TARGET_RADIATION_LENGTHS, TARGET_GRAMS};
    *next++ = (model_plane){vertex_z + MIRROR_PATH / 2 * z_per_path, .superlayer = -1};
    *next++ = (model_plane){vertex_z + MIRROR_PATH * z_per_path, -1, MIRROR_RADIATION_LENGTHS, MIRROR_GRAMS};
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        if (k > 0 && k % 2 == 0)
            *next++ = (model_plane){(superlayer_middle(dc, k - 1) + superlayer_middle(dc, k)) / 2, .superlayer = -1};
        *next++ = (model_plane){superlayer_middle(dc, k), .superlayer = k};
    }
}

/* How much of the range of z from `from` to `to` is chamber gas. */
static double gas_between(const detector *dc, double from, double to)
{
    enum { REGION_LAYERS = N_LAYERS / N_REGIONS };
    double length = 0;
    for (int first = 0; first < N_LAYERS; first += REGION_LAYERS)
        length += fmax(fmin(to, dc->layer_z[first + REGION_LAYERS - 1]) - fmax(from, dc->layer_z[first]), 0);
    return length;
}

static bool transport(const flight *particle, double state[N_STATE], double from, double to)
{
    if (!particle->has_field || state[QP] == 0) {
        state[X] += state[TX] * (to - from);
        state[Y] += state[TY] * (to - from);
        return true;
    }
    const int sector = particle->start->sector;
    swim_state swum = {
        .position = tilted_to_lab((vec3){state[X], state[Y], from}, sector),
        .direction = tilted_to_lab(vec3_unit((vec3){state[TX], state[TY], 1}), sector),
        .q_over_p = state[QP],
    };
    if (!swim_to_plane(particle->field, &swum, swim_plane_tilted(sector, to),
                       from < SOLENOID_REACH ? SOLENOID_STEP : TORUS_STEP))
        return false;
    const vec3 at = lab_to_tilted(swum.position, sector), along = lab_to_tilted(swum.direction, sector);
    state[X] = at.x;
    state[Y] = at.y;
    state[TX] = along.x / along.z;
    state[TY] = along.y / along.z;
    return true;
}

/* Moves a node to another plane. The derivatives of the transport are finite differences. */
static bool advance(const flight *particle, track_node *node, double z)
{
    static const double nudges[N_STATE] = {0.02, 0.02, 1e-4, 1e-4, 1e-3};
    const track_node from = *node;
    if (!transport(particle, node->state, from.z, z))
        return false;
    node->z = z;
    memset(node->jacobian, 0, sizeof node->jacobian);
    for (int j = 0; j < N_STATE; j++) {
        double nudged[N_STATE];
        memcpy(nudged, from.state, sizeof nudged);
        nudged[j] += nudges[j];
        if (!transport(particle, nudged, from.z, z))
            return false;
        for (int i = 0; i < N_STATE; i++) {
            const double derivative = (nudged[i] - node->state[i]) / nudges[j];
            for (int local = 0; derivative != 0 && local < N_LOCAL; local++)
                node->jacobian[i][local] += derivative * from.jacobian[j][local];
        }
    }
    return true;
}

/* Adds the kink and the energy loss of all the material from halfway to the previous plane to halfway to the next. */
static void cross_material(const flight *particle, const detector *dc, const model_plane *plane, int kink,
                           track_node *node)
{
    const double tx = node->state[TX], ty = node->state[TY], path_per_z = sqrt(1 + tx * tx + ty * ty);
    const double from = (plane[-1].z + plane->z) / 2, to = (plane->z + plane[1].z) / 2;
    const double gas = path_per_z * gas_between(dc, from, to), air = path_per_z * (to - from) - gas;

    /* The Cholesky factor of the covariance of the two slopes. */
    const double radiation_lengths = plane->radiation_lengths + gas / GAS_RADIATION_LENGTH + air / AIR_RADIATION_LENGTH;
    const double angle = SCATTERING_SCALE * sqrt(radiation_lengths) * path_per_z, root = sqrt(1 + tx * tx);
    node->jacobian[TX][kink] = angle * root;
    node->jacobian[TY][kink] = angle * tx * ty / root;
    node->jacobian[TY][kink + 1] = angle * path_per_z / root;

    const double qp = node->state[QP], grams = plane->grams + gas * GAS_DENSITY + air * AIR_DENSITY;
    node->state[QP] += qp * fabs(qp) * STOPPING_POWER * grams * pow(per_beta(particle->start->mass, qp), 3);
}

static track_node node_at_vertex(const track_start *start)
{
    const vec3 at = lab_to_tilted(start->vertex, start->sector), along = lab_to_tilted(start->direction, start->sector);
    const vec3 beam = sector_to_tilted((vec3){0, 0, 1});
    const vec3 moves[] = {[LOCAL_MISS] = vec3_unit(vec3_cross(beam, along)), [LOCAL_VZ] = beam};
    track_node node = {.z = at.z, .state = {at.x, at.y, along.x / along.z, along.y / along.z, start->q_over_p}};
    for (int local = LOCAL_MISS; local <= LOCAL_VZ; local++) {
        node.jacobian[X][local] = moves[local].x - node.state[TX] * moves[local].z;
        node.jacobian[Y][local] = moves[local].y - node.state[TY] * moves[local].z;
    }
    node.jacobian[TX][LOCAL_TX] = node.jacobian[TY][LOCAL_TY] = node.jacobian[QP][LOCAL_QP] = 1;
    return node;
}

static void set_bend(const flight *particle, track_node *node)
{
    const int sector = particle->start->sector;
    const vec3 at = tilted_to_lab((vec3){node->state[X], node->state[Y], node->z}, sector);
    double rate[N_STATE];
    equations_of_motion(node->state, lab_to_tilted(magnetic_field_at(particle->field, at), sector), rate);
    node->bend[0] = rate[TX];
    node->bend[1] = rate[TY];
}

bool track_model_build(const track_start *start, const detector *dc, const magnetic_field *field,
                       track_node superlayers[N_SUPERLAYERS])
{
    const flight particle = {start, field, .has_field = field->torus_scale != 0 || field->solenoid_scale != 0};
    track_node node = node_at_vertex(start);
    model_plane planes[N_PLANES];
    place_planes(dc, node.z, lab_to_tilted(start->direction, start->sector).z, planes);
    for (int i = 1; i < N_PLANES; i++) {
        if (!(planes[i].z > node.z) || !advance(&particle, &node, planes[i].z))
            return false;
        if (planes[i].superlayer >= 0) {
            if (start->q_over_p != 0)
                set_bend(&particle, &node);
            superlayers[planes[i].superlayer] = node;
        }
        if (i <= N_SCATTERERS)
            cross_material(&particle, dc, &planes[i], LOCAL_FIRST_KINK + 2 * (i - 1), &node);
    }
    return true;
}

double track_model_focusing(const track_start *start, const detector *dc, const magnetic_field *field)
{
    const double q_over_p = 0.3; /* a typical one; the shift over its square hardly depends on it */
    swim_state state = {.position = start->vertex, .direction = start->direction, .q_over_p = q_over_p};
    if (field->solenoid_scale == 0 ||
        !swim_to_plane(field, &state, swim_plane_tilted(start->sector, dc->layer_z[0]), SOLENOID_STEP))
        return 0;
    const vec3 from_vertex = vec3_subtract(state.position, start->vertex), u = state.direction;
    const double path = (from_vertex.x * u.x + from_vertex.y * u.y) / (u.x * u.x + u.y * u.y);
    return (from_vertex.z - path * u.z) / (q_over_p * q_over_p);
}

void track_model_pass_wire(const track_node *superlayer, const sense_wire *wire, wire_passage *passage)
{
    /* Over a superlayer the trajectory is a parabola, and over a cell a straight line. */
    const double *state = superlayer->state, dz = wire->z + wire->dz_dy * state[Y] - superlayer->z;
    const vec3 tangent = {state[TX] + superlayer->bend[0] * dz, state[TY] + superlayer->bend[1] * dz, 1};
    const vec3 in_plane = {state[X] + (state[TX] + tangent.x) / 2 * dz, state[Y] + (state[TY] + tangent.y) / 2 * dz,
                           superlayer->z + dz};
    const vec3 along_wire = {wire->dx_dy, 1, wire->dz_dy}, across = vec3_cross(along_wire, tangent);
    const vec3 offset = vec3_subtract(in_plane, (vec3){wire->x, 0, wire->z});
    const double to_nearest = vec3_dot(vec3_cross(offset, along_wire), across) / vec3_dot(across, across);

    passage->normal = vec3_unit(across);
    passage->point = vec3_add_scaled(in_plane, to_nearest, tangent);
    passage->doca = vec3_dot(offset, passage->normal);
    const double lever = dz + to_nearest;
    for (int local = 0; local < N_LOCAL; local++)
        passage->local[local] =
            passage->normal.x * (superlayer->jacobian[X][local] + lever * superlayer->jacobian[TX][local]) +
            passage->normal.y * (superlayer->jacobian[Y][local] + lever * superlayer->jacobian[TY][local]);
}
