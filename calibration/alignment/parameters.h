/* The unknowns of the alignment: three shifts and three rotations for each region of a sector. They are the columns of
 * /geometry/dc/alignment, in its units and frames: shifts in cm in the lab frame, and rotations in degrees about the
 * region's centre in the tilted frame. */
#pragma once

#include "geometry/layout.h"

enum {
    SHIFT_X,
    SHIFT_Y,
    SHIFT_Z,
    ROTATION_X,
    ROTATION_Y,
    ROTATION_Z,
    REGION_PARAMETERS,
    SECTOR_PARAMETERS = N_REGIONS * REGION_PARAMETERS, /* numbered region by region */
};

/* The name of the column that holds one of a sector's parameters. */
const char *parameter_name(int parameter);

/* The least standard deviation of the prior, which is centred on the table that the fit starts from. */
double parameter_prior_width(int parameter);

void parameters_from_layout(const chamber_layout *layout, int sector, double values[SECTOR_PARAMETERS]);
void parameters_to_layout(const double values[SECTOR_PARAMETERS], int sector, chamber_layout *layout);

/* The points that the regions turn about, in the tilted frame. */
typedef struct {
    vec3 of[N_SECTORS][N_REGIONS];
} region_centres;

/* Where the centres are after the layout's own shifts. */
region_centres region_centres_of(const chamber_layout *layout);
