#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cmd/compare/sources.h"
#include "data/h5_reader.h"

enum { SLICE_ROWS = 1 << 16, FIRST_MOMENTUM = 3 };

/* Of a track's (vx, vy, vz, px, py, pz). */
static double covariance(const track_row *row, int i, int j)
{
    return i >= j ? row->cov[i * (i + 1) / 2 + j] : row->cov[j * (j + 1) / 2 + i];
}

/* The error of a function of the momentum, from its gradient. */
static float propagated_error(const track_row *row, const double gradient[3])
{
    double variance = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            variance += gradient[i] * covariance(row, FIRST_MOMENTUM + i, FIRST_MOMENTUM + j) * gradient[j];
    return (float)sqrt(variance);
}

static compared_track track_of_row(const track_row *row)
{
    const double px = row->px, py = row->py, pz = row->pz, pt2 = px * px + py * py, p2 = pt2 + pz * pz, pt = sqrt(pt2);
    const double theta_gradient[] = {px * pz / (pt * p2), py * pz / (pt * p2), -pt / p2};
    const double phi_gradient[] = {-py / pt2, px / pt2, 0};
    return (compared_track){
        .key = {row->run, row->event},
        .px = row->px,
        .py = row->py,
        .pz = row->pz,
        .vx = row->vx,
        .vy = row->vy,
        .vz = row->vz,
        .errors = {row->p_err, propagated_error(row, theta_gradient), propagated_error(row, phi_gradient),
                   (float)sqrt(covariance(row, 2, 2))},
        .chi2 = row->chi2,
        .ndf = row->ndf,
        .sector = row->sector,
        .q = row->q,
        .findable = true,
    };
}

static bool add_row(track_set *set, table_id table, const void *rows, size_t index, dc_error *error)
{
    if (table != TABLE_EVENTS)
        return track_set_add_track(set, track_of_row((const track_row *)rows + index), error);
    const event_row *row = (const event_row *)rows + index;
    return (row->status & (EVENT_NOT_PHYSICS | EVENT_DAMAGED)) ||
           track_set_add_event(set, (event_key){row->run, row->event}, error);
}

static bool read_table(track_set *set, h5_reader *reader, table_id id, dc_error *error)
{
    const char *name = table_layout_of(id)->name;
    const h5_table *table = h5_reader_table(reader, name);
    if (!table)
        return error_set(error, "%s: it has no table /%s", set->path, name);
    results slice = {0};
    bool ok = true;
    for (size_t first = 0; ok && first < table->n_rows; first += SLICE_ROWS) {
        const size_t count = table->n_rows - first < SLICE_ROWS ? table->n_rows - first : SLICE_ROWS;
        results_clear(&slice);
        ok = h5_reader_read_rows(reader, id, first, count, &slice, error);
        for (size_t i = 0; ok && i < count; i++)
            ok = add_row(set, id, slice.tables[id].rows, i, error);
    }
    results_free(&slice);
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
    const table_id table = source == SOURCE_HIT_BASED ? TABLE_HB_TRACKS
                           : source == SOURCE_BEAM    ? TABLE_BEAM_TRACKS
                                                      : TABLE_TRACKS;
    h5_reader *reader = h5_reader_open(set->path, error);
    if (!reader)
        return false;
    snprintf(set->content, sizeof set->content, "/%s", table_layout_of(table)->name);
    set->has_runs = set->lists_all_events = true;
    set->is_partial = attributes_integer(h5_reader_attributes(reader), "partial", 0);
    const bool ok = read_table(set, reader, TABLE_EVENTS, error) && read_table(set, reader, table, error) &&
                    read_engine_times(set, reader, error);
    h5_reader_close(reader);
    return ok;
}
