/* Checks two outputs for identity, bit for bit, and names the first difference. */
#pragma once

#include "validation/compare/track_set.h"

enum { MAX_SKIPPED = 64, SKIPPED_NAME_SIZE = 96 };

typedef struct {
    bool differs;
    char sentence[512]; /* the first difference, or what was found to be identical */
    /* The tables and columns that could not be compared, because only the file of the newer release has them. */
    int n_skipped;
    char skipped[MAX_SKIPPED][SKIPPED_NAME_SIZE];
    const char *older_side; /* "first" or "second" */
    char older_version[32];
} exact_verdict;

/* Compares every table but /timing, which is the only one that may differ between two runs. Attributes describe how a
 * file was made, and are not compared. False where a file cannot be read. */
bool compare_tables_exactly(const char *path_a, const char *path_b, exact_verdict *verdict, dc_error *error);

/* Compares what all formats keep of a track: its event, charge, momentum and vertex, in the order of the files. */
void compare_tracks_exactly(const track_set *a, const track_set *b, exact_verdict *verdict);
