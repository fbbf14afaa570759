#include "cmd/shared/job_options.h"

#include <math.h>
#include <string.h>

#include "reco/engines/settings_file.h"

enum { MAX_SHARDS = 1000000, MAX_ORDER_TAG = 31, MAX_START_TIME = 100000 };

/* In the order of their enums. */
#define RESCUE_WORDS "none|multistart|smc"
#define FITTER_WORDS "fast|reference"
#define ISA_WORDS "auto|baseline|avx2|avx512"

/* Reads a whole number that ends at `separator` or with the text, and moves past both. */
static bool take_integer(const char **text, const char *separator, int64_t *value)
{
    char word[24];
    const size_t length = strcspn(*text, separator);
    if (length >= sizeof word)
        return false;
    snprintf(word, sizeof word, "%.*s", (int)length, *text);
    *text += length + ((*text)[length] && (*text)[length + 1]);
    return option_integer(word, value);
}

static bool parse_shard(const char *text, void *field, dc_error *error)
{
    shard_choice *shard = field;
    if (!take_integer(&text, "/", &shard->index) || !option_integer(text, &shard->count))
        return error_set(error, "expected K/N, such as 0/10");
    if (shard->count < 1 || shard->count > MAX_SHARDS)
        return error_set(error, "N must be from 1 to %d", MAX_SHARDS);
    if (shard->index < 0 || shard->index >= shard->count)
        return error_set(error, "K counts from 0, and must be below N");
    return true;
}

static bool parse_order_tags(const char *text, void *field, dc_error *error)
{
    unsigned *tags = field;
    *tags = 0;
    do {
        int64_t tag = 0;
        if (!take_integer(&text, ",", &tag) || tag < 0 || tag > MAX_ORDER_TAG)
            return error_set(error, "expected tags from 0 to %d, such as 0,1", MAX_ORDER_TAG);
        *tags |= 1U << tag;
    } while (*text);
    return true;
}

static bool parse_start_time(const char *text, void *field, dc_error *error)
{
    reco_settings *settings = field;
    double time = 0;
    if (!strcmp(text, "fit"))
        settings->start_time_from = START_TIME_FIT;
    else if (!strcmp(text, "bank"))
        settings->start_time_from = START_TIME_BANK;
    else if (option_number(text, &time) && fabs(time) <= MAX_START_TIME)
        settings->start_time_from = START_TIME_FIXED;
    else
        return error_set(error, "expected fit, bank, or a time within %d ns of 0", MAX_START_TIME);
    settings->start_time = settings->start_time_from == START_TIME_FIXED ? (float)time : 0;
    return true;
}

static bool parse_particles(const char *text, void *field, dc_error *error)
{
    return particles_parse(text, field, error);
}

static bool parse_target(const char *text, void *field, dc_error *error)
{
    double ends[2];
    const int count = option_numbers(text, ':', ends, 2);
    if (!count || ends[0] > ends[count - 1] || ends[0] < MOST_UPSTREAM_TARGET ||
        ends[count - 1] > MOST_DOWNSTREAM_TARGET)
        return error_set(
            error, "expected Z or FROM:TO in cm, from %d to %d and with the upstream end first, such as -5.5:-0.5",
            MOST_UPSTREAM_TARGET, MOST_DOWNSTREAM_TARGET);
    *(target_extent *)field = (target_extent){.from = (float)ends[0], .to = (float)ends[count - 1]};
    return true;
}

const option_spec job_thread_options[] = {
    {"threads", 'j', OPTION_INTEGER, offsetof(job_options, threads), "N",
     .help = "threads to use (default: the CPUs that the job may use)", .min = 1, .max = PIPELINE_MAX_THREADS},
    {0},
};

const option_spec job_detail_options[] = {
    {"detail", 0, OPTION_FLAG, offsetof(job_options, settings.surface_rows),
     .help = "also write hits, clusters, crosses, candidates, trajectories, states and crossings of detector surfaces"},
    {"surfaces", 0, OPTION_TEXT, offsetof(job_options, surfaces), "FILE",
     .help = "read the detector surfaces for --detail and HIPO output from FILE (default: those of coatjava)"},
    {"pairs", 0, OPTION_FLAG, offsetof(job_options, settings.pairs),
     .help = "also write /pairs: the common vertex of each two tracks of opposite charge, and their momenta there"},
    {0},
};

const option_spec job_hit_based_options[] = {
    {"hit-based-only", 0, OPTION_FLAG, offsetof(job_options, settings.hit_based_only),
     .help =
         "ignore the drift times and find only hit-based tracks, for input whose times are missing or uncalibrated"},
    {0},
};

const option_spec job_target_options[] = {
    {"target", 0, OPTION_CUSTOM, offsetof(job_options, settings.target), "Z[:Z]",
     .help = "where the target is along the beam, or where it begins and ends, in cm (default: 0, which suits any "
             "target within 25 cm of it)",
     .parse = parse_target},
    {0},
};

const option_spec job_run_options[] = {
    {"run", 0, OPTION_INTEGER, offsetof(job_options, run), "N",
     .help = "treat every event as run N, for its constants and in HDF5 output (for files whose run number is 0)",
     .min = 1, .max = INT32_MAX},
    {0},
};

