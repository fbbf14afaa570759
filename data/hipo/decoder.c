#include "data/hipo/decoder.h"

#include <math.h>
#include <stdlib.h>

#include "data/hipo/format.h"

enum { CONFIG, TDC, RASTER, HIT_BASED_EVENT, N_BANKS };
enum { UNKNOWN_START_TIME = -1000 };

static const struct {
    const char *name;
    uint16_t group; /* the official id; 0 for a bank that reconstruction can do without */
    uint8_t item;
} banks[N_BANKS] = {
    [CONFIG] = {"RUN::config", 10000, 11},
    [TDC] = {"DC::tdc", 20600, 12},
    [RASTER] = {"RASTER::position", 0, 0},
    [HIT_BASED_EVENT] = {"RECHB::Event", 0, 0},
};

struct hipo_decoder {
    const hipo_dictionary *dictionary;
    const hipo_schema *schemas[N_BANKS];
    const hipo_column *run, *event, *timestamp, *torus, *solenoid;
    const hipo_column *sector, *layer, *wire, *order, *tdc;
    const hipo_column *raster_x, *raster_y, *start_time;
    unsigned order_tags;
    bool keeps_order[UINT8_MAX + 1]; /* the same, for each value of a byte */
    bool has_usual_types;            /* DC::tdc has the column types of every release so far */
};

static bool has_type(const hipo_column *column, char type)
{
    return column && column->type == type;
}

static bool find_columns(hipo_decoder *decoder, dc_error *error)
{
    const hipo_schema *config = decoder->schemas[CONFIG], *hits = decoder->schemas[TDC];
    decoder->timestamp = hipo_schema_column(config, "timestamp");
    decoder->order = hipo_schema_column(hits, "order");
    decoder->raster_x = hipo_schema_column(decoder->schemas[RASTER], "x");
    decoder->raster_y = hipo_schema_column(decoder->schemas[RASTER], "y");
    decoder->start_time = hipo_schema_column(decoder->schemas[HIT_BASED_EVENT], "startTime");
    if (!hipo_schema_require(config, "run", &decoder->run, error) ||
        !hipo_schema_require(config, "event", &decoder->event, error) ||
        !hipo_schema_require(hits, "sector", &decoder->sector, error) ||
        !hipo_schema_require(hits, "layer", &decoder->layer, error) ||
        !hipo_schema_require(hits, "component", &decoder->wire, error) ||
        !hipo_schema_require(hits, "TDC", &decoder->tdc, error) ||
        !hipo_schema_require(config, "torus", &decoder->torus, error) ||
        !hipo_schema_require(config, "solenoid", &decoder->solenoid, error))
        return false;
    decoder->has_usual_types = has_type(decoder->sector, 'B') && has_type(decoder->layer, 'B') &&
                               has_type(decoder->wire, 'S') && has_type(decoder->order, 'B') &&
                               has_type(decoder->tdc, 'I');
    return true;
}

hipo_decoder *hipo_decoder_create(const hipo_dictionary *dictionary, unsigned order_tags, dc_error *error)
{
    hipo_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder) {
        error_set(error, "out of memory");
        return NULL;
    }
    decoder->dictionary = dictionary;
    decoder->order_tags = order_tags;
    for (int order = 0; order <= INT8_MAX; order++)
        decoder->keeps_order[order] = raw_hit_has_tag((raw_hit){.order = order}, order_tags);
    for (int i = 0; i < N_BANKS; i++)
        decoder->schemas[i] = hipo_dictionary_find(dictionary, banks[i].name);
    if (find_columns(decoder, error))
        return decoder;
    free(decoder);
    return NULL;
}

void hipo_decoder_destroy(hipo_decoder *decoder)
{
    free(decoder);
}

/* False where a bank that is needed is malformed, or is in the event but has dropped out of the dictionary. */
static bool find_banks(const hipo_decoder *decoder, hipo_event event, hipo_bank found[N_BANKS])
{
    bool sound = true;
    for (hipo_node node = {0}; hipo_event_next_node(event, &node);)
        for (int i = 0; i < N_BANKS; i++) {
            const hipo_schema *schema = decoder->schemas[i];
            const bool needed = banks[i].group != 0;
            if (schema && node.group == schema->group && node.item == schema->item) {
                if (!found[i].rows && !hipo_node_bank(node, schema, &found[i]) && needed)
                    sound = false;
            } else if (needed && node.group == banks[i].group && node.item == banks[i].item &&
                       !hipo_dictionary_find_id(decoder->dictionary, node.group, node.item)) {
                sound = false;
            }
        }
    return sound;
}

static void decode_config(const hipo_decoder *decoder, hipo_bank config, dc_event *event)
{
    event->run = (int32_t)hipo_get_integer(config, decoder->run, 0);
    event->event = (int32_t)hipo_get_integer(config, decoder->event, 0);
    event->timestamp = hipo_get_integer(config, decoder->timestamp, 0);
    event->torus = (float)hipo_get_real(config, decoder->torus, 0);
    event->solenoid = (float)hipo_get_real(config, decoder->solenoid, 0);
}

