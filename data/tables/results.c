#include "data/tables/results.h"

#include <stdlib.h>
#include <string.h>

const table_layout *table_layout_of(table_id table)
{
    static const table_layout *const layouts[N_TABLES] = {
        [TABLE_EVENTS] = &events_table,
        [TABLE_TRACKS] = &tracks_table,
        [TABLE_BEAM_TRACKS] = &beam_tracks_table,
        [TABLE_HB_TRACKS] = &hb_tracks_table,
        [TABLE_HITS] = &hits_table,
        [TABLE_CLUSTERS] = &clusters_table,
        [TABLE_CROSSES] = &crosses_table,
        [TABLE_CANDIDATES] = &candidates_table,
        [TABLE_TRAJECTORY] = &trajectory_table,
        [TABLE_STATES] = &states_table,
        [TABLE_SURFACES] = &surfaces_table,
        [TABLE_PAIRS] = &pairs_table,
    };
    return layouts[table];
}

table_set table_set_of(const attribute_list *attributes)
{
    return STANDARD_TABLES | (attributes_integer(attributes, "detail", 0) ? DETAIL_TABLES : 0) |
           (attributes_integer(attributes, "pairs", 0) ? 1 << TABLE_PAIRS : 0);
}

size_t results_row_size(table_id table)
{
    return table < N_TABLES ? table_layout_of(table)->row_size : bank_row_size((table - N_TABLES) % N_BANK_KINDS);
}

static void *append_rows(row_table *table, size_t row_size, size_t count)
{
    if (!table->rows || table->count + count > table->capacity) {
        const size_t capacity = 2 * (table->count + count) + 64;
        void *rows = realloc(table->rows, capacity * row_size);
        if (!rows)
            return NULL;
        table->rows = rows;
        table->capacity = capacity;
    }
    void *first = (char *)table->rows + table->count * row_size;
    table->count += count;
    return memset(first, 0, count * row_size);
}

void *results_append(results *all, table_id table, size_t count)
{
    return append_rows(&all->tables[table], results_row_size(table), count);
}

bool results_end_event(results *all)
{
    size_t *ends = append_rows(&all->ends, sizeof(size_t[N_ROW_TABLES]), 1);
    if (!ends)
        return false;
    for (int table = 0; table < N_ROW_TABLES; table++)
        ends[table] = all->tables[table].count;
    return true;
}

const void *results_of_event(const results *all, table_id table, size_t index, size_t *count)
{
    const size_t *ends = all->ends.rows;
    const size_t first = index ? ends[(index - 1) * N_ROW_TABLES + table] : 0;
    *count = ends[index * N_ROW_TABLES + table] - first;
    return *count ? (const char *)all->tables[table].rows + first * results_row_size(table) : NULL;
}

void results_list_entries(const results *all, table_id table, int64_t first_entry, int64_t *entries)
{
    const size_t *ends = all->ends.rows;
    size_t event = 0;
    for (size_t row = 0; row < all->tables[table].count; row++) {
        while (event < all->ends.count && row >= ends[event * N_ROW_TABLES + table])
            event++;
        entries[row] = first_entry + (int64_t)event;
    }
}

void results_clear(results *all)
{
    for (int table = 0; table < N_ROW_TABLES; table++)
        all->tables[table].count = 0;
    all->ends.count = 0;
}

void results_free(results *all)
{
    for (int table = 0; table < N_ROW_TABLES; table++)
        free(all->tables[table].rows);
    free(all->ends.rows);
    *all = (results){0};
}
