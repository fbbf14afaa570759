#include "cmd/shared/conditions.h"

#include "data/ccdb/snapshot.h"

static bool parse_timestamp(const char *text, void *field, dc_error *error)
{
    return ccdb_parse_time(text, field) ||
           error_set(error, "expected a date such as 2024-03-15, '2024-03-15 14:30:00' or 03/15/2024");
}

static bool add_folder(const char *text, void *field, dc_error *error)
{
    constants_folders *folders = field;
    if (!*text)
        return error_set(error, "expected the name of a folder");
    if (folders->count == MAX_CONSTANTS_FOLDERS)
        return error_set(error, "at most %d folders can be given", MAX_CONSTANTS_FOLDERS);
    folders->paths[folders->count++] = text;
    return true;
}

#define FIELD(name) offsetof(conditions_options, name)

const option_spec field_options[] = {
    {"torus", 0, OPTION_NUMBER, FIELD(torus), "SCALE", .min = -MAX_FIELD_SCALE, .max = MAX_FIELD_SCALE,
     .help = "scale of the torus, in place of the input's own; -1 bends negative tracks inwards"},
    {"solenoid", 0, OPTION_NUMBER, FIELD(solenoid), "SCALE", .min = -MAX_FIELD_SCALE, .max = MAX_FIELD_SCALE,
     .help = "scale of the solenoid, in place of the input's own"},
    {"torus-map", 0, OPTION_TEXT, FIELD(torus_map), "FILE",
     .help = "symmetric or full map of the torus (default: the built-in coil model)"},
    {"solenoid-map", 0, OPTION_TEXT, FIELD(solenoid_map), "FILE",
     .help = "map of the solenoid (default: the built-in coil model)"},
    {"solenoid-z", 0, OPTION_NUMBER, FIELD(solenoid_z), "CM", .min = -MAX_SOLENOID_SHIFT, .max = MAX_SOLENOID_SHIFT,
     .help = "where the solenoid's centre stood (default: from the constants, or 0)"},
    {0},
};

/* The words of each choice are in the order of its enum. */
const option_spec constants_options[] = {
    {"ccdb", 0, OPTION_TEXT, FIELD(ccdb), "FILE",
     .help = "SQLite snapshot of CCDB (default: the one that CCDB_CONNECTION names, if any)"},
    {"variation", 0, OPTION_TEXT, FIELD(variation), "NAME", .help = "CCDB variation (default: default)"},
    {"timestamp", 0, OPTION_CUSTOM, FIELD(timestamp), "DATE", .parse = parse_timestamp,
     .help = "take CCDB as it stood at 'YYYY-MM-DD [hh:mm:ss]' (default: the latest)"},
    {"constants", 0, OPTION_CUSTOM, FIELD(folders), "DIR", .parse = add_folder,
     .help = "text tables laid out by CCDB path, which win over CCDB; of several folders, the later wins"},
    {"stagger", 0, OPTION_CHOICE, FIELD(stagger), STAGGER_WORDS,
     .help = "convention of the stagger in region 3; alignments since 2024 need 'on' (default: notonrefwire)"},
    {"feedthroughs", 0, OPTION_CHOICE, FIELD(feedthroughs), FEEDTHROUGH_WORDS,
     .help = "how a table of feedthroughs moves the wires (default: shift)"},
    {"bow", 0, OPTION_CHOICE, FIELD(bow), BOW_WORDS, .help = "whether a table of end-plate bow is used (default: on)"},
    {0},
};

static void print_warning(const void *command, const char *message)
{
    command_warning(command, "%s", message);
}

conditions *conditions_create(const command_spec *command, const conditions_options *options, dc_error *error)
{
    return conditions_open(options, (warning_sink){print_warning, command}, error);
}
