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

/* What a TDC is late by: a constant, and the jitter of a board. */
typedef struct {
    float t0;
    int32_t board;
} wire_delay;

/* The timing cuts. A dead wire has an empty range. */
typedef struct {
    float tdc_min, tdc_max;
} wire_window;

/* Every hit reads these, so they must stay in the cache. Neighbouring wires mostly share both, and so each wire holds
 * only their indices. */
typedef struct {
    uint16_t delay, window;
} wire_timing;

enum { ALL_WIRES = N_SECTORS * N_LAYERS * N_WIRES };

/* The constants of a superlayer and its drift_cell that do not depend on the track. */
#define DRIFT_CONSTANTS_OF(real)                                                                                       \
    struct {                                                                                                           \
        real d_max, t_max, dist_beta, dx_dy;                                                                           \
        real powers[3];                 /* the time's coefficients of x, x^2 and x^3 without a field */                \
        real delay[4];                  /* those of (x / edge)^1..4, for each tesla squared */                         \
        real sigma[4];                  /* the resolution is sigma[0] + sigma[1] / (sigma[2] + y)^2 + sigma[3] y^8 */  \
        real pitch, dz_dy, delay_per_y; /* of the superlayer_plane */                                                  \
        real sigma_beam;                /* the weight of its last term, as in geometry/drift.h */                      \
        real padding;                   /* lanes load four floats at a time */                                         \
    }
typedef DRIFT_CONSTANTS_OF(float) drift_constants;

/* The middle of the target, and how far it reaches from there along the beam. */
typedef struct {
    float x, z;
    float half_length;
    float upstream; /* how far it is upstream of z = 0, or 0 */
} target_place;

typedef struct {
    target_place target;
    float polarity;     /* the sign of the torus scale, which decides how the field twists the drift lines */
    bool has_beam_term; /* some cell has a sigma_beam; otherwise the fit saves its square root */
    drift_constants drift[N_SECTORS][N_SUPERLAYERS];
    superlayer_plane superlayers[N_SECTORS][N_SUPERLAYERS];
    wire_bits dead[N_SECTORS][N_LAYERS];
    wire_timing timing[N_SECTORS][N_LAYERS][N_WIRES];
    int n_delays, n_windows;
    wire_delay delays[ALL_WIRES];
    wire_window windows[ALL_WIRES];
    wire_line lines[N_SECTORS][N_LAYERS][N_WIRES];
} wire_tables;

typedef struct {
    double torus_scale;
    double target_from, target_to; /* lab z */
    bool ignore_times;             /* then no timing cut applies */
} wire_table_choices;

void wire_tables_init(wire_tables *wires, const detector *dc, const wire_table_choices *choices);

/* How far in x a track from either end of the target can miss its middle: half the length, seen from 40 degrees. */
static inline float target_reach(const target_place *target)
{
    return 0.65F * target->half_length;
}

static inline float wire_coordinate(int layer, int wire)
{
    return (float)wire + (layer % 2 ? 0.0F : 0.5F);
}

/* How far the superlayer's middle is from its nominal z, at a point of it. */
static inline float superlayer_dz(const superlayer_plane *superlayer, float u, float y)
{
    return superlayer->dz + superlayer->dz_du * u + superlayer->dz_dy * y;
}
