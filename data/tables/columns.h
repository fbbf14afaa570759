/* Macros that list the columns of a table, for the files of this folder alone. Define ROW as the row type first. */
#pragma once

#include <stdint.h>

#include "data/tables/layout.h"

/* A column takes its type and place from its field in ROW, so the two cannot drift apart. */
#define TYPE_OF(field)                                                                                                 \
    _Generic(((ROW *)0)->field, int8_t                                                                                 \
             : COLUMN_INT8, int16_t                                                                                    \
             : COLUMN_INT16, int32_t                                                                                   \
             : COLUMN_INT32, uint32_t                                                                                  \
             : COLUMN_UINT32, float                                                                                    \
             : COLUMN_FLOAT)
#define NAMED(name, field, units, description)                                                                         \
    {                                                                                                                  \
        name, TYPE_OF(field), offsetof(ROW, field), units, description                                                 \
    }
#define COLUMN(field, units, description) NAMED(#field, field, units, description)
#define COVARIANCE(index, a, b, units) NAMED("cov_" #a "_" #b, cov[index], units, "covariance of " #a " and " #b)
#define RUN_AND_EVENT                                                                                                  \
    COLUMN(run, "", "run number, from RUN::config"), COLUMN(event, "", "event number, from RUN::config")
#define SECTOR COLUMN(sector, "", "sector, 1 to 6")

#define ROWS_OF(row, columns) sizeof(row), columns, sizeof(columns) / sizeof(column_layout)
