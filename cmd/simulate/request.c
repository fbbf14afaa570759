#include "cmd/simulate/request.h"

#include <math.h>
#include <string.h>

const command_spec SIMULATE_COMMAND = {
    "simulate",
    "-o OUT.hipo [-n N] [OPTION...]",
    "Simulate drift-chamber hits, and write them as HIPO with MC::Particle. Particles come from a gun or a\n"
    "LUND file; they scatter and lose energy, but do not interact. By default, each event has an electron\n"
    "and one to four pions, and both magnets are at scale -1. A RANGE is MIN:MAX, or a single value.\n",
    "  dcreco simulate -o events.hipo -n 10000 --background beam --truth truth.csv\n"
    "  dcreco simulate -o protons.hipo --particle proton --momentum 0.4:1.5 --with-electron\n"
    "  dcreco simulate -o k0.hipo --particle K0S --momentum 2:6 --decay-length 5:35 --with-electron\n"
    "  dcreco simulate -o straight.hipo --particle e- --torus 0 --solenoid 0 --foils -8,-3\n"
    "  dcreco simulate -o dis.hipo --lund dis.lund --torus 1 --run 5038 --ccdb clas12.sqlite\n",
    0,
    0,
};

/* What the options set. A range's `min` is NAN until it is given. */
typedef struct {
    sim_request request;
    int64_t seed, run, first_event;
    int64_t faults[N_FAULT_KINDS], fault_seed;
    species_list species;
    sim_range count, momentum, theta, phi;
    bool with_electron, no_material, no_smearing;
} choices;

enum { MAX_VZ = 200 }; /* cm: region 1 begins soon after this */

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
    return parse_range(text, (sim_range){-MAX_VZ, MAX_VZ}, field, error);
}

static bool parse_foils(const char *text, void *field, dc_error *error)
{
    foil_list *foils = field;
    foils->count = option_numbers(text, ',', foils->z, GUN_MAX_FOILS);
    bool valid = foils->count > 0;
    for (int i = 0; i < foils->count; i++)
        valid &= fabs(foils->z[i]) <= MAX_VZ;
    return valid || error_set(error, "expected up to %d positions from %d to %d, separated by commas", GUN_MAX_FOILS,
                              -MAX_VZ, MAX_VZ);
}

static bool parse_decay_length(const char *text, void *field, dc_error *error)
{
    decay_settings *decays = field;
    decays->rule = strcmp(text, "natural") == 0 ? DECAYS_NATURAL : DECAYS_IN_RANGE;
    return decays->rule == DECAYS_NATURAL || parse_range(text, (sim_range){0, MAX_VZ}, &decays->length, error) ||
           error_set(error, "expected natural, or MIN:MAX or one value from 0 to %d", MAX_VZ);
}

static bool parse_start_time(const char *text, void *field, dc_error *error)
{
    return parse_range(text, (sim_range){-10000, 10000}, field, error);
}

#define SPECIES_NAMES "e-, e+, mu-, mu+, pi+, pi-, K+, K-, proton, antiproton, deuteron, K0S, Lambda or antilambda"

/* The PDG code of a name or code that the gun can fire, or else 0. */
static int32_t gun_species(const char *word)
{
    int64_t pid;
    const bool is_code = option_integer(word, &pid) && pid == (int32_t)pid;
    const decay_mode *mode = is_code ? decay_by_pid((int32_t)pid) : decay_by_name(word);
    if (mode)
        return mode->pid;
    const species *kind = is_code ? species_by_pid((int32_t)pid) : species_by_name(word);
    if (!kind || kind->charge == 0)
        return 0;
    return is_code ? (int32_t)pid : kind->pid; /* the deuteron has two codes */
}

static bool parse_species(const char *text, void *field, dc_error *error)
{
    species_list *list = field;
    for (;; text++) {
        char word[32];
        const size_t length = strcspn(text, ",");
        snprintf(word, sizeof word, "%.*s", (int)(length < sizeof word ? length : sizeof word), text);
        const int32_t pid = gun_species(word);
        if (pid == 0)
            return error_set(error, "expected " SPECIES_NAMES ", or the PDG code of one");
        if (list->count == GUN_MAX_SPECIES)
            return error_set(error, "expected at most %d species", GUN_MAX_SPECIES);
        list->pids[list->count++] = pid;
        text += length;
        if (!*text)
            return true;
    }
}

