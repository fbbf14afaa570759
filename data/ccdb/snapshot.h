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

/* Sets the id of the assignment that holds a table for a run: the highest in the nearest variation that has any. It is
 * 0 where there is none, or no such table. */
bool ccdb_find(ccdb *snapshot, const char *table_path, int32_t run, int64_t *assignment, dc_error *error);

/* The constants of an assignment. NULL on failure. */
constants_table *ccdb_read(ccdb *snapshot, const table_shape *shape, int64_t assignment, dc_error *error);

/* Reads YYYY-MM-DD, YYYY/MM/DD or coatjava's MM/DD/YYYY, perhaps followed by hh:mm[:ss] or hh-mm[-ss] after a blank,
 * 'T', '-' or '_'. A date alone means the start of that day. False for anything else. */
bool ccdb_parse_time(const char *text, char time[CCDB_TIME_SIZE]);
