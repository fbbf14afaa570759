#include "validation/monitor/report/maps.h"

#include "validation/plot/heat_map.h"
#include "validation/plot/page.h"

/* An efficiency from fewer tracks is mostly noise. */
enum { FEWEST_CROSSINGS = 4 };

/* The value that a map shows for one wire. */
typedef double wire_quantity(const wire_tally *tally, const wire_counts *wire);

static double occupancy_of(const wire_tally *tally, const wire_counts *wire)
{
    return 100.0 * wire->hits / (double)tally->events;
}

static double efficiency_of(const wire_tally *tally, const wire_counts *wire)
{
    (void)tally;
    return wire->crossed < FEWEST_CROSSINGS ? NAN : 100.0 * wire->fired / wire->crossed;
}

static void outline_regions(const plot *frame, const faulty_wires *wires, int sector)
{
    /* Wires and layers are shown counting from 1, and the outline lies one cell outside the region. */
    for (int i = 0; i < wires->n_regions && i < LISTED_REGIONS; i++) {
        const wire_region *region = &wires->largest[i];
        if (region->sector == sector)
            plot_box(frame, region->first_wire - 0.5, region->first_layer - 0.3, region->last_wire + 2.5,
                     region->last_layer + 2.3, "class='mark'");
    }
}

static void map_sectors(FILE *stream, const run_health *health, wire_quantity *quantity, const colour_scale *scale)
{
    const wire_tally *tally = &health->data->counts.wires;
    write_colour_key(stream, scale);
    page_begin_wide_plots(stream);
    for (int sector = 0; sector < N_SECTORS; sector++) {
        double values[N_LAYERS * N_WIRES];
        for (int i = 0; i < N_LAYERS * N_WIRES; i++)
            values[i] = quantity(tally, &tally->wires[sector][i / N_WIRES][i % N_WIRES]);
        char title[32];
        snprintf(title, sizeof title, "Sector %d", sector + 1);
        const plot frame = {
            .stream = stream,
            .title = title,
            .x = {.label = "wire", .from = 0.5, .to = N_WIRES + 0.5, .is_discrete = true},
            .y = {.label = "layer", .from = 0.5, .to = N_LAYERS + 0.5, .is_discrete = true},
            .is_wide = true,
        };
        plot_begin(&frame);
        plot_heat_map(&frame, values, N_WIRES, N_LAYERS, scale);
        outline_regions(&frame, &health->wires.dead, sector);
        outline_regions(&frame, &health->wires.hot, sector);
        plot_end(&frame);
    }
    page_end_plots(stream);
}

void map_occupancy(FILE *stream, const run_health *health)
{
    page_section(stream, "Occupancy",
                 "The share of events in which each wire fires, on a logarithmic scale. A wire without any hit is red. "
                 "Dead and hot wires that the wire status table does not list are outlined.");
    /* The scale spans two decades around the mean, and its ends are round numbers. */
    const double *by_region = health->wires.region_occupancies;
    const double mean = (by_region[0] + by_region[1] + by_region[2]) / N_REGIONS;
    const double top = fmin(svg_tick_step(8 * mean, 1), 100);
    const colour_scale scale = {
        .axis = {.label = "occupancy (%)", .from = top / 100, .to = top, .is_logarithmic = true},
        .palette = PALETTE_DENSITY,
    };
    map_sectors(stream, health, occupancy_of, &scale);
}

void map_efficiency(FILE *stream, const run_health *health)
{
    if (health->tracks == 0)
        return;
    page_section(stream, "Efficiency",
                 "The share of the tracks through each wire's cell for which the wire fires. Wires that hardly any "
                 "track crosses are left blank.");
    const colour_scale scale = {.axis = {.label = "efficiency (%)", .from = 0, .to = 100}, .palette = PALETTE_QUALITY};
    map_sectors(stream, health, efficiency_of, &scale);
}

static void map_superlayer(FILE *stream, const run_health *health, int superlayer)
{
    const double mm = 10;
    const uint64_t(*counts)[RESIDUAL_BINS] = health->data->counts.residuals[superlayer];
    double values[RESIDUAL_BINS * DISTANCE_BINS];
    colour_scale scale = {.axis = {.from = 0, .to = 1}, .palette = PALETTE_COUNTS};
    for (int i = 0; i < RESIDUAL_BINS * DISTANCE_BINS; i++) {
        const uint64_t count = counts[i % DISTANCE_BINS][i / DISTANCE_BINS];
        /* The square root lets the tails be seen beside the peak. */
        values[i] = sqrt((double)count);
        scale.axis.to = fmax(scale.axis.to, values[i]);
    }
    char title[32];
    snprintf(title, sizeof title, "Superlayer %d", superlayer + 1);
    const plot frame = {
        .stream = stream,
        .title = title,
        .x = {.label = "distance from the wire / size of the cell", .from = 0, .to = 1},
        .y = {.label = "residual (mm)", .from = -mm * RESIDUAL_RANGE, .to = mm * RESIDUAL_RANGE},
        .is_wide = true,
    };
    plot_begin(&frame);
    plot_heat_map(&frame, values, DISTANCE_BINS, RESIDUAL_BINS, &scale);
    plot_line(&frame, 0, 0, 1, 0, "class='level'");
    for (int bin = 0; bin < DISTANCE_BINS; bin++) {
        const spread own = health->residuals_by_distance[superlayer][bin];
        plot_point(&frame, (bin + 0.5) / DISTANCE_BINS, (measured_value){mm * own.median, mm * own.median_error},
                   "class='second'");
    }
    plot_end(&frame);
}

void map_residuals(FILE *stream, const run_health *health)
{
    if (health->all_residuals.count == 0)
        return;
    page_section(stream, "Residuals against distance",
                 "Darker cells have more hits, and the points are medians. A wrong T0 lifts or lowers the whole band. "
                 "A wrong time-to-distance curve tilts or bends it.");
    page_begin_wide_plots(stream);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        map_superlayer(stream, health, superlayer);
    page_end_plots(stream);
}