/* A level is a name, a name and a factor as in beam:2, or a factor on nominal. */
static bool parse_background(const char *text, void *field, dc_error *error)
{
    static const struct {
        const char *name;
        background_model model;
        double level;
    } levels[] = {
        {"none", BACKGROUND_EVEN, 0},
        {"nominal", BACKGROUND_EVEN, BACKGROUND_NOMINAL},
        {"high", BACKGROUND_EVEN, BACKGROUND_HIGH},
        {"beam", BACKGROUND_BEAM, 1},
        {"beam-worst", BACKGROUND_BEAM_WORST, 1},
    };
    sim_settings *settings = field;
    const size_t length = strcspn(text, ":");
    settings->background_model = BACKGROUND_EVEN;
    bool valid = option_number(text, &settings->background);
    for (size_t i = 0; i < sizeof levels / sizeof *levels; i++)
        if (strlen(levels[i].name) == length && strncmp(text, levels[i].name, length) == 0) {
            double factor = 1;
            valid = !text[length] || option_number(text + length + 1, &factor);
            settings->background_model = levels[i].model;
            settings->background = factor * levels[i].level;
        }
    if (valid && settings->background >= 0 && settings->background <= BACKGROUND_MAX)
        return true;
    return error_set(error,
                     "expected none, nominal, high, beam or beam-worst, a name with a factor such as beam:2, or a "
                     "factor on nominal from 0 to %g",
                     BACKGROUND_MAX);
}

#define AT(member) offsetof(choices, member)

static const option_spec FILE_OPTIONS[] = {
    {"output", 'o', OPTION_TEXT, AT(request.plan.output.events), "FILE", .help = "the HIPO file to write"},
    {"truth", 0, OPTION_TEXT, AT(request.plan.output.truth), "FILE", .help = "also write the true particles as CSV"},
    {"hit-truth", 0, OPTION_TEXT, AT(request.plan.output.hit_truth), "FILE",
     .help = "also write the particle and the true doca of each signal hit as CSV"},
    {"fault-truth", 0, OPTION_TEXT, AT(request.plan.output.fault_truth), "FILE",
     .help = "also write the dead, hot and ringing wires as CSV"},
    {"start-time-bank", 0, OPTION_FLAG, AT(request.plan.output.start_time_bank), NULL,
     .help = "also write the true start time as RECHB::Event"},
    {"force", 'f', OPTION_FLAG, AT(request.plan.output.force), NULL, .help = "replace files that exist"},
    {0},
};

static const option_spec EVENT_OPTIONS[] = {
    {"events", 'n', OPTION_INTEGER, AT(request.events), "N",
     .help = "the number of events (default: 1000, or all of the LUND file)", .min = 1, .max = 1e9},
    {"seed", 0, OPTION_INTEGER, AT(seed), "N", .help = "the seed of the random numbers (default: 1)", .min = 0,
     .max = SIM_MAX_SEED},
    {"lund", 0, OPTION_TEXT, AT(request.plan.lund), "FILE", .help = "take the particles from a LUND file, not the gun"},
    {"decay-length", 0, OPTION_CUSTOM, AT(request.plan.settings.decays), "RANGE",
     .help = "how far a K0S or a Lambda flies before it decays, in cm; or natural, the default, for its lifetime. "
             "Those of a LUND file decay only if this option is given",
     .parse = parse_decay_length},
    {"run", 0, OPTION_INTEGER, AT(run), "N", .help = "the run number, which also selects the constants (default: 11)",
     .min = 1, .max = INT32_MAX},
    {"first-event", 0, OPTION_INTEGER, AT(first_event), "N", .help = "the number of the first event (default: 1)",
     .min = 1, .max = 1e9},
    {"start-time", 0, OPTION_CUSTOM, AT(request.plan.settings.start_time), "RANGE",
     .help = "the start time of the event, in ns (default: 114:134)", .parse = parse_start_time},
    {"raster", 0, OPTION_NUMBER, AT(request.plan.settings.raster), "CM",
     .help = "sweep the beam over a disc of this radius, and write RASTER::position", .min = 0, .max = 10},
    {0},
};

