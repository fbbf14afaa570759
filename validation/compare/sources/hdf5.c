/* Tracks from the HDF5 files that `dcreco run` writes. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "data/hdf5/reader.h"
#include "validation/compare/sources/sources.h"

enum { SLICE_ROWS = 1 << 16 };

/* Columns are read by name, and only these, so that the outputs of all releases can be compared. */
enum {
    RUN,
    EVENT,
    STATUS,
    Q,
    SECTOR,
    NDF,
    ID,
    PID,
    PX,
    PY,
    PZ,
    VX,
    VY,
    VZ,
    P_ERR,
    CHI2,
    VZ_VZ,
    XX,
    YY,
    ZZ,
    XY,
    XZ,
    YZ,
    N_COLUMNS
};
enum { N_EVENT_COLUMNS = Q, FIRST_FLOAT = PX };

static const char *const column_names[N_COLUMNS] = {
    [RUN] = "run",      [EVENT] = "event",     [STATUS] = "status", [Q] = "q",          [SECTOR] = "sector",
    [NDF] = "ndf",      [ID] = "id",           [PID] = "pid",       [PX] = "px",        [PY] = "py",
    [PZ] = "pz",        [VX] = "vx",           [VY] = "vy",         [VZ] = "vz",        [P_ERR] = "p_err",
    [CHI2] = "chi2",    [VZ_VZ] = "cov_vz_vz", [XX] = "cov_px_px",  [YY] = "cov_py_py", [ZZ] = "cov_pz_pz",
    [XY] = "cov_px_py", [XZ] = "cov_px_pz",    [YZ] = "cov_py_pz",
};

typedef struct {
    size_t first_row;
    int64_t entries[SLICE_ROWS];
    int32_t integers[FIRST_FLOAT][SLICE_ROWS];
    float floats[N_COLUMNS - FIRST_FLOAT][SLICE_ROWS];
} slice;

/* The error of a function of the momentum, from its gradient. */
static float propagated_error(const float *row, double dx, double dy, double dz)
{
    return (float)sqrt(dx * dx * row[XX] + dy * dy * row[YY] + dz * dz * row[ZZ] +
                       2 * (dx * dy * row[XY] + dx * dz * row[XZ] + dy * dz * row[YZ]));
}

static compared_track track_at(const slice *rows, size_t index, event_key key)
{
    float row[N_COLUMNS];
    for (int column = FIRST_FLOAT; column < N_COLUMNS; column++)
        row[column] = rows->floats[column - FIRST_FLOAT][index];
    const double px = row[PX], py = row[PY], pz = row[PZ], pt2 = px * px + py * py, p2 = pt2 + pz * pz, pt = sqrt(pt2);
    return (compared_track){
        .key = key,
        .origin = {.entry = rows->entries[index],
                   .run = key.run,
                   .row = (int32_t)(rows->first_row + index),
                   .id = rows->integers[ID][index],
                   .pindex = NOT_KNOWN,
                   .pid = rows->integers[PID][index]},
        .px = row[PX],
        .py = row[PY],
        .pz = row[PZ],
        .vx = row[VX],
        .vy = row[VY],
        .vz = row[VZ],
        .errors = {[QUANTITY_P] = row[P_ERR],
                   [QUANTITY_THETA] = propagated_error(row, px * pz / (pt * p2), py * pz / (pt * p2), -pt / p2),
                   [QUANTITY_PHI] = propagated_error(row, -py / pt2, px / pt2, 0),
                   [QUANTITY_VZ] = sqrtf(row[VZ_VZ])},
        .chi2 = row[CHI2],
        .ndf = (int16_t)rows->integers[NDF][index],
        .sector = (int8_t)rows->integers[SECTOR][index],
        .q = (int8_t)rows->integers[Q][index],
        .findable = true,
    };
}

static bool add_row(track_set *set, table_id table, const slice *rows, size_t index, dc_error *error)
{
    const event_key key = {.run = rows->integers[RUN][index], .event = rows->integers[EVENT][index]};
    if (table != TABLE_EVENTS)
        return track_set_add_track(set, track_at(rows, index, key), error);
    return (rows->integers[STATUS][index] & EVENT_NOT_RECONSTRUCTED) ||
           track_set_add_event(set, key, rows->entries[index], error);
}

