#include "cluster/mapping.h"

#include <math.h>
#include <string.h>

static bool passes_cuts(const wire_timing *timing, float tdc)
{
    return tdc >= timing->tdc_min && tdc <= timing->tdc_max;
}

void map_hits(hit_map *map, mapped_hit *storage, const dc_event *event, const wire_tables *wires,
              const event_jitter *jitter)
{
    memset(map->words, 0, sizeof map->words);
    for (int32_t i = 0; i < event->n_hits; i++) {
        const dc_hit *hit = &event->hits[i];
        const unsigned bit = hit->wire + WIRE_BIT_0;
        const wire_timing *timing = &wires->timing[hit->sector][hit->layer][hit->wire];
        const bool usable = passes_cuts(timing, (float)hit->tdc - jitter->of_board[timing->board]);
        map->words[hit->sector][hit->layer][bit / 64] |= (uint64_t)usable << bit % 64;
    }

    int32_t count = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int half = 0; half < 2; half++) {
                map->first[sector][layer][half] = (uint16_t)count;
                count += count_bits(map->words[sector][layer][half]);
            }
    map->count = count;
    map->hits = storage;
    for (int32_t i = 0; i < count; i++)
        storage[i].time = INFINITY;

    for (int32_t i = 0; i < event->n_hits; i++) {
        const dc_hit *hit = &event->hits[i];
        const wire_timing *timing = &wires->timing[hit->sector][hit->layer][hit->wire];
        const float tdc = (float)hit->tdc - jitter->of_board[timing->board];
        if (!passes_cuts(timing, tdc))
            continue;
        mapped_hit *place = &storage[hit_map_index(map, hit->sector, hit->layer, hit->wire)];
        if (tdc - timing->t0 < place->time)
            *place = (mapped_hit){tdc - timing->t0, i};
    }
}
