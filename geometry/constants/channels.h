/* The tables of the read-out: T0, jitter, read-out boards, start time, timing cuts and wire status. */
#pragma once

#include "geometry/constants/tables.h"

/* A step of detector_create(). */
bool apply_channels(const detector_constants *constants, detector *dc, dc_error *error);

/* Which cable of its slot, wire / SLOT_WIRES, carries a wire. All count from 0. */
int wire_cable(int layer, int wire);
