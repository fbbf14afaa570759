/* The event display: reconstructs one event, and draws one of its sectors as SVG. */
#pragma once

#include <stdio.h>

#include "reco/pipeline/pipeline.h"
#include "validation/display/scene.h"

typedef struct {
    const char *path;    /* of the input, for the title and for messages */
    int sector;          /* from 0, or ANY_SECTOR */
    int track;           /* the id of the track that the close views follow, or ANY_TRACK */
    bool hit_based_only; /* as in the settings of the reconstruction, which must also ask for the detail tables */
} display_request;

typedef struct {
    int sector; /* the one that was drawn, from 0 */
    size_t n_tracks;
} display_summary;

/* Errors in writing stay in the stream. */
bool display_event(FILE *stream, const pipeline_context *context, const dc_event *event, const display_request *request,
                   display_summary *summary, dc_error *error);
