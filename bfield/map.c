#include "bfield/map.h"

#include <endian.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "geometry/vector.h"

enum {
    WORD_MAGIC,
    WORD_GRID_COORDINATES,
    WORD_FIELD_COORDINATES,
    WORD_LENGTH_UNIT,
    WORD_ANGLE_UNIT,
    WORD_FIELD_UNIT,
    WORD_PHI, /* each axis is min, max and count */
    WORD_RHO = WORD_PHI + 3,
    WORD_Z = WORD_RHO + 3,
    HEADER_WORDS = 20,
};
enum { MAGIC = 0xced, CYLINDRICAL = 0, CARTESIAN = 1 };
enum { HEADER_BYTES = 4 * HEADER_WORDS, CHUNK_WORDS = 16384 };

static const double CM_PER_UNIT[] = {1, 100};
static const double DEGREES_PER_UNIT[] = {1, 1 / DEGREE};
static const float TESLA_PER_UNIT[] = {0.1F, 1e-4F, 1};

/* Far beyond CLAS12's 6.6 T and 6 m, yet low enough to catch a header that says tesla for kG, or m for cm. */
static const float MAX_TESLA = 20;
static const double MAX_CM = 10000;
static const double MIN_STEP_CM = 1e-3;

const char *map_kind_name(map_kind kind)
{
    static const char *const names[] = {"symmetric torus", "full torus", "solenoid"};
    return names[kind];
}

map_position map_node_position(const map_grid *grid, int node)
{
    const int row = node / grid->z.count;
    return (map_position){map_axis_node(&grid->phi, row / grid->rho.count),
                          map_axis_node(&grid->rho, row % grid->rho.count),
                          map_axis_node(&grid->z, node % grid->z.count)};
}

double map_strongest_field(const field_map *map, map_position *at)
{
    const int count = (int)map_node_count(&map->grid);
    int strongest = 0;
    double tesla = 0;
    const float *node = map->nodes;
    for (int i = 0; i < count; i++, node += 3) {
        const double magnitude = vec3_length((vec3){node[0], node[1], node[2]});
        if (magnitude > tesla) {
            tesla = magnitude;
            strongest = i;
        }
    }
    *at = map_node_position(&map->grid, strongest);
    return tesla;
}

static float float_from_word(uint32_t word)
{
    float value;
    memcpy(&value, &word, sizeof value);
    return value;
}

static uint32_t word_from_float(float value)
{
    uint32_t word;
    memcpy(&word, &value, sizeof word);
    return word;
}

static bool read_header(FILE *stream, uint32_t header[HEADER_WORDS], dc_error *error)
{
    const size_t size = fread(header, 1, HEADER_BYTES, stream);
    if (ferror(stream))
        return error_set(error, "%s", strerror(errno));
    if (size < HEADER_BYTES)
        return error_set(error, "not a field map: it has %zu bytes, and the header alone takes %d", size, HEADER_BYTES);
    if (le32toh(header[WORD_MAGIC]) == MAGIC)
        return error_set(error, "the map is little-endian; the format is big-endian");
    for (int i = 0; i < HEADER_WORDS; i++)
        header[i] = be32toh(header[i]);
    if (header[WORD_MAGIC] != MAGIC)
        return error_set(error, "not a field map: it starts with 0x%08x instead of 0x%08x", header[WORD_MAGIC], MAGIC);
    return true;
}

static bool check_codes(const uint32_t header[HEADER_WORDS], dc_error *error)
{
    static const struct {
        int word;
        uint32_t last_code;
        const char *name;
    } codes[] = {
        {WORD_GRID_COORDINATES, 1, "grid coordinates"},
        {WORD_FIELD_COORDINATES, 1, "field coordinates"},
        {WORD_LENGTH_UNIT, 1, "length unit"},
        {WORD_ANGLE_UNIT, 1, "angle unit"},
        {WORD_FIELD_UNIT, 2, "field unit"},
    };
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++)
        if (header[codes[i].word] > codes[i].last_code)
            return error_set(error, "header word %d: %u is not a known code for the %s", codes[i].word + 1,
                             header[codes[i].word], codes[i].name);
    if (header[WORD_GRID_COORDINATES] != CYLINDRICAL)
        return error_set(error, "the grid is Cartesian; only cylindrical grids are read");
    return true;
}

