#include "bfield/grid.h"

#include <math.h>
#include <stdlib.h>

#include "data/event.h"

typedef struct {
    double x_min, x_max, y_max, z_min, z_max;
    double coarseness; /* of its cells, against those within the torus */
    double margin;     /* how far tracks may be beyond the planes of the sector's coils */
} box_plan;

static const box_plan plans[FIELD_BOXES] = {
    {-84, 64, 64, -70, 100, 0.8, INFINITY}, /* the solenoid, where slow tracks turn through more than a sector */
    {-130, 130, 130, 100, 245, 1.6, 25},    /* the weak field up to region 1 */
    {-215, 220, 210, 245, 455, 1.0, 0},     /* the torus */
    {-250, 260, 250, 455, 540, 1.4, 0},     /* its fringe, and region 3 */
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

static field_node node_of(vec3 b)
{
    return (field_node){{(float)b.x, (float)b.y, (float)b.z, 0}};
}

/* Fills the nodes at y and -y from one look-up in each map. Mirrored in y, a symmetric torus keeps By and negates Bx
 * and Bz; the solenoid does the opposite. */
static void sample_mirrored(const magnetic_field *field, vec3 tilted, field_node *node, field_node *mirror)
{
    const vec3 at = tilted_to_sector(tilted);
    const vec3 t = sector_to_tilted(magnets_torus_at(field->maps, at));
    const vec3 s = sector_to_tilted(magnets_solenoid_at(field->maps, (vec3){at.x, at.y, at.z - field->solenoid_z}));
    const double a = field->torus_scale, b = field->solenoid_scale;
    *mirror = node_of((vec3){b * s.x - a * t.x, a * t.y - b * s.y, b * s.z - a * t.z});
    *node = node_of((vec3){a * t.x + b * s.x, a * t.y + b * s.y, a * t.z + b * s.z});
}

static void fill_box(field_grid *grid, const magnetic_field *field, int index, int sector)
{
    const field_box *box = &grid->boxes[index];
    const bool symmetric = grid->sector_stride == 0;
    field_node *nodes = grid->nodes + (size_t)sector * grid->sector_stride + box->first;
    for (int k = 0; k < box->n[2]; k++)
        for (int j = symmetric ? box->n[1] / 2 : 0; j < box->n[1]; j++) {
            field_node *row = nodes + ((size_t)k * box->n[1] + j) * box->n[0];
            field_node *mirror_row = nodes + ((size_t)k * box->n[1] + box->n[1] - 1 - j) * box->n[0];
            for (int i = 0; i < box->n[0]; i++) {
                const double step = box->step;
                const vec3 at = {box->origin[0] + i * step, box->origin[1] + j * step, box->origin[2] + k * step};
                if (!within_reach(&plans[index], step, at))
                    continue;
                if (symmetric)
                    sample_mirrored(field, at, &row[i], &mirror_row[i]);
                else
                    row[i] = node_of(lab_to_tilted(magnetic_field_at(field, tilted_to_lab(at, sector)), sector));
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
    grid->nodes = calloc((size_t)sectors * count, sizeof *grid->nodes);
    if (!grid->nodes)
        return false;
    for (int sector = 0; sector < sectors; sector++)
        for (int i = 0; i < FIELD_BOXES; i++)
            fill_box(grid, field, i, sector);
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
    const int32_t strides[3] = {1, box->n[0], box->n[0] * box->n[1]};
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
        double weight = 1;
        for (int axis = 0; axis < 3; axis++) {
            const bool upper = corner >> axis & 1;
            node += upper ? strides[axis] : 0;
            weight *= upper ? fraction[axis] : 1 - fraction[axis];
        }
        b = (vec3){b.x + weight * node->b[0], b.y + weight * node->b[1], b.z + weight * node->b[2]};
    }
    return b;
}
