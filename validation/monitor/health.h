/* The health of a run: all that the monitor measures, without Monte Carlo truth. Units are cm and ns. */
#pragma once

#include "validation/monitor/timing_faults.h"
#include "validation/monitor/vertices/model.h"
#include "validation/monitor/wire_faults.h"

/* Tracks have no charge if the torus is off. */
typedef enum { CHARGE_NEGATIVE, CHARGE_NONE, CHARGE_POSITIVE, N_CHARGES } charge_class;

enum { AZIMUTH_BINS = 18, MOMENTUM_BINS = 8 };

/* The edges of the momentum bins, in GeV. The last bin includes all higher momenta. */
extern const double momentum_edges[MOMENTUM_BINS + 1];

typedef struct {
    spread overall;
    histogram counts;
} track_distribution;

typedef struct {
    const run_data *data;
    uint64_t events, events_with_tracks, busy_events; /* of those that have hits */
    uint64_t tracks, hit_based_tracks;
    assumed_conditions assumed;

    track_distribution chi2_per_ndf, start_time, vz, miss;
    spread vz_by_sector[N_SECTORS][N_CHARGES], miss_by_sector[N_SECTORS][N_CHARGES];
    spread vz_by_momentum[MOMENTUM_BINS][N_CHARGES], miss_by_azimuth[AZIMUTH_BINS][N_CHARGES];
    spread residuals[N_SUPERLAYERS], residuals_by_distance[N_SUPERLAYERS][DISTANCE_BINS], all_residuals;

    wire_faults wires;
    timing_faults timing;
    vertex_model vertices;
} run_health;

/* `data` must outlive the result. False if memory runs out. */
bool health_measure(run_health *health, const run_data *data);