static map_axis decode_axis(const uint32_t words[3], double unit)
{
    return (map_axis){float_from_word(words[0]) * unit, float_from_word(words[1]) * unit, (int32_t)words[2]};
}

static bool check_length_axis(const map_axis *axis, const char *name, double lowest, dc_error *error)
{
    if (axis->count < 2)
        return error_set(error, "header: %s has %d nodes, and needs at least 2", name, axis->count);
    if (!(axis->min >= lowest && axis->max <= MAX_CM && axis->max - axis->min >= MIN_STEP_CM * (axis->count - 1)))
        return error_set(error, "header: %s runs from %g to %g cm in %d nodes, which is not a usable range", name,
                         axis->min, axis->max, axis->count);
    return true;
}

static bool spans_degrees(const map_axis *phi, double degrees)
{
    return fabs(phi->min) < 1e-3 && fabs(phi->max - degrees) < 1e-3;
}

/* The header does not state the kind of map, so it is inferred from the phi axis. */
static bool classify(map_grid *grid, uint32_t field_coordinates, dc_error *error)
{
    const map_axis *phi = &grid->phi;
    if (phi->count == 1)
        grid->kind = MAP_SOLENOID;
    else if (phi->count > 1 && spans_degrees(phi, 30))
        grid->kind = MAP_SYMMETRIC_TORUS;
    else if (phi->count > 1 && spans_degrees(phi, 360))
        grid->kind = MAP_FULL_TORUS;
    else
        return error_set(error,
                         "header: phi runs from %g to %g degrees in %d nodes; a torus covers 0..30 or 0..360, and a "
                         "solenoid has one node",
                         phi->min, phi->max, phi->count);
    if (grid->kind == MAP_SOLENOID && field_coordinates != CYLINDRICAL)
        return error_set(error, "header: a solenoid map must hold Bphi, Brho, Bz, and this one holds Bx, By, Bz");
    if (grid->kind != MAP_SOLENOID && field_coordinates != CARTESIAN)
        return error_set(error, "header: a torus map must hold Bx, By, Bz, and this one holds Bphi, Brho, Bz");
    return true;
}

static bool decode_grid(const uint32_t header[HEADER_WORDS], map_grid *grid, dc_error *error)
{
    grid->phi = decode_axis(header + WORD_PHI, DEGREES_PER_UNIT[header[WORD_ANGLE_UNIT]]);
    grid->rho = decode_axis(header + WORD_RHO, CM_PER_UNIT[header[WORD_LENGTH_UNIT]]);
    grid->z = decode_axis(header + WORD_Z, CM_PER_UNIT[header[WORD_LENGTH_UNIT]]);
    if (!classify(grid, header[WORD_FIELD_COORDINATES], error) || !check_length_axis(&grid->rho, "rho", 0, error) ||
        !check_length_axis(&grid->z, "z", -MAX_CM, error))
        return false;
    if ((double)grid->phi.count * grid->rho.count * grid->z.count > MAP_MAX_NODES)
        return error_set(error, "header: %d x %d x %d nodes are more than the limit of %d", grid->phi.count,
                         grid->rho.count, grid->z.count, MAP_MAX_NODES);
    return true;
}

static bool report_size(const map_grid *grid, size_t found, dc_error *error)
{
    const size_t expected = HEADER_BYTES + 3 * sizeof(float) * map_node_count(grid);
    if (found < expected)
        return error_set(error, "the map is cut short: it has %zu bytes, and its header promises %zu", found, expected);
    return error_set(error, "the map goes on beyond the %zu bytes that its header promises", expected);
}

/* The size of a regular file is checked before any memory is allocated. That of a pipe is known only once it is read.
 */
static bool check_file_size(FILE *stream, const map_grid *grid, dc_error *error)
{
    struct stat status;
    if (fileno(stream) < 0 || fstat(fileno(stream), &status) != 0 || !S_ISREG(status.st_mode))
        return true;
    const size_t size = (size_t)status.st_size;
    return size == HEADER_BYTES + 3 * sizeof(float) * map_node_count(grid) || report_size(grid, size, error);
}

