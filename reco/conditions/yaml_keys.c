#include "reco/conditions/yaml_keys.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "data/text/text.h"
#include "geometry/constants/geometry.h"

yaml_settings yaml_no_settings(void)
{
    return (yaml_settings){
        .solenoid_shift = NAN,
        .torus_shift = {NAN, NAN, NAN},
        .stagger = NOT_CHOSEN,
        .feedthroughs = NOT_CHOSEN,
    };
}

static value_outcome expected(dc_error *message, const char *what)
{
    error_set(message, "expected %s", what);
    return VALUE_INVALID;
}

/* The place of a text, in any case, among words that are separated by '|'; or -1. */
static int find_word(const char *text, const char *words)
{
    for (int index = 0; *words; index++) {
        const size_t length = strcspn(words, "|");
        if (strlen(text) == length && !strncasecmp(text, words, length))
            return index;
        words += length + (words[length] == '|');
    }
    return -1;
}

static value_outcome copy_text(key_value value, char *field, size_t size, dc_error *message)
{
    return (size_t)snprintf(field, size, "%s", value.text) < size ? VALUE_TAKEN : expected(message, "a shorter name");
}

static value_outcome parse_variation(key_value value, void *field, dc_error *message)
{
    return copy_text(value, field, MAX_VARIATION_SIZE, message);
}

static value_outcome parse_map(key_value value, void *field, dc_error *message)
{
    return copy_text(value, field, PATH_MAX, message);
}

static value_outcome parse_timestamp(key_value value, void *field, dc_error *message)
{
    return ccdb_parse_time(value.text, field) ? VALUE_TAKEN
                                              : expected(message, "a date as MM/DD/YYYY or MM/DD/YYYY-hh:mm:ss");
}

static value_outcome parse_shift(key_value value, double *field, int limit, dc_error *message)
{
    if (text_to_real(value.text, field) && fabs(*field) <= limit)
        return VALUE_TAKEN;
    error_set(message, "expected a number of cm from -%d to %d, with a decimal point and without the unit", limit,
              limit);
    return VALUE_INVALID;
}

static value_outcome parse_solenoid_shift(key_value value, void *field, dc_error *message)
{
    return parse_shift(value, field, MAX_SOLENOID_SHIFT, message);
}

static value_outcome parse_torus_shift(key_value value, void *field, dc_error *message)
{
    return parse_shift(value, field, MAX_TORUS_SHIFT, message);
}

/* YAML turns a bare OFF into "false", a word that coatjava does not know for these two keys. */
static value_outcome warn_of_bare_off(key_value value, dc_error *message)
{
    if (value.is_quoted || strcasecmp(value.text, "off") != 0)
        return VALUE_TAKEN;
    error_set(message, "it is taken as OFF, but coatjava understands that word only in quotes");
    return VALUE_TAKEN_WITH_WARNING;
}

static value_outcome parse_stagger(key_value value, void *field, dc_error *message)
{
    /* Older files have "true", for which coatjava falls back on its default. */
    const int choice = strcasecmp(value.text, "true") ? find_word(value.text, STAGGER_WORDS) : STAGGER_ON;
    *(int *)field = choice;
    return choice < 0 ? expected(message, "ON, NOTONREFWIRE or OFF") : warn_of_bare_off(value, message);
}

static value_outcome parse_feedthroughs(key_value value, void *field, dc_error *message)
{
    const int choice = *(int *)field = find_word(value.text, FEEDTHROUGH_WORDS);
    return choice < 0 ? expected(message, "SHIFT, SHIFTANDDIR or OFF") : warn_of_bare_off(value, message);
}

/* A bare yes or on is YAML for true. In quotes, coatjava would silently take them as false, so they are refused. */
static value_outcome parse_flag(key_value value, void *field, dc_error *message)
{
    const bool is_true = find_word(value.text, value.is_quoted ? "true" : "true|yes|on") >= 0;
    *(bool *)field = is_true;
    return is_true || find_word(value.text, "false|no|off|0") >= 0 ? VALUE_TAKEN : expected(message, "true or false");
}

/* A hit's tag is its `order` divided by 10. Tags 1 and 7 to 9 are merged background; 4 to 9 are the denoiser's. */
static value_outcome parse_bank_group(key_value value, void *field, dc_error *message)
{
    static const struct {
        const char *names, *tags;
    } groups[] = {
        {"DEFAULT|NOMINAL", "01"},        {"NOISE1", "0147"},         {"NOISE2", "014578"},
        {"NOISE3|NODENOISE", "01456789"}, {"NODENOISE_NOBG", "0456"}, {"NOBG", "02456"},
    };
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
        if (find_word(value.text, groups[i].names) >= 0) {
            *(unsigned *)field = 0;
            for (const char *tag = groups[i].tags; *tag; tag++)
                *(unsigned *)field |= 1U << (*tag - '0');
            return VALUE_TAKEN;
        }
    return expected(message, "DEFAULT, NOMINAL, NOISE1, NOISE2, NOISE3, NODENOISE, NODENOISE_NOBG or NOBG");
}

/* One term such as r2_x:0.1, a shift in cm, or r1_cz:0.2, a rotation in degrees. */
static bool parse_displacement(char *term, region_displacement displacements[N_REGIONS])
{
    char *number = term;
    const char *name = text_trim(strsep(&number, ":"));
    double value;
    if (!number || !text_to_real(number, &value) || name[0] != 'r' || name[1] < '1' || name[1] > '0' + N_REGIONS ||
        name[2] != '_')
        return false;
    region_displacement *region = &displacements[name[1] - '1'];
    double *const fields[] = {&region->shift.x, &region->shift.y, &region->shift.z,
                              &region->turn.x,  &region->turn.y,  &region->turn.z};
    const int axis = find_word(name + 3, "x|y|z|cx|cy|cz");
    if (axis < 0 || fabs(value) > (axis < 3 ? MAX_ALIGNMENT_SHIFT : MAX_ALIGNMENT_TURN))
        return false;
    *fields[axis] = value;
    return true;
}

