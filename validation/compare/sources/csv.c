/* Tracks or true particles from a CSV file. */
#include <stdio.h>

#include "data/text/csv.h"
#include "validation/compare/sources/acceptance.h"
#include "validation/compare/sources/sources.h"

/* Each of these two leaves its result alone if the file has no such column. */
static bool read_integer(csv_reader *csv, const char *name, int64_t min, int64_t max, int64_t *value, dc_error *error)
{
    const int column = csv_column(csv, name);
    return column < 0 || csv_integer(csv, column, min, max, value, error);
}

static bool read_real(csv_reader *csv, const char *name, float *field, dc_error *error)
{
    const int column = csv_column(csv, name);
    double value = *field;
    if (column >= 0 && !csv_real(csv, column, &value, error))
        return false;
    *field = (float)value;
    return true;
}

static bool read_row(csv_reader *csv, bool has_entries, compared_track *track, dc_error *error)
{
    int64_t run = 0, event = 0, entry = 0, id = 0, pid = 0, q = 0, sector = 0, ndf = 0, findable = 1;
    if (!read_integer(csv, "run", INT32_MIN, INT32_MAX, &run, error) ||
        !read_integer(csv, "event", INT32_MIN, INT32_MAX, &event, error) || !read_integer(csv, "q", -1, 1, &q, error) ||
        !read_integer(csv, "sector", 0, N_SECTORS, &sector, error) ||
        !read_integer(csv, "ndf", INT16_MIN, INT16_MAX, &ndf, error) ||
        !read_integer(csv, "findable", 0, 1, &findable, error) ||
        (has_entries && !read_integer(csv, "entry", 0, INT64_MAX, &entry, error)))
        return false;
    /* These two are only passed on, so a file that has words in them can still be compared. */
    dc_error ignored;
    if (!read_integer(csv, "id", INT32_MIN, INT32_MAX, &id, &ignored))
        id = 0;
    if (!read_integer(csv, "pid", INT32_MIN, INT32_MAX, &pid, &ignored))
        pid = 0;
    *track = blank_track((event_key){.run = (int32_t)run, .event = (int32_t)event}, entry);
    track->origin.id = (int32_t)id;
    track->origin.pid = (int32_t)pid;
    track->q = (int8_t)q;
    track->sector = (int8_t)sector;
    track->ndf = (int16_t)ndf;
    track->findable = findable;
    return read_real(csv, "px", &track->px, error) && read_real(csv, "py", &track->py, error) &&
           read_real(csv, "pz", &track->pz, error) && read_real(csv, "vx", &track->vx, error) &&
           read_real(csv, "vy", &track->vy, error) && read_real(csv, "vz", &track->vz, error) &&
           read_real(csv, "p_err", &track->errors[QUANTITY_P], error) && read_real(csv, "chi2", &track->chi2, error);
}

/* Without the column `entry`, each group of consecutive rows with the same numbers counts as one entry. */
static bool list_event(track_set *set, compared_track *track, dc_error *error)
{
    const listed_event *last = set->n_events > 0 ? &set->events[set->n_events - 1] : NULL;
    const bool continues = last && event_key_order(last->key, track->key) == 0 &&
                           (!set->has_entries || last->entry == track->origin.entry);
    if (!set->has_entries)
        track->origin.entry = (int64_t)set->n_events - continues;
    return continues || track_set_add_event(set, track->key, track->origin.entry, error);
}

static bool read_rows(track_set *set, csv_reader *csv, dc_error *error)
{
    const bool says_findable = csv_column(csv, "findable") >= 0;
    const bool is_truth = says_findable || (csv_column(csv, "pid") >= 0 && csv_column(csv, "chi2") < 0);
    /* Other programs use the name `entry` for the number of the row, so it counts only beside the `id` of an export. */
    set->has_entries = csv_column(csv, "entry") >= 0 && csv_column(csv, "id") >= 0;
    set->has_runs = csv_column(csv, "run") >= 0;
    snprintf(set->content, sizeof set->content, is_truth ? "true particles" : "tracks");
    if (is_truth)
        set->acceptance = says_findable ? "those that the file marks as findable" : FORWARD_CONE_ACCEPTANCE;

    read_status status;
    for (int64_t row = 0; (status = csv_next_row(csv, error)) == READ_OK; row++) {
        compared_track track;
        if (!read_row(csv, set->has_entries, &track, error))
            return false;
        track.origin.row = (int32_t)row;
        if (!list_event(set, &track, error))
            return false;
        if (is_truth && track.q == 0)
            continue;
        if (is_truth && !says_findable)
            track.findable = is_in_forward_cone(&track);
        if (!track_set_add_track(set, track, error))
            return false;
    }
    return status == READ_END;
}

bool read_csv_tracks(track_set *set, dc_error *error)
{
    csv_reader *csv = csv_open(set->path, (const char *const[]){"event", "q", "px", "py", "pz", NULL}, error);
    const bool ok = csv && read_rows(set, csv, error);
    csv_close(csv);
    return ok;
}
