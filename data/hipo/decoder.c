#include "data/hipo/decoder.h"

#include <math.h>
#include <stdlib.h>

#include "data/hipo/hit_bank.h"

/* The banks that are read. Those from RECHB_TRACK on are looked for only on request. */
enum { CONFIG, TDC, TOT, JITTER, RASTER_POSITION, RASTER_ADC, RECHB_EVENT, RECHB_TRACK, RECHB_PARTICLE, N_BANKS };

/* Values with a fixed meaning in coatjava's banks. */
enum { UNKNOWN_START_TIME = -1000, DETECTOR_DC = 6, RASTER_X_COMPONENT = 1, RASTER_Y_COMPONENT = 2 };

static const struct {
    const char *name;
    bool is_essential; /* tracks would be missing or wrong without it, so an event in which it is malformed is lost */
} banks[N_BANKS] = {
    [CONFIG] = {"RUN::config", true},
    [TDC] = {"DC::tdc", true},
    [TOT] = {"DC::tot", true},
    [JITTER] = {"DC::jitter", true},
    [RASTER_POSITION] = {"RASTER::position"},
    [RASTER_ADC] = {"RASTER::adc"},
    [RECHB_EVENT] = {"RECHB::Event"},
    [RECHB_TRACK] = {"RECHB::Track"},
    [RECHB_PARTICLE] = {"RECHB::Particle"},
};

static const char OTHER_DC_BANK[] = "a bank of the drift chambers";

typedef const hipo_column *column;

struct hipo_decoder {
    const hipo_dictionary *dictionary;
    decoding_options options;
    const hipo_schema *schemas[N_BANKS]; /* NULL for a bank that is not read */
    int32_t ids[N_BANKS];                /* by id_of(); -1 for such a bank */
    hit_bank_reader tdc, tot;
    struct {
        column run, event, timestamp, torus, solenoid;
    } config;
    struct {
        column crate, slot, timestamp;
    } jitter;
    struct {
        column x, y, component, ped;
    } raster;
    struct {
        column start_time, index, pindex, detector, sector, pid, charge, px, py, pz, beta;
    } rechb;
};

static int32_t id_of(uint16_t group, uint8_t item)
{
    return group << 8 | item;
}

/* Finds a column of a bank that tracking can do without. If the column is missing, the bank is not read. */
static column optional_column(hipo_decoder *decoder, int bank, const char *name)
{
    const column found = hipo_schema_column(decoder->schemas[bank], name);
    if (!found)
        decoder->schemas[bank] = NULL;
    return found;
}

static void find_optional_columns(hipo_decoder *decoder)
{
    decoder->config.timestamp = hipo_schema_column(decoder->schemas[CONFIG], "timestamp");
    decoder->jitter.crate = optional_column(decoder, JITTER, "crate");
    decoder->jitter.slot = optional_column(decoder, JITTER, "slot");
    decoder->jitter.timestamp = optional_column(decoder, JITTER, "timestamp");
    decoder->raster.x = optional_column(decoder, RASTER_POSITION, "x");
    decoder->raster.y = optional_column(decoder, RASTER_POSITION, "y");
    decoder->raster.component = hipo_schema_column(decoder->schemas[RASTER_ADC], "component");
    decoder->raster.ped = hipo_schema_column(decoder->schemas[RASTER_ADC], "ped");
    decoder->rechb.start_time = optional_column(decoder, RECHB_EVENT, "startTime");
    decoder->rechb.index = optional_column(decoder, RECHB_TRACK, "index");
    decoder->rechb.pindex = optional_column(decoder, RECHB_TRACK, "pindex");
    decoder->rechb.detector = optional_column(decoder, RECHB_TRACK, "detector");
    decoder->rechb.sector = optional_column(decoder, RECHB_TRACK, "sector");
    decoder->rechb.pid = optional_column(decoder, RECHB_PARTICLE, "pid");
    decoder->rechb.charge = optional_column(decoder, RECHB_PARTICLE, "charge");
    decoder->rechb.px = optional_column(decoder, RECHB_PARTICLE, "px");
    decoder->rechb.py = optional_column(decoder, RECHB_PARTICLE, "py");
    decoder->rechb.pz = optional_column(decoder, RECHB_PARTICLE, "pz");
    decoder->rechb.beta = optional_column(decoder, RECHB_PARTICLE, "beta");
}

