/* The survey numbers that fix where every wire is, under CCDB's names, and the wires that follow from them.
 * Units: cm and degrees. Indices count from 0. docs/detector.md has the formulas. */
#pragma once

#include "data/event.h"
#include "geometry/frames.h"

typedef struct {
    double dist2tgt; /* from the target to the first guard layer */
    double midgap;   /* between the two superlayers */
    double thopen;   /* between the two end plates */
    double xdist;    /* from the beam to where the end plates would meet */
} region_layout;

typedef struct {
    double thmin;         /* polar angle of the first guard wire */
    double thster;        /* stereo angle */
    double wpdist;        /* between planes of wires */
    double cellthickness; /* between sense layers, in wpdist */
} superlayer_layout;

/* A wire leaves the end plate through a trumpet-shaped feedthrough, and rests on its curved wall. If all values are 0,
 * the wire ends on the plate, where it is drawn. */
typedef struct {
    double extension;  /* from the end plate to the trumpet's mouth */
    double length;     /* of the curved part */
    double rmin, rmax; /* the bore at its throat and at its mouth */
} feedthrough;

/* How one region of one sector differs from the drawing. */
typedef struct {
    vec3 shift;    /* lab frame */
    vec3 turn;     /* rotations about the region's centre in the tilted frame: z first, then x, then y */
    double bow[2]; /* of the end plates at low and at high y */
} chamber_placement;

/* A displacement of one region in all sectors, on top of the alignment. Tilted frame; cm and degrees. */
typedef struct {
    vec3 shift, turn;
} region_displacement;

/* How the odd and even layers of region 3 are shifted: by +m and -m, by +2m and 0, or not at all. The names are
 * coatjava's. */
typedef enum { STAGGER_NOT_ON_REFERENCE_WIRE, STAGGER_ON, STAGGER_OFF } stagger_convention;

/* Whether the trumpets shift a wire in parallel, also rotate it, or are ignored. */
typedef enum { FEEDTHROUGHS_SHIFT, FEEDTHROUGHS_SHIFT_AND_DIRECTION, FEEDTHROUGHS_OFF } feedthrough_convention;

typedef struct {
    region_layout regions[N_REGIONS];
    superlayer_layout superlayers[N_SUPERLAYERS];
    double ministagger;
    stagger_convention stagger;
    feedthrough_convention feedthrough_effect;
    feedthrough feedthroughs[N_SECTORS][N_SUPERLAYERS];
    chamber_placement placements[N_SECTORS][N_REGIONS];
    region_displacement displacements[N_REGIONS];
} chamber_layout;

chamber_layout layout_nominal(void);

/* The point of the tilted frame about which the alignment rotates a region. */
vec3 layout_region_centre(const chamber_layout *layout, int sector, int region);

/* The two ends of a wire in the tilted frame, at low and at high y. */
typedef struct {
    vec3 low, high;
} wire_span;

/* Finds where the wires of one layer end, with all corrections. Returns the z of the layer before alignment. */
double layout_layer(const chamber_layout *layout, int sector, int layer, wire_span wires[N_WIRES]);
