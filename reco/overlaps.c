/* Overlap removal: a hit that two tracks claim belongs to the better, and a track left with too few is a ghost. */
#include "reco/batch.h"

static int hits_in_common(const drift_fit *a, const drift_fit *b, int k, unsigned *taken)
{
    int common = 0;
    for (int i = 0; i < a->n_offered[k]; i++)
        for (int j = 0; j < b->n_offered[k]; j++)
            if (a->hits[k][i] == b->hits[k][j] && a->reports[k].weights[i] > 0.5F && b->reports[k].weights[j] > 0.5F &&
                !(*taken >> i & 1)) {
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

void remove_overlaps(const batch *all, event_work *event)
{
    /* By insertion, so that of two equal scores the one with the better hit-based fit stays first. */
    timed_track **tracks = event->tracks;
    for (int i = 1; i < event->n_tracks; i++) {
        timed_track *next = tracks[i];
        int place = i;
        for (; place > 0 && tracks[place - 1]->score < next->score; place--)
            tracks[place] = tracks[place - 1];
        tracks[place] = next;
    }
    int kept = 0;
    for (int i = 0; i < event->n_tracks; i++) {
        timed_track *track = tracks[i];
        const int taken = hits_taken(track, tracks, kept);
        if ((float)taken > all->cuts->max_shared * (float)track->n_hits) {
            track->origin->fate = FATE_OVERLAP;
            continue;
        }
        track->status |= taken ? TRACK_SHARED_HITS : 0;
        tracks[kept++] = track;
    }
    event->n_tracks = kept;
}