static bool find_required_columns(hipo_decoder *decoder, dc_error *error)
{
    const hipo_schema *config = decoder->schemas[CONFIG];
    return hipo_schema_require(config, "run", &decoder->config.run, error) &&
           hipo_schema_require(config, "event", &decoder->config.event, error) &&
           hit_bank_reader_init(&decoder->tdc, decoder->schemas[TDC], decoder->options.order_tags, error) &&
           hit_bank_reader_init(&decoder->tot, decoder->schemas[TOT], decoder->options.order_tags, error) &&
           hipo_schema_require(config, "torus", &decoder->config.torus, error) &&
           hipo_schema_require(config, "solenoid", &decoder->config.solenoid, error);
}

hipo_decoder *hipo_decoder_create(const hipo_dictionary *dictionary, const decoding_options *options, dc_error *error)
{
    hipo_decoder *decoder = malloc(sizeof *decoder);
    if (!decoder) {
        error_set(error, "out of memory");
        return NULL;
    }
    *decoder = (hipo_decoder){.dictionary = dictionary, .options = *options};
    for (int i = 0; i < (options->with_particles ? N_BANKS : RECHB_TRACK); i++)
        decoder->schemas[i] = hipo_dictionary_find(dictionary, banks[i].name);
    find_optional_columns(decoder);
    for (int i = 0; i < N_BANKS; i++)
        decoder->ids[i] = decoder->schemas[i] ? id_of(decoder->schemas[i]->group, decoder->schemas[i]->item) : -1;
    if (find_required_columns(decoder, error))
        return decoder;
    free(decoder);
    return NULL;
}

void hipo_decoder_destroy(hipo_decoder *decoder)
{
    free(decoder);
}

bool hipo_decoder_knows_hits(const hipo_decoder *decoder)
{
    return decoder->schemas[TDC] || decoder->schemas[TOT];
}

/* The banks that were found in one event, and the reason if it cannot be read. */
typedef struct {
    hipo_bank banks[N_BANKS];
    const char *malformed;   /* the name of an essential bank whose size does not fit the dictionary */
    const char *undescribed; /* what a node is that is needed, but missing from the dictionary */
    hipo_node node;          /* that node */
    bool has_unread_readout; /* a raster bank or DC::jitter is missing from the dictionary */
} event_banks;

/* Without the dictionary, a bank can only be recognised by its official id. */
enum { RUN_GROUP = 10000, CONFIG_ITEM = 11, DC_GROUP = 20600, TDC_ITEM = 12, JITTER_ITEM = 13, RASTER_GROUP = 22200 };

/* Tracks can be found without these banks, but their times or vertices are then worse. */
static bool is_undescribed_readout(const hipo_decoder *decoder, hipo_node node)
{
    return (node.group == RASTER_GROUP || (node.group == DC_GROUP && node.item == JITTER_ITEM)) && node.size &&
           !hipo_dictionary_find_id(decoder->dictionary, node.group, node.item);
}

/* Returns NULL if the bank is described, or not needed. */
static const char *name_of_undescribed(const hipo_decoder *decoder, hipo_node node)
{
    const bool is_config = node.group == RUN_GROUP && node.item == CONFIG_ITEM;
    if ((!is_config && node.group != DC_GROUP) || !node.size ||
        hipo_dictionary_find_id(decoder->dictionary, node.group, node.item))
        return NULL;
    return is_config ? "RUN::config" : node.item == TDC_ITEM ? "DC::tdc" : OTHER_DC_BANK;
}

/* Returns whether the event is sound, and has no needed bank that cannot be read. */
static bool find_banks(const hipo_decoder *decoder, hipo_event event, event_banks *found)
{
    *found = (event_banks){0};
    for (hipo_node node = {0}; hipo_event_next_node(event, &node);) {
        int i = 0;
        while (i < N_BANKS && decoder->ids[i] != id_of(node.group, node.item))
            i++;
        if (i < N_BANKS) {
            if (!found->banks[i].rows && !hipo_node_bank(node, decoder->schemas[i], &found->banks[i]) &&
                banks[i].is_essential)
                found->malformed = banks[i].name;
        } else if (is_undescribed_readout(decoder, node)) {
            found->has_unread_readout = true;
        } else if (!found->undescribed || found->undescribed == OTHER_DC_BANK) {
            const char *name = name_of_undescribed(decoder, node);
            found->node = name ? node : found->node;
            found->undescribed = name ? name : found->undescribed;
        }
    }
    /* An unknown drift-chamber bank is harmless if the hits were found, and otherwise it probably holds them. */
    if (found->undescribed == OTHER_DC_BANK && (found->banks[TDC].rows || found->banks[TOT].rows))
        found->undescribed = NULL;
    return !found->malformed && !found->undescribed && hipo_event_is_sound(event);
}

