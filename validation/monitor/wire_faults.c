#include "validation/monitor/wire_faults.h"

#include <stdlib.h>

/* A wire is silent if it has at most this share of the hits that the same wire has in a typical sector, provided that
 * those are too many to be missing by chance. */
static const double SILENT_SHARE = 0.02, FEWEST_EXPECTED_HITS = 30;

/* If a wire is expected to fire this often, then a few silent neighbours in a row cannot be chance. */
static const double FEWEST_HITS_TO_JUDGE = 5;

static double hits_in_typical_sector(const wire_tally *tally, int layer, int wire)
{
    double hits[N_SECTORS];
    for (int sector = 0; sector < N_SECTORS; sector++)
        hits[sector] = tally->wires[sector][layer][wire].hits;
    qsort(hits, N_SECTORS, sizeof *hits, order_of_doubles);
    return hits[N_SECTORS / 2 - 1];
}

/* wire_status_judge() relies on crossing tracks and on neighbours in the same region. The other sectors correct it in
 * two cases. Where a whole region is dead, it has neither. And a wire that neither tracks nor background reach in any
 * sector is silent without being dead, unless that silence is the reason why the run has no tracks. */
static wire_status compare_with_sectors(wire_status status, const wire_counts *wire, double expected, bool has_tracks)
{
    if (expected >= FEWEST_EXPECTED_HITS && wire->hits <= SILENT_SHARE * expected)
        return WIRE_DEAD;
    if (status == WIRE_DEAD && has_tracks && wire->crossed == 0 && expected == 0)
        return WIRE_GOOD;
    return status;
}

static void judge_wires(wire_faults *faults, const run_counts *counts)
{
    const wire_tally *tally = &counts->wires;
    const bool has_tracks = (double)tally->tracks >= LEAST_SHARE_WITH_TRACKS * (double)tally->events;
    wire_status_judge(tally, &faults->statuses);
    int judged = 0;
    for (int layer = 0; layer < N_LAYERS; layer++)
        for (int wire = 0; wire < N_WIRES; wire++) {
            const double expected = hits_in_typical_sector(tally, layer, wire);
            judged += expected >= FEWEST_HITS_TO_JUDGE;
            for (int sector = 0; sector < N_SECTORS; sector++) {
                uint8_t *status = &faults->statuses.of[sector][layer][wire];
                if (counts->is_listed[sector][layer][wire])
                    *status = WIRE_FLAGGED;
                else
                    *status = (uint8_t)compare_with_sectors(*status, &tally->wires[sector][layer][wire], expected,
                                                            has_tracks);
            }
        }
    faults->judged_share = 100.0 * judged / (N_LAYERS * N_WIRES);
    faults->n_listed = wire_status_count(&faults->statuses, WIRE_FLAGGED);
}

typedef struct {
    int layer, wire;
} cell;

static void extend_region(wire_region *region, cell added)
{
    region->first_layer = added.layer < region->first_layer ? added.layer : region->first_layer;
    region->last_layer = added.layer > region->last_layer ? added.layer : region->last_layer;
    region->first_wire = added.wire < region->first_wire ? added.wire : region->first_wire;
    region->last_wire = added.wire > region->last_wire ? added.wire : region->last_wire;
    region->n_wires++;
}

/* A flood fill. It marks the wires that it takes as good, so that they are not taken twice. */
static wire_region take_region(wire_status_map *remaining, int sector, cell start)
{
    uint8_t(*statuses)[N_WIRES] = remaining->of[sector];
    const uint8_t status = statuses[start.layer][start.wire];
    const int lowest = start.layer / SUPERLAYER_LAYERS * SUPERLAYER_LAYERS;
    wire_region region = {.sector = sector, .first_layer = N_LAYERS, .first_wire = N_WIRES};
    cell pending[SUPERLAYER_LAYERS * N_WIRES] = {start};
    statuses[start.layer][start.wire] = WIRE_GOOD;
    for (int n_pending = 1; n_pending > 0;) {
        const cell here = pending[--n_pending];
        extend_region(&region, here);
        for (int layer = here.layer - 1; layer <= here.layer + 1; layer++)
            for (int wire = here.wire - 1; wire <= here.wire + 1; wire++) {
                const bool exists =
                    layer >= lowest && layer < lowest + SUPERLAYER_LAYERS && wire >= 0 && wire < N_WIRES;
                if (exists && statuses[layer][wire] == status) {
                    statuses[layer][wire] = WIRE_GOOD;
                    pending[n_pending++] = (cell){layer, wire};
                }
            }
    }
    return region;
}

static void add_region(faulty_wires *list, wire_region region)
{
    int place = list->n_regions < LISTED_REGIONS ? list->n_regions : LISTED_REGIONS;
    for (; place > 0 && list->largest[place - 1].n_wires < region.n_wires; place--)
        if (place < LISTED_REGIONS)
            list->largest[place] = list->largest[place - 1];
    if (place < LISTED_REGIONS)
        list->largest[place] = region;
    list->n_regions++;
    list->n_wires += region.n_wires;
}

static void find_regions(wire_faults *faults)
{
    wire_status_map remaining = faults->statuses;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++) {
                const wire_status status = remaining.of[sector][layer][wire];
                if (status == WIRE_DEAD || status == WIRE_HOT)
                    add_region(status == WIRE_DEAD ? &faults->dead : &faults->hot,
                               take_region(&remaining, sector, (cell){layer, wire}));
            }
}

static proportion superlayer_efficiency(const wire_faults *faults, const wire_tally *tally, int sector, int superlayer)
{
    size_t fired = 0, crossed = 0;
    for (int layer = superlayer * SUPERLAYER_LAYERS; layer < (superlayer + 1) * SUPERLAYER_LAYERS; layer++)
        for (int wire = 0; wire < N_WIRES; wire++)
            if (faults->statuses.of[sector][layer][wire] == WIRE_GOOD) {
                fired += tally->wires[sector][layer][wire].fired;
                crossed += tally->wires[sector][layer][wire].crossed;
            }
    return proportion_of(fired, crossed);
}

static double region_occupancy(const wire_tally *tally, int sector, int region)
{
    enum { REGION_LAYERS = N_LAYERS / N_REGIONS };
    double hits = 0;
    for (int layer = region * REGION_LAYERS; layer < (region + 1) * REGION_LAYERS; layer++)
        for (int wire = 0; wire < N_WIRES; wire++)
            hits += tally->wires[sector][layer][wire].hits;
    return 100 * hits / ((double)tally->events * REGION_LAYERS * N_WIRES);
}

void wire_faults_find(wire_faults *faults, const run_counts *counts)
{
    *faults = (wire_faults){0};
    judge_wires(faults, counts);
    find_regions(faults);
    size_t fired = 0, crossed = 0;
    for (int sector = 0; sector < N_SECTORS; sector++) {
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
            const proportion own = superlayer_efficiency(faults, &counts->wires, sector, superlayer);
            faults->efficiencies[sector][superlayer] = own;
            fired += own.passed;
            crossed += own.total;
        }
        for (int region = 0; region < N_REGIONS; region++) {
            faults->occupancies[sector][region] = region_occupancy(&counts->wires, sector, region);
            faults->region_occupancies[region] += faults->occupancies[sector][region] / N_SECTORS;
        }
    }
    faults->efficiency = proportion_of(fired, crossed);
}
