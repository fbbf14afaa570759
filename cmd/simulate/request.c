#include "cmd/simulate/request.h"

#include <math.h>
#include <string.h>

const command_spec SIMULATE_COMMAND = {
    "simulate",
    "-o OUT.hipo [-n N] [OPTION...]",
    "Simulate drift-chamber hits, and write them as HIPO with MC::Particle. Particles come from a gun or a\n"
    "LUND file; they scatter and lose energy, but do not decay or interact. By default an event has an electron\n"
    "and one to four pions, and both magnets are at scale -1. A RANGE is MIN:MAX, or a single value.\n",
    "  dcreco simulate -o events.hipo -n 10000 --background nominal --truth truth.csv\n"
    "  dcreco simulate -o protons.hipo --particle proton --momentum 0.4:1.5 --with-electron\n"
    "  dcreco simulate -o dis.hipo --lund dis.lund --torus 1 --run 5038 --ccdb clas12.sqlite\n",
    0,
    0,
};

/* What the options set. A range's `min` is NAN until it is given. */
typedef struct {
    sim_request request;
    int64_t seed, run, first_event;
    species_list species;
    sim_range count, momentum, theta, phi;
    bool with_electron, no_material, no_smearing;
} choices;

static bool parse_range(const char *text, sim_range limits, sim_range *range, dc_error *error)
{
    double ends[2];
    const int count = option_numbers(text, ':', ends, 2);
    if (count)
        *range = (sim_range){ends[0], ends[count - 1]};
    if (count && limits.min <= range->min && range->min <= range->max && range->max <= limits.max)
        return true;
    return error_set(error, "expected MIN:MAX or one value, from %g to %g", limits.min, limits.max);
}

static bool parse_count(const char *text, void *field, dc_error *error)
{
    sim_range *count = field;
    if (!parse_range(text, (sim_range){0, GUN_MAX_COUNT}, count, error))
        return false;
    return (count->min == floor(count->min) && count->max == floor(count->max)) ||
           error_set(error, "expected whole numbers");
}

static bool parse_momentum(const char *text, void *field, dc_error *error)
{
    return parse_range(text, (sim_range){0.05, 100}, field, error);
}

static bool parse_theta(const char *text, void *field, dc_error *error)
{
    return parse_range(text, (sim_range){0, 180}, field, error);
}

static bool parse_phi(const char *text, void *field, dc_error *error)
{
    return parse_range(text, (sim_range){-360, 360}, field, error);
}

static bool parse_vz(const char *text, void *field, dc_error *error)
{
    return parse_range(text, (sim_range){-200, 200}, field, error);
}

static bool parse_start_time(const char *text, void *field, dc_error *error)
{
    return parse_range(text, (sim_range){-10000, 10000}, field, error);
}

static bool parse_species(const char *text, void *field, dc_error *error)
{
    species_list *list = field;
    for (;; text++) {
        char word[32];
        const size_t length = strcspn(text, ",");
        snprintf(word, sizeof word, "%.*s", (int)(length < sizeof word ? length : sizeof word), text);
        int64_t pid;
        const bool is_code = option_integer(word, &pid) && pid == (int32_t)pid;
        const species *kind = is_code ? species_by_pid((int32_t)pid) : species_by_name(word);
        if (!kind || kind->charge == 0)
            return error_set(
                error,
                "expected e-, e+, mu-, mu+, pi+, pi-, K+, K-, proton, antiproton or deuteron, or the PDG code of one");
        if (list->count == GUN_MAX_SPECIES)
            return error_set(error, "expected at most %d species", GUN_MAX_SPECIES);
        list->pids[list->count++] = kind->pid;
        text += length;
        if (!*text)
            return true;
    }
}

static bool parse_background(const char *text, void *field, dc_error *error)
{
    double *level = field;
    if (strcmp(text, "none") == 0)
        *level = 0;
    else if (strcmp(text, "nominal") == 0)
        *level = BACKGROUND_NOMINAL;
    else if (strcmp(text, "high") == 0)
        *level = BACKGROUND_HIGH;
    else if (!option_number(text, level) || *level < 0 || *level > BACKGROUND_MAX)
        return error_set(error, "expected none, nominal, high, or a factor from 0 to %g", BACKGROUND_MAX);
    return true;
}