void hipo_explain_damage(const hipo_decoder *decoder, hipo_event event, dc_error *cause)
{
    event_banks found;
    find_banks(decoder, event, &found);
    if (!hipo_event_is_sound(event))
        error_set(cause, "its banks are malformed: their sizes do not add up to the size of the event");
    else if (found.malformed)
        error_set(cause, "its bank %s is malformed: its size does not fit the columns in the file's dictionary",
                  found.malformed);
    else
        error_set(cause,
                  "it holds %s (group %d, item %d), which is missing from the file's dictionary and so cannot be read",
                  found.undescribed, found.node.group, found.node.item);
}

static void decode_config(const hipo_decoder *decoder, hipo_bank config, dc_event *event)
{
    event->run = (int32_t)hipo_get_integer(config, decoder->config.run, 0);
    event->event = (int32_t)hipo_get_integer(config, decoder->config.event, 0);
    event->timestamp = hipo_get_integer(config, decoder->config.timestamp, 0);
    event->torus = (float)hipo_get_real(config, decoder->config.torus, 0);
    event->solenoid = (float)hipo_get_real(config, decoder->config.solenoid, 0);
}

static void decode_raster_position(const hipo_decoder *decoder, hipo_bank bank, dc_event *event)
{
    const float x = (float)hipo_get_real(bank, decoder->raster.x, 0);
    const float y = (float)hipo_get_real(bank, decoder->raster.y, 0);
    event->has_raster = isfinite(x) && isfinite(y);
    event->raster_x = event->has_raster ? x : 0;
    event->raster_y = event->has_raster ? y : 0;
}

/* Like coatjava's raster engine, this accepts only a bank with one row for x and one for y, in either order. */
static void decode_raster_adc(const hipo_decoder *decoder, hipo_bank bank, dc_event *event, decoding_counts *counts)
{
    const int x_row = hipo_get_integer(bank, decoder->raster.component, 0) == RASTER_X_COMPONENT ? 0 : 1;
    const int y_row = 1 - x_row;
    if (bank.rows != 2 || !decoder->raster.ped ||
        hipo_get_integer(bank, decoder->raster.component, x_row) != RASTER_X_COMPONENT ||
        hipo_get_integer(bank, decoder->raster.component, y_row) != RASTER_Y_COMPONENT) {
        counts->bad_raster_events += !event->has_raster;
        return;
    }
    event->has_raster_adc = true;
    event->raster_adc[0] = hipo_get_int32(bank, decoder->raster.ped, x_row);
    event->raster_adc[1] = hipo_get_int32(bank, decoder->raster.ped, y_row);
}

static void decode_start_time(const hipo_decoder *decoder, hipo_bank bank, dc_event *event)
{
    const float time = (float)hipo_get_real(bank, decoder->rechb.start_time, 0);
    event->has_start_time = isfinite(time) && time > UNKNOWN_START_TIME;
    event->start_time = event->has_start_time ? time : 0;
}

static void decode_boards(const hipo_decoder *decoder, hipo_bank bank, dc_event *event, event_batch *batch)
{
    for (int32_t row = 0; row < bank.rows; row++)
        batch->boards[batch->n_boards++] =
            (dc_board){.crate = (uint8_t)hipo_get_integer(bank, decoder->jitter.crate, row),
                       .slot = (uint8_t)hipo_get_integer(bank, decoder->jitter.slot, row),
                       .timestamp = hipo_get_integer(bank, decoder->jitter.timestamp, row)};
    event->n_boards = bank.rows;
}

