#include "calibration/wires/tally.h"

#include <math.h>

/* A track counts for a wire if it passes within this share of the wire spacing. The cell ends at 0.5, and the margin
 * keeps a track's own error from putting it into the wrong cell. */
#define CELL_CORE 0.4
/* cm. A track this near an end plate may really have passed outside the chamber. */
#define END_MARGIN 1.0

/* One bit for each wire. */
typedef struct {
    uint8_t bytes[N_SECTORS][N_LAYERS][N_WIRES / 8];
} wire_set;

static bool set_has(const wire_set *set, int sector, int layer, int wire)
{
    return set->bytes[sector][layer][wire / 8] >> wire % 8 & 1;
}

static void set_add(wire_set *set, int sector, int layer, int wire)
{
    set->bytes[sector][layer][wire / 8] |= (uint8_t)(1 << wire % 8);
}

/* How far in x a track passes from a wire, in the wire's plane. `point` is on the track, and near that plane. */
static double offset_from(const sense_wire *wire, vec3 point, vec3 direction)
{
    const double path = (wire->z + wire->dz_dy * point.y - point.z) / direction.z;
    return point.x + path * direction.x - wire->x - wire->dx_dy * (point.y + path * direction.y);
}

/* The wire whose cell the track passes well inside, or -1. */
static int crossed_wire(const sense_wire wires[N_WIRES], vec3 point, vec3 direction)
{
    const double from_first = offset_from(&wires[0], point, direction);
    const double spacing = (from_first - offset_from(&wires[N_WIRES - 1], point, direction)) / (N_WIRES - 1);
    const double nearest = round(from_first / spacing);
    if (!(nearest >= 0 && nearest < N_WIRES))
        return -1;
    const sense_wire *wire = &wires[(int)nearest];
    const bool is_inside = fabs(offset_from(wire, point, direction)) < CELL_CORE * spacing &&
                           point.y > wire->y_low + END_MARGIN && point.y < wire->y_high - END_MARGIN;
    return is_inside ? (int)nearest : -1;
}

static void add_event(wire_tally *tally, const results *rows, size_t event, const detector *dc)
{
    size_t n_hits, n_points, n_tracks;
    const hit_row *hits = results_of_event(rows, TABLE_HITS, event, &n_hits);
    const trajectory_row *points = results_of_event(rows, TABLE_TRAJECTORY, event, &n_points);
    results_of_event(rows, TABLE_TRACKS, event, &n_tracks);
    tally->events += n_hits > 0;
    tally->tracks += n_tracks;

    wire_set fired = {0}, used = {0};
    for (size_t i = 0; i < n_hits; i++) {
        const int sector = hits[i].sector - 1, layer = hits[i].layer - 1, wire = hits[i].wire - 1;
        tally->wires[sector][layer][wire].hits += !set_has(&fired, sector, layer, wire);
        set_add(&fired, sector, layer, wire);
        if (hits[i].status == HIT_ON_TRACK) {
            tally->wires[sector][layer][wire].on_tracks++;
            set_add(&used, sector, layer, wire);
        }
    }
    for (size_t i = 0; i < n_points; i++) {
        const trajectory_row *row = &points[i];
        const int sector = row->sector - 1, layer = row->layer - 1;
        const int wire = crossed_wire(dc->wires[sector][layer], lab_to_tilted((vec3){row->x, row->y, row->z}, sector),
                                      lab_to_tilted((vec3){row->ux, row->uy, row->uz}, sector));
        if (wire < 0)
            continue;
        wire_counts *counts = &tally->wires[sector][layer][wire];
        counts->crossed++;
        counts->fired += set_has(&fired, sector, layer, wire);
        counts->used += set_has(&used, sector, layer, wire);
    }
}

void wire_tally_add_events(wire_tally *tally, const results *rows, size_t first, size_t count, const detector *dc)
{
    for (size_t event = first; event < first + count; event++)
        add_event(tally, rows, event, dc);
}

void wire_tally_add(wire_tally *sum, const wire_tally *part)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++) {
                wire_counts *to = &sum->wires[sector][layer][wire];
                const wire_counts *from = &part->wires[sector][layer][wire];
                to->hits += from->hits;
                to->on_tracks += from->on_tracks;
                to->crossed += from->crossed;
                to->fired += from->fired;
                to->used += from->used;
            }
    sum->events += part->events;
    sum->tracks += part->tracks;
}
