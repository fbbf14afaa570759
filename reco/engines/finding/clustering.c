/* From an event's hits to its segments. */
#include <string.h>

#include "reco/engines/batch.h"

/* In a sector with so many hits, a track no longer stands out. */
enum { FLOOD_HITS = N_LAYERS * N_WIRES / 5 };

static void find_sector_segments(batch *all, event_work *event, int s)
{
    const reco_context *context = all->context;
    sector_clusters *sector = &event->sectors[s];
    *sector = (sector_clusters){0};
    unsigned full_regions = 0;
    /* Region 1 has most of the background, so it comes last: most sectors are known to be empty before then. */
    for (int k = N_SUPERLAYERS - 1, empty = 0; k >= 0; k--) {
        const bool may_have_track = N_SUPERLAYERS - empty >= all->cuts->min_superlayers;
        if (!may_have_track && !context->settings.detail)
            break;
        bool busy = false;
        sector->segments[k] = all->free.segments;
        sector->n_segments[k] =
            context->clustering->find(&context->finder, &event->map, s, k, all->free.segments, &busy);
        event->status |= busy && may_have_track ? EVENT_BUSY : 0;
        empty += sector->n_segments[k] == 0;
        all->free.segments += sector->n_segments[k];
        all->counts[COUNT_CLUSTERS] += (uint64_t)sector->n_segments[k];
        full_regions |= (unsigned)(may_have_track && sector->n_segments[k] == MAX_SEGMENTS) << k / 2;
    }
    /* One region that has dropped its weakest segments does little harm, since a search starts from the other two. */
    event->status |= count_bits(full_regions) > 1 ? EVENT_BUSY : 0;
    event->status |= hit_map_sector_count(&event->map, s) > FLOOD_HITS ? EVENT_BUSY : 0;
}

void find_event_segments(batch *all, event_work *event)
{
    const reco_context *context = all->context;
    dc_event usable = *event->input;
    if (event->status & EVENT_NOT_RECONSTRUCTED)
        usable.n_hits = 0;
    event_jitter jitter;
    event_jitter_init(&jitter, context->dc, &usable);
    context->clustering->map(&event->map, all->free.hits, &usable, &context->wires, &jitter);
    all->free.hits += event->map.count;
    all->counts[COUNT_HITS] += (uint64_t)usable.n_hits;
    all->counts[COUNT_USABLE_HITS] += (uint64_t)event->map.count;
    memset(event->claimed, 0, sizeof event->claimed);
    event->candidates = all->free.candidates;
    event->n_candidates = event->n_fits = event->n_tracks = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        find_sector_segments(all, event, sector);
}
