/* Works out what the user should be warned of after a job, and words it. Each warning is one line that names a cause
 * and, where there is one, a remedy. Nothing is printed here. */
#pragma once

#include "reco/conditions/warnings.h"
#include "reco/pipeline/pipeline.h"

enum { REPORTED_LOSSES = 10, REPORTED_INPUTS = 5 };

/* What has been read from one input. */
typedef struct {
    int index;
    const char *path;
    bool describes_hits; /* as in event_parcel */
    uint64_t events, hits;
    uint64_t events_passed_over; /* these may have hits that were not read; other warnings say why */
} input_tally;

/* The facts that belong to particular inputs, and so are not in the totals. A zeroed struct is ready for use. */
typedef struct {
    input_tally current;
    size_t n_hitless; /* inputs that had events but no hits; the first few are kept */
    input_tally hitless[REPORTED_INPUTS];
    const char *first_with_run_0, *first_unnumbered;
    size_t n_losses;
    dc_error losses[REPORTED_LOSSES];
} input_log;

/* Call the first for every parcel, in the order of the inputs, and then the second. */
void input_log_add(input_log *log, const pipeline_parcel *parcel);
void input_log_end(input_log *log);

/* Gives the warnings about the events: what was lost or skipped, and signs that the conditions are wrong. */
void warn_of_events(const input_log *log, const pipeline_totals *totals, warning_sink sink);

/* Warns if an input is named twice, as overlapping shell patterns do, since its tracks would count twice in an
 * analysis. `attributes` are those that part_begin() has set for the plan. */
void warn_of_repeated_inputs(const source_plan *plan, const attribute_list *attributes, warning_sink sink);

/* The warning for a job that has read nothing. */
void warn_of_no_events(const source_plan *plan, warning_sink sink);
