/* An event's rows in the tables that are always written. */
#include <math.h>

#include "reco/engines/detail.h"
#include "reco/engines/start_time.h"
#include "reco/engines/trajectories.h"
#include "reco/engines/vertex.h"

enum { PDG_PION = 211, PDG_PROTON = 2212 };

/* Fills in all that comes from the fit's states. */
static void describe_track(const batch *all, const event_work *event, track_row *row, const vertex_fit *vertex)
{
    const bool has_momentum = measures_momentum(all->context);
    row->run = event->input->run;
    row->event = event->input->event;
    row->sector = (int8_t)(vertex->fit->sector + 1);
    describe_in_lab(row, vertex, has_momentum);
    region_edges(all->context, vertex->fit, row->edges);
    row->pid = row->q < 0 ? -PDG_PION : is_proton(&vertex->fit->estimate) ? PDG_PROTON : PDG_PION;
    row->proton_prob = vertex->fit->estimate.proton_share;
    row->status |= (has_momentum ? 0 : TRACK_NO_MOMENTUM) | (vertex->approach.path > 0 ? 0 : TRACK_NO_VERTEX);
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

    vertex_fit free_vertex = event->vertices[index];
    allow_for_other_mass(&free_vertex);
    vertex_fit constrained = free_vertex;
    const float cost = constrain_to_beam(&constrained, all->cuts->beam_size);
    row->status |= cost > all->cuts->off_beam_chi2 ? TRACK_OFF_BEAM : 0;
    *beam_row = *row;
    beam_row->chi2 += cost;
    beam_row->ndf++;
    describe_track(all, event, row, &free_vertex);
    describe_track(all, event, beam_row, &constrained);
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

static uint32_t why_no_tracks(const event_work *event)
{
    if (event->n_tracks > 0 || event->status & EVENT_NOT_RECONSTRUCTED)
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
        .status = event->status | why_no_tracks(event),
    };
    for (int i = 0; i < event->n_tracks; i++)
        write_track(all, event, i, &tracks[i], &beam_tracks[i]);
    for (int i = 0; i < event->n_ranked; i++)
        if (event->ranked[i]->hb_id)
            write_hit_based(all, event, event->ranked[i], &hb_tracks[event->ranked[i]->hb_id - 1]);
    return write_detail(all, event, out) && results_end_event(out);
}
