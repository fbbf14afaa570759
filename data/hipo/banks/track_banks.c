#include "data/hipo/banks/track_banks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "data/prefetch.h"

const hipo_schema *track_bank_define(const bank_layout *layout, hipo_dictionary *dictionary, dc_error *error)
{
    static const char letters[] = {
        [COLUMN_INT8] = 'B', [COLUMN_INT16] = 'S', [COLUMN_INT32] = 'I', [COLUMN_FLOAT] = 'F'};
    char text[1024]; /* twice the longest schema */
    int used = snprintf(text, sizeof text, "{%s/%d/%d}{", layout->name, TRACKING_GROUP, layout->item);
    for (size_t i = 0; i < layout->n_columns; i++)
        used += snprintf(text + used, sizeof text - (size_t)used, "%s/%c%c", layout->columns[i].name,
                         letters[layout->columns[i].type], i + 1 < layout->n_columns ? ',' : '}');
    return hipo_dictionary_add(dictionary, text, error);
}

static int compare_rows(const void *row, const void *hit)
{
    return *(const int32_t *)row - ((const dc_hit *)hit)->row;
}

static void renumber_hits(uint8_t *cells, size_t count, const dc_event *event)
{
    for (size_t i = 0; i < count; i++) {
        int16_t id;
        memcpy(&id, cells + i * sizeof id, sizeof id);
        const int32_t row = id - 1;
        const dc_hit *found = bsearch(&row, event->hits, (size_t)event->n_hits, sizeof *found, compare_rows);
        id = (int16_t)(found ? found - event->hits + 1 : id);
        memcpy(cells + i * sizeof id, &id, sizeof id);
    }
}

/* It is inlined for each cell size, so that a cell is copied by one instruction. */
static inline __attribute__((always_inline)) void copy_column(uint8_t *cells, const char *fields, size_t count,
                                                              size_t row_size, size_t cell_size)
{
#pragma GCC unroll 4
    for (size_t row = 0; row < count; row++)
        memcpy(cells + row * cell_size, fields + row * row_size, cell_size);
}

void track_banks_prefetch(track_source source)
{
    for (int table = N_TABLES; table < N_ROW_TABLES; table++) {
        size_t count = 0;
        const void *rows = results_of_event(source.all, table, source.index, &count);
        prefetch(rows, count * results_row_size(table));
    }
}

void track_bank_add(const bank_layout *layout, const hipo_schema *schema, track_source source, hipo_builder *builder)
{
    size_t count = 0;
    const char *rows = results_of_event(source.all, bank_table(layout->stage, layout->kind), source.index, &count);
    const hipo_new_bank bank = hipo_builder_reserve_bank(builder, schema, (int32_t)count);
    const size_t row_size = bank_row_size(layout->kind);
    for (size_t i = 0; bank.rows && i < layout->n_columns; i++) {
        uint8_t *cells = bank.data + schema->columns[i].offset * count;
        const char *fields = rows + layout->columns[i].offset;
        if (schema->columns[i].size == sizeof(int8_t))
            copy_column(cells, fields, count, row_size, sizeof(int8_t));
        else if (schema->columns[i].size == sizeof(int16_t))
            copy_column(cells, fields, count, row_size, sizeof(int16_t));
        else
            copy_column(cells, fields, count, row_size, sizeof(int32_t));
        if (source.renumbered && layout->columns[i].is_hit_id)
            renumber_hits(cells, count, source.renumbered);
    }
}
