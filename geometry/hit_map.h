/* An event's usable hits, as one bit for each wire and a list in the order of the bits. Counting the bits below a
 * wire finds its hit without a search. */
#pragma once

#include <stdbool.h>
#include <string.h>

#include "geometry/simd/bits.h"
#include "geometry/wire_tables.h"

enum { MAX_EVENT_HITS = ALL_WIRES };

typedef struct {
    float time;     /* ns: TDC minus jitter and T0 */
    int32_t source; /* its index in the dc_event */
} mapped_hit;

typedef struct {
    uint64_t words[N_SECTORS][N_LAYERS][2]; /* the low and the high half of each layer's wire_bits */
    uint16_t first[N_SECTORS][N_LAYERS][2]; /* the number of hits before each word */
    int32_t count;
    mapped_hit *hits;
} hit_map;

static inline int hit_map_sector_count(const hit_map *map, int sector)
{
    return (sector + 1 < N_SECTORS ? map->first[sector + 1][0][0] : map->count) - map->first[sector][0][0];
}

static inline wire_bits hit_map_layer(const hit_map *map, int sector, int layer)
{
    return (wire_bits)map->words[sector][layer][1] << 64 | map->words[sector][layer][0];
}

/* `wire` may lie up to WIRE_BIT_0 beyond either end of the layer. */
static inline bool hit_map_has(const hit_map *map, int sector, int layer, int wire)
{
    const unsigned bit = (unsigned)(wire + WIRE_BIT_0);
    return map->words[sector][layer][bit / 64] >> bit % 64 & 1;
}

/* Bit 0 tells whether `wire` has a hit, and bit 1 whether the next wire has. */
static inline unsigned hit_map_pair(const hit_map *map, int sector, int layer, int wire)
{
    const unsigned bit = (unsigned)(wire + WIRE_BIT_0);
    uint16_t bytes; /* little end first */
    memcpy(&bytes, (const char *)map->words[sector][layer] + bit / 8, sizeof bytes);
    return bytes >> bit % 8 & 3;
}

/* The index in `hits` of a wire that has a hit. */
static inline int hit_map_index(const hit_map *map, int sector, int layer, int wire)
{
    const unsigned bit = (unsigned)(wire + WIRE_BIT_0);
    const uint64_t below = map->words[sector][layer][bit / 64] & ((UINT64_C(1) << bit % 64) - 1);
    return map->first[sector][layer][bit / 64] + count_bits(below);
}
