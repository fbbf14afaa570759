#include "validation/compare/exact.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "data/hdf5/reader.h"

enum { SLICE_ROWS = 1 << 16, N_SIDES = 2, NEITHER_SIDE = -1 };

static const char *const side_names[N_SIDES] = {"first", "second"};

__attribute__((format(printf, 3, 4))) static void conclude(exact_verdict *verdict, bool differs, const char *format,
                                                           ...)
{
    verdict->differs = differs;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(verdict->sentence, sizeof verdict->sentence, format, arguments);
    va_end(arguments);
}

typedef struct {
    h5_reader *readers[N_SIDES];
    char slices[N_SIDES][SLICE_ROWS * COLUMN_TEXT_SIZE];
    int older_side; /* NEITHER_SIDE if the same release wrote both files */
    exact_verdict *verdict;
    dc_error *error;
} file_pair;

static bool is_compared(const h5_table *table)
{
    return strcmp(table->name, "timing") != 0;
}

static bool is_integer(column_type type)
{
    return type != COLUMN_FLOAT && type != COLUMN_DOUBLE && type != COLUMN_TEXT;
}

static const char *version_of(const file_pair *files, int side)
{
    return attributes_text(h5_reader_attributes(files->readers[side]), "version", "");
}

/* Merging an older release's file gives it today's columns, but it keeps its version. */
static int has_filled_columns(const file_pair *files, int side)
{
    size_t count = 0;
    attributes_texts(h5_reader_attributes(files->readers[side]), "filled_columns", &count);
    return count > 0;
}

static void find_older_side(file_pair *files)
{
    const int by_version = strverscmp(version_of(files, 0), version_of(files, 1));
    const int order = by_version ? by_version : has_filled_columns(files, 0) - has_filled_columns(files, 1);
    files->older_side = order == 0 ? NEITHER_SIDE : order > 0;
    if (order == 0)
        return;
    files->verdict->older_side = side_names[files->older_side];
    snprintf(files->verdict->older_version, sizeof files->verdict->older_version, "%s",
             version_of(files, files->older_side));
}

/* Every release can write these, so a file that lacks one was made with other options. */
static bool is_in_every_release(const char *table)
{
    static const char *const names[] = {"events",   "tracks",  "beam_tracks", "hb_tracks",  "hits",
                                        "clusters", "crosses", "candidates",  "trajectory", "states"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strcmp(table, names[i]) == 0)
            return true;
    return false;
}

/* Only one side has a table, or a column of it. That is a difference, unless the other side is too old to have it. */
static void note_one_sided(const file_pair *files, int side, const char *table, const char *column)
{
    exact_verdict *verdict = files->verdict;
    char name[SKIPPED_NAME_SIZE];
    snprintf(name, sizeof name, "/%s%s%s", table, column ? "/" : "", column ? column : "");
    if (files->older_side == !side && (column || !is_in_every_release(table)) && verdict->n_skipped < MAX_SKIPPED)
        memcpy(verdict->skipped[verdict->n_skipped++], name, sizeof name);
    else
        conclude(verdict, true, "only the %s file has the %s %s", side_names[side], column ? "column" : "table", name);
}

/* Finds a table or a column that the other side lacks, or has with another type. */
static void compare_layout(const file_pair *files, int side)
{
    size_t n_tables;
    const h5_table *tables = h5_reader_tables(files->readers[side], &n_tables);
    for (const h5_table *own = tables; own < tables + n_tables && !files->verdict->differs; own++) {
        if (!is_compared(own))
            continue;
        const h5_table *other = h5_reader_table(files->readers[!side], own->name);
        if (!other)
            note_one_sided(files, side, own->name, NULL);
        for (size_t i = 0; other && i < own->n_columns && !files->verdict->differs; i++) {
            const h5_column *column = &own->columns[i], *twin = h5_table_column(other, column->name);
            if (!twin)
                note_one_sided(files, side, own->name, column->name);
            else if (twin->type != column->type && !(is_integer(twin->type) && is_integer(column->type)))
                conclude(files->verdict, true, "the types of /%s/%s differ", own->name, column->name);
        }
    }
}

static bool format_cell(const file_pair *files, int side, const char *table, const h5_column *column, size_t row,
                        char text[COLUMN_TEXT_SIZE + 1])
{
    h5_reader *reader = files->readers[side];
    if (column->type == COLUMN_TEXT)
        return h5_reader_read(reader, table, column->name, COLUMN_TEXT, row, 1, text, files->error);
    double value;
    if (!h5_reader_read(reader, table, column->name, COLUMN_DOUBLE, row, 1, &value, files->error))
        return false;
    snprintf(text, COLUMN_TEXT_SIZE, "%.*g", column->type == COLUMN_FLOAT ? 9 : 17, value);
    return true;
}

/* "/tracks row 7 (run 11, event 3)", as one side has it. */
static bool format_place(const file_pair *files, int side, const h5_table *table, size_t row, char text[256])
{
    const h5_column *run = h5_table_column(table, "run"), *event = h5_table_column(table, "event");
    char numbers[2][COLUMN_TEXT_SIZE + 1] = {"?", "?"};
    if (run && event &&
        !(format_cell(files, side, table->name, run, row, numbers[0]) &&
          format_cell(files, side, table->name, event, row, numbers[1])))
        return false;
    snprintf(text, 256, "/%s row %zu (run %s, event %s)", table->name, row, numbers[0], numbers[1]);
    return true;
}

