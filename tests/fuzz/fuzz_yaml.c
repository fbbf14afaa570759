/* coatjava's YAML file. The first byte picks a key, and @ stands for its name. What is accepted must be in range. */
#include <math.h>

#include "geometry/constants/geometry.h"
#include "reco/conditions/yaml_reader.h"
#include "tests/fuzz/fuzz.h"

static void check_warning(const void *state, const char *message)
{
    (void)state;
    REQUIRE(*message);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return 0;
    const yaml_key *key = yaml_keys;
    for (int i = 0; i < *bytes; i++)
        key = key[1].name ? key + 1 : yaml_keys;
    dc_error error = {""};
    yaml_settings settings;
    const warning_sink warnings = {.receive = check_warning};
    if (!yaml_settings_read(input_with_word(bytes + 1, size - 1, key->name), &settings, &warnings, &error)) {
        REQUIRE(*error.message);
        return 0;
    }
    REQUIRE(settings.stagger >= NOT_CHOSEN && settings.stagger <= STAGGER_OFF);
    REQUIRE(settings.feedthroughs >= NOT_CHOSEN && settings.feedthroughs <= FEEDTHROUGHS_OFF);
    REQUIRE(!(fabs(settings.solenoid_shift) > MAX_SOLENOID_SHIFT));
    for (int axis = 0; axis < 3; axis++)
        REQUIRE(!(fabs(settings.torus_shift[axis]) > MAX_TORUS_SHIFT));
    return 0;
}
