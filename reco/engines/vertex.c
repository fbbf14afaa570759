#include "reco/engines/vertex.h"

#include <math.h>
#include <string.h>

#include "geometry/material.h"
#include "geometry/vector.h"
#include "kalman/vertex_results.h"
#include "reco/engines/batch.h"

static const double cos_tilt = COS_TILT, sin_tilt = SIN_TILT;

/* A track near the beam line, in the sector frame. */
typedef struct {
    vec3 position, direction;
    vec3 turn;             /* the change of direction in each cm of path */
    vec3 by_tx, by_ty;     /* the derivatives of the direction */
    double from_x, from_y; /* the position, from the beam line */
} local_track;

static local_track local_track_of(const vertex_fit *vertex)
{
    const beam_approach *at = &vertex->approach;
    const double tx = at->state[TX], ty = at->state[TY], c = 1 / sqrt(1 + tx * tx + ty * ty);
    const vec3 u = tilted_to_sector((vec3){tx * c, ty * c, c}),
               b = tilted_to_sector((vec3){at->b[0], at->b[1], at->b[2]});
    const vec3 position = tilted_to_sector((vec3){at->state[X], at->state[Y], at->z});
    return (local_track){
        .position = position,
        .direction = u,
        .turn = vec3_scale(vec3_cross(u, b), CURVATURE_PER_TESLA * at->state[QP]),
        .by_tx = vec3_add_scaled((vec3){c * cos_tilt, 0, -c * sin_tilt}, -tx * c * c, u),
        .by_ty = vec3_add_scaled((vec3){0, c, 0}, -ty * c * c, u),
        .from_x = position.x - vertex->beam_x,
        .from_y = position.y - vertex->beam_y,
    };
}

float constrain_to_beam(vertex_fit *vertex, float beam_size)
{
    /* The measurement is the signed distance between the track and the beam line, and it should be 0. */
    const local_track track = local_track_of(vertex);
    const vec3 u = track.direction;
    const double per_transverse = 1 / sqrt(u.x * u.x + u.y * u.y + 1e-12);
    const double distance = (track.from_x * u.y - track.from_y * u.x) * per_transverse;
    const double h[2] = {cos_tilt * u.y * per_transverse, -u.x * per_transverse};

    beam_approach *at = &vertex->approach;
    double ch[N_STATE];
    for (int i = 0; i < N_STATE; i++)
        ch[i] = at->cov[packed(i, X)] * h[0] + at->cov[packed(i, Y)] * h[1];
    const double weight = 1 / (h[0] * ch[X] + h[1] * ch[Y] + beam_size * beam_size);
    for (int i = 0; i < N_STATE; i++) {
        at->state[i] -= (float)(ch[i] * weight * distance);
        for (int j = 0; j <= i; j++)
            at->cov[packed(i, j)] = (float)(at->cov[packed(i, j)] - ch[i] * weight * ch[j]);
    }
    return (float)(distance * distance * weight);
}

static void set_column(float derivatives[N_LAB][N_STATE], int column, vec3 position, vec3 momentum, int sector)
{
    const vec3 r = sector_to_lab(position, sector), p = sector_to_lab(momentum, sector);
    const double values[N_LAB] = {r.x, r.y, r.z, p.x, p.y, p.z};
    for (int i = 0; i < N_LAB; i++)
        derivatives[i][column] = (float)values[i];
}

static void project_covariance(float out[TRACK_COVARIANCES], float derivatives[N_LAB][N_STATE],
                               const float cov[N_PACKED])
{
#pragma GCC unroll 6
    for (int i = 0; i < N_LAB; i++) {
        double row[N_STATE] = {0};
#pragma GCC unroll 25
        for (int ab = 0; ab < N_STATE * N_STATE; ab++)
            row[ab % N_STATE] += (double)derivatives[i][ab / N_STATE] * cov[packed(ab / N_STATE, ab % N_STATE)];
#pragma GCC unroll 6
        for (int j = 0; j <= i; j++) {
            double sum = 0;
#pragma GCC unroll 5
            for (int b = 0; b < N_STATE; b++)
                sum += row[b] * derivatives[j][b];
            out[packed(i, j)] = (float)sum;
        }
    }
}