#define AT(member) offsetof(choices, member)

static const option_spec FILE_OPTIONS[] = {
    {"output", 'o', OPTION_TEXT, AT(request.output.events), "FILE", .help = "the HIPO file to write"},
    {"truth", 0, OPTION_TEXT, AT(request.output.truth), "FILE", .help = "also write the true particles as CSV"},
    {"hit-truth", 0, OPTION_TEXT, AT(request.output.hit_truth), "FILE",
     .help = "also write the particle and the true doca of each signal hit as CSV"},
    {"start-time-bank", 0, OPTION_FLAG, AT(request.output.start_time_bank), NULL,
     .help = "also write the true start time as RECHB::Event"},
    {"force", 'f', OPTION_FLAG, AT(request.output.force), NULL, .help = "replace files that exist"},
    {0},
};

static const option_spec EVENT_OPTIONS[] = {
    {"events", 'n', OPTION_INTEGER, AT(request.events), "N",
     .help = "how many (default: 1000, or all of the LUND file)", .min = 1, .max = 1e9},
    {"seed", 0, OPTION_INTEGER, AT(seed), "N", .help = "of the random numbers (default: 1)", .min = 0,
     .max = SIM_MAX_SEED},
    {"background", 0, OPTION_CUSTOM, AT(request.settings.background), "LEVEL",
     .help = "none (default), nominal, high (three times nominal), or a factor on nominal", .parse = parse_background},
    {"lund", 0, OPTION_TEXT, AT(request.lund), "FILE", .help = "take the particles from a LUND file, not the gun"},
    {"run", 0, OPTION_INTEGER, AT(run), "N", .help = "the run number, which also selects the constants (default: 11)",
     .min = 1, .max = INT32_MAX},
    {"first-event", 0, OPTION_INTEGER, AT(first_event), "N", .help = "the number of the first event (default: 1)",
     .min = 1, .max = 1e9},
    {"start-time", 0, OPTION_CUSTOM, AT(request.settings.start_time), "RANGE", .help = "in ns (default: 114:134)",
     .parse = parse_start_time},
    {"raster", 0, OPTION_NUMBER, AT(request.settings.raster), "CM",
     .help = "sweep the beam over a disc of this radius, and write RASTER::position", .min = 0, .max = 10},
    {0},
};

static const option_spec GUN_OPTIONS[] = {
    {"particle", 0, OPTION_CUSTOM, AT(species), "LIST",
     .help = "fire these instead of an electron and pions, each particle being one of the list: e-, e+, mu-, mu+, pi+, "
             "pi-, K+, K-, proton, antiproton, deuteron, or PDG codes, with commas between",
     .parse = parse_species},
    {"with-electron", 0, OPTION_FLAG, AT(with_electron), NULL,
     .help = "add the default electron to those of --particle"},
    {"count", 0, OPTION_CUSTOM, AT(count), "RANGE",
     .help = "particles an event, besides the default electron (default: 1:4, or 1 with --particle)",
     .parse = parse_count},
    {"momentum", 0, OPTION_CUSTOM, AT(momentum), "RANGE",
     .help = "in GeV, uniform (with --particle the default is 0.5:9)", .parse = parse_momentum},
    {"theta", 0, OPTION_CUSTOM, AT(theta), "RANGE", .help = "in degrees (default: 8:38, and 9:33 for the electron)",
     .parse = parse_theta},
    {"phi", 0, OPTION_CUSTOM, AT(phi), "RANGE", .help = "in degrees (default: -180:180)", .parse = parse_phi},
    {"vz", 0, OPTION_CUSTOM, AT(request.settings.gun.vz), "RANGE", .help = "in cm (default: -5.5:-0.5)",
     .parse = parse_vz},
    {"beam-size", 0, OPTION_NUMBER, AT(request.settings.gun.beam_size), "CM",
     .help = "the standard deviation of vx and vy (default: 0.01)", .min = 0, .max = 10},
    {0},
};

