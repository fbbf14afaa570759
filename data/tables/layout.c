#include "data/tables/layout.h"

const column_layout entry_column = {
    .name = "entry",
    .type = COLUMN_INT64,
    .units = "",
    .description = "the event's row in /events, counted from 0; join tables by this, since event numbers can repeat",
};

size_t column_type_size(column_type type)
{
    static const size_t sizes[] = {
        [COLUMN_INT8] = 1,  [COLUMN_INT16] = 2, [COLUMN_INT32] = 4,  [COLUMN_UINT32] = 4,
        [COLUMN_INT64] = 8, [COLUMN_FLOAT] = 4, [COLUMN_DOUBLE] = 8, [COLUMN_TEXT] = COLUMN_TEXT_SIZE,
    };
    return sizes[type];
}
