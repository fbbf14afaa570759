#include "kalman/transport/field_lookup.h"
#include "tests/bench/flights.h"

typedef CROSSINGS_OF(vfloat) crossings;

typedef void lookup(const field_grid *grid, int box, vint sector_start, const vfloat position[3], vfloat b[3]);

SIMD_INLINE void look_up_all(const workload *work, lookup *method)
{
    const field_grid *grid = work->context;
    const crossings *track = work->in;
    vfloat(*out)[3] = work->out;
    int boxes[N_PLANES];
    for (int plane = 0; plane < N_PLANES; plane++)
        boxes[plane] = field_box_at(plane_z(plane));
    for (int left = work->count; left > 0; left -= LANES, track++) {
        const vint sector_start = to_int(track->sector) * grid->sector_stride;
        for (int plane = 0; plane < N_PLANES; plane++) {
            const vfloat position[3] = {track->x[plane], track->y[plane], splat(plane_z(plane))};
            method(grid, boxes[plane], sector_start, position, *out++);
        }
    }
}

SIMD_INLINE void by_quads(const field_grid *grid, int box, vint sector_start, const vfloat position[3], vfloat b[3])
{
    const field_sample sample = look_up_field(grid, box, sector_start, position[0], position[1], position[2]);
    UNROLLED(i, 0, 3)
        b[i] = sample.b[i];
}

void SIMD_NAME(look_up_by_quads)(const workload *work)
{
    look_up_all(work, by_quads);
}

#if LANES > 4
/* One of the two 32-bit words of each lane's node. */
SIMD_INLINE vfloat gather_word(const field_node *base, vint node, int word)
{
    const float *words = (const float *)base + word;
#if LANES == 16
    return _mm512_i32gather_ps((__m512i)node, words, sizeof(field_node));
#else
    return _mm256_i32gather_ps(words, (__m256i)node, sizeof(field_node));
#endif
}

/* Two gather instructions, with 32-bit indices, for each corner. */
SIMD_INLINE void by_gathers(const field_grid *grid, int box_index, vint sector_start, const vfloat position[3],
                            vfloat b[3])
{
    const field_box *box = &grid->boxes[box_index];
    const int strides[3] = {box->n[1] * box->n[2], box->n[2], 1};
    const float per_step = 1 / box->step;
    vint node = sector_start + box->first;
    vfloat fraction[3], corners[8][3];
    UNROLLED(axis, 0, 3) {
        const vfloat place = clamp((position[axis] - box->origin[axis]) * per_step, 0, (float)box->n[axis] - 1.001F);
        fraction[axis] = place - to_float(to_int(place));
        node += to_int(place) * strides[axis];
    }
    UNROLLED(c, 0, 8) {
        const field_node *corner = grid->nodes + c % 2 * strides[0] + c / 2 % 2 * strides[1] + c / 4 * strides[2];
        const vfloat words[4] = {gather_word(corner, node, 0), gather_word(corner, node, 1)};
        UNROLLED(i, 0, 3)
            corners[c][i] = node_component(words, 0, i);
    }
    UNROLLED(i, 0, 3) {
        UNROLLED(axis, 0, 3) {
            const int left = 4 >> axis;
            UNROLLED(c, 0, left)
                corners[c][i] = corners[2 * c][i] + fraction[axis] * (corners[2 * c + 1][i] - corners[2 * c][i]);
        }
        b[i] = corners[0][i] * grid->quantum;
    }
}

void SIMD_NAME(look_up_by_gathers)(const workload *work)
{
    look_up_all(work, by_gathers);
}
#endif
