#include "validation/monitor/vertices/narrow.h"

#include <stddef.h>

#include "validation/statistics.h"

/* A quantity hardly varies if its width is less than `absolute` plus `relative` times its median. Each limit is several
 * times the error of a track. */
typedef struct {
    size_t offset; /* of a float in sampled_track */
    double absolute, relative;
} track_field;

static const track_field FIELDS[] = {
    {offsetof(sampled_track, theta), .absolute = 0.02},
    {offsetof(sampled_track, phi), .absolute = 0.04},
    {offsetof(sampled_track, chamber_slope), .absolute = 0.02},
    {offsetof(sampled_track, q_over_p), .relative = 0.05},

};

/* Of the tracks of the commonest sector and charge. */
static const double STRAY_SHARE = 0.05;

void drop_stray_tracks(track_list *sample)
{
    double counts[N_SECTORS][3] = {{0}}, most = 0;
    sampled_track *const end = sample->tracks + sample->count;
    for (const sampled_track *track = sample->tracks; track < end; track++)
        most = fmax(most, counts[track->sector][track->charge + 1] += track->has_vertex);
    for (sampled_track *track = sample->tracks; track < end; track++)
        track->has_vertex &= counts[track->sector][track->charge + 1] > STRAY_SHARE * most;
}

static float *field_of(sampled_track *track, const track_field *field)
{
    return (float *)((char *)track + field->offset);
}

static bool is_member(const sampled_track *track, int sector, int charge)
{
    return track->has_vertex && track->sector == sector && track->charge == charge;
}

static void flatten_group(track_list *sample, int sector, int charge, const track_field *field, double *values)
{
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i++)
        if (is_member(&sample->tracks[i], sector, charge))
            values[count++] = *field_of(&sample->tracks[i], field);
    const spread group = spread_of_unsorted(values, count);
    if (!(group.width < field->absolute + field->relative * fabs(group.median)))
        return;
    for (size_t i = 0; i < sample->count; i++)
        if (is_member(&sample->tracks[i], sector, charge))
            *field_of(&sample->tracks[i], field) = (float)group.median;
}

void flatten_narrow_quantities(track_list *sample, double *values)
{
    /* The jump of phi by a full turn is moved to the opposite side from each track's sector. */
    for (sampled_track *track = sample->tracks; track < sample->tracks + sample->count; track++) {
        const double middle = 2 * PI * track->sector / N_SECTORS;
        track->phi = (float)(middle + remainder(track->phi - middle, 2 * PI));
    }
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int charge = -1; charge <= 1; charge++)
            for (size_t i = 0; i < sizeof FIELDS / sizeof *FIELDS; i++)
                flatten_group(sample, sector, charge, &FIELDS[i], values);
}
