#include "data/hipo/banks/tracks.h"

#include <fnmatch.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "data/file_kind.h"
#include "data/grow.h"
#include "data/hipo/banks/track_banks.h"
#include "data/hipo/reader.h"
#include "data/hipo/rows.h"

static const char *const tracking_banks[] = {"HitBasedTrkg::*", "TimeBasedTrkg::*"};

/* The banks that are made from drift-chamber tracks, or link to their rows. */
static const char *const dependent_banks[] = {
    "REC*",           "FTOF::hbhits",  "FTOF::hits",   "FTOF::hbclusters", "FTOF::clusters",
    "FMT::Hits",      "FMT::Clusters", "FMT::Crosses", "FMT::Tracks",      "FMT::Trajectory",
    "RICH::Particle", "RICH::Ring",    "RICH::Hadron", "RICH::Photon",     "RICH::Response",
    "aidn::tracks",   "MC::GenMatch",  "MC::RecMatch", "ai::tracks",
};

#define PATTERNS(list) ((bank_patterns){.patterns = (list), .count = sizeof(list) / sizeof *(list)})

/* What happens to the input nodes of one id. A node without a rule is simply copied. */
typedef struct {
    uint32_t id;
    const char *stale_name; /* NULL for a node that is left out; otherwise it is copied, and reported */
    atomic_bool was_copied;
} node_rule;

struct hipo_tracks {
    hipo_dictionary *dictionary;
    hipo_dictionary *replaced;              /* the inputs' tracking banks, and ours */
    const hipo_schema *ours[N_TRACK_BANKS]; /* NULL for one that is dropped */
    const hipo_schema *config, *tdc;        /* for events from CSV */
    bool drops_config, drops_tdc;
    node_rule *rules; /* sorted by id */
    size_t n_rules, rule_capacity;
};

static bool matches(bank_patterns list, const char *name)
{
    for (int i = 0; i < list.count; i++)
        if (fnmatch(list.patterns[i], name, 0) == 0)
            return true;
    return false;
}

