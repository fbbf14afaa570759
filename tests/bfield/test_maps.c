/* The map format and the look-ups, on small maps that are spelt out here word by word. */
#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "bfield/built_in.h"
#include "bfield/coils.h"
#include "bfield/magnets.h"
#include "geometry/vector.h"
#include "tests/support/files.h"

enum { HEADER = 20, PHIS = 4, RHOS = 3, ZS = 2, WORDS = HEADER + 3 * PHIS * RHOS * ZS };

static uint32_t word_of(float value)
{
    uint32_t word;
    memcpy(&word, &value, sizeof word);
    return word;
}

/* A symmetric torus with B = (phi, rho / 10, z / 100) in kG, which interpolation gives back exactly. */
static void spell_torus(uint32_t words[WORDS])
{
    const uint32_t header[HEADER] = {
        0xced,        0, 1, 0, 0, 0, word_of(0), word_of(30), PHIS, word_of(0), word_of(200), RHOS, word_of(100),
        word_of(600), ZS};
    memcpy(words, header, sizeof header);
    words += HEADER;
    for (int phi = 0; phi <= 30; phi += 10)
        for (int rho = 0; rho <= 20; rho += 10)
            for (int z = 1; z <= 6; z += 5) {
                *words++ = word_of((float)phi);
                *words++ = word_of((float)rho);
                *words++ = word_of((float)z);
            }
}

static const char *save(const uint32_t *words, size_t bytes)
{
    uint32_t stored[WORDS + 1] = {0};
    for (size_t i = 0; i < WORDS; i++)
        stored[i] = htobe32(words[i]);
    return scratch_bytes("map.dat", stored, bytes);
}

static magnets *load_torus(const uint32_t words[WORDS])
{
    dc_error error;
    magnets *maps = magnets_create(save(words, sizeof *words * WORDS), NULL, &error);
    if (!maps)
        fail_msg("%s", error.message);
    return maps;
}

static vec3 cylindrical(double degrees, double rho, double z)
{
    return (vec3){rho * cos(degrees * DEGREE), rho * sin(degrees * DEGREE), z};
}

static void assert_field(vec3 found, vec3 expected, double tesla)
{
    if (!(vec3_length(vec3_subtract(found, expected)) <= tesla))
        fail_msg("(%g, %g, %g) is not (%g, %g, %g)", found.x, found.y, found.z, expected.x, expected.y, expected.z);
}

static void a_symmetric_map_is_mirrored_and_turned(void **state)
{
    (void)state;
    uint32_t words[WORDS];
    spell_torus(words);
    magnets *maps = load_torus(words);
    assert_true(magnets_are_symmetric(maps));
    for (int sector = 0; sector < 6; sector++)
        for (int step = -14; step < 15; step++) {
            const double phi = 2 * step + 0.3;
            const vec3 expected = {phi / 10, 1.37, copysign(0.25, phi)};
            assert_field(magnets_torus_at(maps, cylindrical(60 * sector + phi, 137, 250)),
                         sector_to_lab(expected, sector), 3e-6);
        }
    magnets_destroy(maps);
}

static void the_field_is_zero_outside_and_defined_on_the_edge(void **state)
{
    (void)state;
    uint32_t words[WORDS];
    spell_torus(words);
    magnets *maps = load_torus(words);
    assert_field(magnets_torus_at(maps, (vec3){200, 0, 600}), (vec3){0, 2, 0.6}, 1e-6);
    assert_field(magnets_torus_at(maps, (vec3){0, 0, 100}), (vec3){0, 0, 0.1}, 1e-6);
    const vec3 outside[] = {{301, 0, 200}, {50, 0, -301},      {50, 0, 601},       {NAN, 0, 200},
                            {0, 0, NAN},   {0, INFINITY, 200}, {1e200, 1e200, 200}};
    for (size_t i = 0; i < sizeof outside / sizeof *outside; i++)
        assert_field(magnetic_field_at(&(magnetic_field){maps, 1, 1, 0}, outside[i]), (vec3){0, 0, 0}, 0);
    magnets_destroy(maps);
}

static void a_full_map_is_read_all_the_way_round(void **state)
{
    (void)state;
    uint32_t words[WORDS];
    spell_torus(words);
    words[7] = word_of(360);
    magnets *maps = load_torus(words);
    assert_false(magnets_are_symmetric(maps));
    for (int phi = 1; phi < 360; phi += 7)
        assert_field(magnets_torus_at(maps, cylindrical(phi, 50, 400)), (vec3){phi / 120.0, 0.5, 0.4}, 2e-6);
    magnets_destroy(maps);
}

static void the_headers_units_are_honoured(void **state)
{
    (void)state;
    uint32_t words[WORDS];
    spell_torus(words);
    words[3] = words[4] = words[5] = 1; /* metres, radians and gauss */
    words[7] = word_of((float)(PI / 6));
    words[10] = word_of(2);
    words[12] = word_of(1);
    words[13] = word_of(6);
    magnets *maps = load_torus(words);
    assert_field(magnets_torus_at(maps, cylindrical(12, 50, 400)), (vec3){12e-4, 5e-4, 4e-4}, 1e-8);
    magnets_destroy(maps);
}

