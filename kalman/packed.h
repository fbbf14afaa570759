/* The track state, and the packing of symmetric matrices: the lower triangle, row by row. */
#pragma once

/* A track on a plane of constant z in the tilted frame: cm, dx/dz, dy/dz and charge over momentum in 1/GeV. */
enum { X, Y, TX, TY, QP, N_STATE };

#define PACKED_SIZE(n) ((n) * ((n) + 1) / 2)
enum { N_PACKED = PACKED_SIZE(N_STATE) };

static inline __attribute__((always_inline)) int packed(int row, int column)
{
    return row >= column ? PACKED_SIZE(row) + column : PACKED_SIZE(column) + row;
}