static uint32_t node_id(uint16_t group, uint8_t item)
{
    return (uint32_t)group << 8 | item;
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

static bool replace_schema(hipo_tracks *tracks, const hipo_schema *schema, dc_error *error)
{
    return hipo_dictionary_find_id(tracks->replaced, schema->group, schema->item) ||
           hipo_dictionary_add(tracks->replaced, schema->text, error);
}

static bool join_schema(hipo_tracks *tracks, const hipo_dictionary *input, const hipo_schema *schema,
                        bank_patterns drop, dc_error *error)
{
    if (matches(PATTERNS(tracking_banks), schema->name))
        return replace_schema(tracks, schema, error);
    /* The inputs need not agree on the columns of a bank that is dropped. */
    const hipo_schema *earlier = hipo_dictionary_find(tracks->dictionary, schema->name);
    if (earlier && earlier->group == schema->group && earlier->item == schema->item && matches(drop, schema->name))
        return true;
    return keep_schema(tracks, input, schema, error);
}

static bool join_dictionary(hipo_tracks *tracks, const char *path, bank_patterns drop, dc_error *error)
{
    hipo_reader *reader = hipo_reader_open(path, error);
    if (!reader)
        return false;
    const hipo_dictionary *input = hipo_reader_dictionary(reader);
    bool joined = true;
    for (int i = 0; joined && i < hipo_dictionary_count(input); i++)
        joined = join_schema(tracks, input, hipo_dictionary_at(input, i), drop, error);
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

static bool join_inputs(hipo_tracks *tracks, const char *const *inputs, int n_inputs, bank_patterns drop,
                        dc_error *error)
{
    bool has_csv = false;
    for (int i = 0; i < n_inputs; i++) {
        file_kind kind = FILE_HIPO;
        if (!file_kind_of(inputs[i], &kind, error) ||
            (kind != FILE_TEXT && !join_dictionary(tracks, inputs[i], drop, error)))
            return false;
        has_csv |= kind == FILE_TEXT;
    }
    tracks->drops_config = matches(drop, "RUN::config");
    tracks->drops_tdc = matches(drop, "DC::tdc");
    return !has_csv || add_csv_schemas(tracks, error);
}

static bool add_our_schemas(hipo_tracks *tracks, bank_patterns drop, dc_error *error)
{
    const int n_kept = hipo_dictionary_count(tracks->dictionary);
    for (int bank = 0; bank < N_TRACK_BANKS; bank++) {
        const hipo_schema *schema = track_bank_define(&track_banks[bank], tracks->dictionary, error);
        if (!schema || !replace_schema(tracks, schema, error))
            return false;
        tracks->ours[bank] = matches(drop, schema->name) ? NULL : schema;
    }
    for (int i = 0; i < n_kept; i++) {
        const hipo_schema *kept = hipo_dictionary_at(tracks->dictionary, i);
        const hipo_schema *clash = hipo_dictionary_find_id(tracks->replaced, kept->group, kept->item);
        if (clash)
            return error_set(error, "the input's bank %s has the id %d/%d of the tracking bank %s; write HDF5 instead",
                             kept->name, kept->group, kept->item, clash->name);
    }
    return true;
}

static bool add_rule(hipo_tracks *tracks, const hipo_schema *schema, bool is_stale, dc_error *error)
{
    node_rule *rules = grow_array(tracks->rules, &tracks->rule_capacity, tracks->n_rules + 1, sizeof *rules);
    if (!rules)
        return error_set(error, "out of memory");
    tracks->rules = rules;
    rules[tracks->n_rules++] =
        (node_rule){.id = node_id(schema->group, schema->item), .stale_name = is_stale ? schema->name : NULL};
    return true;
}

static int compare_rules(const void *a, const void *b)
{
    return (int)((const node_rule *)a)->id - (int)((const node_rule *)b)->id;
}

static bool make_rules(hipo_tracks *tracks, bank_patterns drop, dc_error *error)
{
    for (int i = 0; i < hipo_dictionary_count(tracks->replaced); i++)
        if (!add_rule(tracks, hipo_dictionary_at(tracks->replaced, i), false, error))
            return false;
    for (int i = 0; i < hipo_dictionary_count(tracks->dictionary); i++) {
        const hipo_schema *schema = hipo_dictionary_at(tracks->dictionary, i);
        const bool dropped = matches(drop, schema->name);
        if ((dropped || matches(PATTERNS(dependent_banks), schema->name)) && !add_rule(tracks, schema, !dropped, error))
            return false;
    }
    qsort(tracks->rules, tracks->n_rules, sizeof *tracks->rules, compare_rules);
    return true;
}

hipo_tracks *hipo_tracks_create(const char *const *inputs, int n_inputs, bank_patterns drop, dc_error *error)
{
    hipo_tracks *tracks = calloc(1, sizeof *tracks);
    if (tracks)
        *tracks = (hipo_tracks){.dictionary = hipo_dictionary_create(), .replaced = hipo_dictionary_create()};
    if (!tracks || !tracks->dictionary || !tracks->replaced)
        error_set(error, "out of memory");
    else if (join_inputs(tracks, inputs, n_inputs, drop, error) && add_our_schemas(tracks, drop, error) &&
             make_rules(tracks, drop, error))
        return tracks;
    hipo_tracks_destroy(tracks);
    return NULL;
}

void hipo_tracks_destroy(hipo_tracks *tracks)
{
    if (!tracks)
        return;
    hipo_dictionary_destroy(tracks->dictionary);
    hipo_dictionary_destroy(tracks->replaced);
    free(tracks->rules);
    free(tracks);
}

const hipo_dictionary *hipo_tracks_dictionary(const hipo_tracks *tracks)
{
    return tracks->dictionary;
}

static bool has_match(const hipo_dictionary *dictionary, const char *pattern)
{
    for (int i = 0; i < hipo_dictionary_count(dictionary); i++)
        if (matches((bank_patterns){.patterns = &pattern, .count = 1}, hipo_dictionary_at(dictionary, i)->name))
            return true;
    return false;
}

bool hipo_tracks_knows(const hipo_tracks *tracks, const char *pattern)
{
    return has_match(tracks->dictionary, pattern) || has_match(tracks->replaced, pattern);
}

static void add_decoded_banks(const hipo_tracks *tracks, const dc_event *event, hipo_builder *builder)
{
    hipo_rows rows = hipo_builder_add_rows(builder, tracks->config, !tracks->drops_config);
    HIPO_PUT(&rows, {"run", event->run}, {"event", event->event}, {"torus", event->torus},
             {"solenoid", event->solenoid});
    hipo_put_integer(rows.bank, hipo_schema_column(tracks->config, "timestamp"), 0, event->timestamp);
    if (tracks->drops_tdc)
        return;
    for (rows = hipo_builder_add_rows(builder, tracks->tdc, event->n_hits); rows.row < event->n_hits; rows.row++) {
        const dc_hit *hit = &event->hits[rows.row];
        HIPO_PUT(&rows, {"sector", hit->sector + 1}, {"layer", hit->layer + 1}, {"component", hit->wire + 1},
                 {"TDC", hit->tdc});
    }
}

static void copy_nodes(hipo_tracks *tracks, hipo_event input, hipo_builder *builder)
{
    for (hipo_node node = {0}; hipo_event_next_node(input, &node);) {
        const node_rule key = {.id = node_id(node.group, node.item)};
        node_rule *rule = bsearch(&key, tracks->rules, tracks->n_rules, sizeof key, compare_rules);
        if (rule && !rule->stale_name)
            continue;
        hipo_builder_copy_node(builder, node);
        /* Testing first keeps the threads from passing the cache line back and forth. */
        if (rule && node.size > 0 && !atomic_load(&rule->was_copied))
            atomic_store(&rule->was_copied, true);
    }
}

void hipo_tracks_add_event(hipo_tracks *tracks, hipo_event input, const dc_event *decoded, const results *all,
                           size_t index, hipo_builder *builder)
{
    const bool from_csv = !input.bytes && tracks->config;
    hipo_builder_begin_event(builder, hipo_event_tag(input));
    if (from_csv)
        add_decoded_banks(tracks, decoded, builder);
    const track_source source = {.all = all, .index = index, .renumbered = from_csv ? decoded : NULL};
    track_banks_prefetch(source);
    copy_nodes(tracks, input, builder);
    for (int bank = 0; bank < N_TRACK_BANKS; bank++)
        if (tracks->ours[bank])
            track_bank_add(&track_banks[bank], tracks->ours[bank], source, builder);
}

int hipo_tracks_stale_banks(const hipo_tracks *tracks, const char **names, int capacity)
{
    int count = 0;
    for (node_rule *rule = tracks->rules; rule < tracks->rules + tracks->n_rules; rule++) {
        if (!atomic_load(&rule->was_copied))
            continue;
        if (count < capacity)
            names[count] = rule->stale_name;
        count++;
    }
    return count;
}
