#include "bfield/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "data/event.h"
#include "data/large_pages.h"
#include "geometry/vector.h"

typedef struct {
    double x_min, x_max, y_max, z_min, z_max;
    double coarseness; /* of its cells, against those within the torus */
    double margin;     /* how far tracks may be beyond the planes of the sector's coils */
} box_plan;

static const box_plan plans[FIELD_BOXES] = {
    {-84, 80, 64, -110, 100, 0.8, INFINITY}, /* the solenoid, where slow tracks turn through more than a sector */
    {-130, 130, 130, 100, 245, 1.6, 25},     /* the weak field up to region 1 */
    {-215, 220, 210, 245, 455, 1.0, 0},      /* the torus */
    {-250, 260, 250, 455, 540, 1.4, 0},      /* its fringe, and region 3 */
    {-340, 320, 320, 540, 700, 4.0, 40},     /* the rest of the fringe, on the way to the outer detectors */
};

int field_box_at(double z)
{
    int box = 0;
    while (box < FIELD_BOXES - 1 && z > plans[box].z_max)
        box++;
    return box;
}

static field_box lay_out_box(const box_plan *plan, double step, int32_t first)
{
    const int32_t half_rows = (int32_t)ceil(plan->y_max / step);
    return (field_box){
        .origin = {(float)plan->x_min, (float)(-half_rows * step), (float)plan->z_min},
        .step = (float)step,
        .n = {(int32_t)ceil((plan->x_max - plan->x_min) / step) + 1, 2 * half_rows + 1,
              (int32_t)ceil((plan->z_max - plan->z_min) / step) + 1},
        .first = first,
    };
}

static bool within_reach(const box_plan *plan, double step, vec3 tilted)
{
    const double tan30 = 0.57735, tan48 = 1.11;
    const vec3 at = tilted_to_sector(tilted);
    const double slack = plan->margin + 2 * step;
    return fabs(at.y) < at.x * tan30 + slack && at.x < at.z * tan48 + slack;
}

/* Sampling, with the largest component met so far. */
typedef struct {
    field_grid *grid;
    const magnetic_field *field;
    double per_quantum, largest;
} sampler;

/* Stores the sum of the two magnets' fields, which are given in the sector frame at scale 1. */
static inline void set_node(sampler *with, field_node *node, vec3 torus, vec3 solenoid)
{
    const vec3 b = sector_to_tilted(
        vec3_add_scaled(vec3_scale(torus, with->field->torus_scale), with->field->solenoid_scale, solenoid));
    const double components[3] = {b.x, b.y, b.z};
    double largest = with->largest;
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        const double size = fabs(components[i]), quanta = components[i] * with->per_quantum;
        largest = size > largest ? size : largest;
        node->b[i] = (int16_t)(fabs(quanta) < INT16_MAX ? quanta + copysign(0.5, quanta) : 0);
    }
    with->largest = largest;
}

/* Fills the nodes at y and -y in every sector. Mirrored in y, the solenoid negates By and keeps Bx and Bz; a symmetric
 * torus does the opposite. */
static void sample_pair(sampler *with, vec3 tilted, field_node *node, field_node *mirror)
{
    const magnets *maps = with->field->maps;
    const vec3 at = tilted_to_sector(tilted), opposite = {at.x, -at.y, at.z};
    const vec3 solenoid = magnets_solenoid_at(maps, (vec3){at.x, at.y, at.z - with->field->solenoid_z});
    const int32_t stride = with->grid->sector_stride;
    const int sectors = stride ? N_SECTORS : 1;

    /* All the look-ups come first, so that their cache misses overlap. */
    vec3 torus[N_SECTORS], mirrored[N_SECTORS];
    for (int s = 0; s < sectors; s++) {
        torus[s] = magnets_torus_at(maps, sector_to_lab(at, s));
        mirrored[s] =
            stride ? magnets_torus_at(maps, sector_to_lab(opposite, s)) : (vec3){-torus[s].x, torus[s].y, -torus[s].z};
    }
    for (int s = 0; s < sectors; s++) {
        set_node(with, mirror + s * stride, lab_to_sector(mirrored[s], s), (vec3){solenoid.x, -solenoid.y, solenoid.z});
        set_node(with, node + s * stride, lab_to_sector(torus[s], s), solenoid);
    }
}

