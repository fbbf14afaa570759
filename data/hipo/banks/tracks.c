#include "data/hipo/banks/tracks.h"

#include <stdlib.h>
#include <string.h>

#include "data/file_kind.h"
#include "data/hipo/banks/track_banks.h"
#include "data/hipo/reader.h"
#include "data/hipo/rows.h"

struct hipo_tracks {
    hipo_dictionary *dictionary;
    hipo_dictionary *dropped; /* the inputs' tracking banks, and ours */
    const hipo_schema *ours[OLD_N_TRACK_BANKS];
    const hipo_schema *config, *tdc; /* for events from CSV */
};

static bool is_tracking_bank(const char *name)
{
    static const char hit_based[] = "HitBasedTrkg::", time_based[] = "TimeBasedTrkg::";
    return !strncmp(name, hit_based, sizeof hit_based - 1) || !strncmp(name, time_based, sizeof time_based - 1);
}

/* Nodes are copied as they are, so an id must mean the same in every input. */
static bool keep_schema(hipo_tracks *tracks, const hipo_dictionary *input, const hipo_schema *schema, dc_error *error)
{
    const hipo_schema *same_name = hipo_dictionary_find(tracks->dictionary, schema->name);
    const hipo_schema *same_id = hipo_dictionary_find_id(tracks->dictionary, schema->group, schema->item);
    if (same_name && !strcmp(same_name->text, schema->text))
        return true;
    if (same_name || (same_id && !hipo_dictionary_find(input, same_id->name)))
        return error_set(error,
                         "its bank %s does not agree with %s of an earlier input, and a HIPO file has one "
                         "dictionary; give these inputs separate outputs, or write HDF5",
                         schema->name, (same_name ? same_name : same_id)->name);
    return hipo_dictionary_add(tracks->dictionary, schema->text, error) != NULL;
}

static bool drop_schema(hipo_tracks *tracks, const hipo_schema *schema, dc_error *error)
{
    return hipo_dictionary_find_id(tracks->dropped, schema->group, schema->item) ||
           hipo_dictionary_add(tracks->dropped, schema->text, error);
}

static bool join_dictionary(hipo_tracks *tracks, const char *path, dc_error *error)
{
    hipo_reader *reader = hipo_reader_open(path, error);
    if (!reader)
        return false;
    const hipo_dictionary *input = hipo_reader_dictionary(reader);
    bool joined = true;
    for (int i = 0; joined && i < hipo_dictionary_count(input); i++) {
        const hipo_schema *schema = hipo_dictionary_at(input, i);
        joined = is_tracking_bank(schema->name) ? drop_schema(tracks, schema, error)
                                                : keep_schema(tracks, input, schema, error);
    }
    hipo_reader_close(reader);
    return joined || error_prefix(error, "%s", path);
}

static bool add_csv_schemas(hipo_tracks *tracks, dc_error *error)
{
    static const char config[] = "{RUN::config/10000/11}{run/I,event/I,unixtime/I,trigger/L,timestamp/L,type/B,mode/B,"
                                 "torus/F,solenoid/F}";
    static const char tdc[] = "{DC::tdc/20600/12}{sector/B,layer/B,component/S,order/B,TDC/I}";
    tracks->config = hipo_dictionary_find(tracks->dictionary, "RUN::config");
    tracks->tdc = hipo_dictionary_find(tracks->dictionary, "DC::tdc");
    if (!tracks->config)
        tracks->config = hipo_dictionary_add(tracks->dictionary, config, error);
    if (!tracks->tdc)
        tracks->tdc = hipo_dictionary_add(tracks->dictionary, tdc, error);
    return tracks->config && tracks->tdc;
}

static bool join_inputs(hipo_tracks *tracks, const char *const *inputs, int n_inputs, dc_error *error)
{
    bool has_csv = false;
    for (int i = 0; i < n_inputs; i++) {
        file_kind kind = FILE_HIPO;
        if (!file_kind_of(inputs[i], &kind, error) || (kind != FILE_TEXT && !join_dictionary(tracks, inputs[i], error)))
            return false;
        has_csv |= kind == FILE_TEXT;
    }
    return !has_csv || add_csv_schemas(tracks, error);
}

static bool add_our_schemas(hipo_tracks *tracks, dc_error *error)
{
    const int n_kept = hipo_dictionary_count(tracks->dictionary);
    for (int bank = 0; bank < OLD_N_TRACK_BANKS; bank++) {
        tracks->ours[bank] = hipo_dictionary_add(tracks->dictionary, track_bank_schema(bank), error);
        if (!tracks->ours[bank] || !drop_schema(tracks, tracks->ours[bank], error))
            return false;
    }
    for (int i = 0; i < n_kept; i++) {
        const hipo_schema *kept = hipo_dictionary_at(tracks->dictionary, i);
        const hipo_schema *clash = hipo_dictionary_find_id(tracks->dropped, kept->group, kept->item);
        if (clash)
            return error_set(error, "the input's bank %s has the id %d/%d of the tracking bank %s; write HDF5 instead",
                             kept->name, kept->group, kept->item, clash->name);
    }
    return true;
}

hipo_tracks *hipo_tracks_create(const char *const *inputs, int n_inputs, dc_error *error)
{
    hipo_tracks *tracks = calloc(1, sizeof *tracks);
    if (tracks)
        *tracks = (hipo_tracks){.dictionary = hipo_dictionary_create(), .dropped = hipo_dictionary_create()};
    if (!tracks || !tracks->dictionary || !tracks->dropped)
        error_set(error, "out of memory");
    else if (join_inputs(tracks, inputs, n_inputs, error) && add_our_schemas(tracks, error))
        return tracks;
    hipo_tracks_destroy(tracks);
    return NULL;
}

void hipo_tracks_destroy(hipo_tracks *tracks)
{
    if (!tracks)
        return;
    hipo_dictionary_destroy(tracks->dictionary);
    hipo_dictionary_destroy(tracks->dropped);
    free(tracks);
}

const hipo_dictionary *hipo_tracks_dictionary(const hipo_tracks *tracks)
{
    return tracks->dictionary;
}

static void add_decoded_banks(const hipo_tracks *tracks, const dc_event *event, hipo_builder *builder)
{
    hipo_rows rows = hipo_builder_add_rows(builder, tracks->config, 1);
    HIPO_PUT(&rows, {"run", event->run}, {"event", event->event}, {"torus", event->torus},
             {"solenoid", event->solenoid});
    hipo_put_integer(rows.bank, hipo_schema_column(tracks->config, "timestamp"), 0, event->timestamp);
    for (rows = hipo_builder_add_rows(builder, tracks->tdc, event->n_hits); rows.row < event->n_hits; rows.row++) {
        const dc_hit *hit = &event->hits[rows.row];
        HIPO_PUT(&rows, {"sector", hit->sector + 1}, {"layer", hit->layer + 1}, {"component", hit->wire + 1},
                 {"TDC", hit->tdc});
    }
}

void hipo_tracks_add_event(const hipo_tracks *tracks, hipo_event input, const dc_event *decoded, const results *all,
                           size_t index, hipo_builder *builder)
{
    const bool from_csv = !input.bytes && tracks->config;
    hipo_builder_begin_event(builder, hipo_event_tag(input));
    if (from_csv)
        add_decoded_banks(tracks, decoded, builder);
    for (hipo_node node = {0}; hipo_event_next_node(input, &node);)
        if (!hipo_dictionary_find_id(tracks->dropped, node.group, node.item))
            hipo_builder_copy_node(builder, node);
    track_banks_add(tracks->ours, (track_source){all, index, from_csv ? decoded : NULL}, builder);
}
