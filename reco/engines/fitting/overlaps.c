/* Overlap removal: a hit that two tracks claim belongs to the better, and a track left with too few is a ghost. */
#include "reco/engines/batch.h"

static int hits_in_common(const drift_fit *a, const drift_fit *b, int k, unsigned *taken)
{
    int common = 0;
    for (int i = 0; i < a->n_offered[k]; i++)
        for (int j = 0; j < b->n_offered[k]; j++)
            if (a->hits[k][i] == b->hits[k][j] && is_on_track(a, k, i) && is_on_track(b, k, j) && !(*taken >> i & 1)) {
                *taken |= 1U << i;
                common++;
            }
    return common;
}

static int hits_taken(const timed_track *track, timed_track *const *better, int n_better)
{
    unsigned taken[N_SUPERLAYERS] = {0};
    int count = 0;
    for (int i = 0; i < n_better; i++)
        for (int k = 0; k < N_SUPERLAYERS && better[i]->drift.fit.sector == track->drift.fit.sector; k++)
            count += hits_in_common(&track->drift, &better[i]->drift, k, &taken[k]);
    return count;
}

/* What a track's score would be without the hits that better tracks have. */
static float own_score(const timed_track *track, int taken)
{
    return track->score * (1 - (float)taken / (float)track->n_hits);
}

void remove_overlaps(const batch *all, event_work *event)
{
    timed_track **tracks = event->tracks;
    int taken[MAX_EVENT_FITS] = {0}, count = event->n_tracks;
    for (int kept = 0; kept < count; kept++) {
        /* Of two equal scores, the one that was fitted first wins: its hit-based fit was the better. */
        int best = kept;
        for (int i = kept + 1; i < count; i++)
            best = own_score(tracks[i], taken[i]) > own_score(tracks[best], taken[best]) ? i : best;
        timed_track *winner = tracks[best];
        winner->status |= taken[best] ? TRACK_SHARED_HITS : 0;
        for (int i = best; i > kept; i--)
            tracks[i] = tracks[i - 1];
        tracks[kept] = winner;

        int left = kept + 1;
        for (int i = kept + 1; i < count; i++) {
            taken[left] = hits_taken(tracks[i], tracks, kept + 1);
            if ((float)taken[left] > all->cuts->max_shared * (float)tracks[i]->n_hits)
                tracks[i]->origin->fate = FATE_OVERLAP;
            else
                tracks[left++] = tracks[i];
        }
        count = left;
    }
    event->n_tracks = count;
}
