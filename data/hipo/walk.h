/* Steps from one record header of a HIPO file to the next; only reader.c uses it. After damage it finds the next good
 * record, and it checks the records that it has passed against the trailer and the record numbers. */
#pragma once

#include "data/hipo/format.h"
#include "data/hipo/record.h"
#include "data/read_status.h"

/* A copy of this struct can go on independently of the original. */
typedef struct {
    const hipo_file *file;
    int64_t position;
    int64_t trailer_position; /* as the file header has it; 0 if the writer did not close the file */
    int64_t listed_events;    /* by the trailer; -1 until one is found */
    int64_t passed_events;    /* that the entries so far account for, the lost ones included */
    int64_t n_entries;
    int64_t last_number; /* of a record; -1 after a gap */
    int64_t trailer_end; /* 0 until the walk has reached the trailer */
    bool passed_unknown; /* a loss of an unknown number of events */
    bool checked_the_end;
} hipo_walk;

/* Starts at the first record after the dictionary, and reads the trailer if the file header points to one. */
bool hipo_walk_start(hipo_walk *walk, const hipo_file *file, int64_t position, int64_t trailer_position,
                     dc_error *error);

read_status hipo_walk_next(hipo_walk *walk, hipo_entry *entry, dc_error *error);
