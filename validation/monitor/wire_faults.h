/* The dead and hot wires that the wire status table does not list, grouped into regions, and the efficiency and the
 * occupancy of each superlayer. Indices count from 0. */
#pragma once

#include "calibration/wires/status.h"
#include "validation/monitor/collector.h"
#include "validation/statistics.h"

/* Faulty wires of one superlayer that touch each other. The ranges include both ends. */
typedef struct {
    int sector;
    int first_layer, last_layer, first_wire, last_wire;
    int n_wires;
} wire_region;

enum { LISTED_REGIONS = 100 };

typedef struct {
    int n_wires;
    int n_regions;                       /* all of them */
    wire_region largest[LISTED_REGIONS]; /* in descending order of size */
} faulty_wires;

typedef struct {
    wire_status_map statuses; /* WIRE_FLAGGED marks the wires that the table lists */
    faulty_wires dead, hot;
    int n_listed;

    /* Of the good wires: the share of crossing tracks for which they fire. */
    proportion efficiencies[N_SECTORS][N_SUPERLAYERS], efficiency;
    /* The share of wires that fire in an event, in per cent. */
    double occupancies[N_SECTORS][N_REGIONS], region_occupancies[N_REGIONS];

    /* The per cent of wires that had enough hits or tracks to show up if they were part of a dead region. */
    double judged_share;
} wire_faults;

void wire_faults_find(wire_faults *faults, const run_counts *counts);
