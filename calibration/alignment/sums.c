#include "calibration/alignment/sums.h"

#include "geometry/material.h"
#include "geometry/readout.h"
#include "geometry/species.h"
#include "geometry/vector.h"

/* GeV. A slower track in the field strays too far from a trajectory without scattering for the model to be linear. */
#define MIN_BENT_MOMENTUM 1.0
/* cm. A track that passes further than this from its vertex is not from the target, under any real misalignment. */
#define MAX_VERTEX_MISS 6.0
/* cm. A straight reference trajectory meets the track at this path length, in region 2. */
#define AIMING_PATH 370.0

typedef struct {
    const alignment_setup *setup;
    const pipeline_context *context;
    const hit_row *hits;
    size_t n_hits;
    vec3 beam;
} event_view;

static double nearest_foil(const target_foils *foils, double z)
{
    double nearest = foils->z[0];
    for (int i = 1; i < foils->count; i++)
        if (fabs(foils->z[i] - z) < fabs(nearest - z))
            nearest = foils->z[i];
    return nearest;
}

/* The reference trajectory starts exactly on the target. A rotation of the chambers about the target then leaves the
 * equations exactly unchanged, as it must; otherwise the tracks' own errors would push the fit along that weak mode. */
static bool choose_start(const event_view *event, const track_row *track, bool is_straight, track_start *start)
{
    const vec3 vertex = {track->vx, track->vy, track->vz}, momentum = {track->px, track->py, track->pz};
    const species *kind = species_by_pid(track->pid);
    *start = (track_start){
        .sector = track->sector - 1,
        .vertex = {event->beam.x, event->beam.y, is_straight ? nearest_foil(&event->setup->foils, vertex.z) : vertex.z},
        .direction = vec3_unit(momentum),
        .q_over_p = is_straight ? 0 : track->q / vec3_length(momentum),
        .mass = kind ? kind->mass : PION_MASS,
    };
    const double miss = vec3_length(vec3_cross(vec3_subtract(vertex, start->vertex), start->direction));
    if (is_straight)
        start->direction =
            vec3_unit(vec3_subtract(vec3_add_scaled(vertex, AIMING_PATH, start->direction), start->vertex));
    return miss < MAX_VERTEX_MISS && fabs(start->q_over_p) < 1 / MIN_BENT_MOMENTUM &&
           !(track->status & TRACK_NO_VERTEX);
}

static void sum_hits(const event_view *event, const track_row *track, const track_node superlayers[N_SUPERLAYERS],
                     hit_sums *sums)
{
    const int sector = track->sector - 1;
    for (const hit_row *hit = event->hits; hit < event->hits + event->n_hits; hit++) {
        if (hit->status != HIT_ON_TRACK || hit->track != track->id || !isfinite(hit->doca) || !(hit->doca_err > 0))
            continue;
        const int superlayer = (hit->layer - 1) / SUPERLAYER_LAYERS, region = superlayer / 2;
        wire_passage passage;
        track_model_pass_wire(&superlayers[superlayer],
                              &event->context->dc->wires[sector][hit->layer - 1][hit->wire - 1], &passage);
        hit_sums_add(sums, &passage, hit->side * (double)hit->doca,
                     hit->weight / ((double)hit->doca_err * hit->doca_err), sector, region,
                     event->setup->centres.of[sector][region]);
    }
}

static void add_track(sector_sums *sums, const event_view *event, const track_row *track)
{
    const magnetic_field *field = &event->context->field;
    const bool is_straight = track->status & TRACK_NO_MOMENTUM;
    *(is_straight ? &sums->straight_tracks : &sums->bent_tracks) += 1;

    track_start start;
    track_node superlayers[N_SUPERLAYERS];
    if (!choose_start(event, track, is_straight, &start) ||
        !track_model_build(&start, event->context->dc, field, superlayers))
        return;
    hit_sums hits = {0};
    sum_hits(event, track, superlayers, &hits);
    track_knowledge known = {
        .vertex_z = start.vertex.z,
        .sin_theta = hypot(start.direction.x, start.direction.y),
        .beam_size = event->setup->beam_size,
        .slack = event->setup->slack,
    };
    if (is_straight) {
        known.foils = &event->setup->foils;
        known.beta_p = event->setup->momenta;
        known.focusing = event->setup->focuses ? track_model_focusing(&start, event->context->dc, field) : 0;
    } else {
        known.beta_p.min = known.beta_p.max = 1 / (fabs(start.q_over_p) * per_beta(start.mass, start.q_over_p));
    }
    const track_verdict verdict = track_fit_eliminate(&hits, &known, &sums->equations);
    if (!is_straight) {
        sums->bent_weight += verdict.weight;
        return;
    }
    sums->straight_weight += verdict.weight;
    sums->foil_weights[verdict.foil] += verdict.weight;
    sums->focusing += verdict.weight * known.focusing;
    sums->miss += verdict.weight * verdict.miss;
    sums->vz += verdict.weight * verdict.vz;
    sums->vz_squared += verdict.weight * verdict.vz * verdict.vz;
    sums->vz_pull_squared += verdict.weight > 0 ? verdict.weight * verdict.vz * verdict.vz / verdict.vz_variance : 0;
}

void alignment_sums_add_batch(alignment_sums *sums, const pipeline_batch *batch, const alignment_setup *setup)
{
    for (size_t i = 0; batch->context && i < batch->count; i++) {
        event_view event = {setup, batch->context, .beam = beam_position(batch->context->dc, &batch->events[i])};
        event.hits = results_of_event(batch->rows, TABLE_HITS, batch->first + i, &event.n_hits);
        size_t n_tracks;
        const track_row *tracks = results_of_event(batch->rows, TABLE_TRACKS, batch->first + i, &n_tracks);
        for (size_t k = 0; k < n_tracks; k++)
            add_track(&sums->sectors[tracks[k].sector - 1], &event, &tracks[k]);
    }
}

static void add_sector(sector_sums *sum, const sector_sums *part)
{
    for (int i = 0; i < SECTOR_PARAMETERS; i++) {
        sum->equations.vector[i] += part->equations.vector[i];
        for (int j = 0; j < SECTOR_PARAMETERS; j++)
            sum->equations.matrix[i][j] += part->equations.matrix[i][j];
    }
    sum->straight_tracks += part->straight_tracks;
    sum->bent_tracks += part->bent_tracks;
    sum->straight_weight += part->straight_weight;
    sum->bent_weight += part->bent_weight;
    for (int foil = 0; foil < MAX_FOILS; foil++)
        sum->foil_weights[foil] += part->foil_weights[foil];
    sum->focusing += part->focusing;
    sum->miss += part->miss;
    sum->vz += part->vz;
    sum->vz_squared += part->vz_squared;
    sum->vz_pull_squared += part->vz_pull_squared;
}

void alignment_sums_add(alignment_sums *sum, const alignment_sums *part)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        add_sector(&sum->sectors[sector], &part->sectors[sector]);
}

sector_sums alignment_sums_total(const alignment_sums *sums)
{
    sector_sums total = {0};
    for (int sector = 0; sector < N_SECTORS; sector++)
        add_sector(&total, &sums->sectors[sector]);
    return total;
}
