/* An index of a region's crosses by a key in which each covers an interval. A query gives, in two loads, the crosses
 * whose intervals may overlap another. */
#pragma once

#include <stdint.h>

/* Keys are slopes or sines. The bins cover -KEY_RANGE to KEY_RANGE, and the outer two take all that lies beyond. */
enum { KEY_BINS = 16 };
#define KEY_RANGE 0.5F

/* A bit for each cross of a region. */
typedef uint64_t cross_set;

typedef struct {
    int first, last; /* bins */
} key_interval;

/* A zeroed struct is empty. Add the crosses, close it, and then ask. */
typedef struct {
    cross_set begun_by[KEY_BINS], ending_from[KEY_BINS];
} cross_index;

static inline void cross_index_add(cross_index *index, int number, key_interval covers)
{
    index->begun_by[covers.first] |= (cross_set)1 << number;
    index->ending_from[covers.last] |= (cross_set)1 << number;
}

static inline void cross_index_close(cross_index *index)
{
    cross_set begun = 0, ending = 0;
    for (int bin = 0; bin < KEY_BINS; bin++) {
        index->begun_by[bin] = begun |= index->begun_by[bin];
        index->ending_from[KEY_BINS - 1 - bin] = ending |= index->ending_from[KEY_BINS - 1 - bin];
    }
}

static inline cross_set cross_index_find(const cross_index *index, key_interval wanted)
{
    return index->begun_by[wanted.last] & index->ending_from[wanted.first];
}
