/* The rows of /pairs: two tracks of opposite charge at the point where they meet. Lab frame; cm and GeV. */
#pragma once

#include <stdint.h>

#include "data/tables/layout.h"

typedef struct {
    int32_t run, event;
    int16_t track_1, track_2; /* the ids of the positive and of the negative track */
    float vx, vy, vz;
    float distance, chi2;
    float vx_err, vy_err, vz_err;
    float cov_vx_vy, cov_vx_vz, cov_vy_vz;
    float px_1, py_1, pz_1, px_2, py_2, pz_2;
} pair_row;

extern const table_layout pairs_table;
