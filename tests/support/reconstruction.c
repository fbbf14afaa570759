#include "tests/support/reconstruction.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/vector.h"
#include "tests/support/files.h"

sample sample_create(magnetic_field field, const sim_settings *settings, int count)
{
    sample made = {detector_create_nominal(), field, count, calloc(count, sizeof(dc_event)),
                   calloc(count, sizeof(event_truth))};
    simulator *sim = simulator_create(made.dc, &field, settings);
    for (int i = 0; i < count; i++) {
        const sim_event *next = simulator_next(sim);
        const size_t size = (size_t)next->event.n_hits * sizeof(dc_hit);
        made.events[i] = next->event;
        made.events[i].hits = size ? memcpy(malloc(size), next->event.hits, size) : NULL;
        assert_in_range(next->n_particles, 0, SAMPLE_PARTICLES);
        made.truths[i] = (event_truth){next->start_time, .count = next->n_particles};
        memcpy(made.truths[i].particles, next->particles, next->n_particles * sizeof(sim_particle));
    }
    simulator_destroy(sim);
    return made;
}

void sample_free(sample *events)
{
    for (int i = 0; i < events->count; i++)
        free((void *)events->events[i].hits);
    free(events->events);
    free(events->truths);
    detector_destroy(events->dc);
}

results sample_reconstruct(const sample *events, const reco_settings *settings, int batch_size)
{
    dc_error error;
    reco_context *context = reco_context_create(events->dc, &events->field, settings, &error);
    reco_worker *worker = reco_worker_create();
    results found = {0};
    batch_timing timing = {0};
    for (int first = 0; first < events->count; first += batch_size) {
        const int count = events->count - first < batch_size ? events->count - first : batch_size;
        assert_true(reco_process(worker, context, events->events + first, count, &found, &timing, NULL));
    }
    reco_worker_destroy(worker);
    reco_context_destroy(context);
    return found;
}

const track_row *track_of(const results *found, table_id table, int event, const sim_particle *particle)
{
    size_t count;
    const track_row *rows = results_of_event(found, table, event, &count), *best = NULL;
    double nearest = 0.1 * vec3_length(particle->momentum);
    for (size_t i = 0; i < count; i++) {
        const double off = vec3_length(vec3_subtract((vec3){rows[i].px, rows[i].py, rows[i].pz}, particle->momentum));
        if (rows[i].q == particle->charge && off < nearest) {
            nearest = off;
            best = &rows[i];
        }
    }
    return best;
}

double core_width(double *values, int count)
{
    gsl_sort(values, 1, count);
    return (gsl_stats_quantile_from_sorted_data(values, 1, count, 0.8413) -
            gsl_stats_quantile_from_sorted_data(values, 1, count, 0.1587)) /
           2;
}
