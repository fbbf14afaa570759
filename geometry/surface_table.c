#include "geometry/surface_table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <zlib.h>

#include "data/event.h"
#include "data/text/text.h"

/* These numbers were fitted to the trajectory banks of a file that coatjava reconstructed. */
static const char *const built_in_lines[] = {
    "15 1 all sphere 175",
    "100 2 all plane 0 0 -3.0 0",
    "100 1 all plane 0 0 -5.5 0",
    "8 1 all plane 0 0 29.569 0 ring 4.26 18.48",
    "8 2 all plane 0 0 32.329 0 ring 4.26 18.48",
    "8 3 all plane 0 0 33.579 0 ring 4.26 18.48",
    "8 4 all plane 0 0 33.339 0 ring 4.26 18.48",
    "8 5 all plane 0 0 34.529 0 ring 4.26 18.48",
    "8 6 all plane 0 0 35.719 0 ring 4.26 18.48",
    "6 6 all wires",
    "6 12 all wires",
    "6 18 all wires",
    "6 24 all wires",
    "6 30 all wires",
    "6 36 all wires",
    "12 3 all plane 58.11 0 610.867 5.08 polygon -266.84 -185.65 -155.63 -213.10 -155.63 213.10 -266.84 185.65",
    "12 2 all plane 25 0 676.112 6 polygon -263.34 -8.63 115.90 -203.95 115.90 203.95 -263.34 8.63",
    "12 1 all plane 25 0 692.368 5.08 polygon -245.48 -16.15 102.80 -188.05 102.80 188.05 -245.48 16.15",
    "16 1 all plane 25 0 653.090 0",
    "7 1 all plane 25 0 715.753 15 polygon -296.6 -1.2 89.2 -198.6 82.6 192.6",
    "7 4 all plane 25 0 748.540 15 polygon -294.1 0 87.8 -195.6 87.8 195.6",
    "7 7 all plane 25 0 767.112 24 polygon -300.6 0 94.7 -202.4 94.7 202.4",
    "18 1 1 plane 24.968 0 647.498 0.1 polygon -265.93 -20.89 -124.43 -88.81 -124.43 88.81 -265.93 20.89",
    "18 2 1 plane 24.994 0 551.569 2 polygon -215.00 -9.62 -134.88 -51.56 -134.88 51.56 -215.00 9.62",
    "18 3 1 plane 24.993 0 551.572 2 polygon -133.88 -52.05 -73.78 -80.26 -73.78 80.26 -133.88 52.05",
    "18 4 1 plane 24.992 0 551.246 6 polygon -72.23 -85.44 -12.13 -114.51 -12.13 114.51 -72.23 85.44",
    "18 1 4 plane 24.969 0 651.451 0.1 polygon -269.76 -21.49 -128.26 -89.41 -128.26 88.21 -269.76 20.29",
    "18 2 4 plane 24.944 0.303 554.972 2 polygon -218.40 -10.41 -138.48 -52.73 -137.99 50.38 -218.30 8.83",
    "18 3 4 plane 24.375 0 556.334 2 polygon -131.70 -52.62 -71.60 -80.82 -71.63 79.70 -131.72 51.48",
    "18 4 4 plane 25.086 1.070 555.793 6 polygon -78.45 -89.7 -18.84 -119.8 -14.98 109.2 -75.57 81.2",
};

enum { TARGET_CENTRE_LAYER = 1, TARGET_END_LAYER = 2 };
enum { MAX_WORDS = 9 + 2 * MAX_OUTLINE_CORNERS, LONGEST_BUILT_IN_LINE = 128 };
static const double largest_length = 2000; /* cm: more than the size of the hall */

/* The words of a line that have not been read yet. */
typedef struct {
    char **next, **end;
    dc_error *error;
} word_cursor;

static bool take_keyword(word_cursor *words, const char *keyword)
{
    if (words->next == words->end || strcasecmp(*words->next, keyword) != 0)
        return false;
    words->next++;
    return true;
}

