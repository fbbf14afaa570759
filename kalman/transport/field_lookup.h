/* Trilinear look-ups in the field grids, for LANES tracks at once. Tilted frame; cm and tesla. */
#pragma once

#include "bfield/grid.h"
#include "geometry/simd/simd.h"

typedef struct {
    vfloat b[3];
    vfloat d_dx[3], d_dy[3]; /* z is the variable of integration, so its gradient is never needed */
} field_sample;

/* Component i of the first or the second of two nodes that were loaded as four 32-bit words, little end first. */
SIMD_INLINE vfloat node_component(const vfloat words[4], int node, int i)
{
    typedef uint32_t vunsigned __attribute__((vector_size(sizeof(vint))));
    const vunsigned word = (vunsigned)words[2 * node + i / 2];
    return to_float((vint)(i % 2 ? word : word << 16) >> 16);
}

/* `sector_start` is each lane's first node. Any position is safe, even NaN: beyond the box, its face is read. */
SIMD_INLINE field_sample look_up_field(const field_grid *grid, int box_index, vint sector_start, vfloat x, vfloat y,
                                       vfloat z)
{
    const field_box *box = &grid->boxes[box_index];
    const vfloat position[3] = {x, y, z};
    const int32_t strides[3] = {box->n[1] * box->n[2], box->n[2], 1};
    const float per_step = 1 / box->step;
    vfloat fraction[3];
    vint node = sector_start + box->first;
    UNROLLED(axis, 0, 3) {
        const vfloat place = clamp((position[axis] - box->origin[axis]) * per_step, 0, (float)box->n[axis] - 1.001F);
        const vint cell = to_int(place);
        fraction[axis] = place - to_float(cell);
        node += cell * strides[axis];
    }
    const char *cells[LANES];
    EACH_LANE(lane)
        cells[lane] = (const char *)(grid->nodes + node[lane]);

    /* Along z first, which leaves the four corners of a square in x and y. */
    vfloat square[4][3];
    UNROLLED(corner, 0, 4) {
        vfloat pair[4];
        gather_quads(pair, cells, (size_t)(corner % 2 * strides[0] + corner / 2 * strides[1]) * sizeof(field_node));
        UNROLLED(i, 0, 3) {
            const vfloat low = node_component(pair, 0, i), high = node_component(pair, 1, i);
            square[corner][i] = low + fraction[2] * (high - low);
        }
    }
    field_sample sample;
    UNROLLED(i, 0, 3) {
        const vfloat rise_low = square[1][i] - square[0][i], rise_high = square[3][i] - square[2][i];
        const vfloat low = square[0][i] + fraction[0] * rise_low, high = square[2][i] + fraction[0] * rise_high;
        sample.b[i] = (low + fraction[1] * (high - low)) * grid->quantum;
        sample.d_dx[i] = (rise_low + fraction[1] * (rise_high - rise_low)) * (grid->quantum * per_step);
        sample.d_dy[i] = (high - low) * (grid->quantum * per_step);
    }
    return sample;
}
