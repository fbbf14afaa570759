#include "tests/support/files.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "reco/conditions/yaml_reader.h"

/* Seven lines, in which the services have other names than in the stock files. */
#define SERVICES                                                                                                       \
    "services:\n"                                                                                                      \
    "  - {class: org.jlab.clas.swimtools.MagFieldsEngine, name: FIELD}\n"                                              \
    "  - {class: org.jlab.service.dc.DCHBClustering, name: FIRST}\n"                                                   \
    "  - class: org.jlab.service.dc.DCTBEngine\n"                                                                      \
    "    name: LAST\n"                                                                                                 \
    "  - {class: org.jlab.service.ec.ECEngine, name: EC}\n"                                                            \
    "configuration:\n"
#define GLOBAL SERVICES "  global:\n    "

typedef struct {
    bool ok;
    yaml_settings settings;
    char warnings[8192];
    dc_error error;
} reading;

static void collect(const void *state, const char *message)
{
    reading *result = (reading *)state;
    const size_t used = strlen(result->warnings);
    snprintf(result->warnings + used, sizeof result->warnings - used, "%s\n", message);
}

static void read_text(reading *result, const char *text)
{
    *result = (reading){0};
    result->ok = yaml_settings_read(scratch_text("period.yaml", text), &result->settings,
                                    &(warning_sink){collect, result}, &result->error);
}

static void read_quietly(reading *result, const char *text)
{
    read_text(result, text);
    if (!result->ok)
        fail_msg("%s", result->error.message);
    assert_string_equal(result->warnings, "");
}

static void every_key_is_read(void **state)
{
    (void)state;
    reading result;
    read_quietly(&result,
                 GLOBAL "variation: rga\n    timestamp: 06/03/2025-12:00:00\n    dcMinistagger: \"NOTONREFWIRE\"\n"
                        "    dcFeedthroughs: 'OFF'\n    dcWireDistortion: true\n    dcrbJitter: \"true\"\n"
                        "    swapDCRBBits: \"TRUE\"\n    dcT2DFunc: Polynomial\n    sectorSelect: 0\n"
                        "  services:\n"
                        "    FIELD: {magfieldTorusMap: t.dat, magfieldSolenoidMap: s.dat,\n"
                        "            magfieldSolenoidShift: '-3.0', magfieldTorusYShift: 0.25}\n"
                        "    FIRST: {dcGeometryVariation: survey, rawBankGroup: NOISE1,\n"
                        "            alignmentShifts: 'r1_cz:0.2, r3_x:-0.1'}\n"
                        "    LAST: {outputBankPrefix: TB}\n"
                        "    EC: {variation: other, threshold: 3}\n");
    const yaml_settings *read = &result.settings;
    assert_string_equal(read->variation, "rga");
    assert_string_equal(read->geometry_variation, "survey");
    assert_string_equal(read->timestamp, "2025-06-03 12:00:00");
    assert_string_equal(read->torus_map, "t.dat");
    assert_string_equal(read->solenoid_map, "s.dat");
    assert_true(read->solenoid_shift == -3 && isnan(read->torus_shift[0]) && read->torus_shift[1] == 0.25);
    assert_true(read->stagger == STAGGER_NOT_ON_REFERENCE_WIRE && read->feedthroughs == FEEDTHROUGHS_OFF);
    assert_true(read->wire_distortion && read->board_jitter && read->swap_board_bits);
    assert_int_equal(read->order_tags, 1 << 0 | 1 << 1 | 1 << 4 | 1 << 7);
    assert_true(read->displacements[0].turn.z == 0.2 && read->displacements[2].shift.x == -0.1);
}

static void the_forms_that_people_type_give_the_same_value(void **state)
{
    (void)state;
    static const char *const texts[] = {
        GLOBAL "dcMinistagger: notonrefwire # caf\xe9\n",
        GLOBAL "dcMinistagger: ' NOTONREFWIRE '\r\n",
        GLOBAL "dcMinistagger:\xc2\xa0NOTONREFWIRE",
        "\xef\xbb\xbf---\n" GLOBAL "\"dcMinistagger\": NOTONREFWIRE\n...\n---\n",
        "{\"configuration\": {\"global\": {\"dcMinistagger\": \"NOTONREFWIRE\"}}}",
        "configuration:\n  global:\n  services:\n    DCHB:\n      dcMinistagger: NOTONREFWIRE\n",
        "old: &old {dcMinistagger: NOTONREFWIRE}\n" SERVICES
        "  services:\n    FIRST:\n      <<: *old\n    LAST: *old\n",
    };
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        reading result;
        read_quietly(&result, texts[i]);
        assert_int_equal(result.settings.stagger, STAGGER_NOT_ON_REFERENCE_WIRE);
    }
}

