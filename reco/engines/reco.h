/* Hits in, tracks out: the engines in order, for one batch of events on one thread. An event's rows depend on that
 * event and the context alone, never on its batch or its thread. */
#pragma once

#include "bfield/magnets.h"
#include "data/error.h"
#include "data/tables/results.h"
#include "geometry/detector.h"
#include "reco/engines/settings.h"
#include "reco/engines/timing.h"

/* The most events in a batch. SIMD lanes fill well from some 50 events on. */
enum { RECO_BATCH_EVENTS = 128 };

/* All that the engines read: built once for a detector and a field, then shared by the threads. It takes some 25 ms
 * and 5 MB; with a full torus map, 0.2 s and 25 MB. */
typedef struct reco_context reco_context;

/* `dc` and the field's maps must outlive the context; the rest is copied. NULL on failure. */
reco_context *reco_context_create(const detector *dc, const magnetic_field *field, const reco_settings *settings,
                                  dc_error *error);
void reco_context_destroy(reco_context *context);

/* One thread's working memory. It serves any context. */
typedef struct reco_worker reco_worker;

/* NULL where memory runs out. */
reco_worker *reco_worker_create(void);
void reco_worker_destroy(reco_worker *worker);

/* Reconstructs up to RECO_BATCH_EVENTS events and appends their rows to `out`, closing each event. The field is the
 * context's: the events' own scales are not read. Events marked EVENT_NOT_RECONSTRUCTED get their event row
 * and nothing else. Sets the spans of ENGINE_CLUSTERING to ENGINE_VERTEX in `timing`, and adds to its counts. Where
 * `per_event` is not NULL, sets the same engines in each of its `count` entries. False where memory runs out. */
bool reco_process(reco_worker *worker, const reco_context *context, const dc_event *events, size_t count, results *out,
                  batch_timing *timing, event_timing *per_event);
