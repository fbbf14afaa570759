/* Faults of the hardware that the constants do not list, so that the reconstruction does not know of them: dead
 * regions, hot wires and ringing read-out boards. Their places follow from a seed of their own, so that jobs with
 * different events can share one faulty detector. */
#pragma once

#include <gsl/gsl_rng.h>
#include <stdio.h>

#include "simulation/readout.h"

typedef enum { FAULT_DEAD, FAULT_HOT, FAULT_RINGING, N_FAULT_KINDS } fault_kind;

enum { MAX_FAULTS_OF_KIND = 1000 };

typedef struct {
    int counts[N_FAULT_KINDS]; /* each at most MAX_FAULTS_OF_KIND */
    uint32_t seed;
} fault_settings;

/* A rectangle of wires in one superlayer. */
typedef struct {
    fault_kind kind;
    wire_address first;
    int n_layers, n_wires;
    double rate; /* the share of the events in which a hot wire fires or a board rings */
} fault;

typedef struct {
    int count;
    fault faults[N_FAULT_KINDS * MAX_FAULTS_OF_KIND];
} fault_list;

/* Chooses the faults. The number of one kind does not change the places of the others. False where memory runs out. */
bool faults_choose(const fault_settings *settings, fault_list *list);

/* Disconnects the wires of the dead regions from the read-out. */
void faults_disconnect(const fault_list *list, readout *out);

/* Adds the hits that the hot wires and the ringing boards make in one event. */
void faults_add_hits(const fault_list *list, gsl_rng *rng, readout *out);

/* Writes a CSV header, and a row for each wire of each fault. */
void faults_print(const fault_list *list, FILE *stream);
