#include "calibration/timing/residuals.h"

#include <math.h>

enum { MAX_SEGMENT_HITS = 3 * SUPERLAYER_LAYERS };

/* Beyond this share of the way to the cell's edge, a track may really be in the next cell. */
#define MAX_EDGE_SHARE 0.95
/* Where the time grows more slowly with distance than this share of 1 / v0, it says little about the distance. */
#define MIN_SLOWNESS 0.3

/* A hit that constrains the corrections. */
typedef struct {
    double residual, side;
    double weight;                 /* 1/cm2, times the probability below */
    double probability;            /* that the hit belongs to the track */
    double slopes[N_COMMON_TERMS]; /* minus the derivative of the residual by each term */
    int cable_term, distance_bin;
} equation;

typedef struct {
    equation hits[MAX_SEGMENT_HITS];
    int count;
} segment;

static double time_at(const drift_cell *cell, const hit_row *hit, double distance)
{
    return drift_time(cell, distance, hit->alpha, hit->b_field, hit->beta);
}

/* The weight and the slopes are taken at the track's distance from the wire. At the measured distance they would share
 * its error, and that would bias the fit towards small distances. Hits next to the wire count although their
 * side is in doubt, because only they tell T0 from v0 and the time walk. */
static bool make_equation(equation *out, const hit_row *hit, const drift_cell *cell)
{
    const double step = 1e-4; /* of the finite differences */
    const double x = hit->track_doca, edge = cell->d_max * cos(PI / 6 - hit->alpha);
    if (!(x >= 0 && x < MAX_EDGE_SHARE * edge && isfinite(hit->residual) && hit->weight > 0))
        return false;
    const double time = time_at(cell, hit, x), slowness = (time_at(cell, hit, x + step) - time) / step;
    if (!(slowness * cell->v0 > MIN_SLOWNESS))
        return false;

    const double sigma = drift_resolution(cell, x);
    *out = (equation){
        .residual = hit->residual,
        .side = hit->side,
        .weight = hit->weight / (sigma * sigma),
        .probability = hit->weight,
        .slopes[TERM_T0] = 1 / slowness,
        .cable_term = N_COMMON_TERMS + cell_cable(hit->layer - 1, hit->wire - 1),
        .distance_bin = (int)(DISTANCE_BINS * x / cell->d_max),
    };
    for (int term = TERM_V0; term < N_COMMON_TERMS; term++) {
        drift_cell varied = *cell;
        *term_parameter(&varied, term) *= 1 + step;
        out->slopes[term] = (time_at(&varied, hit, x) - time) / (step * slowness);
    }
    return true;
}

/* The terms that a segment's hits depend on: the common ones, then their cables. Returns how many. */
static int list_terms(const segment *hits, int terms[N_TERMS])
{
    int count = 0;
    bool listed[N_TERMS] = {0};
    for (; count < N_COMMON_TERMS; count++)
        terms[count] = count;
    for (int i = 0; i < hits->count; i++)
        if (!listed[hits->hits[i].cable_term]) {
            listed[hits->hits[i].cable_term] = true;
            terms[count++] = hits->hits[i].cable_term;
        }
    return count;
}

static double slope_of(const equation *hit, int term)
{
    return term < N_COMMON_TERMS ? hit->slopes[term] : (term == hit->cable_term) * hit->slopes[TERM_T0];
}

