#include "data/input/event_set.h"

#include <stdlib.h>

/* 64 consecutive event numbers of one run, in an open-addressed table. A block without members is a free slot. */
struct event_block {
    uint64_t key, members;
};

static struct event_block *slot_for(const event_set *set, uint64_t key)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    size_t index = (size_t)(key * golden_ratio >> (64 - __builtin_ctzll(set->capacity)));
    while (set->blocks[index].members && set->blocks[index].key != key)
        index = (index + 1) & (set->capacity - 1);
    return &set->blocks[index];
}

static bool widen(event_set *set)
{
    event_set wider = {.count = set->count, .capacity = set->capacity ? 2 * set->capacity : 16};
    wider.blocks = calloc(wider.capacity, sizeof *wider.blocks);
    if (!wider.blocks)
        return false;
    for (size_t i = 0; i < set->capacity; i++)
        if (set->blocks[i].members)
            *slot_for(&wider, set->blocks[i].key) = set->blocks[i];
    free(set->blocks);
    *set = wider;
    return true;
}

bool event_set_add(event_set *set, int32_t run, int32_t event, bool *was_there)
{
    if (2 * set->count >= set->capacity && !widen(set))
        return false;
    const uint64_t key = (uint64_t)(uint32_t)run << 32 | (uint32_t)event / 64, bit = 1ULL << (uint32_t)event % 64;
    struct event_block *block = slot_for(set, key);
    *was_there = block->members & bit;
    set->count += !block->members;
    *block = (struct event_block){key, block->members | bit};
    return true;
}

void event_set_free(event_set *set)
{
    free(set->blocks);
    *set = (event_set){0};
}