static const option_spec DECODER_OPTIONS[] = {
    {"dc-tot", 0, OPTION_FLAG, AT(request.plan.output.dc_tot), NULL,
     .help = "write the hits as DC::tot, and leave DC::tdc empty"},
    {"raster-adc", 0, OPTION_FLAG, AT(request.plan.settings.raster_adc), NULL,
     .help = "write the raster as RASTER::adc, not as RASTER::position; this needs the table "
             "/calibration/raster/adc_to_position"},
    {"scaler-events", 0, OPTION_INTEGER, AT(request.plan.output.scaler_period), "N",
     .help = "add one scaler event for every N physics events (default: none)", .min = 1, .max = 1e9},
    {"unsynchronised", 0, OPTION_NUMBER, AT(request.plan.settings.unsynchronised), "SHARE",
     .help = "the share of the events that get the timestamp -1, which marks crates out of step (default: 0)", .min = 0,
     .max = 1},
    {0},
};

static const option_spec BACKGROUND_OPTIONS[] = {
    {"background", 0, OPTION_CUSTOM, AT(request.plan.settings), "LEVEL",
     .help = "none (default); beam, which has the large clumps of real beam events; beam-worst, with every sector like "
             "the busiest of those; nominal, an even background of small pieces; or high, three times nominal. A "
             "factor scales a level, as in beam:2, and a factor alone scales nominal",
     .parse = parse_background},
    {"other-bunches", 0, OPTION_NUMBER, AT(request.plan.settings.other_bunches), "MEAN",
     .help = "the mean number of particles per event from other beam bunches, up to 160 ns early or late (default: 0)",
     .min = 0, .max = SIM_MAX_OTHER_BUNCHES},
    {"dead-regions", 0, OPTION_INTEGER, AT(faults[FAULT_DEAD]), "N",
     .help = "the number of dead groups of 16, 48 or 96 wires that the constants do not list (default: 0)", .min = 0,
     .max = MAX_FAULTS_OF_KIND},
    {"hot-wires", 0, OPTION_INTEGER, AT(faults[FAULT_HOT]), "N",
     .help = "the number of wires that fire in 20 to 80 % of the events (default: 0)", .min = 0,
     .max = MAX_FAULTS_OF_KIND},
    {"ringing-boards", 0, OPTION_INTEGER, AT(faults[FAULT_RINGING]), "N",
     .help = "the number of read-out boards that fire most of their 96 wires in 5 to 25 % of the events (default: 0)",
     .min = 0, .max = MAX_FAULTS_OF_KIND},
    {"fault-seed", 0, OPTION_INTEGER, AT(fault_seed), "N",
     .help = "chooses where these three kinds of fault are, whatever --seed is (default: 1)", .min = 0,
     .max = SIM_MAX_SEED},
    {0},
};

static const option_spec GUN_OPTIONS[] = {
    {"particle", 0, OPTION_CUSTOM, AT(species), "LIST",
     .help = "fire these instead of an electron and pions. Each particle is drawn from the list, which has names or "
             "PDG codes separated by commas: " SPECIES_NAMES,
     .parse = parse_species},
    {"with-electron", 0, OPTION_FLAG, AT(with_electron), NULL,
     .help = "add the default electron to those of --particle"},
    {"count", 0, OPTION_CUSTOM, AT(count), "RANGE",
     .help =
         "the number of particles per event, not counting the default electron (default: 1:4, or 1 with --particle)",
     .parse = parse_count},
    {"momentum", 0, OPTION_CUSTOM, AT(momentum), "RANGE",
     .help = "the momentum in GeV, drawn uniformly (default with --particle: 0.5:9)", .parse = parse_momentum},
    {"theta", 0, OPTION_CUSTOM, AT(theta), "RANGE",
     .help = "the polar angle in degrees (default: 8:38, and 9:33 for the electron)", .parse = parse_theta},
    {"phi", 0, OPTION_CUSTOM, AT(phi), "RANGE", .help = "the azimuth in degrees (default: -180:180)",
     .parse = parse_phi},
    {"vz", 0, OPTION_CUSTOM, AT(request.plan.settings.gun.vz), "RANGE",
     .help = "the position of the vertex along the beam, in cm (default: -5.5:-0.5)", .parse = parse_vz},
    {"foils", 0, OPTION_CUSTOM, AT(request.plan.settings.gun.foils), "Z,...",
     .help = "in place of --vz, put each vertex in one of these thin foils; in cm", .parse = parse_foils},
    {"beam-size", 0, OPTION_NUMBER, AT(request.plan.settings.gun.beam_size), "CM",
     .help = "the standard deviation of vx and vy (default: 0.01)", .min = 0, .max = 10},
    {0},
};

