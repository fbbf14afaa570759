/* Run by the build: writes the nodes of the built-in torus, then those of the built-in solenoid, as bare floats.
 * bfield/built_in.c embeds the file. */
#include <stdio.h>
#include <stdlib.h>

#include "bfield/coils.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bfield/built_in.c expects little-endian floats");

static bool write_model(FILE *stream, map_grid grid)
{
    static const double nominal[TORUS_COILS] = {1, 1, 1, 1, 1, 1};
    const size_t count = 3 * map_node_count(&grid);
    field_map map = {grid, malloc(count * sizeof(float))};
    if (!map.nodes)
        return false;
    if (grid.kind == MAP_SOLENOID)
        solenoid_model_fill(&map);
    else
        torus_model_fill(&map, nominal);
    const bool ok = fwrite(map.nodes, sizeof(float), count, stream) == count;
    free(map.nodes);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "Usage: %s OUTPUT\n", argv[0]);
        return 2;
    }
    FILE *stream = fopen(argv[1], "wb");
    bool ok = stream && write_model(stream, BUILT_IN_TORUS_GRID) && write_model(stream, BUILT_IN_SOLENOID_GRID);
    ok = stream && fclose(stream) == 0 && ok;
    if (!ok)
        perror(argv[1]);
    return ok ? 0 : 1;
}
