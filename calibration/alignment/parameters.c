#include "calibration/alignment/parameters.h"

#include "geometry/vector.h"

const char *parameter_name(int parameter)
{
    static const char *const names[REGION_PARAMETERS] = {"dx", "dy", "dz", "dtheta_x", "dtheta_y", "dtheta_z"};
    return names[parameter % REGION_PARAMETERS];
}

double parameter_prior_width(int parameter)
{
    /* About how far real alignments are from the drawing. Shifts reach 8 mm, and rotations in the plane of the wires
     * 0.2 degrees, but a chamber tilts out of that plane by less than 0.06 degrees. */
    static const double widths[REGION_PARAMETERS] = {[SHIFT_X] = 0.4,     [SHIFT_Y] = 0.4,     [SHIFT_Z] = 0.4,
                                                     [ROTATION_X] = 0.04, [ROTATION_Y] = 0.04, [ROTATION_Z] = 0.2};
    return widths[parameter % REGION_PARAMETERS];
}

void parameters_from_layout(const chamber_layout *layout, int sector, double values[SECTOR_PARAMETERS])
{
    for (int region = 0; region < N_REGIONS; region++, values += REGION_PARAMETERS) {
        const chamber_placement *placement = &layout->placements[sector][region];
        values[SHIFT_X] = placement->shift.x;
        values[SHIFT_Y] = placement->shift.y;
        values[SHIFT_Z] = placement->shift.z;
        values[ROTATION_X] = placement->turn.x;
        values[ROTATION_Y] = placement->turn.y;
        values[ROTATION_Z] = placement->turn.z;
    }
}

void parameters_to_layout(const double values[SECTOR_PARAMETERS], int sector, chamber_layout *layout)
{
    for (int region = 0; region < N_REGIONS; region++, values += REGION_PARAMETERS) {
        chamber_placement *placement = &layout->placements[sector][region];
        placement->shift = (vec3){values[SHIFT_X], values[SHIFT_Y], values[SHIFT_Z]};
        placement->turn = (vec3){values[ROTATION_X], values[ROTATION_Y], values[ROTATION_Z]};
    }
}

region_centres region_centres_of(const chamber_layout *layout)
{
    region_centres centres;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int region = 0; region < N_REGIONS; region++)
            centres.of[sector][region] =
                vec3_add_scaled(layout_region_centre(layout, sector, region), 1,
                                lab_to_tilted(layout->placements[sector][region].shift, sector));
    return centres;
}
