#include "geometry/constants/geometry.h"

#include <math.h>
#include <string.h>

static void require_if_given(table_cursor *row, const char *name, double value)
{
    if (row_has(row, name))
        row_number(row, name, value, value);
}

static bool read_regions(const constants_table *table, chamber_layout *layout, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        region_layout *region = &layout->regions[row_index(&row, "region", N_REGIONS)];
        region->dist2tgt = row_number(&row, "dist2tgt", 0.85 * region->dist2tgt, 1.15 * region->dist2tgt);
        region->midgap = row_number(&row, "midgap", 0, 20);
        region->thopen = row_number(&row, "thopen", 45, 70);
        region->xdist = row_number(&row, "xdist", 0, 30);
        require_if_given(&row, "thtilt", TILT_DEGREES);
        require_if_given(&row, "nsuperlayers", 2);
    }
    return !row.failed;
}

static bool read_superlayers(const constants_table *table, chamber_layout *layout, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        superlayer_layout *superlayer = &layout->superlayers[row_index(&row, "superlayer", N_SUPERLAYERS)];
        superlayer->thmin = row_number(&row, "thmin", 2, 10);
        superlayer->thster = row_number(&row, "thster", -12, 12);
        superlayer->wpdist = row_number(&row, "wpdist", 0.8 * superlayer->wpdist, 1.2 * superlayer->wpdist);
        if (row_has(&row, "cellthickness"))
            superlayer->cellthickness = row_number(&row, "cellthickness", 2.5, 3.5);
        require_if_given(&row, "nsenselayers", SUPERLAYER_LAYERS);
        require_if_given(&row, "nguardlayers", 2);
    }
    if (row.failed)
        return false;
    for (row = table_begin(table, error); table_next(&row);) {
        const int index = row_index(&row, "superlayer", N_SUPERLAYERS);
        if (layout->superlayers[index].thster * layout->superlayers[index ^ 1].thster > -1)
            row_fail(&row, "thster must have opposite signs in the two superlayers of a region");
    }
    return !row.failed;
}

static bool read_ministagger(const constants_table *table, chamber_layout *layout, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    if (table_next(&row))
        layout->ministagger = row_number(&row, "ministagger", -0.2, 0.2);
    while (table_next(&row))
        row_number(&row, "ministagger", layout->ministagger, layout->ministagger);
    return !row.failed;
}

static bool read_alignment(const constants_table *table, chamber_layout *layout, dc_error *error)
{
    const double max_shift = MAX_ALIGNMENT_SHIFT, max_turn = MAX_ALIGNMENT_TURN;
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        const int region = row_index(&row, "region", N_REGIONS), sector = row_index(&row, "sector", N_SECTORS);
        chamber_placement *placement = &layout->placements[sector][region];
        placement->shift.x = row_number(&row, "dx", -max_shift, max_shift);
        placement->shift.y = row_number(&row, "dy", -max_shift, max_shift);
        placement->shift.z = row_number(&row, "dz", -max_shift, max_shift);
        placement->turn.x = row_number(&row, "dtheta_x", -max_turn, max_turn);
        placement->turn.y = row_number(&row, "dtheta_y", -max_turn, max_turn);
        placement->turn.z = row_number(&row, "dtheta_z", -max_turn, max_turn);
    }
    return !row.failed;
}

static bool read_feedthroughs(const constants_table *table, chamber_layout *layout, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        const int sector = row_index(&row, "sector", N_SECTORS);
        feedthrough *trumpet = &layout->feedthroughs[sector][row_index(&row, "superlayer", N_SUPERLAYERS)];
        trumpet->extension = row_number(&row, "extension", -5, 5);
        trumpet->length = row_number(&row, "length", 0, 3);
        trumpet->rmin = row_number(&row, "rmin", 0, 1);
        trumpet->rmax = row_number(&row, "rmax", trumpet->rmin, 1);
        if (trumpet->length * trumpet->length > 20 * (trumpet->rmax - trumpet->rmin))
            row_fail(&row, "rmax is too close to rmin for a trumpet of this length");
    }
    return !row.failed;
}