static const option_spec RESPONSE_OPTIONS[] = {
    {"efficiency", 0, OPTION_NUMBER, AT(request.settings.response.efficiency), "SHARE",
     .help = "of a layer (default: 0.98)", .min = 0, .max = 1},
    {"early-hits", 0, OPTION_NUMBER, AT(request.settings.response.early_fraction), "SHARE",
     .help = "of hits that a delta ray makes early (default: 0.02)", .min = 0, .max = 1},
    {"no-material", 0, OPTION_FLAG, AT(no_material), NULL, .help = "no scattering and no energy loss"},
    {"no-smearing", 0, OPTION_FLAG, AT(no_smearing), NULL, .help = "exact drift distances; TDCs are still whole ns"},
    {0},
};

static void restrict_barrel(gun_barrel *barrel, const choices *chosen)
{
    if (!isnan(chosen->momentum.min)) {
        barrel->momentum = chosen->momentum;
        barrel->falloff = 0;
    }
    if (!isnan(chosen->theta.min))
        barrel->theta = chosen->theta;
    if (!isnan(chosen->phi.min))
        barrel->phi = chosen->phi;
}

static void load_gun(particle_gun *gun, const choices *chosen)
{
    if (chosen->species.count > 0) {
        const particle_gun single = gun_single(chosen->species.pids[0]);
        gun->others = single.others;
        gun->others.species = chosen->species;
        if (!chosen->with_electron)
            gun->electron = single.electron;
    } else {
        restrict_barrel(&gun->electron, chosen);
    }
    restrict_barrel(&gun->others, chosen);
    if (!isnan(chosen->count.min))
        gun->others.count = chosen->count;
}

static int check_usage(const choices *chosen, const command_line *line)
{
    if (!chosen->request.output.events)
        return usage_error(&SIMULATE_COMMAND, "no output file; name one with -o OUT.hipo");
    for (int i = 0; chosen->request.lund && i < line->n_given; i++)
        if (line->given[i].group->specs == GUN_OPTIONS)
            return usage_error(&SIMULATE_COMMAND, "--%s sets the gun, which --lund replaces",
                               line->given[i].spec->name);
    return EXIT_OK;
}

bool sim_request_parse(int argc, char **argv, sim_request *request, int *exit_code)
{
    const sim_settings defaults = sim_default_settings();
    const sim_range unset = {NAN, NAN};
    choices chosen = {
        .request = {.settings = defaults, .conditions = conditions_default_options(), .events = 1000},
        .seed = defaults.seed,
        .run = defaults.run,
        .first_event = defaults.first_event,
        .count = unset,
        .momentum = unset,
        .theta = unset,
        .phi = unset,
    };
    chosen.request.conditions.torus = chosen.request.conditions.solenoid = -1;
    const option_group groups[] = {
        {"Files", FILE_OPTIONS, &chosen},
        {"Events", EVENT_OPTIONS, &chosen},
        {"Gun", GUN_OPTIONS, &chosen},
        {"Response", RESPONSE_OPTIONS, &chosen},
        {"Field", field_options, &chosen.request.conditions},
        {"Constants", constants_options, &chosen.request.conditions},
        {0},
    };
    command_line line;
    const bool parsed = options_parse(&SIMULATE_COMMAND, groups, argc, argv, &line);
    *exit_code = parsed ? check_usage(&chosen, &line) : line.exit_code;
    if (!parsed || *exit_code != EXIT_OK)
        return false;

    *request = chosen.request;
    request->events_given = option_given(&line, "events");
    if (request->lund && !request->events_given)
        request->events = INT32_MAX - chosen.first_event;
    sim_settings *settings = &request->settings;
    settings->seed = (uint32_t)chosen.seed;
    settings->run = (int32_t)chosen.run;
    settings->first_event = (int32_t)chosen.first_event;
    settings->material = !chosen.no_material;
    settings->response.smearing = !chosen.no_smearing;
    load_gun(&settings->gun, &chosen);
    return true;
}