static void add_segment(superlayer_sums *sums, int sector, const segment *hits)
{
    int terms[N_TERMS];
    const int n_terms = list_terms(hits, terms);

    /* Moving the track sideways absorbs the weighted mean of the residuals, each with the sign of its side. */
    double total_weight = 0, mean_residual = 0, mean_slopes[N_TERMS] = {0};
    for (int i = 0; i < hits->count; i++)
        total_weight += hits->hits[i].weight;
    for (int i = 0; i < hits->count; i++) {
        const equation *hit = &hits->hits[i];
        const double share = hit->side * hit->weight / total_weight;
        mean_residual += share * hit->residual;
        for (int k = 0; k < n_terms; k++)
            mean_slopes[k] += share * slope_of(hit, terms[k]);
    }

    normal_equations *normal = &sums->sectors[sector];
    for (int i = 0; i < hits->count; i++) {
        const equation *hit = &hits->hits[i];
        const double residual = hit->residual - hit->side * mean_residual;
        double slopes[N_TERMS];
        for (int k = 0; k < n_terms; k++)
            slopes[k] = slope_of(hit, terms[k]) - hit->side * mean_slopes[k];
        for (int k = 0; k < n_terms; k++) {
            normal->vector[terms[k]] += hit->weight * slopes[k] * residual;
            for (int m = 0; m < n_terms; m++)
                normal->matrix[terms[k]][terms[m]] += hit->weight * slopes[k] * slopes[m];
        }
        const double chi2 = hit->weight * residual * residual,
                     ndf = hit->probability * (1 - hit->weight / total_weight);
        sums->chi2 += chi2;
        sums->ndf += ndf;
        sums->bins[hit->distance_bin].chi2 += chi2;
        sums->bins[hit->distance_bin].ndf += ndf;
    }
}

static void add_track(residual_sums *sums, const track_row *track, const hit_row *hits, size_t n_hits,
                      const timing_constants *timing)
{
    const int sector = track->sector - 1;
    segment segments[N_SUPERLAYERS];
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        segments[superlayer].count = 0;

    for (const hit_row *hit = hits; hit < hits + n_hits; hit++) {
        if (hit->track != track->id || hit->status != HIT_ON_TRACK)
            continue;
        const int superlayer = (hit->layer - 1) / SUPERLAYER_LAYERS;
        superlayer_sums *own = &sums->superlayers[superlayer];
        if (hit->weight > 0.5F) {
            own->hits++;
            own->sum += hit->residual;
            own->sum_of_squares += (double)hit->residual * hit->residual;
        }
        segment *part = &segments[superlayer];
        if (part->count < MAX_SEGMENT_HITS)
            part->count += make_equation(&part->hits[part->count], hit, &timing->cells[sector][superlayer]);
    }
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        if (segments[superlayer].count >= 2)
            add_segment(&sums->superlayers[superlayer], sector, &segments[superlayer]);
}

void residuals_add_events(residual_sums *sums, const results *rows, const timing_constants *timing)
{
    const event_row *events = rows->tables[TABLE_EVENTS].rows;
    for (size_t event = 0; event < rows->tables[TABLE_EVENTS].count; event++) {
        size_t n_tracks, n_hits;
        const track_row *tracks = results_of_event(rows, TABLE_TRACKS, event, &n_tracks);
        const hit_row *hits = results_of_event(rows, TABLE_HITS, event, &n_hits);
        for (size_t i = 0; i < n_tracks; i++)
            if (!(tracks[i].status & TRACK_OUT_OF_TIME)) /* its residuals are not about the event's start time */
                add_track(sums, &tracks[i], hits, n_hits, timing);
        sums->tracks += (double)n_tracks;
        sums->timed_events += n_tracks > 0;
        sums->start_time_sum += events[event].start_time;
    }
}

static void add_equations(normal_equations *sum, const normal_equations *part)
{
    for (int k = 0; k < N_TERMS; k++) {
        sum->vector[k] += part->vector[k];
        for (int m = 0; m < N_TERMS; m++)
            sum->matrix[k][m] += part->matrix[k][m];
    }
}

void residuals_add_sums(residual_sums *sums, const residual_sums *part)
{
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++) {
        superlayer_sums *to = &sums->superlayers[superlayer];
        const superlayer_sums *from = &part->superlayers[superlayer];
        for (int sector = 0; sector < N_SECTORS; sector++)
            add_equations(&to->sectors[sector], &from->sectors[sector]);
        to->chi2 += from->chi2;
        to->ndf += from->ndf;
        for (int bin = 0; bin < DISTANCE_BINS; bin++) {
            to->bins[bin].chi2 += from->bins[bin].chi2;
            to->bins[bin].ndf += from->bins[bin].ndf;
        }
        to->hits += from->hits;
        to->sum += from->sum;
        to->sum_of_squares += from->sum_of_squares;
    }
    sums->tracks += part->tracks;
    sums->timed_events += part->timed_events;
    sums->start_time_sum += part->start_time_sum;
}
