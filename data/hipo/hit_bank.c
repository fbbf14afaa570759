#include "data/hipo/hit_bank.h"

#include "data/hipo/format.h"
#include "data/shuffle.h"

static bool has_type(const hipo_column *column, char type)
{
    return column && column->type == type;
}

bool hit_bank_reader_init(hit_bank_reader *reader, const hipo_schema *schema, unsigned order_tags, dc_error *error)
{
    *reader = (hit_bank_reader){.order = hipo_schema_column(schema, "order"), .order_tags = order_tags};
    if (!hipo_schema_require(schema, "sector", &reader->sector, error) ||
        !hipo_schema_require(schema, "layer", &reader->layer, error) ||
        !hipo_schema_require(schema, "component", &reader->wire, error) ||
        !hipo_schema_require(schema, "TDC", &reader->tdc, error))
        return false;
    for (int order = 0; order <= INT8_MAX; order++)
        reader->keeps_order[order] = raw_hit_has_tag((raw_hit){.order = order}, order_tags);
    while (reader->keeps_order[reader->first_other_order])
        reader->first_other_order++;
    reader->has_usual_types = has_type(reader->sector, 'B') && has_type(reader->layer, 'B') &&
                              has_type(reader->wire, 'S') && has_type(reader->order, 'B') && has_type(reader->tdc, 'I');
    return true;
}

static void read_any_types(const hit_bank_reader *reader, hipo_bank bank, event_batch *batch)
{
    for (int32_t row = 0; row < bank.rows; row++) {
        const raw_hit hit = {.sector = hipo_get_int32(bank, reader->sector, row),
                             .layer = hipo_get_int32(bank, reader->layer, row),
                             .wire = hipo_get_int32(bank, reader->wire, row),
                             .order = hipo_get_int32(bank, reader->order, row),
                             .tdc = hipo_get_int32(bank, reader->tdc, row)};
        event_batch_add_hit(batch, hit, row, reader->order_tags);
    }
}

static const uint8_t *column_start(hipo_bank bank, const hipo_column *column)
{
    return bank.data + hipo_cell_offset(column, bank.rows, 0);
}

/* Where the columns of a bank with the usual types begin. They are not aligned. */
typedef struct {
    const uint8_t *sectors, *layers, *wires, *orders, *tdcs;
} usual_columns;

static inline raw_hit usual_row(usual_columns columns, size_t row)
{
    uint16_t wire;
    memcpy(&wire, columns.wires + 2 * row, sizeof wire);
    return (raw_hit){.sector = columns.sectors[row],
                     .layer = columns.layers[row],
                     .wire = wire,
                     .order = columns.orders[row],
                     .tdc = (int32_t)hipo_word_at(columns.tdcs + 4 * row)};
}

/* Rows are taken this many at a time, as long as all of them are kept. */
enum { GROUP = 8 };
enum { USUAL_ROW_BYTES = 9, CACHE_LINE = 64 };
typedef uint8_t sixteen_bytes __attribute__((vector_size(16)));
typedef uint16_t group_shorts __attribute__((vector_size(2 * GROUP)));
typedef uint32_t four_words __attribute__((vector_size(16)));
typedef uint64_t two_longs __attribute__((vector_size(16)));

