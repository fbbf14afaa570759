/* --fitter reference: each track's hits, with the sides, weights and start time that the search settled, go through
 * the reference fitter, whose state, covariance, chi2 and vertex replace those of the SIMD fit. */
#include <math.h>

#include "kalman/reference.h"
#include "reco/engines/fitting/vertex.h"
#include "reco/engines/rows/track_hits.h"

static int list_hits(const reco_context *context, const timed_track *track, wire_measurement *hits)
{
    int count = 0;
    for (int k = 0; k < N_SUPERLAYERS; k++)
        for (int slot = 0; slot < track->drift.n_offered[k]; slot++) {
            if (!is_on_track(&track->drift, k, slot))
                continue;
            const track_hit hit = measure_track_hit(context, track, k, slot);
            const dc_hit *raw = &track->origin->event->input->hits[hit.source];
            const double time = hit.time - track->drift.fit.estimate.time_shifts[k];
            const double distance =
                drift_distance(&context->dc->cells[raw->sector][k], time, hit.alpha, hit.b_field, hit.beta);
            hits[count++] =
                (wire_measurement){&context->dc->wires[raw->sector][raw->layer][raw->wire],
                                   hit.doca < 0 ? -distance : distance, hit.resolution * hit.resolution / hit.weight};
        }
    return count;
}

static void refit_track(const batch *all, timed_track *track, vertex_fit *vertex)
{
    const reco_context *context = all->context;
    track_fit *fit = &track->drift.fit;
    const reference_particle particle = {
        .field = &context->field,
        .dc = context->dc,
        .sector = fit->sector,
        .mass = fit->estimate.mass,
        .scattering_mass = sqrtf(fit->estimate.mean_squared_mass),
        .qp_floor = context->model.qp_floor,
    };
    wire_measurement hits[N_SUPERLAYERS * SITE_HITS];
    const int count = list_hits(context, track, hits);

    /* It starts from the hit-based track, so that it owes the SIMD fit nothing but the hits. */
    reference_track fitted = {.z = context->model.legs[0].z};
    for (int i = 0; i < N_STATE; i++)
        fitted.state[i] = track->origin->fit.estimate.states[0][i];
    int iterations;
    const double chi2 = reference_fit(&particle, hits, count, measures_momentum(context), &fitted, &iterations);
    all->counts[COUNT_ITERATIONS] += (uint64_t)iterations;
    const beam_approach approach =
        reference_to_vertex(&particle, &fitted, vertex->beam_x, vertex->beam_y, vertex->approach.z);
    if (!(chi2 < 1e6 && is_sound_approach(&approach))) {
        track->status |= TRACK_NOT_CONVERGED;
        return;
    }
    track->chi2 = (float)chi2;
    vertex->approach = approach;
    for (int i = 0; i < N_STATE; i++) {
        fit->estimate.states[0][i] = (float)fitted.state[i];
        for (int j = 0; j <= i; j++)
            fit->outcome.cov[packed(i, j)] = (float)fitted.cov[i][j];
    }
}

void refit_with_reference(const batch *all, event_work *event)
{
    for (int i = 0; i < event->n_tracks; i++)
        refit_track(all, event->tracks[i], &event->vertices[i]);
}