static void decode_particles(const hipo_decoder *decoder, hipo_bank tracks, hipo_bank particles, dc_event *event,
                             event_batch *batch)
{
    for (int32_t row = 0; row < tracks.rows; row++) {
        const int32_t sector = hipo_get_int32(tracks, decoder->rechb.sector, row);
        const int32_t particle = hipo_get_int32(tracks, decoder->rechb.pindex, row);
        if (hipo_get_integer(tracks, decoder->rechb.detector, row) != DETECTOR_DC || sector < 1 || sector > N_SECTORS ||
            particle < 0 || particle >= particles.rows)
            continue;
        const dc_particle found = {.track_row = hipo_get_int32(tracks, decoder->rechb.index, row),
                                   .pid = hipo_get_int32(particles, decoder->rechb.pid, particle),
                                   .sector = (uint8_t)(sector - 1),
                                   .charge = (int8_t)hipo_get_integer(particles, decoder->rechb.charge, particle),
                                   .px = (float)hipo_get_real(particles, decoder->rechb.px, particle),
                                   .py = (float)hipo_get_real(particles, decoder->rechb.py, particle),
                                   .pz = (float)hipo_get_real(particles, decoder->rechb.pz, particle),
                                   .beta = (float)hipo_get_real(particles, decoder->rechb.beta, particle)};
        if (!isfinite(found.px + found.py + found.pz + found.beta))
            continue;
        batch->particles[batch->n_particles++] = found;
        event->n_particles++;
    }
}

/* Returns the status bit that says why the event is not reconstructed, or 0. Applies the user's run number. */
static uint32_t classify(const hipo_decoder *decoder, const hipo_bank found[N_BANKS], bool is_tagged, dc_event *event,
                         decoding_counts *counts)
{
    const bool has_hits = found[TOT].rows || found[TDC].rows;
    if (!found[CONFIG].rows) {
        counts->unnumbered_events += has_hits;
        return EVENT_NOT_PHYSICS;
    }
    if (decoder->options.run && (event->run || has_hits))
        event->run = decoder->options.run;
    if (event->run == 0) {
        counts->run_0_events += has_hits;
        return EVENT_NOT_PHYSICS;
    }
    /* coatjava's decoder copies scalers, with their RUN::config, into events of their own that have a tag. */
    if (is_tagged && !has_hits)
        return EVENT_NOT_PHYSICS;
    /* The hits of such an event may belong to different triggers. coatjava does not track them either. */
    return event->timestamp < 0 ? EVENT_UNSYNCHRONISED : 0;
}

bool hipo_decode(const hipo_decoder *decoder, hipo_event event, int64_t record_tag, event_batch *batch, dc_error *error)
{
    dc_event *decoded = event_batch_add_event(batch, error);
    if (!decoded)
        return false;
    event_banks all;
    const bool is_sound = find_banks(decoder, event, &all);
    const hipo_bank *found = all.banks;
    const bool is_tagged = record_tag != 0 || hipo_event_tag(event) != 0;
    decode_config(decoder, found[CONFIG], decoded);
    decoded->status = is_sound ? classify(decoder, found, is_tagged, decoded, &batch->counts) : EVENT_DAMAGED;
    if (decoded->status)
        return true;

    batch->counts.unread_readout += all.has_unread_readout;
    decoded->hits_from_tot = found[TOT].rows > 0;
    const int hits = decoded->hits_from_tot ? TOT : TDC;
    if (found[hits].rows > MAX_EVENT_ROWS)
        return error_set(error, "event %d of run %d has %d rows of %s, which is more than the limit of %d",
                         decoded->event, decoded->run, found[hits].rows, banks[hits].name, MAX_EVENT_ROWS);
    if (!event_batch_reserve(batch, (size_t)found[hits].rows, (size_t)found[JITTER].rows,
                             (size_t)found[RECHB_TRACK].rows, error))
        return false;
    hit_bank_read(decoded->hits_from_tot ? &decoder->tot : &decoder->tdc, found[hits], batch);
    decode_boards(decoder, found[JITTER], decoded, batch);
    decode_particles(decoder, found[RECHB_TRACK], found[RECHB_PARTICLE], decoded, batch);
    if (found[RASTER_POSITION].rows)
        decode_raster_position(decoder, found[RASTER_POSITION], decoded);
    if (found[RASTER_ADC].rows)
        decode_raster_adc(decoder, found[RASTER_ADC], decoded, &batch->counts);
    if (found[RECHB_EVENT].rows)
        decode_start_time(decoder, found[RECHB_EVENT], decoded);
    return true;
}