static value_outcome parse_displacements(key_value value, void *field, dc_error *message)
{
    char copy[1024];
    bool ok = (size_t)snprintf(copy, sizeof copy, "%s", value.text) < sizeof copy;
    for (char *rest = copy; ok && rest;) {
        char *term = text_trim(strsep(&rest, ","));
        ok = !*term || !strcasecmp(term, "null") || parse_displacement(term, field);
    }
    if (ok)
        return VALUE_TAKEN;
    error_set(message, "expected terms such as r1_cz:0.2,r3_x:0.1, of at most %d cm or %d degrees", MAX_ALIGNMENT_SHIFT,
              MAX_ALIGNMENT_TURN);
    return VALUE_INVALID;
}

static value_outcome not_honoured(dc_error *message, const char *reason)
{
    error_set(message, "%s", reason);
    return VALUE_NOT_HONOURED;
}

static value_outcome check_drift_function(key_value value, void *field, dc_error *message)
{
    (void)field;
    return strcasecmp(value.text, "Polynomial") ? not_honoured(message, "time to distance is always the polynomial")
                                                : VALUE_TAKEN;
}

static value_outcome check_sector(key_value value, void *field, dc_error *message)
{
    (void)field;
    return strcmp(value.text, "0") ? not_honoured(message, "all sectors are reconstructed") : VALUE_TAKEN;
}

static value_outcome refuse_event_filter(key_value value, void *field, dc_error *message)
{
    (void)value, (void)field;
    return not_honoured(message, "all events are reconstructed");
}

static value_outcome refuse_algorithm(key_value value, void *field, dc_error *message)
{
    (void)value, (void)field;
    return not_honoured(message, "it tunes coatjava's own track finding and fitting");
}

#define SETTING(name) offsetof(yaml_settings, name)

const yaml_key yaml_keys[] = {
    {"variation", KEY_OF_LAST_DC, parse_variation, SETTING(variation)},
    {"timestamp", KEY_OF_LAST_DC, parse_timestamp, SETTING(timestamp)},
    {"dcGeometryVariation", KEY_OF_FIRST_DC, parse_variation, SETTING(geometry_variation)},
    {"dcMinistagger", KEY_OF_FIRST_DC, parse_stagger, SETTING(stagger)},
    {"dcFeedthroughs", KEY_OF_FIRST_DC, parse_feedthroughs, SETTING(feedthroughs)},
    {"dcWireDistortion", KEY_OF_FIRST_DC, parse_flag, SETTING(wire_distortion)},
    {"alignmentShifts", KEY_OF_FIRST_DC, parse_displacements, SETTING(displacements)},
    {"dcrbJitter", KEY_OF_FIRST_DC, parse_flag, SETTING(board_jitter)},
    {"swapDCRBBits", KEY_OF_FIRST_DC, parse_flag, SETTING(swap_board_bits)},
    {"rawBankGroup", KEY_OF_FIRST_DC, parse_bank_group, SETTING(order_tags)},
    {"magfieldTorusMap", KEY_OF_FIELD, parse_map, SETTING(torus_map)},
    {"magfieldSolenoidMap", KEY_OF_FIELD, parse_map, SETTING(solenoid_map)},
    {"magfieldSolenoidShift", KEY_OF_FIELD, parse_solenoid_shift, SETTING(solenoid_shift)},
    {"magfieldTorusXShift", KEY_OF_FIELD, parse_torus_shift, SETTING(torus_shift[0])},
    {"magfieldTorusYShift", KEY_OF_FIELD, parse_torus_shift, SETTING(torus_shift[1])},
    {"magfieldTorusZShift", KEY_OF_FIELD, parse_torus_shift, SETTING(torus_shift[2])},
    {"dcT2DFunc", KEY_OF_FIRST_DC, .parse = check_drift_function},
    {"sectorSelect", KEY_OF_FIRST_DC, .parse = check_sector},
    {"triggerMask", KEY_OF_FIRST_DC, .parse = refuse_event_filter},
    {"dcUseStartTime", KEY_OF_FIRST_DC, .parse = refuse_algorithm},
    {"dcBetaCut", KEY_OF_FIRST_DC, .parse = refuse_algorithm},
    {"dcDoublets", KEY_OF_FIRST_DC, .parse = refuse_algorithm},
    {"dcFOOST", KEY_OF_FIRST_DC, .parse = refuse_algorithm},
    {"useDAF", KEY_OF_LAST_DC, .parse = refuse_algorithm},
    {"dafChi2Cut", KEY_OF_LAST_DC, .parse = refuse_algorithm},
    {"dafAnnealingFactorsTB", KEY_OF_LAST_DC, .parse = refuse_algorithm},
    {.name = "inputBankPrefix"},
    {.name = "outputBankPrefix"},
    {.name = "dropBanks"},
    {0},
};

const yaml_key *yaml_key_named(const char *name)
{
    for (const yaml_key *key = yaml_keys; key->name; key++)
        if (!strcmp(key->name, name))
            return key;
    return NULL;
}

const yaml_key *yaml_key_like(const char *name)
{
    size_t fewest = 3; /* typing errors */
    const yaml_key *nearest = NULL;
    for (const yaml_key *key = yaml_keys; key->name; key++) {
        const size_t errors = strcasecmp(key->name, name) ? text_edit_distance(key->name, name) : 0;
        if (key->parse && errors < fewest) {
            fewest = errors;
            nearest = key;
        }
    }
    return nearest;
}
