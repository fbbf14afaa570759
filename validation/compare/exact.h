/* Checks two outputs for identity, bit for bit, and names the first difference. */
#pragma once

#include "validation/compare/track_set.h"

typedef struct {
    bool differs;
    char sentence[512]; /* the first difference, or what was found to be identical */
} exact_verdict;

/* Every table but /timing, which is the only one that may differ between two runs. Attributes describe how a file was
 * made, and are not compared. False where a file cannot be read. */
bool compare_tables_exactly(const char *path_a, const char *path_b, exact_verdict *verdict, dc_error *error);

/* What all formats keep of a track: its event, charge, momentum and vertex, in the order of the files. */
void compare_tracks_exactly(const track_set *a, const track_set *b, exact_verdict *verdict);