/* Loads a group of one-byte cells, and widens them. */
static inline group_shorts load_bytes(const uint8_t *bytes)
{
    const uint64_t eight = hipo_word_at(bytes) | (uint64_t)hipo_word_at(bytes + 4) << 32;
    const sixteen_bytes narrow = (sixteen_bytes)(two_longs){eight, 0}, zeros = {0};
    return (group_shorts)SHUFFLE(sixteen_bytes, narrow, zeros, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

_Static_assert(offsetof(dc_hit, layer) == 1 && offsetof(dc_hit, wire) == 2 && offsetof(dc_hit, tdc) == 4,
               "the first word of a hit is its sector, layer and wire, and the second is its TDC");

/* `wires` holds the first word of each of four hits. */
static inline void store_four_hits(dc_hit *hits, four_words wires, const uint8_t *tdc_cells, size_t first_row)
{
    four_words tdcs;
    memcpy(&tdcs, tdc_cells, sizeof tdcs);
    const four_words pairs[] = {SHUFFLE(four_words, wires, tdcs, 0, 4, 1, 5),
                                SHUFFLE(four_words, wires, tdcs, 2, 6, 3, 7)};
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        memcpy(&hits[i], (const uint8_t *)pairs + i * offsetof(dc_hit, row), offsetof(dc_hit, row));
        hits[i].row = (int32_t)(first_row + i);
    }
}

/* Decodes the group of rows from `row` on. Returns false, and stores nothing, if one of them may have to be left out.
 */
static inline bool read_whole_group(usual_columns columns, size_t row, uint16_t first_other_order, dc_hit *hits)
{
    group_shorts wire;
    memcpy(&wire, columns.wires + 2 * row, sizeof wire);
    wire -= 1;
    const group_shorts sector = load_bytes(columns.sectors + row) - 1, layer = load_bytes(columns.layers + row) - 1;
    const two_longs doubts = (two_longs)((sector >= N_SECTORS) | (layer >= N_LAYERS) | (wire >= N_WIRES) |
                                         (load_bytes(columns.orders + row) >= first_other_order));
    if (doubts[0] | doubts[1])
        return false;
    const group_shorts sector_and_layer = sector | layer << 8;
    const group_shorts front = SHUFFLE(group_shorts, sector_and_layer, wire, 0, 8, 1, 9, 2, 10, 3, 11);
    const group_shorts back = SHUFFLE(group_shorts, sector_and_layer, wire, 4, 12, 5, 13, 6, 14, 7, 15);
    store_four_hits(hits, (four_words)front, columns.tdcs + 4 * row, row);
    store_four_hits(hits + 4, (four_words)back, columns.tdcs + 4 * (row + 4), row + 4);
    return true;
}

static void read_usual_types(const hit_bank_reader *reader, hipo_bank bank, event_batch *batch)
{
    const usual_columns columns = {.sectors = column_start(bank, reader->sector),
                                   .layers = column_start(bank, reader->layer),
                                   .wires = column_start(bank, reader->wire),
                                   .orders = column_start(bank, reader->order),
                                   .tdcs = column_start(bank, reader->tdc)};
    const size_t n_rows = (size_t)bank.rows;
    const uint16_t first_other_order = reader->first_other_order;
    dc_hit *hits = batch->hits + batch->n_hits;
    /* The columns are too short for the processor to notice in time that they are read in order. */
    for (size_t byte = 0; byte < n_rows * USUAL_ROW_BYTES; byte += CACHE_LINE)
        __builtin_prefetch(bank.data + byte);
    size_t row = 0;
    while (row + GROUP <= n_rows && read_whole_group(columns, row, first_other_order, hits + row))
        row += GROUP;

    /* Denoised files mix kept and rejected rows at random. So each of the other rows is stored, and only the count
     * depends on whether it is kept, which leaves no branch to mispredict. */
    size_t n_kept = row, n_tagged = row;
    for (; row < n_rows; row++) {
        const raw_hit hit = usual_row(columns, row);
        const bool tagged = reader->keeps_order[hit.order];
        hits[n_kept] = raw_hit_decode(hit, (int32_t)row);
        n_tagged += tagged;
        n_kept += tagged & raw_hit_in_range(hit);
    }
    dc_event *event = &batch->events[batch->n_events - 1];
    event->n_hits = (int32_t)n_kept;
    event->status |= n_kept < n_tagged ? EVENT_HITS_SKIPPED : 0;
    batch->n_hits += n_kept;
    batch->counts.hits_out_of_range += n_tagged - n_kept;
    batch->counts.hits_of_other_tags += n_rows - n_tagged;
}

void hit_bank_read(const hit_bank_reader *reader, hipo_bank bank, event_batch *batch)
{
    if (bank.rows && reader->has_usual_types)
        read_usual_types(reader, bank, batch);
    else
        read_any_types(reader, bank, batch);
}