void describe_in_lab(track_row *row, const vertex_fit *vertex, bool has_momentum)
{
    const double largest_p = 1e4, longest_slide = 10; /* beyond these, the numbers mean nothing but must stay finite */
    const beam_approach *at = &vertex->approach;
    const int sector = vertex->fit->sector;
    const local_track track = local_track_of(vertex);
    const vec3 u = track.direction, none = {0, 0, 0};
    const double charge = at->state[QP] < 0 ? -1 : 1;
    const double p = has_momentum ? 1 / fmax(charge * at->state[QP], 1 / largest_p) : 1;

    /* The closest approach is where the transverse position and direction are at right angles. */
    const double transverse = u.x * u.x + u.y * u.y + 1e-8;
    const double per_rate =
        1 / fmax(transverse + track.from_x * track.turn.x + track.from_y * track.turn.y, transverse / 4);
    const double rest =
        fmin(fmax(-(track.from_x * u.x + track.from_y * u.y) * per_rate, -longest_slide), longest_slide);
    const vec3 position =
        sector_to_lab(vec3_add_scaled(vec3_add_scaled(track.position, rest, u), rest * rest / 2, track.turn), sector);
    const vec3 momentum = sector_to_lab(vec3_scale(vec3_unit(vec3_add_scaled(u, rest, track.turn)), p), sector);

    const vec3 moves[QP] = {{cos_tilt, 0, -sin_tilt}, {0, 1, 0}, none, none};
    const vec3 turns[QP] = {none, none, track.by_tx, track.by_ty};
    float derivatives[N_LAB][N_STATE];
    for (int j = 0; j < QP; j++) {
        const double slide =
            -per_rate * (moves[j].x * u.x + moves[j].y * u.y + track.from_x * turns[j].x + track.from_y * turns[j].y);
        set_column(derivatives, j, vec3_add_scaled(moves[j], slide, u),
                   vec3_scale(vec3_add_scaled(turns[j], slide, track.turn), p), sector);
    }
    set_column(derivatives, QP, none, has_momentum ? vec3_scale(u, -charge * p * p) : none, sector);
    project_covariance(row->cov, derivatives, at->cov);

    row->q = (int8_t)(has_momentum ? charge : 0);
    row->px = (float)momentum.x;
    row->py = (float)momentum.y;
    row->pz = (float)momentum.z;
    row->vx = (float)position.x;
    row->vy = (float)position.y;
    row->vz = (float)position.z;
    row->p_err = has_momentum ? (float)(p * p * sqrt(fmax(at->cov[packed(QP, QP)], 0))) : 0;
}

/* The momentum at the vertex depends on the mass through the energy lost on the way to the torus. Where the mass is in
 * doubt, so is that much of q/p. An error describes the core of a distribution, so a small doubt, which only makes a
 * tail, counts by its square. */
void allow_for_other_mass(vertex_fit *vertex)
{
    const track_estimate *estimate = &vertex->fit->estimate;
    const double to_torus = 380, grams = TARGET_GRAMS + MIRROR_GRAMS + to_torus * AIR_DENSITY;
    const double qp = vertex->approach.state[QP];
    const double pion = per_beta(PION_MASS, qp), proton = per_beta(PROTON_MASS, qp);
    const double gap = qp * qp * STOPPING_POWER * grams * (proton * proton * proton - pion * pion * pion);
    const double doubt = is_proton(estimate) ? 1 - estimate->proton_share : estimate->proton_share;
    vertex->approach.cov[packed(QP, QP)] += (float)(2 * doubt * doubt * gap * gap);
}

static void start_vertex(const batch *all, event_work *event, vertex_fit *vertex, const track_fit *fit)
{
    const vec3 beam = lab_to_sector(beam_position(all->context->dc, event->input), fit->sector);
    vertex->fit = fit;
    /* A wilder position would overflow; its tracks are flagged as off the beam all the same. */
    const double furthest = 100;
    vertex->beam_x = (float)fmin(fmax(beam.x, -furthest), furthest);
    vertex->beam_y = (float)fmin(fmax(beam.y, -furthest), furthest);
    event->work[ENGINE_VERTEX]++;
}

bool is_sound_approach(const beam_approach *at)
{
    /* Written so that NaN fails. */
    float size = 0;
    for (int i = 0; i < N_PACKED; i++)
        size += fabsf(at->cov[i]);
    return size < 1e8F && fabsf(at->state[X]) + fabsf(at->state[Y]) < 1000 &&
           fabsf(at->state[TX]) + fabsf(at->state[TY]) < 8 && fabsf(at->state[QP]) < 100 && at->path > 0;
}

/* A very slow track can turn away from the planes of z in the solenoid. It is then left where the fit has it. */
static void leave_in_chambers(const batch *all, vertex_fit *vertex)
{
    vertex->approach = (beam_approach){.z = all->context->model.legs[0].z};
    memcpy(vertex->approach.state, vertex->fit->estimate.states[0], sizeof vertex->approach.state);
    memcpy(vertex->approach.cov, vertex->fit->outcome.cov, sizeof vertex->approach.cov);
}

void fit_vertices(batch *all)
{
    const reco_context *context = all->context;
    vertex_fit *const first = all->free.vertices;
    for (event_work *event = all->events; event < all->events + all->n_events; event++) {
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
    const int count = (int)(all->free.vertices - first);
    for (int done = 0, used; done < count; done += used) {
        used = next_lanes(all, count - done);
        count_lanes(all, used, context->kernels->to_vertex(&context->model, first + done, used));
    }
    for (vertex_fit *vertex = first; vertex < first + count; vertex++)
        if (!is_sound_approach(&vertex->approach))
            leave_in_chambers(all, vertex);
}