const option_spec job_window_options[] = {
    {"skip", 0, OPTION_INTEGER, offsetof(job_options, skip), "N", .help = "pass over the first N events of the inputs",
     .max = 1e15},
    {"events", 'n', OPTION_INTEGER, offsetof(job_options, max_events), "N", .help = "stop after N events", .max = 1e15},
    {"shard", 0, OPTION_CUSTOM, offsetof(job_options, shard), "K/N",
     .help = "take only part K of N, counted from 0; parts are whole HIPO records", .parse = parse_shard},
    {0},
};

const option_spec job_engine_options[] = {
    {"config", 0, OPTION_TEXT, offsetof(job_options, config), "FILE",
     .help = "read cuts from FILE; 'dcreco run --print-config' writes one"},
    {"start-time", 0, OPTION_CUSTOM, offsetof(job_options, settings), "fit|bank|NS",
     .help = "fit each event's start time from its hits (default), take it from RECHB::Event, or fix it in ns",
     .parse = parse_start_time},
    {"particles", 0, OPTION_CUSTOM, offsetof(job_options, settings.particles), "LIST",
     .help = "the species that the fit chooses among, such as e-,pi+,K+,deuteron (default: pi+,pi-,proton); with the "
             "word bank, tracks that RECHB::Particle identifies take that mass",
     .parse = parse_particles},
    {"rescue", 0, OPTION_CHOICE, offsetof(job_options, settings.rescue), RESCUE_WORDS,
     .help = "how to retry a fit that fails: not at all (default), from several starts, or by sequential Monte Carlo"},
    {"fitter", 0, OPTION_CHOICE, offsetof(job_options, settings.fitter), FITTER_WORDS,
     .help = "the SIMD fit (default), or the plain and slow one that checks it"},
    {"isa", 0, OPTION_CHOICE, offsetof(job_options, isa), ISA_WORDS,
     .help = "instruction set of the fit (default: the widest that the processor runs)"},
    {"order-tags", 0, OPTION_CUSTOM, offsetof(job_options, order_tags), "LIST",
     .help = "use the hits whose order/10 is in LIST (default: the YAML file's rawBankGroup, or else 0,1: normal hits "
             "and merged background)",
     .parse = parse_order_tags},
    {0},
};

job_options job_default_options(void)
{
    return (job_options){.max_events = ALL_EVENTS,
                         .shard = {0, 1},
                         .settings = reco_default_settings(),
                         .conditions = conditions_default_options()};
}

bool job_settings(const job_options *options, reco_settings *settings, dc_error *error)
{
    *settings = options->settings;
    settings->isa = options->isa ? (simd_isa)(options->isa - 1) : isa_best();
    if (!isa_available(settings->isa))
        return error_set(error, "--isa %s: this processor does not run it; its widest is %s", isa_name(settings->isa),
                         isa_name(isa_best()));
    settings->detail |= settings->surface_rows; /* --detail asks for both */
    if (options->surfaces && !surface_table_read(&settings->surfaces, options->surfaces, error))
        return false;
    return !options->config || settings_file_read(options->config, &settings->cuts, error);
}

static void describe_choice(attribute_list *attributes, const char *name, const char *words, int choice)
{
    char word[OPTION_WORD_SIZE];
    attributes_set_text(attributes, name, option_word(words, choice, word));
}

void job_describe(const job_options *options, const reco_settings *settings, attribute_list *attributes)
{
    char text[128];
    snprintf(text, sizeof text, "%.9g", settings->start_time);
    if (settings->start_time_from == START_TIME_FIXED)
        attributes_set_text(attributes, "start_time", text);
    else
        describe_choice(attributes, "start_time", "fit|bank", (int)settings->start_time_from);
    describe_choice(attributes, "rescue", RESCUE_WORDS, (int)settings->rescue);
    describe_choice(attributes, "fitter", FITTER_WORDS, (int)settings->fitter);
    describe_choice(attributes, "isa", ISA_WORDS, options->isa);
    attributes_set_integer(attributes, "detail", settings->detail);
    attributes_set_integer(attributes, "pairs", settings->pairs);
    attributes_set_text(attributes, "particles", particles_text(settings->particles, text));
    attributes_set_integer(attributes, "run", options->run);
    if (options->surfaces) {
        attributes_set_text(attributes, "surfaces", options->surfaces);
        attributes_set_content(attributes, "surfaces", options->surfaces,
                               surface_table_digest(&settings->surfaces, text));
    }
    attributes_set_integer(attributes, "hit_based_only", settings->hit_based_only);
    snprintf(text, sizeof text, "%.7g:%.7g", settings->target.from, settings->target.to);
    attributes_set_text(attributes, "target", text);
    for (int tag = 0, used = 0; tag <= MAX_ORDER_TAG; tag++)
        if ((options->order_tags ? options->order_tags : DEFAULT_ORDER_TAGS) >> tag & 1)
            used += snprintf(text + used, sizeof text - (size_t)used, "%s%d", used ? "," : "", tag);
    attributes_set_text(attributes, "order_tags", text);
    attributes_set_text(attributes, "version", DCRECO_VERSION);
    settings_describe_cuts(&settings->cuts, attributes);
}
