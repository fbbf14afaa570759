/* Finds dead and hot wires in a tally.
 *
 * A dead wire does not fire when tracks cross its cell, and lacks the background hits that its neighbours have. One
 * wire often sees only a few tracks, but wires die in groups that share a cable, a board or a high-voltage line. So
 * each layer is judged as a whole, as a hidden Markov chain of live and dead wires.
 *
 * A hot wire fires without a track far more often than its neighbours do. */
#pragma once

#include "calibration/wires/tally.h"

/* The values of the table's status column. Reconstruction ignores a wire with any status but 0. */
typedef enum {
    WIRE_GOOD,
    WIRE_DEAD,
    WIRE_HOT,
    WIRE_FLAGGED, /* by the table that calibration started from; wire_status_judge() never gives this */
    N_WIRE_STATUSES,
} wire_status;

typedef struct {
    uint8_t of[N_SECTORS][N_LAYERS][N_WIRES]; /* a wire_status */
} wire_status_map;

/* A wire is good unless the tally clearly says otherwise, so an empty tally gives only good wires. */
void wire_status_judge(const wire_tally *tally, wire_status_map *statuses);

/* How many wires have a status. */
int wire_status_count(const wire_status_map *statuses, wire_status status);