static bool refuse(const word_cursor *words, const char *name, const char *expected, double min, double max)
{
    if (words->next == words->end)
        return error_set(words->error, "%s is missing", name);
    return error_set(words->error, "%s is '%.40s', but must be %s from %g to %g", name, *words->next, expected, min,
                     max);
}

static bool take_number(word_cursor *words, const char *name, double min, double max, float *value)
{
    double number = 0;
    if (words->next == words->end || !text_to_real(*words->next, &number) || number < min || number > max)
        return refuse(words, name, "a number", min, max);
    words->next++;
    *value = (float)number;
    return true;
}

static bool take_index(word_cursor *words, const char *name, int max, int *value)
{
    int64_t number = 0;
    if (words->next == words->end || !text_to_integer(*words->next, &number) || number < 1 || number > max)
        return refuse(words, name, "a whole number", 1, max);
    words->next++;
    *value = (int)number;
    return true;
}

/* Positive where the corner lies to the left of the side that starts at corner number `side`. */
static float leftness(const surface_entry *entry, int side, int corner)
{
    const float *from = entry->corners[side], *to = entry->corners[(side + 1) % entry->n_corners];
    const float *point = entry->corners[corner % entry->n_corners];
    return (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0]);
}

static bool take_polygon(word_cursor *words, surface_entry *entry)
{
    for (; words->next != words->end && entry->n_corners < MAX_OUTLINE_CORNERS; entry->n_corners++) {
        float *corner = entry->corners[entry->n_corners];
        if (!take_number(words, "a corner's u", -largest_length, largest_length, &corner[0]) ||
            !take_number(words, "a corner's v", -largest_length, largest_length, &corner[1]))
            return false;
    }
    const int count = entry->n_corners;
    if (count < 3)
        return error_set(words->error, "a polygon needs at least three corners");
    if (leftness(entry, 0, 2) < 0) {
        const surface_entry clockwise = *entry;
        for (int i = 0; i < count; i++)
            memcpy(entry->corners[i], clockwise.corners[count - 1 - i], sizeof entry->corners[i]);
    }
    for (int side = 0; side < count; side++)
        for (int corner = side + 2; corner < side + count; corner++)
            if (leftness(entry, side, corner) <= 0)
                return error_set(words->error, "the polygon must be convex, with its corners in order around it");
    return true;
}

static bool take_plane(word_cursor *words, surface_entry *entry)
{
    if (!take_number(words, "theta", 0, 90, &entry->theta) || !take_number(words, "phi", -180, 180, &entry->phi) ||
        !take_number(words, "the distance", -largest_length, largest_length, &entry->distance) ||
        !take_number(words, "the thickness", 0, largest_length, &entry->thickness))
        return false;
    if (take_keyword(words, "ring"))
        return take_number(words, "the inner radius", 0, largest_length, &entry->inner_radius) &&
               take_number(words, "the outer radius", entry->inner_radius + 0.1, largest_length, &entry->outer_radius);
    return !take_keyword(words, "polygon") || take_polygon(words, entry);
}

static bool take_shape(word_cursor *words, surface_entry *entry)
{
    if (take_keyword(words, "plane")) {
        entry->shape = SHAPE_PLANE;
        return take_plane(words, entry);
    }
    if (take_keyword(words, "sphere")) {
        entry->shape = SHAPE_SPHERE;
        return take_number(words, "the radius", 1, largest_length, &entry->distance);
    }
    if (!take_keyword(words, "wires"))
        return error_set(words->error, "the fourth word must be plane, sphere or wires");
    entry->shape = SHAPE_WIRES;
    return (entry->detector == DETECTOR_DC && entry->layer <= N_LAYERS) ||
           error_set(words->error, "only layers 1 to %d of detector %d have wires", N_LAYERS, DETECTOR_DC);
}