static bool report_value(const map_grid *grid, size_t index, float tesla, dc_error *error)
{
    const map_position at = map_node_position(grid, (int)(index / 3));
    if (isfinite(tesla))
        error_set(error, "a field of %g T is beyond the limit of %g T; is the header's unit wrong?", tesla, MAX_TESLA);
    else
        error_set(error, "the field is not a finite number");
    return error_prefix(error, "byte %zu (phi %g, rho %g, z %g)", HEADER_BYTES + sizeof(float) * index, at.phi, at.rho,
                        at.z);
}

static bool read_nodes(FILE *stream, float tesla_per_unit, field_map *map, dc_error *error)
{
    const size_t total = 3 * map_node_count(&map->grid);
    uint32_t chunk[CHUNK_WORDS];
    for (size_t done = 0; done < total; done += CHUNK_WORDS) {
        const size_t words = total - done < CHUNK_WORDS ? total - done : CHUNK_WORDS;
        const size_t bytes = fread(chunk, 1, words * sizeof *chunk, stream);
        if (ferror(stream))
            return error_set(error, "%s", strerror(errno));
        if (bytes < words * sizeof *chunk)
            return report_size(&map->grid, HEADER_BYTES + done * sizeof *chunk + bytes, error);
        for (size_t i = 0; i < words; i++) {
            const float tesla = float_from_word(be32toh(chunk[i])) * tesla_per_unit;
            if (!(fabsf(tesla) <= MAX_TESLA))
                return report_value(&map->grid, done + i, tesla, error);
            map->nodes[done + i] = tesla;
        }
    }
    return fgetc(stream) == EOF || report_size(&map->grid, SIZE_MAX, error);
}

bool map_read(FILE *stream, field_map *map, dc_error *error)
{
    uint32_t header[HEADER_WORDS];
    map->nodes = NULL;
    if (!read_header(stream, header, error) || !check_codes(header, error) || !decode_grid(header, &map->grid, error) ||
        !check_file_size(stream, &map->grid, error))
        return false;
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): a checked grid has nodes */
    map->nodes = malloc(3 * sizeof(float) * map_node_count(&map->grid));
    if (!map->nodes)
        return error_set(error, "out of memory for %zu nodes", map_node_count(&map->grid));
    if (read_nodes(stream, TESLA_PER_UNIT[header[WORD_FIELD_UNIT]], map, error))
        return true;
    map_free(map);
    return false;
}

bool map_load(const char *path, field_map *map, dc_error *error)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return error_set(error, "%s: %s", path, strerror(errno));
    const bool ok = map_read(stream, map, error);
    fclose(stream);
    return ok || error_prefix(error, "%s", path);
}

void map_free(field_map *map)
{
    free(map->nodes);
    map->nodes = NULL;
}

static void encode_axis(const map_axis *axis, uint32_t words[3])
{
    words[0] = htobe32(word_from_float((float)axis->min));
    words[1] = htobe32(word_from_float((float)axis->max));
    words[2] = htobe32((uint32_t)axis->count);
}

bool map_write(FILE *stream, const field_map *map)
{
    uint32_t header[HEADER_WORDS] = {[WORD_MAGIC] = htobe32(MAGIC)};
    header[WORD_FIELD_COORDINATES] = htobe32(map->grid.kind == MAP_SOLENOID ? CYLINDRICAL : CARTESIAN);
    encode_axis(&map->grid.phi, header + WORD_PHI);
    encode_axis(&map->grid.rho, header + WORD_RHO);
    encode_axis(&map->grid.z, header + WORD_Z);
    if (fwrite(header, sizeof header, 1, stream) != 1)
        return false;

    const size_t total = 3 * map_node_count(&map->grid);
    uint32_t chunk[CHUNK_WORDS];
    for (size_t done = 0; done < total; done += CHUNK_WORDS) {
        const size_t words = total - done < CHUNK_WORDS ? total - done : CHUNK_WORDS;
        for (size_t i = 0; i < words; i++)
            chunk[i] = htobe32(word_from_float(map->nodes[done + i] / TESLA_PER_UNIT[0]));
        if (fwrite(chunk, sizeof *chunk, words, stream) != words)
            return false;
    }
    return true;
}
