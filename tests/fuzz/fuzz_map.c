#include <math.h>

#include "bfield/map.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    dc_error error;
    field_map map;
    if (!map_load(input_as_file(bytes, size), &map, &error))
        return 0;
    REQUIRE(map.grid.rho.count > 1 && map.grid.rho.max > map.grid.rho.min);
    REQUIRE(map.grid.z.count > 1 && map.grid.z.max > map.grid.z.min);
    for (size_t i = 0; i < 3 * map_node_count(&map.grid); i++)
        REQUIRE(isfinite(map.nodes[i]));
    map_free(&map);
    return 0;
}
