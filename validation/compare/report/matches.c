/* The matched pairs as CSV, with all that is needed to find each track again in its own file. */
#include <inttypes.h>

#include "validation/compare/report/report.h"

static void write_origin(FILE *stream, const track_set *set, const compared_track *track)
{
    const track_origin *origin = &track->origin;
    fprintf(stream, ",%" PRId64 ",%d,%d,%d,%d", set->has_entries ? origin->entry : NOT_KNOWN, origin->id, origin->row,
            origin->pindex, origin->pid);
}

void report_matches(FILE *stream, const comparison *result)
{
    fputs("run,event,entry,id,row,pindex,pid,"
          "reference_entry,reference_id,reference_row,reference_pindex,reference_pid,findable\n",
          stream);
    for (size_t i = 0; i < result->tracks->n_tracks; i++) {
        const compared_track *track = &result->tracks->tracks[i];
        if (track->partner == NO_PARTNER)
            continue;
        const compared_track *partner = &result->reference->tracks[track->partner];
        fprintf(stream, "%d,%d", track->origin.run ? track->origin.run : partner->origin.run, track->key.event);
        write_origin(stream, result->tracks, track);
        write_origin(stream, result->reference, partner);
        fprintf(stream, ",%d\n", partner->findable);
    }
}
