/* The first byte picks the table, and @ stands for its column names. A table that parses goes on into a detector. */
#include "geometry/constants/constants.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return 0;
    const int id = *bytes % N_CONSTANTS;
    char names[2048] = "";
    for (size_t from = 0, to = 0; constants_shapes[id].columns[from] && to + 1 < sizeof names; from++)
        if (constants_shapes[id].columns[from] != '?')
            names[to++] = constants_shapes[id].columns[from];
    dc_error error;
    constants_table *table =
        table_read_text(&constants_shapes[id], input_with_word(bytes + 1, size - 1, names), &error);
    if (!table)
        return 0;
    detector_constants constants = {.board_jitter = BOARD_JITTER_ON, .torus_scale = -1};
    constants.tables[id] = table;
    detector_destroy(detector_create(&constants, &error));
    table_destroy(table);
    return 0;
}
