/* Passes over simulated events in memory, which start from the nominal detector. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "calibration/passes.h"
#include "tests/support/files.h"
#include "tests/support/reconstruction.h"

/* As sample_create(), in a detector that the sample takes over. Only the start time is kept of the truth of an event
 * with too many particles. */
static inline sample sample_in_detector(detector *truth, magnetic_field field, const sim_settings *settings, int count)
{
    sample made = {truth, field, count, calloc(count, sizeof(dc_event)), calloc(count, sizeof(event_truth))};
    simulator *sim = simulator_create(truth, &field, settings);
    for (int i = 0; i < count; i++) {
        const sim_event *next = simulator_next(sim);
        const size_t size = (size_t)next->event.n_hits * sizeof(dc_hit);
        made.events[i] = next->event;
        made.events[i].hits = size ? memcpy(malloc(size), next->event.hits, size) : NULL;
        made.truths[i].start_time = next->start_time;
        made.truths[i].count = next->n_particles <= SAMPLE_PARTICLES ? next->n_particles : 0;
        memcpy(made.truths[i].particles, next->particles, made.truths[i].count * sizeof(sim_particle));
    }
    simulator_destroy(sim);
    return made;
}

/* All of a sample's events are one parcel. */
static inline bool run_on_sample(const sample *events, const pass_request *request, dc_error *error)
{
    const pipeline_sink *sink = &request->sink;
    sample used = *events;
    used.dc = detector_create_nominal();
    assert_true(request->correct(sink->state, events->events[0].run, used.dc, error));
    pipeline_parcel parcel = {.rows = sample_reconstruct(&used, &request->settings, RECO_BATCH_EVENTS)};
    const pipeline_context context = {.dc = used.dc, .field = used.field};
    const pipeline_batch batch = {
        .count = (size_t)used.count, .events = used.events, .context = &context, .rows = &parcel.rows};
    const bool ok = sink->take_batch(sink->state, &batch, error) &&
                    (!sink->seal || sink->seal(sink->state, &parcel, error)) &&
                    sink->commit(sink->state, &parcel, error);
    results_free(&parcel.rows);
    detector_destroy(used.dc);
    return ok;
}

static inline bool run_in_memory(void *state, const pass_request *request, pipeline_totals *totals, dc_error *error)
{
    *totals = (pipeline_totals){0};
    bool ok = true;
    for (const sample *events = state; ok && events->count; events++)
        ok = run_on_sample(events, request, error);
    return ok;
}

/* `samples` ends with one that has no events. */
static inline event_passes memory_passes(sample *samples)
{
    return (event_passes){.state = samples, .settings = reco_default_settings(), .threads = 1, .run = run_in_memory};
}

/* Sends all particles into sector 1, so that few events give that sector many tracks. */
static inline sim_settings into_first_sector(void)
{
    sim_settings settings = sim_default_settings();
    settings.gun.electron.phi = settings.gun.others.phi = (sim_range){-22, 22};
    settings.gun.others.count = (sim_range){1, 1};
    return settings;
}
