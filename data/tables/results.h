/* What reconstruction produces: the rows of every output table, for a number of consecutive events. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "data/attributes.h"
#include "data/tables/banks.h"
#include "data/tables/detail.h"
#include "data/tables/pairs.h"
#include "data/tables/tracks.h"

/* Goes up only when a file can no longer be read as earlier ones were. New columns and attributes leave it alone. */
enum { OUTPUT_FORMAT_VERSION = 1 };

typedef enum {
    TABLE_EVENTS,      /* event_row */
    TABLE_TRACKS,      /* track_row */
    TABLE_BEAM_TRACKS, /* track_row */
    TABLE_HB_TRACKS,   /* track_row */
    TABLE_HITS,        /* hit_row */
    TABLE_CLUSTERS,    /* cluster_row */
    TABLE_CROSSES,     /* cross_row */
    TABLE_CANDIDATES,  /* candidate_row */
    TABLE_TRAJECTORY,  /* trajectory_row */
    TABLE_STATES,      /* state_row */
    TABLE_SURFACES,    /* surface_row */
    TABLE_PAIRS,       /* pair_row */
    N_TABLES,
    /* The tables of bank_table() follow. They are filled for HIPO output, and have no table_layout. */
    N_ROW_TABLES = N_TABLES + N_BANK_TABLES,
} table_id;

static inline table_id bank_table(tracking_stage stage, bank_kind kind)
{
    return (table_id)(N_TABLES + stage * N_BANK_KINDS + kind);
}

/* A choice of tables, with one bit for each. */
typedef uint32_t table_set;

enum {
    STANDARD_TABLES = 1 << TABLE_EVENTS | 1 << TABLE_TRACKS | 1 << TABLE_BEAM_TRACKS | 1 << TABLE_HB_TRACKS,
    DETAIL_TABLES = 1 << TABLE_HITS | 1 << TABLE_CLUSTERS | 1 << TABLE_CROSSES | 1 << TABLE_CANDIDATES |
                    1 << TABLE_TRAJECTORY | 1 << TABLE_STATES | 1 << TABLE_SURFACES,
    ALL_TABLES = (1 << N_TABLES) - 1,
};

static inline bool table_set_has(table_set tables, table_id table)
{
    return tables >> table & 1;
}

/* The tables that an output with these root attributes holds: the standard ones, and those that its options add. */
table_set table_set_of(const attribute_list *attributes);

typedef struct {
    void *rows;
    size_t count, capacity;
} row_table;

/* The rows of consecutive events, in their order. A zeroed struct is empty and ready for use. */
typedef struct {
    row_table tables[N_ROW_TABLES];
    /* For each event, the row count of every table once that event was complete: size_t[N_ROW_TABLES]. */
    row_table ends;
} results;

const table_layout *table_layout_of(table_id table);
size_t results_row_size(table_id table);

/* Appends `count` zeroed rows and returns the first, or NULL if memory runs out. Earlier rows may move. */
void *results_append(results *all, table_id table, size_t count);

/* Closes an event: the rows appended since the last call are its own. Returns false if memory runs out. */
bool results_end_event(results *all);

/* The rows that the closed event number `index` (from 0) has in a table, and their count. */
const void *results_of_event(const results *all, table_id table, size_t index, size_t *count);

/* For every row of a table, gives the number of its event, where the first event has the number `first_entry`. */
void results_list_entries(const results *all, table_id table, int64_t first_entry, int64_t *entries);

/* Empties the tables and keeps their memory. */
void results_clear(results *all);
void results_free(results *all);