static void decode_extras(const hipo_decoder *decoder, const hipo_bank found[N_BANKS], dc_event *event)
{
    if (found[RASTER].rows && decoder->raster_x && decoder->raster_y) {
        const float x = (float)hipo_get_real(found[RASTER], decoder->raster_x, 0);
        const float y = (float)hipo_get_real(found[RASTER], decoder->raster_y, 0);
        event->has_raster = isfinite(x) && isfinite(y);
        event->raster_x = event->has_raster ? x : 0;
        event->raster_y = event->has_raster ? y : 0;
    }
    if (found[HIT_BASED_EVENT].rows && decoder->start_time) {
        const float time = (float)hipo_get_real(found[HIT_BASED_EVENT], decoder->start_time, 0);
        event->has_start_time = isfinite(time) && time > UNKNOWN_START_TIME;
        event->start_time = event->has_start_time ? time : 0;
    }
}

static int32_t narrow_cell(hipo_bank bank, const hipo_column *column, int32_t row)
{
    const int64_t value = hipo_get_integer(bank, column, row);
    return value < INT32_MIN ? INT32_MIN : value > INT32_MAX ? INT32_MAX : (int32_t)value;
}

static void decode_any_hits(const hipo_decoder *decoder, hipo_bank bank, event_batch *batch)
{
    for (int32_t row = 0; row < bank.rows; row++) {
        const raw_hit hit = {narrow_cell(bank, decoder->sector, row), narrow_cell(bank, decoder->layer, row),
                             narrow_cell(bank, decoder->wire, row), narrow_cell(bank, decoder->order, row),
                             narrow_cell(bank, decoder->tdc, row)};
        event_batch_add_hit(batch, hit, row, decoder->order_tags);
    }
}

static const uint8_t *column_start(hipo_bank bank, const hipo_column *column)
{
    return bank.data + hipo_cell_offset(column, bank.rows, 0);
}

/* The same for the usual column types, which is the hot path. Denoised files mix kept and rejected rows at random, so
 * every row is stored and only the count depends on it: there is no branch to mispredict. */
static void decode_usual_hits(const hipo_decoder *decoder, hipo_bank bank, event_batch *batch, dc_event *event)
{
    const uint8_t *sectors = column_start(bank, decoder->sector), *layers = column_start(bank, decoder->layer);
    const uint8_t *wires = column_start(bank, decoder->wire), *orders = column_start(bank, decoder->order);
    const uint8_t *tdcs = column_start(bank, decoder->tdc);
    dc_hit *hits = batch->hits + batch->n_hits;
    int32_t n_kept = 0, n_tagged = 0;
    for (size_t row = 0; row < (size_t)bank.rows; row++) {
        uint16_t wire;
        memcpy(&wire, wires + 2 * row, sizeof wire);
        const raw_hit hit = {sectors[row], layers[row], wire, orders[row], (int32_t)hipo_word_at(tdcs + 4 * row)};
        const bool tagged = decoder->keeps_order[hit.order];
        hits[n_kept] = raw_hit_decode(hit, (int32_t)row);
        n_tagged += tagged;
        n_kept += tagged & raw_hit_in_range(hit);
    }
    event->n_hits = n_kept;
    event->status |= n_kept < n_tagged ? EVENT_HITS_SKIPPED : 0;
    batch->n_hits += (size_t)n_kept;
    batch->n_out_of_range += (uint64_t)(n_tagged - n_kept);
    batch->n_other_tags += (uint64_t)(bank.rows - n_tagged);
}

bool hipo_decode(const hipo_decoder *decoder, hipo_event event, event_batch *batch, dc_error *error)
{
    dc_event *decoded = event_batch_add_event(batch, error);
    if (!decoded)
        return false;
    hipo_bank found[N_BANKS] = {0};
    const bool has_banks = find_banks(decoder, event, found);
    decode_config(decoder, found[CONFIG], decoded);
    if (!has_banks || !hipo_event_is_sound(event))
        decoded->status = EVENT_DAMAGED;
    else if (decoded->run == 0)
        decoded->status = EVENT_NOT_PHYSICS;
    if (decoded->status)
        return true;
    decode_extras(decoder, found, decoded);
    const hipo_bank hits = found[TDC];
    if (hits.rows > MAX_EVENT_ROWS)
        return error_set(error, "event %d of run %d has %d rows of DC::tdc, past the limit of %d", decoded->event,
                         decoded->run, hits.rows, MAX_EVENT_ROWS);
    if (!event_batch_reserve_hits(batch, (size_t)hits.rows, error))
        return false;
    if (hits.rows && decoder->has_usual_types)
        decode_usual_hits(decoder, hits, batch, decoded);
    else
        decode_any_hits(decoder, hits, batch);
    return true;
}
