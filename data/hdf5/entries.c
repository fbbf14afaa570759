#include "data/hdf5/entries.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "data/event.h"
#include "data/hdf5/chunk_packer.h"

enum { WINDOW_ROWS = CHUNK_MAX_ROWS, MAX_WINDOWS = 24 /* more than the columns that any rule reads */ };

/* A stretch of one column, in memory. */
typedef struct {
    const char *table, *column;
    size_t first, count;
    int64_t values[WINDOW_ROWS];
} column_window;

/* The event in hand, and where its rows begin. */
typedef struct {
    size_t event;
    size_t row, n_rows; /* in the table that is rebuilt */
    size_t hit, n_hits; /* this and the next are followed for /clusters and /crosses only */
    size_t cluster, n_clusters;
    bool has_begun;
} walk_position;

typedef struct table_rule table_rule;

struct entry_rebuilder {
    stored_columns file;
    const table_rule *rule;
    walk_position at;
    bool failed;
    dc_error failure;
    column_window windows[MAX_WINDOWS];
};

struct table_rule {
    const char *table;
    const char *counter;                         /* the column of /events that counts the event's rows, */
    size_t factor;                               /* when it is multiplied by this; */
    size_t (*count_rows)(entry_rebuilder *walk); /* or else the function that does */
};

static column_window *window_of(entry_rebuilder *walk, const char *table, const char *column)
{
    column_window *window = walk->windows;
    while (window->table && (strcmp(window->column, column) != 0 || strcmp(window->table, table) != 0))
        window++;
    window->table = table;
    window->column = column;
    return window;
}

/* The value in a row of a column. It is 0 beyond the end of the table, and after a failure. */
static int64_t cell(entry_rebuilder *walk, const char *table, const char *column, size_t row)
{
    column_window *window = window_of(walk, table, column);
    if (row < window->first || row >= window->first + window->count) {
        const size_t n_rows = walk->file.count_rows(walk->file.state, table);
        if (walk->failed || row >= n_rows)
            return 0;
        window->first = row - row % WINDOW_ROWS;
        window->count = n_rows - window->first < WINDOW_ROWS ? n_rows - window->first : WINDOW_ROWS;
        walk->failed = !walk->file.read(walk->file.state, table, column, window->first, window->count, window->values,
                                        &walk->failure);
    }
    return walk->failed ? 0 : window->values[row - window->first];
}

static size_t event_count(entry_rebuilder *walk, const char *column)
{
    const int64_t value = cell(walk, "events", column, walk->at.event);
    return value > 0 && value <= INT32_MAX ? (size_t)value : 0;
}

static bool has_number_of_event(entry_rebuilder *walk, const char *table, size_t row)
{
    return cell(walk, table, "run", row) == cell(walk, "events", "run", walk->at.event) &&
           cell(walk, table, "event", row) == cell(walk, "events", "event", walk->at.event);
}

/* In /clusters, /crosses and /candidates, the ids of each event count up from 1. */
static size_t count_rising_ids(entry_rebuilder *walk, const char *table, size_t first)
{
    size_t count = 0;
    while (cell(walk, table, "id", first + count) == (int64_t)count + 1)
        count++;
    return count;
}

static size_t count_candidates(entry_rebuilder *walk)
{
    const bool has_some = event_count(walk, "n_tracks") || event_count(walk, "status") & EVENT_NO_TRACKS;
    return has_some ? count_rising_ids(walk, "candidates", walk->at.row) : 0;
}

/* An event has clusters if one of its hits is in a cluster. */
static size_t count_clusters(entry_rebuilder *walk)
{
    walk_position *at = &walk->at;
    at->hit += at->n_hits;
    at->n_hits = event_count(walk, "n_hits");
    at->cluster += at->n_clusters;
    at->n_clusters = 0;
    const size_t n_stored = walk->file.count_rows(walk->file.state, "hits");
    for (size_t hit = at->hit; hit < at->hit + at->n_hits && hit < n_stored && !at->n_clusters; hit++)
        if (cell(walk, "hits", "cluster", hit))
            at->n_clusters = count_rising_ids(walk, "clusters", at->cluster);
    return at->n_clusters;
}

/* Whether a cross is made of two of the event's clusters: they are in its sector and region, and it lies halfway
 * between them. */
