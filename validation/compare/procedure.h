/* The whole comparison of two files in one call: read both, pair their events, match their tracks, and measure. */
#pragma once

#include "validation/compare/comparison.h"
#include "validation/compare/exact.h"
#include "validation/compare/sources/sources.h"

/* From `from` up to, but not including, `to`. A zeroed struct sets no limit. */
typedef struct {
    bool is_given;
    double from, to;
} value_range;

typedef struct {
    const char *tracks_path, *reference_path;
    track_source track_source, reference_source;
    bool ignore_runs;   /* pair the events by their event number alone */
    bool common_events; /* leave out the events that only one file has */
    match_window window;
    value_range p_range, theta_range; /* GeV and degrees: a reference track outside them is not findable */
    tolerance_list tolerances;
} compare_plan;

/* A plan with the usual matching window, to which the caller adds the two paths. */
compare_plan compare_default_plan(void);

/* What was read from the two files. A zeroed struct is ready for use. */
typedef struct {
    track_set tracks, reference;
} compared_files;

void compared_files_free(compared_files *files);

/* Fills `result`, which then points into `files`. The caller frees `files`, after a failure too. */
bool compare_by_matching(const compare_plan *plan, compared_files *files, comparison *result, dc_error *error);

/* Checks the files for identity. Two HDF5 files are compared table by table, unless the plan chooses which tracks to
 * read; other files are compared track by track. The caller frees `files`, after a failure too. */
bool compare_exactly(const compare_plan *plan, compared_files *files, exact_verdict *verdict, dc_error *error);
