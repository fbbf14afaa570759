/* The vertex engine: each track at its closest approach to the beam line, and the vertices of pairs of tracks. */
#include "reco/engines/fitting/vertex.h"

#include <math.h>
#include <string.h>

#include "geometry/material.h"
#include "kalman/vertex/kernels.h"
#include "reco/engines/batch.h"

/* A wilder beam position, in cm, would overflow. Its tracks are flagged as off the beam all the same. */
static const double furthest_beam = 100;

/* No vertex that means anything is near these: the sum of the covariances, the offset in cm, the slope and q/p in
 * 1/GeV. A track that exceeds one has curled up in the solenoid. */
static const float largest_cov = 1e8F, largest_offset = 1000, largest_slope = 8, largest_qp = 100;

/* The torus measures the momentum in region 2, which is this many cm of air from the vertex. */
static const double path_to_torus = 380;

/* NaN becomes -limit. */
static float within(double value, double limit)
{
    return (float)(value > -limit ? (value < limit ? value : limit) : -limit);
}

static void start_vertex(const batch *all, event_work *event, vertex_fit *vertex, const track_fit *fit)
{
    const vec3 beam = lab_to_sector(beam_position(all->context->dc, event->input), fit->sector);
    vertex->fit = fit;
    vertex->beam_x = within(beam.x, furthest_beam);
    vertex->beam_y = within(beam.y, furthest_beam);
    event->work[ENGINE_VERTEX]++;
}

bool is_sound_approach(const beam_approach *at)
{
    /* Written so that NaN fails. */
    float size = 0;
    for (int i = 0; i < N_PACKED; i++)
        size += fabsf(at->cov[i]);
    return size < largest_cov && fabsf(at->state[X]) + fabsf(at->state[Y]) < largest_offset &&
           fabsf(at->state[TX]) + fabsf(at->state[TY]) < largest_slope && fabsf(at->state[QP]) < largest_qp &&
           at->path > 0;
}

/* A very slow track can turn away from the planes of z in the solenoid. It is then left where the fit has it. */
static void leave_in_chambers(const batch *all, vertex_fit *vertex)
{
    vertex->approach = (beam_approach){.z = all->context->model.legs[0].z};
    memcpy(vertex->approach.state, vertex->fit->estimate.states[0], sizeof vertex->approach.state);
    memcpy(vertex->approach.cov, vertex->fit->outcome.cov, sizeof vertex->approach.cov);
}

/* The momentum at the vertex depends on the mass, through the energy that is lost on the way to the torus. If the mass
 * is uncertain, so is that part of q/p. */
static void allow_for_other_masses(beam_approach *at, const mass_choice *mass)
{
    const float grams = (float)(TARGET_GRAMS + MIRROR_GRAMS + path_to_torus * AIR_DENSITY);
    const float loss = at->state[QP] * at->state[QP] * (float)STOPPING_POWER * grams;
    at->cov[packed(QP, QP)] += mass->loss_variance * loss * loss;
}

static void list_vertices(batch *all, event_work *event)
{
    event->vertices = all->free.vertices;
    for (int i = 0; i < event->n_tracks; i++)
        start_vertex(all, event, &event->vertices[i], &event->tracks[i]->drift.fit);
    for (int i = 0; i < event->n_ranked; i++)
        if (event->ranked[i]->hb_id)
            start_vertex(all, event, &event->vertices[event->n_tracks + event->ranked[i]->hb_id - 1],
                         &event->ranked[i]->fit);
    all->free.vertices += event->n_tracks + event->n_hb_tracks;
    all->counts[COUNT_HB_TRACKS] += (uint64_t)event->n_hb_tracks;
}

static void review_approaches(const batch *all, event_work *event)
{
    for (int i = 0; i < event->n_tracks + event->n_hb_tracks; i++)
        if (!is_sound_approach(&event->vertices[i].approach))
            leave_in_chambers(all, &event->vertices[i]);
    if (all->context->settings.fitter == FITTER_REFERENCE)
        refit_with_reference(all, event);
    for (int i = 0; i < event->n_tracks; i++)
        allow_for_other_masses(&event->vertices[i].approach, &event->tracks[i]->mass);
}

static bool can_pair(const vertex_fit *track, float charge)
{
    return track->lab.free.charge == charge && track->approach.path > 0;
}

static void list_pairs(batch *all, event_work *event)
{
    const vertex_fit *const end = event->vertices + event->n_tracks;
    event->pairs = all->free.pairs;
    for (const vertex_fit *positive = event->vertices; positive < end; positive++)
        for (const vertex_fit *negative = event->vertices; negative < end && can_pair(positive, 1); negative++)
            if (can_pair(negative, -1))
                *all->free.pairs++ = (pair_fit){.tracks = {positive, negative}};
    event->n_pairs = (int)(all->free.pairs - event->pairs);
    event->work[ENGINE_VERTEX] += 2 * (float)event->n_pairs;
}

static void fit_pairs(batch *all)
{
    const reco_context *context = all->context;
    const float upstream_z = context->settings.target.from - TARGET_LEEWAY;
    const vertex_kernels *kernels = vertex_kernels_for(context->settings.isa);
    pair_fit *const first = all->free.pairs;
    for (event_work *event = all->events; event < all->events + all->n_events; event++)
        list_pairs(all, event);
    const int count = (int)(all->free.pairs - first);
    for (int done = 0, used; done < count; done += used) {
        used = next_lanes(all, count - done);
        count_lanes(all, used, kernels->fit_pairs(&context->model, first + done, used, upstream_z));
    }
}

void fit_vertices(batch *all)
{
    const reco_context *context = all->context;
    const vertex_kernels *kernels = vertex_kernels_for(context->settings.isa);
    event_work *const end = all->events + all->n_events;
    vertex_fit *const first = all->free.vertices;
    for (event_work *event = all->events; event < end; event++)
        list_vertices(all, event);
    const int count = (int)(all->free.vertices - first);
    for (int done = 0, used; done < count; done += used) {
        used = next_lanes(all, count - done);
        count_lanes(all, used, context->kernels->to_vertex(&context->model, first + done, used));
    }
    for (event_work *event = all->events; event < end; event++)
        review_approaches(all, event);
    for (int done = 0, used; done < count; done += used) {
        used = next_lanes(all, count - done);
        kernels->describe(&context->model, first + done, used, all->cuts->beam_size);
    }
    if (context->settings.pairs)
        fit_pairs(all);
}
