/* A simulated event as the banks of a HIPO event, either as GEMC writes them or as the decoder of beam data does. */
#pragma once

#include "data/hipo/builder.h"
#include "simulation/simulator.h"

/* The banks that are written only on request. The event itself says whether it has a raster position, raster ADCs and
 * time stamps of boards; the last two must be announced here as well, for the dictionary. */
typedef struct {
    bool start_time; /* RECHB::Event, with the true start time */
    bool dc_tot;     /* the hits go into DC::tot, and DC::tdc stays empty */
    bool raster_adc, board_jitter, scalers;
} bank_choice;

/* The tag of scaler events, and of the records that hold them. */
enum { SCALER_TAG = 1 };

typedef struct sim_banks sim_banks;

sim_banks *sim_banks_create(bank_choice choice, dc_error *error);
void sim_banks_destroy(sim_banks *banks); /* NULL is allowed */

const hipo_dictionary *sim_banks_dictionary(const sim_banks *banks);

void sim_banks_add_event(const sim_banks *banks, const sim_event *event, hipo_builder *builder);

/* Adds the scaler event that follows `event`. It carries a copy of that event's RUN::config. */
void sim_banks_add_scaler_event(const sim_banks *banks, const sim_event *event, hipo_builder *builder);