static void fill_box(sampler *with, int index)
{
    const field_box *box = &with->grid->boxes[index];
    const double step = box->step;
    field_node *nodes = with->grid->nodes + box->first;
    for (int j = box->n[1] / 2; j < box->n[1]; j++)
        for (int i = 0; i < box->n[0]; i++) {
            field_node *column = nodes + (i * box->n[1] + j) * box->n[2];
            field_node *mirror = nodes + (i * box->n[1] + box->n[1] - 1 - j) * box->n[2];
            for (int k = 0; k < box->n[2]; k++) {
                const vec3 at = {box->origin[0] + i * step, box->origin[1] + j * step, box->origin[2] + k * step};
                if (within_reach(&plans[index], step, at))
                    sample_pair(with, at, column + k, mirror + k);
            }
        }
}

bool field_grid_init(field_grid *grid, const magnetic_field *field, double step)
{
    int32_t count = 0;
    for (int i = 0; i < FIELD_BOXES; i++) {
        const field_box box = grid->boxes[i] = lay_out_box(&plans[i], step * plans[i].coarseness, count);
        count += box.n[0] * box.n[1] * box.n[2];
    }
    const int sectors = magnets_are_symmetric(field->maps) ? 1 : N_SECTORS;
    grid->sector_stride = sectors > 1 ? count : 0;
    const size_t size = (size_t)sectors * count * sizeof *grid->nodes;
    grid->nodes = malloc_large_pages(size);
    if (!grid->nodes)
        return false;
    memset(grid->nodes, 0, size);

    /* The real magnets stay under this. A map that does not is sampled a second time, with the range that it needs. */
    double range = 7 * fmax(fmax(fabs(field->torus_scale), fabs(field->solenoid_scale)), 1e-6);
    for (int attempt = 0; attempt < 2; attempt++) {
        grid->quantum = (float)(range / (INT16_MAX - 1));
        sampler with = {.grid = grid, .field = field, .per_quantum = 1 / grid->quantum};
        for (int i = 0; i < FIELD_BOXES; i++)
            fill_box(&with, i);
        if (with.largest <= range)
            break;
        range = with.largest;
    }
    return true;
}

void field_grid_free(field_grid *grid)
{
    free(grid->nodes);
    grid->nodes = NULL;
}

vec3 field_grid_at(const field_grid *grid, int sector, vec3 tilted)
{
    const field_box *box = &grid->boxes[field_box_at(tilted.z)];
    const double position[3] = {tilted.x, tilted.y, tilted.z};
    const int32_t strides[3] = {box->n[1] * box->n[2], box->n[2], 1};
    const field_node *cell = grid->nodes + (size_t)sector * grid->sector_stride + box->first;
    double fraction[3];
    for (int axis = 0; axis < 3; axis++) {
        const double place = fmin(fmax((position[axis] - box->origin[axis]) / box->step, 0), box->n[axis] - 1.001);
        cell += (size_t)place * strides[axis];
        fraction[axis] = place - floor(place);
    }
    vec3 b = {0, 0, 0};
    for (int corner = 0; corner < 8; corner++) {
        const field_node *node = cell;
        double weight = grid->quantum;
        for (int axis = 0; axis < 3; axis++) {
            const bool upper = corner >> axis & 1;
            node += upper ? strides[axis] : 0;
            weight *= upper ? fraction[axis] : 1 - fraction[axis];
        }
        b = (vec3){b.x + weight * node->b[0], b.y + weight * node->b[1], b.z + weight * node->b[2]};
    }
    return b;
}
