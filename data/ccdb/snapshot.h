/* A SQLite snapshot of CCDB, the calibration database of CLAS12, opened read-only. One thread at a time. */
#pragma once

#include "data/ccdb/table.h"

enum { CCDB_TIME_SIZE = 20 }; /* "YYYY-MM-DD hh:mm:ss" and its NUL */
enum { CCDB_LIST_SIZE = 700 };

typedef struct ccdb ccdb;

/* Requests will be for `variation` and its parents, as they stood at `time`, or now where that is empty. NULL where the
 * file is no snapshot or lacks the variation. */
ccdb *ccdb_open(const char *path, const char *variation, const char *time, dc_error *error);
void ccdb_close(ccdb *snapshot); /* NULL is allowed */

/* The names of the variations, with commas between them, as far as they fit. */
void ccdb_list_variations(const ccdb *snapshot, char list[CCDB_LIST_SIZE]);

/* In CCDB, an assignment gives a table its values for a range of runs in one variation. */
typedef struct {
    int64_t id; /* 0 where there is none */
    int64_t first_run, last_run;
    int generation; /* 0 in the variation that was asked for, 1 in its parent, and so on */
} ccdb_assignment;

/* Whether a request leaves out the assignments that were made after the time given to ccdb_open(). */
typedef enum { CCDB_AT_TIME, CCDB_LATEST } ccdb_moment;

/* Finds the assignment that holds a table for a run: the one with the highest id in the nearest variation that has any.
 * A table that the snapshot lacks has no assignment. */
bool ccdb_find(ccdb *snapshot, const char *table_path, int32_t run, ccdb_moment moment, ccdb_assignment *assignment,
               dc_error *error);

/* Continues a checksum with all that ccdb_find() could give for a table, whatever the run. It covers the id, the runs
 * and the date of every assignment, which is enough because CCDB never changes one. To notice a snapshot that was
 * edited by hand, it also covers the values of the newest assignments, up to about a megabyte of them. */
bool ccdb_digest(ccdb *snapshot, const char *table_path, ccdb_moment moment, uint32_t *digest, dc_error *error);

/* The constants of an assignment. NULL on failure. */
constants_table *ccdb_read(ccdb *snapshot, const table_shape *shape, int64_t assignment, dc_error *error);

/* Reads YYYY-MM-DD, YYYY/MM/DD or coatjava's MM/DD/YYYY, perhaps followed by hh:mm[:ss] or hh-mm[-ss] after a blank,
 * 'T', '-' or '_'. A date alone means the start of that day. False for anything else. */
bool ccdb_parse_time(const char *text, char time[CCDB_TIME_SIZE]);