static void each_key_comes_from_the_service_that_uses_it(void **state)
{
    (void)state;
    reading result;
    read_text(&result, GLOBAL "variation: all\n    dcFeedthroughs: SHIFTANDDIR\n  services:\n"
                              "    LAST: {variation: timing, dcFeedthroughs: 'OFF'}\n");
    assert_string_equal(result.settings.variation, "timing");
    assert_string_equal(result.settings.geometry_variation, "all");
    assert_int_equal(result.settings.feedthroughs, FEEDTHROUGHS_SHIFT_AND_DIRECTION);
    assert_contains(result.warnings, "line 12: dcFeedthroughs: OFF is not used here, because the value on line 10");
}

static void a_key_that_takes_no_effect_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {GLOBAL "dcT2DFunc: Exponential", "line 9: dcT2DFunc: Exponential is ignored"},
        {GLOBAL "sectorSelect: 2", "sectorSelect: 2 is ignored: all sectors"},
        {GLOBAL "triggerMask: '0x1'", "triggerMask: 0x1 is ignored"},
        {GLOBAL "dcFOOST: false", "dcFOOST: false is ignored"},
        {GLOBAL "dcNewThing: 1", "the key dcNewThing is not known"},
        {GLOBAL "dcministagger: 'OFF'", "did you mean dcMinistagger?"},
        {GLOBAL "varation: rga", "did you mean variation?"},
        {GLOBAL "dcFeedthroughs: OFF", "coatjava understands that word only in quotes"},
        {GLOBAL "variation:", "variation has no value"},
        {GLOBAL "variation: a\n    variation: b",
         "line 9: variation: a is not used here, because the value on line 10"},
        {SERVICES "  variation: rga", "variation: rga is ignored, because it takes effect only under"},
        {SERVICES "  globals:\n    variation: rga", "variation: rga is ignored"},
        {"timestamp: 01/02/2020\n" SERVICES, "line 1: timestamp: 01/02/2020 is ignored"},
        {SERVICES "  services:\n    FIELD: {magfieldTorusScale: 1}", "the key magfieldTorusScale is not known"},
        {SERVICES "  services:\n    FIRST: {anything: 1}", "the key anything is not known"},
        {SERVICES "  services:\n    LAST: {dcrbJitter: true}", "or under configuration.services.FIRST"},
        {SERVICES "  services:\n    DCCR: {rawBankGroup: NOISE1}", "rawBankGroup: NOISE1 is ignored"},
        {SERVICES "  services:\n    EC: {magfieldTorusMap: a}", "magfieldTorusMap: a is ignored"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        reading result;
        read_text(&result, cases[i][0]);
        assert_true(result.ok);
        assert_contains(result.warnings, cases[i][1]);
    }
}

static void faults_are_named_with_file_and_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"# nothing\n", "period.yaml: the file is empty"},
        {"variation: rga\n", "is not a configuration of coatjava"},
        {GLOBAL "dcMinistagger: maybe",
         "period.yaml, line 9: dcMinistagger is 'maybe': expected ON, NOTONREFWIRE or OFF"},
        {GLOBAL "dcrbJitter: 'yes'", "expected true or false"},
        {GLOBAL "timestamp: 31/12/2020", "expected a date as MM/DD/YYYY"},
        {GLOBAL "magfieldSolenoidShift: -3,0", "with a decimal point"},
        {GLOBAL "magfieldTorusZShift: 300", "from -20 to 20"},
        {GLOBAL "rawBankGroup: NOISE9", "expected DEFAULT"},
        {GLOBAL "alignmentShifts: 'r4_x:0.1'", "expected terms such as"},
        {GLOBAL "variation: [a, b]", "must have one value"},
        {GLOBAL "variation:rga", "line 9: global must hold lines of the form 'key: value'"},
        {SERVICES "\tglobal:\n", "line 8: this is not valid YAML"},
        {GLOBAL "variation: \x01", "line 9: this is not valid YAML"},
        {GLOBAL "variation: *absent", "undefined alias"},
        {GLOBAL "variation: a\n---\n" GLOBAL "variation: b", "line 11: a second YAML document"},
        {"configuration: &a {<<: *a}", "includes itself"},
        {"a: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]", "levels deep"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        reading result;
        read_text(&result, cases[i][0]);
        assert_false(result.ok);
        assert_contains(result.error.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_key_is_read),
        cmocka_unit_test(the_forms_that_people_type_give_the_same_value),
        cmocka_unit_test(each_key_comes_from_the_service_that_uses_it),
        cmocka_unit_test(a_key_that_takes_no_effect_is_named),
        cmocka_unit_test(faults_are_named_with_file_and_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
