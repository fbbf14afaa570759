/* The effective material that a track crosses, and the constants of its motion. Units: cm, ns, GeV, tesla, g. */
#pragma once

#include <math.h>

#define SPEED_OF_LIGHT 29.9792458           /* cm/ns */
#define SIGNAL_SPEED (0.7 * SPEED_OF_LIGHT) /* along a wire */
#define CURVATURE_PER_TESLA 0.00299792458   /* 1/cm, at 1 GeV */

#define ELECTRON_MASS 0.000510999
#define PION_MASS 0.13957039
#define PROTON_MASS 0.93827209

/* The target with its scattering chamber, and the mirror of the Cherenkov counter. Each is a thin scatterer at a fixed
 * path length from the vertex. */
#define TARGET_PATH 3.0
#define TARGET_RADIATION_LENGTHS 0.006
#define TARGET_GRAMS 0.4 /* g/cm2 */
#define MIRROR_PATH 140.0
#define MIRROR_RADIATION_LENGTHS 0.005
#define MIRROR_GRAMS 0.15

/* Chamber gas and wires fill each region from its first layer to its last. There is air everywhere else. */
#define GAS_RADIATION_LENGTH 9000.0
#define GAS_DENSITY 0.0018 /* g/cm3 */
#define AIR_RADIATION_LENGTH 30400.0
#define AIR_DENSITY 0.0012

/* The mean energy loss is this divided by beta squared, in GeV cm2/g. */
#define STOPPING_POWER 0.0019

/* The scattering angle in a plane is this, times sqrt(radiation lengths) / (beta p). It is Highland's 13.6 MeV with
 * the logarithm taken once, for the whole thickness from target to region 3. */
#define SCATTERING_SCALE (0.0136 * 0.87)

/* 1 / beta of a particle. */
static inline double per_beta(double mass, double q_over_p)
{
    return sqrt(1 + mass * mass * q_over_p * q_over_p);
}
