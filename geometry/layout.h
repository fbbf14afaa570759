/* The survey numbers that fix where every wire is, under CCDB's names, and the wires that follow from them.
 * Units: cm and degrees. Indices count from 0. docs/detector.md has the formulas. */
#pragma once

#include "geometry/detector.h"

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

typedef struct {
    region_layout regions[N_REGIONS];
    superlayer_layout superlayers[N_SUPERLAYERS];
    double ministagger; /* of region 3 */
} chamber_layout;

chamber_layout layout_nominal(void);

/* Sets the line and the read-out end of every wire, layer_z, and d_max of every cell. */
void layout_place_wires(const chamber_layout *layout, detector *dc);