static bool read_column(h5_reader *reader, const h5_table *table, int column, size_t first, size_t count, slice *rows,
                        dc_error *error)
{
    const char *name = column_names[column];
    if ((column == ID || column == PID) && !h5_table_column(table, name))
        return true; /* they are only passed on, not compared */
    if (column < FIRST_FLOAT)
        return h5_reader_read(reader, table->name, name, COLUMN_INT32, first, count, rows->integers[column], error);
    return h5_reader_read(reader, table->name, name, COLUMN_FLOAT, first, count, rows->floats[column - FIRST_FLOAT],
                          error);
}

static bool read_table(track_set *set, h5_reader *reader, table_id id, dc_error *error)
{
    const char *name = table_layout_of(id)->name;
    const h5_table *table = h5_reader_table(reader, name);
    if (!table)
        return error_set(error, "%s: it has no table /%s", set->path, name);
    slice *rows = calloc(1, sizeof *rows);
    if (!rows)
        return error_set(error, "%s: out of memory", set->path);
    bool ok = true;
    for (size_t first = 0; ok && first < table->n_rows; first += SLICE_ROWS) {
        const size_t count = table->n_rows - first < SLICE_ROWS ? table->n_rows - first : SLICE_ROWS;
        rows->first_row = first;
        ok = h5_reader_read(reader, name, "entry", COLUMN_INT64, first, count, rows->entries, error);
        for (int column = 0; ok && column < (id == TABLE_EVENTS ? N_EVENT_COLUMNS : N_COLUMNS); column++)
            ok = read_column(reader, table, column, first, count, rows, error);
        for (size_t i = 0; ok && i < count; i++)
            ok = add_row(set, id, rows, i, error);
    }
    free(rows);
    return ok;
}

static bool read_engine_times(track_set *set, h5_reader *reader, dc_error *error)
{
    const h5_table *table = h5_reader_table(reader, "timing");
    const size_t n_events = h5_reader_table(reader, "events")->n_rows;
    if (!table || table->n_rows > MAX_TIMED_ENGINES || n_events == 0)
        return true;
    char names[MAX_TIMED_ENGINES][COLUMN_TEXT_SIZE];
    double seconds[MAX_TIMED_ENGINES];
    if (!h5_reader_read(reader, "timing", "engine", COLUMN_TEXT, 0, table->n_rows, names, error) ||
        !h5_reader_read(reader, "timing", "cpu_time", COLUMN_DOUBLE, 0, table->n_rows, seconds, error))
        return false;
    for (size_t i = 0; i < table->n_rows; i++) {
        engine_time *engine = &set->engines[set->n_engines++];
        memcpy(engine->name, names[i], COLUMN_TEXT_SIZE - 1);
        engine->us_per_event = 1e6 * seconds[i] / (double)n_events;
    }
    return true;
}

bool read_hdf5_tracks(track_set *set, track_source source, dc_error *error)
{
    if (source == SOURCE_REC || source == SOURCE_MC)
        return error_set(error, "%s: an HDF5 file has tb, hb and beam tracks; rec and mc are HIPO banks", set->path);
    h5_reader *reader = h5_reader_open(set->path, error);
    if (!reader)
        return false;
    if (source == SOURCE_AUTO && attributes_integer(h5_reader_attributes(reader), "hit_based_only", 0))
        source = SOURCE_HIT_BASED;
    const table_id table = source == SOURCE_HIT_BASED ? TABLE_HB_TRACKS
                           : source == SOURCE_BEAM    ? TABLE_BEAM_TRACKS
                                                      : TABLE_TRACKS;
    snprintf(set->content, sizeof set->content, "/%s", table_layout_of(table)->name);
    set->has_runs = set->has_entries = set->lists_all_events = true;
    set->is_partial = attributes_integer(h5_reader_attributes(reader), "partial", 0);
    const bool ok = read_table(set, reader, TABLE_EVENTS, error) && read_table(set, reader, table, error) &&
                    read_engine_times(set, reader, error);
    h5_reader_close(reader);
    return ok;
}
