#include "bfield/magnets.h"

#include <libdeflate.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bfield/built_in.h"
#include "bfield/map.h"
#include "geometry/vector.h"

/* An axis, ready for look-ups. */
typedef struct {
    double min, cells_per_unit, cells;
    int last_cell;
    ptrdiff_t stride; /* in floats */
} axis_index;

typedef struct {
    field_map map;
    bool from_file;
    axis_index phi, rho, z;
} magnet;

struct magnets {
    magnet torus, solenoid;
    vec3 torus_shift;
};

/* A place on an axis: the offset of the node below it, and how far it is towards the next. */
typedef struct {
    ptrdiff_t offset;
    float fraction;
} axis_place;

/* A node's three components; the fourth lane is idle. */
typedef float node_value __attribute__((vector_size(16)));

static axis_index index_axis(const map_axis *axis, ptrdiff_t stride)
{
    const int cells = axis->count - 1;
    return (axis_index){axis->min, cells > 0 ? cells / (axis->max - axis->min) : 0, cells, cells - 1, stride};
}

static bool magnet_load(magnet *self, const char *path, field_map built_in, dc_error *error)
{
    self->map = built_in;
    if (path) {
        if (!map_load(path, &self->map, error))
            return false;
        self->from_file = true;
        const bool wants_solenoid = built_in.grid.kind == MAP_SOLENOID;
        if ((self->map.grid.kind == MAP_SOLENOID) != wants_solenoid)
            return error_set(error, "%s: this is a %s map, and was given as the %s's", path,
                             map_kind_name(self->map.grid.kind), wants_solenoid ? "solenoid" : "torus");
    }
    const map_grid *grid = &self->map.grid;
    self->z = index_axis(&grid->z, 3);
    self->rho = index_axis(&grid->rho, self->z.stride * grid->z.count);
    self->phi = index_axis(&grid->phi, self->rho.stride * grid->rho.count);
    return true;
}

magnets *magnets_create(const char *torus_map, const char *solenoid_map, dc_error *error)
{
    magnets *maps = calloc(1, sizeof *maps);
    if (!maps) {
        error_set(error, "out of memory");
        return NULL;
    }
    if (magnet_load(&maps->torus, torus_map, built_in_torus(), error) &&
        magnet_load(&maps->solenoid, solenoid_map, built_in_solenoid(), error))
        return maps;
    magnets_destroy(maps);
    return NULL;
}

void magnets_destroy(magnets *maps)
{
    if (!maps)
        return;
    if (maps->torus.from_file)
        map_free(&maps->torus.map);
    if (maps->solenoid.from_file)
        map_free(&maps->solenoid.map);
    free(maps);
}

void magnets_shift_torus(magnets *maps, vec3 shift)
{
    maps->torus_shift = shift;
}

static uint32_t digest_of(const field_map *map)
{
    const map_grid *grid = &map->grid;
    const double axes[] = {grid->phi.max,   grid->phi.count, grid->rho.min, grid->rho.max,
                           grid->rho.count, grid->z.min,     grid->z.max,   grid->z.count};
    return libdeflate_crc32(libdeflate_crc32(0, axes, sizeof axes), map->nodes,
                            3 * sizeof(float) * map_node_count(grid));
}

uint32_t magnets_torus_digest(const magnets *maps)
{
    return digest_of(&maps->torus.map);
}

uint32_t magnets_solenoid_digest(const magnets *maps)
{
    return digest_of(&maps->solenoid.map);
}

bool magnets_are_symmetric(const magnets *maps)
{
    return maps->torus.map.grid.kind == MAP_SYMMETRIC_TORUS && maps->torus_shift.x == 0 && maps->torus_shift.y == 0;
}

/* `position` counts cells from the axis's start, and may overshoot either end by a rounding error. */
static inline axis_place place_at(const axis_index *axis, double position)
{
    int cell = (int)position;
    cell = cell > axis->last_cell ? axis->last_cell : cell < 0 ? 0 : cell;
    return (axis_place){cell * axis->stride, (float)(position - cell)};
}