static bool read_bow(const constants_table *table, chamber_layout *layout, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    while (table_next(&row)) {
        const int sector = row_index(&row, "sector", N_SECTORS), region = row_index(&row, "region", N_REGIONS);
        const int end = row_integer(&row, "order", 0, 1);
        layout->placements[sector][region].bow[end] = row_number(&row, "coefficient", -2, 2);
    }
    return !row.failed;
}

/* Values that are each within their limits can still put the first wires where the end plates have already met. */
static bool check_lengths(const detector_constants *constants, const detector *dc, dc_error *error)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int index = 0; index < N_WIRES; index++) {
                const sense_wire *wire = &dc->wires[sector][layer][index];
                if (wire->y_high - wire->y_low > 0.5 && fabs(wire->dx_dy) < 1)
                    continue;
                error_set(error, "xdist, thmin and the feedthroughs leave no room for sector %d, layer %d, wire %d",
                          sector + 1, layer + 1, index + 1);
                static const constants_id causes[] = {CONSTANTS_FEEDTHROUGHS, CONSTANTS_SUPERLAYER, CONSTANTS_REGION};
                for (size_t i = 0; i < sizeof causes / sizeof *causes; i++)
                    if (constants->tables[causes[i]])
                        error_prefix(error, "%s", table_origin(constants->tables[causes[i]]));
                return false;
            }
    return true;
}

static bool read_beam(const constants_table *table, detector *dc, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    if (find_global_row(&row, 0)) {
        dc->beam_x = row_number(&row, "x_offset", -5, 5);
        dc->beam_y = row_number(&row, "y_offset", -5, 5);
    }
    return !row.failed;
}

static bool read_raster(const constants_table *table, detector *dc, dc_error *error)
{
    for (int axis = 0; table && axis < 2; axis++) {
        table_cursor row = table_begin(table, error);
        if (find_global_row(&row, axis + 1) && table_rows(table) == 1)
            row_fail(&row, "the table needs two rows: component 1 for x and component 2 for y");
        dc->raster[axis].offset = row_number(&row, "p0", -1000, 1000);
        dc->raster[axis].gain = row_number(&row, "p1", -1, 1);
        if (row.failed)
            return false;
    }
    dc->has_raster_table = table != NULL;
    return true;
}

static bool read_solenoid(const constants_table *table, detector *dc, dc_error *error)
{
    table_cursor row = table_begin(table, error);
    if (find_global_row(&row, 0))
        dc->solenoid_z = row_number(&row, "z", -MAX_SOLENOID_SHIFT, MAX_SOLENOID_SHIFT);
    return !row.failed;
}

bool apply_geometry(const detector_constants *constants, detector *dc, dc_error *error)
{
    const constants_table *const *tables = constants->tables;
    chamber_layout layout = layout_nominal();
    memcpy(layout.displacements, constants->displacements, sizeof layout.displacements);
    layout.stagger = constants->stagger;
    layout.feedthrough_effect = constants->feedthrough_effect;
    if (!read_regions(tables[CONSTANTS_REGION], &layout, error) ||
        !read_superlayers(tables[CONSTANTS_SUPERLAYER], &layout, error) ||
        !read_ministagger(tables[CONSTANTS_MINISTAGGER], &layout, error) ||
        !read_alignment(tables[CONSTANTS_ALIGNMENT], &layout, error) ||
        !read_feedthroughs(tables[CONSTANTS_FEEDTHROUGHS], &layout, error) ||
        !read_bow(tables[CONSTANTS_BOW], &layout, error))
        return false;
    detector_place_wires(dc, &layout);
    return check_lengths(constants, dc, error) && read_beam(tables[CONSTANTS_BEAM], dc, error) &&
           read_raster(tables[CONSTANTS_RASTER], dc, error) && read_solenoid(tables[CONSTANTS_SOLENOID], dc, error);
}
