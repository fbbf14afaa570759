#include "cluster/mapping.h"

#include <math.h>
#include <string.h>

/* Sets *time to the hit's TDC minus jitter and T0, and returns whether its wire is live and it passes the cuts. */
SIMD_INLINE bool read_time(const dc_hit *hit, const wire_tables *wires, const event_jitter *jitter, float *time)
{
    const wire_timing timing = wires->timing[hit->sector][hit->layer][hit->wire];
    const wire_delay *delay = &wires->delays[timing.delay];
    const wire_window *window = &wires->windows[timing.window];
    const float tdc = (float)hit->tdc - jitter->of_board[delay->board];
    *time = tdc - delay->t0;
    return tdc >= window->tdc_min && tdc <= window->tdc_max;
}

/* Sets the bit of each usable hit, and lists the hits for as long as they come in the order of their bits. Returns
 * whether they all did: the list is then complete. */
static bool mark_wires(hit_map *map, const dc_event *event, const wire_tables *wires, const event_jitter *jitter)
{
    memset(map->words, 0, sizeof map->words);
    uint64_t *words = (uint64_t *)map->words;
    mapped_hit *next = map->hits;
    unsigned last_bit = 0, in_order = 1;
    for (int32_t i = 0, count = event->n_hits; i < count; i++) {
        const dc_hit *hit = &event->hits[i];
        const unsigned bit = (hit->sector * N_LAYERS + hit->layer) * 128U + hit->wire + WIRE_BIT_0;
        if (!read_time(hit, wires, jitter, &next->time))
            continue;
        next->source = i;
        words[bit / 64] |= UINT64_C(1) << bit % 64;
        in_order &= bit > last_bit;
        last_bit = bit;
        next += in_order;
    }
    return in_order;
}

static void count_before_words(hit_map *map)
{
    const uint64_t *words = (const uint64_t *)map->words;
    uint16_t *first = (uint16_t *)map->first;
    int32_t count = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < sizeof map->words / sizeof *words; i++) {
        first[i] = (uint16_t)count;
        count += count_bits(words[i]);
    }
    map->count = count;
}

/* Puts the earliest hit of each wire in its place. */
static void sort_hits(hit_map *map, const dc_event *event, const wire_tables *wires, const event_jitter *jitter)
{
    for (int32_t i = 0; i < map->count; i++)
        map->hits[i].time = INFINITY;
    for (int32_t i = 0, count = event->n_hits; i < count; i++) {
        const dc_hit *hit = &event->hits[i];
        float time;
        if (!read_time(hit, wires, jitter, &time))
            continue;
        mapped_hit *place = &map->hits[hit_map_index(map, hit->sector, hit->layer, hit->wire)];
        if (time < place->time)
            *place = (mapped_hit){time, i};
    }
}

void map_hits(hit_map *map, mapped_hit *storage, const dc_event *event, const wire_tables *wires,
              const event_jitter *jitter)
{
    map->hits = storage;
    const bool in_order = mark_wires(map, event, wires, jitter);
    count_before_words(map);
    if (!in_order)
        sort_hits(map, event, wires, jitter);
}
