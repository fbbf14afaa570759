/* An event's rows in the tables of events, tracks and pairs. */
#include <math.h>
#include <string.h>

#include "reco/engines/fitting/start_time.h"
#include "reco/engines/rows/detail.h"
#include "reco/engines/rows/trajectories.h"

/* A track counts as a pion if it is hit-based, or if its charge is not measured. */
enum { PDG_PION = 211 };

static void set_kinematics(track_row *row, const lab_track *track)
{
    row->q = (int8_t)track->charge;
    row->px = track->momentum[0];
    row->py = track->momentum[1];
    row->pz = track->momentum[2];
    row->vx = track->position[0];
    row->vy = track->position[1];
    row->vz = track->position[2];
    row->p_err = track->p_err;
    memcpy(row->cov, track->cov, sizeof row->cov);
}

/* Fills in the columns that hit-based and time-based tracks get in the same way. */
static void describe_track(const batch *all, const event_work *event, track_row *row, const vertex_fit *vertex)
{
    row->run = event->input->run;
    row->event = event->input->event;
    row->sector = (int8_t)(vertex->fit->sector + 1);
    set_kinematics(row, &vertex->lab.free);
    row->pid = row->q < 0 ? -PDG_PION : PDG_PION;
    region_edges(all->context, vertex->fit, row->edges);
    row->status |=
        (measures_momentum(all->context) ? 0 : TRACK_NO_MOMENTUM) | (vertex->approach.path > 0 ? 0 : TRACK_NO_VERTEX);
}

static int fitted_parameters(const batch *all)
{
    return measures_momentum(all->context) ? N_STATE : N_STATE - 1;
}

static void write_track(const batch *all, const event_work *event, int index, track_row *row, track_row *beam_row)
{
    const timed_track *track = event->tracks[index];
    row->id = track->id;
    row->hb_id = track->origin->hb_id;
    row->chi2 = track->chi2;
    const measured_time own = own_start_time(all, track);
    row->start_time = own.time;
    row->start_time_err = own.error;
    row->n_hits = (int16_t)track->n_hits;
    row->ndf = (int16_t)(track->n_hits - fitted_parameters(all));
    row->status = track->status | (track->n_superlayers < N_SUPERLAYERS ? TRACK_FIVE_SUPERLAYERS : 0);

    const vertex_fit *vertex = &event->vertices[index];
    row->status |= vertex->lab.constraint_chi2 > all->cuts->off_beam_chi2 ? TRACK_OFF_BEAM : 0;
    describe_track(all, event, row, vertex);
    if (track->mass.charge == row->q) {
        row->pid = track->mass.pid;
        row->proton_prob = track->mass.proton_prob;
    }

    *beam_row = *row;
    beam_row->chi2 += vertex->lab.constraint_chi2;
    beam_row->ndf++;
    set_kinematics(beam_row, &vertex->lab.constrained);
}

static void write_hit_based(const batch *all, const event_work *event, const candidate *track, track_row *row)
{
    const sector_clusters *sector = &event->sectors[track->fit.sector];
    int n_segments = 0, n_hits = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        if (track->segments[k] >= 0) {
            n_segments++;
            n_hits += count_bits(sector->segments[k][track->segments[k]].layers_with_hit);
        }
    row->id = row->hb_id = track->hb_id;
    row->chi2 = track->fit.outcome.chi2;
    row->n_hits = (int16_t)n_hits;
    row->ndf = (int16_t)(2 * n_segments - fitted_parameters(all));
    row->status = n_segments < N_SUPERLAYERS ? TRACK_FIVE_SUPERLAYERS : 0;
    describe_track(all, event, row, &event->vertices[event->n_tracks + track->hb_id - 1]);
}

static pair_row row_of_pair(const event_work *event, const pair_fit *pair)
{
    const pair_vertex *vertex = &pair->vertex;
    return (pair_row){
        .run = event->input->run,
        .event = event->input->event,
        .track_1 = event->tracks[pair->tracks[0] - event->vertices]->id,
        .track_2 = event->tracks[pair->tracks[1] - event->vertices]->id,
        .vx = vertex->position[0],
        .vy = vertex->position[1],
        .vz = vertex->position[2],
        .distance = vertex->distance,
        .chi2 = vertex->chi2,
        .vx_err = sqrtf(vertex->cov[packed(0, 0)]),
        .vy_err = sqrtf(vertex->cov[packed(1, 1)]),
        .vz_err = sqrtf(vertex->cov[packed(2, 2)]),
        .cov_vx_vy = vertex->cov[packed(0, 1)],
        .cov_vx_vz = vertex->cov[packed(0, 2)],
        .cov_vy_vz = vertex->cov[packed(1, 2)],
        .px_1 = vertex->momenta[0][0],
        .py_1 = vertex->momenta[0][1],
        .pz_1 = vertex->momenta[0][2],
        .px_2 = vertex->momenta[1][0],
        .py_2 = vertex->momenta[1][1],
        .pz_2 = vertex->momenta[1][2],
    };
}

static bool write_pairs(const batch *all, const event_work *event, results *out)
{
    for (int i = 0; all->context->settings.pairs && i < event->n_pairs; i++) {
        if (event->pairs[i].vertex.chi2 > all->cuts->pair_chi2)
            continue;
        pair_row *row = results_append(out, TABLE_PAIRS, 1);
        if (!row)
            return false;
        *row = row_of_pair(event, &event->pairs[i]);
    }
    return true;
}

static uint32_t why_no_tracks(const batch *all, const event_work *event)
{
    const int n_found = all->context->settings.hit_based_only ? event->n_hb_tracks : event->n_tracks;
    if (n_found > 0 || event->status & EVENT_NOT_RECONSTRUCTED)
        return 0;
    return event->input->n_hits == 0 ? EVENT_NO_HITS : event->n_candidates == 0 ? EVENT_NO_CANDIDATES : EVENT_NO_TRACKS;
}

bool write_rows(const batch *all, const event_work *event, results *out)
{
    event_row *summary = results_append(out, TABLE_EVENTS, 1);
    track_row *tracks = results_append(out, TABLE_TRACKS, (size_t)event->n_tracks);
    track_row *beam_tracks = results_append(out, TABLE_BEAM_TRACKS, (size_t)event->n_tracks);
    track_row *hb_tracks = results_append(out, TABLE_HB_TRACKS, (size_t)event->n_hb_tracks);
    if (!summary || !tracks || !beam_tracks || !hb_tracks)
        return false;
    *summary = (event_row){
        .run = event->input->run,
        .event = event->input->event,
        .n_hits = event->input->n_hits,
        .n_tracks = event->n_tracks,
        .n_hb_tracks = event->n_hb_tracks,
        .start_time = event->n_tracks ? event->start_time : 0,
        .start_time_err = event->n_tracks ? event->start_time_err : 0,
        .status = event->status | why_no_tracks(all, event),
    };
    for (int i = 0; i < event->n_tracks; i++)
        write_track(all, event, i, &tracks[i], &beam_tracks[i]);
    for (int i = 0; i < event->n_ranked; i++)
        if (event->ranked[i]->hb_id)
            write_hit_based(all, event, event->ranked[i], &hb_tracks[event->ranked[i]->hb_id - 1]);
    return write_pairs(all, event, out) && write_detail(all, event, out) && results_end_event(out);
}
