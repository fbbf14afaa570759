/* The rows behind coatjava's tracking banks, and the columns that each bank takes from them. The fields have
 * coatjava's meanings and units, which docs/hipo-output.md gives: cm, ns, GeV, tesla and degrees. Indices and ids count
 * from 1, and NO_BANK_ID is a link that leads nowhere. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "data/event.h"
#include "data/tables/layout.h"

enum { NO_BANK_ID = -1, BANK_CLUSTER_HITS = 12, BANK_STATE_SIZE = 5 };

typedef enum { STAGE_HIT_BASED, STAGE_TIME_BASED, N_STAGES } tracking_stage;

/* Each stage has one table of each kind of row. */
typedef enum { BANK_TRACKS, BANK_HITS, BANK_SEGMENTS, BANK_CROSSES, BANK_CROSSINGS, N_BANK_KINDS } bank_kind;
enum { N_BANK_TABLES = N_STAGES * N_BANK_KINDS };

/* A position, and a direction or a momentum. */
typedef struct {
    float at[3], along[3];
} bank_point;

typedef struct {
    int16_t id, status;
    int8_t sector, q;
    bank_point htcc, after_region_3;    /* lab frame, with unit directions */
    bank_point before_region_1, vertex; /* lab frame, with momenta */
    float x, y, z, tx, ty;              /* at the last layer, tilted frame */
    int16_t crosses[N_REGIONS], clusters[N_SUPERLAYERS];
    float path_length, chi2;
    int16_t ndf, ndf0;
    float cov[BANK_STATE_SIZE][BANK_STATE_SIZE];
} bank_track;

typedef struct {
    int16_t id, status;
    int8_t sector, superlayer, layer;
    int16_t wire;
    int32_t tdc;
    int8_t jitter, side;
    int16_t cluster, track;
    int8_t track_byte; /* TBHits stores the track's id in one byte */
    float x, z, local_x, local_y;
    float doca, doca_err, track_doca, time_residual, fit_residual, weight;
    float b_field, alpha, beta;
    float time, t0, t_start, t_flight, t_propagation, t_beta, doca_beta;
} bank_hit;

/* A cluster, and the segment that is fitted to it. */
typedef struct {
    int16_t id, cluster_status, segment_status;
    int8_t sector, superlayer, size;
    int16_t hits[BANK_CLUSTER_HITS];
    float mean_wire, probability;
    float slope, slope_err, intercept, intercept_err;
    float end_x[2], end_z[2];
    float residual_sum, time_sum;
} bank_segment;

typedef struct {
    int16_t id, status;
    int8_t sector, region;
    bank_point point, error; /* tilted frame, with a unit direction */
    int16_t segments[2];
} bank_cross;

/* A track on a detector surface. */
typedef struct {
    int16_t track;
    int8_t detector, sector, layer;
    bank_point point; /* lab frame, with a unit direction */
    float field_integral, path, dx, edge;
} bank_crossing;

typedef struct {
    const char *name;
    column_type type;
    size_t offset; /* in the row */
    bool is_hit_id;
} bank_column;

typedef struct {
    const char *name;
    int item; /* within TRACKING_GROUP */
    tracking_stage stage;
    bank_kind kind;
    const bank_column *columns;
    size_t n_columns;
} bank_layout;

enum { TRACKING_GROUP = 20600, N_TRACK_BANKS = 14 };
extern const bank_layout track_banks[N_TRACK_BANKS];

size_t bank_row_size(bank_kind kind);