static const option_spec RESPONSE_OPTIONS[] = {
    {"efficiency", 0, OPTION_NUMBER, AT(request.plan.settings.response.efficiency), "SHARE",
     .help = "the probability that a layer responds to a particle (default: 0.98)", .min = 0, .max = 1},
    {"early-hits", 0, OPTION_NUMBER, AT(request.plan.settings.response.early_fraction), "SHARE",
     .help = "the share of the hits that come early because of a delta ray (default: 0.02)", .min = 0, .max = 1},
    {"no-material", 0, OPTION_FLAG, AT(no_material), NULL, .help = "switch off multiple scattering and energy loss"},
    {"no-smearing", 0, OPTION_FLAG, AT(no_smearing), NULL,
     .help = "use exact drift distances; the TDCs are still rounded to whole ns"},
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
    if (!chosen->request.plan.output.events)
        return usage_error(&SIMULATE_COMMAND, "no output file; name one with -o OUT.hipo");
    for (int i = 0; chosen->request.plan.lund && i < line->n_given; i++)
        if (line->given[i].group->specs == GUN_OPTIONS)
            return usage_error(&SIMULATE_COMMAND, "--%s sets the gun, which --lund replaces",
                               line->given[i].spec->name);
    if (option_given(line, "foils") && option_given(line, "vz"))
        return usage_error(&SIMULATE_COMMAND, "--foils and --vz both say where the vertices are; give only one");
    return EXIT_OK;
}

bool sim_request_parse(int argc, char **argv, sim_request *request, int *exit_code)
{
    const sim_settings defaults = sim_default_settings();
    const sim_range unset = {NAN, NAN};
    choices chosen = {
        .request = {.plan.settings = defaults, .conditions = conditions_default_options(), .events = 1000},
        .seed = defaults.seed,
        .run = defaults.run,
        .first_event = defaults.first_event,
        .fault_seed = defaults.faults.seed,
        .count = unset,
        .momentum = unset,
        .theta = unset,
        .phi = unset,
    };
    chosen.request.conditions.conventions.hit_errors = HIT_ERRORS_SIMULATION; /* for any run, as in GEMC */
    chosen.request.conditions.torus = chosen.request.conditions.solenoid = -1;
    const option_group groups[] = {
        {"Files", FILE_OPTIONS, &chosen},
        {"Events", EVENT_OPTIONS, &chosen},
        {"Background and faults", BACKGROUND_OPTIONS, &chosen},
        {"Gun", GUN_OPTIONS, &chosen},
        {"Response", RESPONSE_OPTIONS, &chosen},
        {"Writing what the decoder of beam data writes", DECODER_OPTIONS, &chosen},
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
    if (request->plan.lund && !request->events_given)
        request->events = INT32_MAX - chosen.first_event;
    sim_settings *settings = &request->plan.settings;
    settings->seed = (uint32_t)chosen.seed;
    settings->run = (int32_t)chosen.run;
    settings->first_event = (int32_t)chosen.first_event;
    settings->material = !chosen.no_material;
    settings->response.smearing = !chosen.no_smearing;
    settings->faults.seed = (uint32_t)chosen.fault_seed;
    for (int kind = 0; kind < N_FAULT_KINDS; kind++)
        settings->faults.counts[kind] = (int)chosen.faults[kind];
    if (chosen.species.count > 0 && settings->decays.rule == DECAYS_OFF)
        settings->decays.rule = DECAYS_NATURAL;
    load_gun(&settings->gun, &chosen);
    return true;
}