/* Lowers *row to the first row before it in which a column differs. */
static bool find_difference(file_pair *files, const char *table, const h5_column *column, size_t *row)
{
    /* Integers are compared by value, because a release may widen a column. */
    const column_type type = is_integer(column->type) ? COLUMN_INT64 : column->type;
    const size_t size = column_type_size(type);
    for (size_t first = 0; first < *row; first += SLICE_ROWS) {
        const size_t count = *row - first < SLICE_ROWS ? *row - first : SLICE_ROWS;
        for (int side = 0; side < N_SIDES; side++)
            if (!h5_reader_read(files->readers[side], table, column->name, type, first, count, files->slices[side],
                                files->error))
                return false;
        if (!memcmp(files->slices[0], files->slices[1], count * size))
            continue;
        size_t byte = 0;
        while (files->slices[0][byte] == files->slices[1][byte])
            byte++;
        *row = first + byte / size;
    }
    return true;
}

static bool compare_table(file_pair *files, const h5_table *table)
{
    const h5_table *twin = h5_reader_table(files->readers[1], table->name);
    const size_t n_rows[N_SIDES] = {table->n_rows, twin->n_rows};
    const int longer = n_rows[1] > n_rows[0];
    size_t row = n_rows[!longer];
    const h5_column *culprit = NULL;
    for (size_t i = 0; i < table->n_columns; i++) {
        if (!h5_table_column(twin, table->columns[i].name))
            continue;
        const size_t before = row;
        if (!find_difference(files, table->name, &table->columns[i], &row))
            return false;
        if (row < before)
            culprit = &table->columns[i];
    }
    if (!culprit && n_rows[0] == n_rows[1])
        return true;
    char place[256], values[N_SIDES][COLUMN_TEXT_SIZE + 1] = {"", ""};
    if (!format_place(files, culprit ? 0 : longer, table, row, place))
        return false;
    if (!culprit) {
        conclude(files->verdict, true, "%s is only in the %s file; they have %zu and %zu rows", place,
                 side_names[longer], n_rows[0], n_rows[1]);
        return true;
    }
    for (int side = 0; side < N_SIDES; side++)
        if (!format_cell(files, side, table->name, culprit, row, values[side]))
            return false;
    conclude(files->verdict, true, "%s: %s is %s in the first file and %s in the second", place, culprit->name,
             values[0], values[1]);
    return true;
}

static bool compare_files(file_pair *files)
{
    find_older_side(files);
    for (int side = 0; side < N_SIDES; side++)
        compare_layout(files, side);
    if (files->verdict->differs)
        files->verdict->n_skipped = 0; /* the list is incomplete, and nothing else was compared either */
    size_t n_tables, n_compared = 0, n_rows = 0;
    const h5_table *tables = h5_reader_tables(files->readers[0], &n_tables);
    for (const h5_table *table = tables; table < tables + n_tables && !files->verdict->differs; table++) {
        if (!is_compared(table) || !h5_reader_table(files->readers[1], table->name))
            continue;
        if (!compare_table(files, table))
            return false;
        n_compared++;
        n_rows += table->n_rows;
    }
    if (!files->verdict->differs)
        conclude(files->verdict, false, "%zu rows of %zu tables, in every column%s", n_rows, n_compared,
                 files->verdict->n_skipped > 0 ? " that both files have" : "");
    return true;
}

bool compare_tables_exactly(const char *path_a, const char *path_b, exact_verdict *verdict, dc_error *error)
{
    file_pair *files = calloc(1, sizeof *files);
    if (!files)
        return error_set(error, "out of memory");
    *verdict = (exact_verdict){0};
    files->verdict = verdict;
    files->error = error;
    const bool ok = (files->readers[0] = h5_reader_open(path_a, error)) &&
                    (files->readers[1] = h5_reader_open(path_b, error)) && compare_files(files);
    for (int side = 0; side < N_SIDES; side++)
        if (files->readers[side])
            h5_reader_close(files->readers[side]);
    free(files);
    return ok;
}

static uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

void compare_tracks_exactly(const track_set *a, const track_set *b, exact_verdict *verdict)
{
    *verdict = (exact_verdict){0};
    static const char *const names[] = {"run", "event", "q", "px", "py", "pz", "vx", "vy", "vz"};
    for (size_t row = 0; row < a->n_tracks && row < b->n_tracks; row++) {
        const compared_track *x = &a->tracks[row], *y = &b->tracks[row];
        const double first[] = {x->key.run, x->key.event, x->q, x->px, x->py, x->pz, x->vx, x->vy, x->vz};
        const double second[] = {y->key.run, y->key.event, y->q, y->px, y->py, y->pz, y->vx, y->vy, y->vz};
        for (size_t i = 0; i < sizeof names / sizeof *names; i++)
            if (bits_of(first[i]) != bits_of(second[i])) {
                conclude(verdict, true, "track %zu (event %d): %s is %.10g in the first file and %.10g in the second",
                         row, x->key.event, names[i], first[i], second[i]);
                return;
            }
    }
    if (a->n_tracks != b->n_tracks)
        conclude(verdict, true, "the first file has %zu tracks and the second %zu, which agree as far as both go",
                 a->n_tracks, b->n_tracks);
    else
        conclude(verdict, false, "%zu tracks, in event, charge, momentum and vertex", a->n_tracks);
}
