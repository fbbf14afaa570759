#include "cmd/shared/conditions.h"

#include <math.h>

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

static bool parse_torus_shift(const char *text, void *field, dc_error *error)
{
    double *shift = field;
    return (option_numbers(text, ',', shift, 3) == 3 &&
            fmax(fabs(shift[0]), fmax(fabs(shift[1]), fabs(shift[2]))) <= MAX_TORUS_SHIFT) ||
           error_set(error, "expected X,Y,Z in cm, each from -%d to %d", MAX_TORUS_SHIFT, MAX_TORUS_SHIFT);
}

#define FIELD(name) offsetof(conditions_options, name)

const option_spec field_options[] = {
    {"yaml", 0, OPTION_TEXT, FIELD(yaml), "FILE",
     .help = "coatjava's YAML file for the run period. It gives the field maps, the magnet shifts, the CCDB variation "
             "and timestamp, and the conventions; an option that is given wins over it"},
    {"torus", 0, OPTION_NUMBER, FIELD(torus), "SCALE", .min = -MAX_FIELD_SCALE, .max = MAX_FIELD_SCALE,
     .help = "scale of the torus, in place of the one in the input; -1 bends negative tracks inwards"},
    {"solenoid", 0, OPTION_NUMBER, FIELD(solenoid), "SCALE", .min = -MAX_FIELD_SCALE, .max = MAX_FIELD_SCALE,
     .help = "scale of the solenoid, in place of the one in the input"},
    {"torus-map", 0, OPTION_TEXT, FIELD(torus_map), "FILE",
     .help = "symmetric or full field map of the torus, or '" BUILT_IN_MAP "' for the coil model (default)"},
    {"solenoid-map", 0, OPTION_TEXT, FIELD(solenoid_map), "FILE",
     .help = "field map of the solenoid, or '" BUILT_IN_MAP "' for the coil model (default)"},
    {"solenoid-z", 0, OPTION_NUMBER, FIELD(solenoid_z), "CM", .min = -MAX_SOLENOID_SHIFT, .max = MAX_SOLENOID_SHIFT,
     .help = "position of the solenoid's centre along the beam (default: from the constants, or 0)"},
    {"torus-shift", 0, OPTION_CUSTOM, FIELD(torus_shift), "X,Y,Z", .parse = parse_torus_shift,
     .help = "displacement of the torus in cm (default: none)"},
    {0},
};

const option_spec constants_options[] = {
    {"ccdb", 0, OPTION_TEXT, FIELD(ccdb), "FILE",
     .help = "SQLite snapshot of CCDB (default: the one that CCDB_CONNECTION names, if any)"},
    {"variation", 0, OPTION_TEXT, FIELD(variation), "NAME", .help = "CCDB variation (default: 'default')"},
    {"geometry-variation", 0, OPTION_TEXT, FIELD(geometry_variation), "NAME",
     .help = "CCDB variation for the tables under /geometry/dc (default: the same as --variation)"},
    {"timestamp", 0, OPTION_CUSTOM, FIELD(timestamp), "DATE", .parse = parse_timestamp,
     .help = "use CCDB as it stood at 'YYYY-MM-DD [hh:mm:ss]' (default: the latest). As in coatjava, the geometry of a "
             "beam run is always the latest"},
    {"constants", 0, OPTION_CUSTOM, FIELD(folders), "DIR", .parse = add_folder,
     .help = "folder of text tables, named by their CCDB paths. They win over CCDB, and a later folder wins over an "
             "earlier one"},
    {"stagger", 0, OPTION_CHOICE, FIELD(conventions.stagger), STAGGER_WORDS,
     .help = "convention for the stagger of the wires in region 3 (default: 'on' with --yaml and for a beam run whose "
             "geometry comes from CCDB, as in coatjava; otherwise 'notonrefwire')"},
    {"feedthroughs", 0, OPTION_CHOICE, FIELD(conventions.feedthroughs), FEEDTHROUGH_WORDS,
     .help = "how the table of feedthroughs moves the wires (default: shift)"},
    {"bow", 0, OPTION_CHOICE, FIELD(conventions.bow), BOW_WORDS,
     .help = "whether the table of end-plate bow is used (default: 'off' with --yaml and for a beam run whose geometry "
             "comes from CCDB, as in coatjava; otherwise 'on')"},
    {"board-jitter", 0, OPTION_CHOICE, FIELD(conventions.board_jitter), BOARD_JITTER_WORDS,
     .help =
         "take each TDC's jitter from its board's timestamp in DC::jitter; 'swapped' first exchanges the two halves "
         "of that timestamp (default: off)"},
    {"hit-errors", 0, OPTION_CHOICE, FIELD(conventions.hit_errors), HIT_ERRORS_WORDS,
     .help =
         "take the errors of the hits from doca_resolution, or from coatjava's curve for beam data (default: 'beam' "
         "to reconstruct runs above 100, and otherwise 'simulation'). A doca_resolution in a --constants folder wins "
         "over both"},
    {0},
};

static void print_warning(const void *command, const char *message)
{
    command_warning(command, "%s", message);
}

warning_sink command_warnings(const command_spec *command)
{
    return (warning_sink){.receive = print_warning, .state = command};
}

conditions *conditions_create(const command_spec *command, const conditions_options *options, dc_error *error)
{
    return conditions_open(options, command_warnings(command), error);
}
