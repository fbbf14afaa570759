/* The places that tables of constants come from: folders of text tables, and a snapshot of CCDB. */
#pragma once

#include "reco/conditions/period.h"

/* The values of table_rank.source. A later folder has a higher one. */
enum { SOURCE_CCDB = 1, SOURCE_FIRST_FOLDER };

/* A zeroed struct is empty. The snapshots serve one thread at a time. */
typedef struct {
    constants_table *texts[N_CONSTANTS]; /* each from the last folder that has it, or NULL */
    int text_sources[N_CONSTANTS];
    const char *snapshot_path; /* NULL without a snapshot */
    ccdb *snapshot;
    ccdb *geometry_snapshot; /* the same file, opened for the variation of the geometry */
} table_sources;

/* Reads the folders, and opens the snapshot that the options or CCDB_CONNECTION name. Call table_sources_close()
 * afterwards, also on failure. */
bool table_sources_open(table_sources *sources, const run_period *period, const warning_sink *warnings,
                        dc_error *error);
void table_sources_close(table_sources *sources);

/* A checksum of all that the snapshot can supply, for any run. */
bool table_sources_ccdb_digest(table_sources *sources, uint32_t *digest, dc_error *error);
