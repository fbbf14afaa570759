/* The detector boiled down to what is read for every hit and track, in floats. Tilted frame; cm and ns.
 *
 * A superlayer measures u = x - dx_dy y, the x at y = 0 of the wire that would pass through a point. Its wire
 * coordinate counts pitches from its first wire: wire w lies at w + 1/2 in layers 0, 2, 4 and at w in the others. */
#pragma once

#include <stdint.h>

#include "geometry/detector.h"

/* One bit for each wire of a layer. Wire w is bit w + WIRE_BIT_0: the margins let windows reach over the ends. */
__extension__ typedef unsigned __int128 wire_bits;
enum { WIRE_BIT_0 = 8 };

/* The mean plane of a superlayer's wires. */
typedef struct {
    float z;                /* its middle before alignment: the plane on which track states are kept */
    float layer_gap;        /* in z */
    float u0, pitch;        /* u = u0 + pitch * wire coordinate */
    float dx_dy;            /* the stereo slope */
    float dz, dz_du, dz_dy; /* what alignment adds to z: dz + dz_du u + dz_dy y */
    float delay_per_y;      /* what each cm of y adds to the time that a signal takes to the read-out */
    float time_window;      /* the longest drift time */
} superlayer_plane;

/* A wire, relative to the mean plane of its superlayer. */
typedef struct {
    float u, du_dy;  /* it lies at u + du_dy y */
    float dz, dz_dy; /* and at dz + (dz_dy + the plane's dz_dy) y from the superlayer's nominal middle */
    float delay;     /* the time that a signal takes from y = 0 to the read-out */
} wire_line;

/* A dead wire has an empty range. */
typedef struct {
    float t0, tdc_min, tdc_max;
    int32_t board;
} wire_timing;

typedef struct {
    superlayer_plane superlayers[N_SECTORS][N_SUPERLAYERS];
    wire_bits dead[N_SECTORS][N_LAYERS];
    wire_timing timing[N_SECTORS][N_LAYERS][N_WIRES];
    wire_line lines[N_SECTORS][N_LAYERS][N_WIRES];
} wire_tables;

/* `largest_field` is that in region 2, which stretches its drift times. */
void wire_tables_init(wire_tables *wires, const detector *dc, double largest_field);

static inline float wire_coordinate(int layer, int wire)
{
    return (float)wire + (layer % 2 ? 0.0F : 0.5F);
}

/* How far the superlayer's middle is from its nominal z, at a point of it. */
static inline float superlayer_dz(const superlayer_plane *superlayer, float u, float y)
{
    return superlayer->dz + superlayer->dz_du * u + superlayer->dz_dy * y;
}
