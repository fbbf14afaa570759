/* Builds a detector from its tables of constants. */
#pragma once

#include "geometry/constants/channels.h"
#include "geometry/constants/drift.h"
#include "geometry/constants/geometry.h"
#include "geometry/constants/tables.h"

/* NULL where a value is absurd; the message names the table and the row. */
detector *detector_create(const detector_constants *constants, dc_error *error);