static void assert_refused(const char *torus, const char *solenoid, const char *cause)
{
    dc_error error;
    assert_null(magnets_create(torus, solenoid, &error));
    assert_contains(error.message, torus ? torus : solenoid);
    assert_contains(error.message, cause);
}

static void each_fault_is_refused_with_its_cause(void **state)
{
    (void)state;
    const struct {
        int word;
        uint32_t value;
        const char *cause;
    } faults[] = {
        {0, 0x4f504948, "not a field map"},
        {0, 0xed0c0000, "little-endian"},
        {1, 1, "Cartesian"},
        {2, 0, "must hold Bx, By, Bz"},
        {5, 3, "field unit"},
        {5, 2, "unit wrong"},
        {7, word_of(60), "phi runs from 0 to 60"},
        {8, 0, "in 0 nodes"},
        {8, 1, "must hold Bphi, Brho, Bz"},
        {8, INT32_MAX, "more than the limit"},
        {9, word_of(-1), "rho runs from -1"},
        {10, word_of(NAN), "rho runs from 0 to nan"},
        {11, UINT32_MAX, "rho has -1 nodes"},
        {13, word_of(100), "z runs from 100 to 100"},
        {14, 3, "cut short"},
        {HEADER + 27, word_of(NAN), "byte 188 (phi 10, rho 100, z 600): the field is not a finite number"},
        {WORDS - 1, word_of(INFINITY), "not a finite number"},
    };
    uint32_t words[WORDS];
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        spell_torus(words);
        words[faults[i].word] = faults[i].value;
        assert_refused(save(words, sizeof words), NULL, faults[i].cause);
    }
    spell_torus(words);
    assert_refused(save(words, 0), NULL, "it has 0 bytes");
    assert_refused(save(words, sizeof words + 1), NULL, "goes on beyond");
    assert_refused(NULL, save(words, sizeof words), "symmetric torus map, and was given as the solenoid's");
    assert_refused(scratch_path("absent.dat"), NULL, "No such file");
    assert_refused(scratch_path(""), NULL, "Is a directory");
}

static void a_stream_of_the_wrong_length_is_refused(void **state)
{
    (void)state;
    uint32_t words[WORDS];
    spell_torus(words);
    void *bytes = read_whole_file(save(words, sizeof words + 4), NULL);
    for (size_t size = 1; size <= sizeof words + 4; size++) {
        FILE *stream = fmemopen(bytes, size, "rb");
        field_map map;
        dc_error error;
        assert_int_equal(map_read(stream, &map, &error), size == sizeof words);
        map_free(&map);
        fclose(stream);
    }
    free(bytes);
}

static void a_written_solenoid_is_scaled_and_shifted(void **state)
{
    (void)state;
    float nodes[3 * 11 * 21];
    field_map map = {{MAP_SOLENOID, {0, 360, 1}, {0, 30, 11}, {-50, 50, 21}}, nodes};
    solenoid_model_fill(&map);
    const char *path = scratch_path("solenoid.dat");
    FILE *stream = fopen(path, "wb");
    assert_true(map_write(stream, &map));
    fclose(stream);

    dc_error error;
    magnets *written = magnets_create(NULL, path, &error), *built_in = magnets_create(NULL, NULL, &error);
    assert_non_null(written);
    const vec3 expected = vec3_scale(magnets_solenoid_at(built_in, cylindrical(130, 21, 40)), -0.5);
    assert_field(magnetic_field_at(&(magnetic_field){written, 1, -0.5, -3}, cylindrical(130, 21, 37)), expected, 1e-6);
    assert_true(expected.z < -2 && expected.x > 0.1 && expected.y < -0.1);
    assert_refused(path, NULL, "solenoid map, and was given as the torus's");
    magnets_destroy(written);
    magnets_destroy(built_in);
}

static void built_in_maps_are_unchanged_after_their_pages_are_released(void **state)
{
    (void)state;
    const field_map maps[] = {built_in_torus(), built_in_solenoid()};
    for (const field_map *map = maps; map < maps + 2; map++) {
        const size_t size = 3 * map_node_count(&map->grid) * sizeof(float);
        void *before = memcpy(test_malloc(size), map->nodes, size);
        built_in_release_pages();
        assert_int_equal(memcmp(before, map->nodes, size), 0);
        test_free(before);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_symmetric_map_is_mirrored_and_turned),
        cmocka_unit_test(the_field_is_zero_outside_and_defined_on_the_edge),
        cmocka_unit_test(a_full_map_is_read_all_the_way_round),
        cmocka_unit_test(the_headers_units_are_honoured),
        cmocka_unit_test(each_fault_is_refused_with_its_cause),
        cmocka_unit_test(a_stream_of_the_wrong_length_is_refused),
        cmocka_unit_test(a_written_solenoid_is_scaled_and_shifted),
        cmocka_unit_test(built_in_maps_are_unchanged_after_their_pages_are_released),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
