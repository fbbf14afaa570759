#include "validation/monitor/sample.h"

#include <math.h>
#include <string.h>

#include "data/grow.h"
#include "geometry/readout.h"
#include "geometry/vector.h"
#include "kalman/packed.h"

enum { HASH_BITS = 32 };

/* Event numbers may repeat or be missing, so the hash is taken from the momentum of the event's first track. */
static uint32_t hash_event(const track_row *first)
{
    uint32_t bits;
    memcpy(&bits, &first->px, sizeof bits);
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    return (uint32_t)(bits * golden_ratio >> HASH_BITS);
}

static bool is_kept(uint32_t hash, int halvings)
{
    return (uint64_t)hash < UINT64_C(1) << HASH_BITS >> halvings;
}

static void describe_vertex(sampled_track *to, const track_row *track, const magnetic_field *field, vec3 beam)
{
    const vec3 position = {track->vx, track->vy, track->vz}, momentum = {track->px, track->py, track->pz};
    const double transverse = hypot(momentum.x, momentum.y), q_over_p = track->q / vec3_length(momentum);
    const double ux = momentum.x / transverse, uy = momentum.y / transverse;
    const double miss_variance = uy * uy * track->cov[packed(0, 0)] - 2 * ux * uy * track->cov[packed(1, 0)] +
                                 ux * ux * track->cov[packed(1, 1)];

    to->q_over_p = (float)q_over_p;
    to->theta = (float)atan2(transverse, momentum.z);
    to->phi = (float)atan2(uy, ux);
    to->vz = track->vz;
    to->vz_error = sqrtf(track->cov[packed(2, 2)]);
    to->miss = (float)((position.x - beam.x) * uy - (position.y - beam.y) * ux);
    to->miss_error = (float)sqrt(miss_variance);
    to->solenoid_scale = (float)field->solenoid_scale;

    /* With the torus off, the momentum is unknown, and with it the way through the solenoid. */
    const bool is_lost_in_solenoid = track->status & TRACK_NO_MOMENTUM && field->solenoid_scale != 0;
    /* The fit holds a track with five superlayers to the beam line, so its vertex is no measurement. */
    to->has_vertex = !(track->status & (TRACK_NO_VERTEX | TRACK_FIVE_SUPERLAYERS)) && !is_lost_in_solenoid &&
                     to->miss_error > 0 && to->vz_error > 0 &&
                     isfinite(to->miss + to->vz + to->miss_error + to->vz_error + to->chamber_slope);
}

static sampled_track *append(track_list *list, size_t count)
{
    sampled_track *tracks = grow_array(list->tracks, &list->capacity, list->count + count, sizeof *tracks);
    if (!tracks)
        return NULL;
    list->tracks = tracks;
    list->count += count;
    return tracks + list->count - count;
}

static bool select_event(const track_sample *sample, const pipeline_batch *batch, size_t index, track_list *candidates)
{
    /* A value that is out of date only lets through candidates that track_sample_add() then drops. */
    const int halvings = atomic_load_explicit(&sample->halvings, memory_order_relaxed);
    size_t n_events, n_tracks, n_states;
    const event_row *event = results_of_event(batch->rows, TABLE_EVENTS, batch->first + index, &n_events);
    const track_row *tracks = results_of_event(batch->rows, TABLE_TRACKS, batch->first + index, &n_tracks);
    const state_row *states = results_of_event(batch->rows, TABLE_STATES, batch->first + index, &n_states);
    if (n_tracks == 0 || n_states != n_tracks || !is_kept(hash_event(tracks), halvings))
        return true;
    sampled_track *added = append(candidates, n_tracks);
    const vec3 beam = beam_position(batch->context->dc, &batch->events[index]);
    const bool time_is_given = !sample->fits_start_time && !(event->status & EVENT_NO_START_TIME);
    for (size_t i = 0; added && i < n_tracks; i++) {
        added[i] = (sampled_track){
            .event_hash = hash_event(tracks),
            .starts_event = i == 0,
            .time_is_given = time_is_given,
            .sector = (int8_t)(tracks[i].sector - 1),
            .charge = tracks[i].q,
            .chi2_per_ndf = tracks[i].chi2 / fmaxf(tracks[i].ndf, 1),
            .event_start_time = event->start_time,
            .start_time = tracks[i].start_time,
            .chamber_slope = states[i].ty,
        };
        describe_vertex(&added[i], &tracks[i], &batch->context->field, beam);
    }
    return added;
}

bool track_sample_select(const track_sample *sample, const pipeline_batch *batch, track_list *candidates)
{
    for (size_t i = 0; i < batch->count; i++)
        if (!select_event(sample, batch, i, candidates))
            return false;
    return true;
}

static void thin_out(track_list *list, int halvings)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (is_kept(list->tracks[i].event_hash, halvings))
            list->tracks[kept++] = list->tracks[i];
    list->count = kept;
}

bool track_sample_add(track_sample *sample, track_list *candidates)
{
    thin_out(candidates, sample->halvings);
    while (sample->list.count + candidates->count > SAMPLE_CAPACITY) {
        sample->halvings++;
        thin_out(&sample->list, sample->halvings);
        thin_out(candidates, sample->halvings);
    }
    if (candidates->count == 0)
        return true;
    sampled_track *added = append(&sample->list, candidates->count);
    if (added)
        memcpy(added, candidates->tracks, candidates->count * sizeof *added);
    candidates->count = 0;
    return added;
}

void track_list_free(track_list *list)
{
    free(list->tracks);
    *list = (track_list){0};
}
