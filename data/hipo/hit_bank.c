#include "data/hipo/hit_bank.h"

#include "data/hipo/format.h"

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

/* Denoised files mix kept and rejected rows at random. So every row is stored, and only the count depends on whether
 * it is kept, which leaves no branch to mispredict. */
static void read_usual_types(const hit_bank_reader *reader, hipo_bank bank, event_batch *batch)
{
    const uint8_t *sectors = column_start(bank, reader->sector), *layers = column_start(bank, reader->layer);
    const uint8_t *wires = column_start(bank, reader->wire), *orders = column_start(bank, reader->order);
    const uint8_t *tdcs = column_start(bank, reader->tdc);
    dc_hit *hits = batch->hits + batch->n_hits;
    int32_t n_kept = 0, n_tagged = 0;
    for (size_t row = 0; row < (size_t)bank.rows; row++) {
        uint16_t wire;
        memcpy(&wire, wires + 2 * row, sizeof wire);
        const raw_hit hit = {sectors[row], layers[row], wire, orders[row], (int32_t)hipo_word_at(tdcs + 4 * row)};
        const bool tagged = reader->keeps_order[hit.order];
        hits[n_kept] = raw_hit_decode(hit, (int32_t)row);
        n_tagged += tagged;
        n_kept += tagged & raw_hit_in_range(hit);
    }
    dc_event *event = &batch->events[batch->n_events - 1];
    event->n_hits = n_kept;
    event->status |= n_kept < n_tagged ? EVENT_HITS_SKIPPED : 0;
    batch->n_hits += (size_t)n_kept;
    batch->counts.hits_out_of_range += (uint64_t)(n_tagged - n_kept);
    batch->counts.hits_of_other_tags += (uint64_t)(bank.rows - n_tagged);
}

void hit_bank_read(const hit_bank_reader *reader, hipo_bank bank, event_batch *batch)
{
    if (bank.rows && reader->has_usual_types)
        read_usual_types(reader, bank, batch);
    else
        read_any_types(reader, bank, batch);
}