static bool take_entry(word_cursor *words, surface_entry *entry)
{
    *entry = (surface_entry){0};
    if (!take_index(words, "the detector", INT8_MAX, &entry->detector) ||
        !take_index(words, "the layer", INT8_MAX, &entry->layer))
        return false;
    if (take_keyword(words, "all"))
        entry->sector = EVERY_SECTOR;
    else if (take_index(words, "the sector, unless it is 'all',", N_SECTORS, &entry->sector))
        entry->sector--;
    else
        return false;
    return take_shape(words, entry) &&
           (words->next == words->end || error_set(words->error, "'%.40s' is not expected here", *words->next));
}

static bool is_in_sector(const surface_entry *entry, int sector)
{
    return entry->sector == EVERY_SECTOR || entry->sector == sector;
}

static bool has_room_for(const surface_table *table, const surface_entry *entry, dc_error *error)
{
    for (int sector = 0; sector < N_SECTORS; sector++) {
        int count = 0;
        for (const surface_entry *other = table->entries; other < table->entries + table->count; other++) {
            if (!is_in_sector(entry, sector) || !is_in_sector(other, sector))
                continue;
            if (other->detector == entry->detector && other->layer == entry->layer)
                return error_set(error, "layer %d of detector %d is given twice for sector %d", entry->layer,
                                 entry->detector, sector + 1);
            count++;
        }
        if (count == MAX_SECTOR_SURFACES)
            return error_set(error, "a sector can have at most %d surfaces", MAX_SECTOR_SURFACES);
    }
    return table->count < MAX_SURFACE_ENTRIES ||
           error_set(error, "a table can have at most %d surfaces", MAX_SURFACE_ENTRIES);
}

static bool add_line(surface_table *table, char *line, dc_error *error)
{
    line[strcspn(line, "#")] = '\0';
    char *words[MAX_WORDS];
    const int count = text_split(line, words, MAX_WORDS);
    if (count > MAX_WORDS)
        return error_set(error, "the line is too long: a polygon can have at most %d corners", MAX_OUTLINE_CORNERS);
    if (count == 0)
        return true;
    surface_entry entry;
    if (!take_entry(&(word_cursor){.next = words, .end = words + count, .error = error}, &entry) ||
        !has_room_for(table, &entry, error))
        return false;
    table->entries[table->count++] = entry;
    return true;
}

void surface_table_built_in(surface_table *table)
{
    table->count = 0;
    for (size_t i = 0; i < sizeof built_in_lines / sizeof *built_in_lines; i++) {
        char line[LONGEST_BUILT_IN_LINE];
        dc_error unused;
        snprintf(line, sizeof line, "%s", built_in_lines[i]);
        add_line(table, line, &unused);
    }
}

void surface_table_move_target(surface_table *table, float centre, float downstream_end)
{
    for (surface_entry *entry = table->entries; entry < table->entries + table->count; entry++) {
        if (entry->detector == DETECTOR_TARGET && entry->layer == TARGET_CENTRE_LAYER)
            entry->distance = centre;
        if (entry->detector == DETECTOR_TARGET && entry->layer == TARGET_END_LAYER)
            entry->distance = downstream_end;
    }
}

bool surface_table_read(surface_table *table, const char *path, dc_error *error)
{
    text_reader *reader = text_open(path, error);
    if (!reader)
        return false;
    table->count = 0;
    char *line = NULL;
    read_status status = text_next_line(reader, &line, error);
    for (dc_error cause; status == READ_OK; status = text_next_line(reader, &line, error))
        if (!add_line(table, line, &cause)) {
            text_fail(reader, error, "%s", cause.message);
            break;
        }
    text_close(reader);
    return status == READ_END && (table->count > 0 || error_set(error, "%s: the table lists no surface", path));
}

const char *surface_table_digest(const surface_table *table, char digest[SURFACE_DIGEST_SIZE])
{
    const uLong sum = crc32(0, (const Bytef *)table->entries, (uInt)(table->count * sizeof *table->entries));
    snprintf(digest, SURFACE_DIGEST_SIZE, "%08x", (uint32_t)sum);
    return digest;
}