static bool fits_clusters(entry_rebuilder *walk, size_t cross)
{
    enum { ROUNDING = 3 }; /* positions are read as whole numbers of cm */
    double offset = 2 * (double)cell(walk, "crosses", "x", cross);
    for (int side = 0; side < 2; side++) {
        const int64_t id = cell(walk, "crosses", side ? "cluster_2" : "cluster_1", cross);
        const size_t row = walk->at.cluster + (size_t)id - 1;
        if (id < 1 || (size_t)id > walk->at.n_clusters ||
            cell(walk, "clusters", "sector", row) != cell(walk, "crosses", "sector", cross) ||
            (uint64_t)cell(walk, "clusters", "superlayer", row) + 1 - side !=
                2 * (uint64_t)cell(walk, "crosses", "region", cross))
            return false;
        offset -= (double)cell(walk, "clusters", "x", row);
    }
    return fabs(offset) <= ROUNDING;
}

/* An event with a track has crosses. One without owns the next crosses if they are made of its clusters. */
static size_t count_crosses(entry_rebuilder *walk)
{
    count_clusters(walk);
    const size_t first = walk->at.row;
    if (!has_number_of_event(walk, "crosses", first))
        return 0;
    const size_t count = count_rising_ids(walk, "crosses", first);
    if (event_count(walk, "n_tracks"))
        return count;
    for (size_t cross = first; cross < first + count; cross++)
        if (cell(walk, "crosses", "track", cross) || !fits_clusters(walk, cross))
            return 0;
    return count;
}

static size_t count_one(entry_rebuilder *walk)
{
    (void)walk;
    return 1;
}

static const table_rule rules[] = {
    {.table = "events", .count_rows = count_one},
    {.table = "tracks", .counter = "n_tracks", .factor = 1},
    {.table = "beam_tracks", .counter = "n_tracks", .factor = 1},
    {.table = "hb_tracks", .counter = "n_hb_tracks", .factor = 1},
    {.table = "hits", .counter = "n_hits", .factor = 1},
    {.table = "clusters", .count_rows = count_clusters},
    {.table = "crosses", .count_rows = count_crosses},
    {.table = "candidates", .count_rows = count_candidates},
    {.table = "trajectory", .counter = "n_tracks", .factor = N_LAYERS},
    {.table = "states", .counter = "n_tracks", .factor = 1},
};

static const table_rule *rule_of(const char *table)
{
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++)
        if (!strcmp(rules[i].table, table))
            return &rules[i];
    return NULL;
}

bool entries_can_be_rebuilt(const char *table)
{
    return rule_of(table);
}

entry_rebuilder *entry_rebuilder_create(stored_columns file, const char *table)
{
    entry_rebuilder *rebuilder = calloc(1, sizeof *rebuilder);
    if (rebuilder) {
        rebuilder->file = file;
        rebuilder->rule = rule_of(table);
    }
    return rebuilder;
}

void entry_rebuilder_destroy(entry_rebuilder *rebuilder)
{
    free(rebuilder);
}

static void step_to_next_event(entry_rebuilder *walk)
{
    walk_position *at = &walk->at;
    const table_rule *rule = walk->rule;
    at->event += at->has_begun;
    at->has_begun = true;
    at->row += at->n_rows;
    at->n_rows = rule->counter ? rule->factor * event_count(walk, rule->counter) : rule->count_rows(walk);
    const bool agrees = at->event < walk->file.count_rows(walk->file.state, "events") &&
                        (!at->n_rows || (has_number_of_event(walk, rule->table, at->row) &&
                                         has_number_of_event(walk, rule->table, at->row + at->n_rows - 1)));
    if (!agrees && !walk->failed) {
        walk->failed = true;
        error_set(&walk->failure,
                  "%s: the column /%s/entry is missing and cannot be rebuilt, because the table does not agree with "
                  "/events from row %zu on",
                  walk->file.path, rule->table, at->row);
    }
}

bool entry_rebuilder_read(entry_rebuilder *rebuilder, size_t first, size_t count, int64_t *entries, dc_error *error)
{
    walk_position *at = &rebuilder->at;
    if (first < at->row)
        *at = (walk_position){0};
    for (size_t i = 0; i < count; i++) {
        while (!rebuilder->failed && first + i >= at->row + at->n_rows)
            step_to_next_event(rebuilder);
        entries[i] = (int64_t)at->event;
    }
    if (rebuilder->failed)
        *error = rebuilder->failure;
    return !rebuilder->failed;
}