/* False outside the axis, and for a NaN. */
static inline bool locate(const axis_index *axis, double value, axis_place *place)
{
    const double position = (value - axis->min) * axis->cells_per_unit;
    if (!(position >= 0 && position <= axis->cells + 1e-9))
        return false;
    *place = place_at(axis, position);
    return true;
}

static inline node_value blend(node_value from, node_value to, float fraction)
{
    return from + (to - from) * fraction;
}

/* Two overlapping loads take the six floats of two neighbours, and nothing beyond them. */
static inline node_value blend_along_z(const float *node, float fraction)
{
    node_value front, back;
    memcpy(&front, node, sizeof front);
    memcpy(&back, node + 2, sizeof back);
    return blend(front, (node_value){back[1], back[2], back[3], back[0]}, fraction);
}

static inline node_value blend_in_plane(const magnet *self, const float *plane, axis_place rho, axis_place z)
{
    const float *node = plane + rho.offset + z.offset;
    return blend(blend_along_z(node, z.fraction), blend_along_z(node + self->rho.stride, z.fraction), rho.fraction);
}

static inline node_value blend_in_space(const magnet *self, double degrees, axis_place rho, axis_place z)
{
    const axis_place phi = place_at(&self->phi, degrees * self->phi.cells_per_unit);
    const float *plane = self->map.nodes + phi.offset;
    return blend(blend_in_plane(self, plane, rho, z), blend_in_plane(self, plane + self->phi.stride, rho, z),
                 phi.fraction);
}

/* The azimuth in degrees of a point in its own sector's frame, to 1e-7 radians and several times faster than atan2:
 * the half angle is at most 15 degrees, where the series converges quickly. */
static inline double degrees_from_middle(vec3 local, double rho)
{
    const double t = rho > 0 ? local.y / (local.x + rho) : 0, t2 = t * t;
    return 2 / DEGREE * t * (1 - t2 * (1.0 / 3 - t2 * (1.0 / 5 - t2 * (1.0 / 7 - t2 * (1.0 / 9)))));
}

vec3 magnets_torus_at(const magnets *maps, vec3 point)
{
    const magnet *torus = &maps->torus;
    point = vec3_subtract(point, maps->torus_shift);
    const double radius = sqrt(point.x * point.x + point.y * point.y);
    axis_place rho, z;
    if (!locate(&torus->z, point.z, &z) || !locate(&torus->rho, radius, &rho))
        return (vec3){0, 0, 0};

    const int sector = sector_of_point(point);
    const double degrees = degrees_from_middle(lab_to_sector(point, sector), radius);
    if (torus->map.grid.kind == MAP_FULL_TORUS) {
        const double phi = 60 * sector + degrees;
        const node_value b = blend_in_space(torus, phi < 0 ? phi + 360 : phi, rho, z);
        return (vec3){b[0], b[1], b[2]};
    }
    const node_value b = blend_in_space(torus, fabs(degrees), rho, z);
    const double mirror = degrees < 0 ? -1 : 1;
    return sector_to_lab((vec3){mirror * b[0], b[1], mirror * b[2]}, sector);
}

vec3 magnets_solenoid_at(const magnets *maps, vec3 point)
{
    const magnet *solenoid = &maps->solenoid;
    const double radius = sqrt(point.x * point.x + point.y * point.y);
    axis_place rho, z;
    if (!locate(&solenoid->z, point.z, &z) || !locate(&solenoid->rho, radius, &rho))
        return (vec3){0, 0, 0};

    const node_value b = blend_in_plane(solenoid, solenoid->map.nodes, rho, z);
    const double inverse = radius > 0 ? 1 / radius : 0, c = point.x * inverse, s = point.y * inverse;
    return (vec3){c * b[1] - s * b[0], s * b[1] + c * b[0], b[2]};
}

vec3 magnetic_field_at(const magnetic_field *field, vec3 point)
{
    const vec3 torus = magnets_torus_at(field->maps, point);
    const vec3 solenoid = magnets_solenoid_at(field->maps, (vec3){point.x, point.y, point.z - field->solenoid_z});
    return vec3_add_scaled(vec3_scale(torus, field->torus_scale), field->solenoid_scale, solenoid);
}
