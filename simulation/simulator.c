#include "simulation/simulator.h"

#include <math.h>
#include <stdlib.h>

#include "geometry/readout.h"
#include "geometry/vector.h"
#include "simulation/background/beam.h"

/* Each part of an event draws from its own stream, so that switching one on leaves the others as they were. A
 * generator's seed has room for the streams of only one group, so each group has its own type of generator. */
enum {
    STREAM_PARTICLES,
    STREAM_SIGNAL,
    STREAM_BACKGROUND,
    STREAM_OTHER_BUNCHES,
    STREAM_FAULTS,
    STREAM_DECAYS,
    STREAM_ELECTRONICS,
    N_STREAMS
};
enum { STREAMS_PER_GROUP = 3 };

enum { MAX_OTHER_BUNCH_PARTICLES = 4 * SIM_MAX_OTHER_BUNCHES };

/* Of the 4 ns clock that stamps the events: some 15 kHz of triggers. */
enum { MAX_TICKS_BETWEEN_EVENTS = 33000 };

/* A board's clock is up to this many ticks ahead of the trigger's, or behind it. */
enum { MAX_BOARD_TICKS = 2 };

struct simulator {
    magnetic_field field;
    sim_settings settings;
    gsl_rng *streams[N_STREAMS];
    readout readout;
    sim_event current;
    fault_list faults;
    sim_particle particles[3 * SIM_MAX_PARTICLES + MAX_OTHER_BUNCH_PARTICLES]; /* each may have two daughters */
    dc_board boards[MAX_BOARDS];
    int64_t clock; /* the true timestamp, which an unsynchronised event does not show */
    dc_hit hits[N_CHANNELS];
    hit_truth hit_truths[N_CHANNELS];
};

sim_settings sim_default_settings(void)
{
    return (sim_settings){
        .seed = 1,
        .run = 11,
        .first_event = 1,
        .gun = gun_default(),
        .start_time = {114, 134},
        .faults.seed = 1,
        .material = true,
        .response = {.efficiency = 0.98, .early_fraction = 0.02, .smearing = true},
    };
}

bool sim_settings_check(const sim_settings *settings, const detector *dc, dc_error *error)
{
    if (!settings->raster_adc)
        return true;
    const double edges[] = {-settings->raster, settings->raster};
    for (int i = 0; i < 2; i++) {
        int32_t adc[2];
        if (!raster_to_adc(dc, edges[i], edges[i], adc) || adc[0] != (int16_t)adc[0] || adc[1] != (int16_t)adc[1])
            return error_set(error,
                             "RASTER::adc needs the table /calibration/raster/adc_to_position, with readings of 16 "
                             "bits that reach %g cm; the constants of run %d have no such table",
                             settings->raster, settings->run);
    }
    return true;
}

simulator *simulator_create(const detector *dc, const magnetic_field *field, const sim_settings *settings)
{
    simulator *sim = calloc(1, sizeof *sim);
    if (!sim)
        return NULL;
    sim->field = *field;
    sim->settings = *settings;
    sim->readout.dc = dc;
    sim->current.particles = sim->particles;
    sim->current.hit_truths = sim->hit_truths;
    sim->current.event = (dc_event){
        .run = settings->run,
        .event = settings->first_event - 1,
        .torus = (float)field->torus_scale,
        .solenoid = (float)field->solenoid_scale,
        .has_raster = settings->raster > 0 && !settings->raster_adc,
        .has_raster_adc = settings->raster_adc,
        .boards = sim->boards,
        .hits = sim->hits,
    };
    const gsl_rng_type *const generators[] = {gsl_rng_mt19937, gsl_rng_taus2, gsl_rng_taus113};
    for (unsigned i = 0; i < N_STREAMS; i++) {
        sim->streams[i] = gsl_rng_alloc(generators[i / STREAMS_PER_GROUP]);
        if (!sim->streams[i]) {
            simulator_destroy(sim);
            return NULL;
        }
        random_seed_stream(sim->streams[i], settings->seed, i % STREAMS_PER_GROUP, STREAMS_PER_GROUP);
    }
    if (!faults_choose(&settings->faults, &sim->faults)) {
        simulator_destroy(sim);
        return NULL;
    }
    faults_disconnect(&sim->faults, &sim->readout);
    return sim;
}

void simulator_destroy(simulator *sim)
{
    if (!sim)
        return;
    for (int i = 0; i < N_STREAMS; i++)
        gsl_rng_free(sim->streams[i]);
    free(sim);
}

static void draw_trigger(simulator *sim)
{
    gsl_rng *rng = sim->streams[STREAM_PARTICLES];
    dc_event *event = &sim->current.event;
    event->event++;
    sim->clock += random_integer(rng, 1, MAX_TICKS_BETWEEN_EVENTS);
    event->timestamp = sim->clock;
    sim->current.start_time = random_in(rng, sim->settings.start_time);
    const double radius = sim->settings.raster * sqrt(gsl_rng_uniform(rng));
    const double angle = 2 * PI * gsl_rng_uniform(rng);
    event->raster_x = (float)(radius * cos(angle));
    event->raster_y = (float)(radius * sin(angle));
    if (event->has_raster_adc)
        raster_to_adc(sim->readout.dc, event->raster_x, event->raster_y, event->raster_adc);
}

static void add_particle(simulator *sim, sim_particle generated, gsl_rng *rng)
{
    static const species unknown = {"unknown", 0, 0, 0};
    const species *known = species_by_pid(generated.pid), *kind = known ? known : &unknown;
    const detector *dc = sim->readout.dc;
    const int index = sim->current.n_particles++;
    sim_particle *particle = &sim->particles[index];
    *particle = generated;

    particle->vertex = vec3_add_scaled(particle->vertex, 1, beam_position(dc, &sim->current.event));
    flight_path path;
    flight_trace(dc, &sim->field, kind, particle, sim->settings.material ? rng : NULL, &path);
    particle->charge = kind->charge;
    particle->sector = path.sector;
    particle->findable =
        response_add_particle(&sim->settings.response, &path, index, sim->field.torus_scale, rng, &sim->readout) &&
        !particle->other_bunch;
}

static void add_with_daughters(simulator *sim, const sim_particle *particle)
{
    gsl_rng *rng = sim->streams[STREAM_SIGNAL];
    add_particle(sim, *particle, rng);
    const decay_mode *mode = decay_by_pid(particle->pid);
    if (!mode || sim->settings.decays.rule == DECAYS_OFF)
        return;
    sim_particle daughters[2];
    decay_particle(mode, &sim->settings.decays, particle, sim->streams[STREAM_DECAYS], daughters);
    add_particle(sim, daughters[0], rng);
    add_particle(sim, daughters[1], rng);
}

static void add_other_bunches(simulator *sim)
{
    gsl_rng *rng = sim->streams[STREAM_OTHER_BUNCHES];
    const unsigned count = gsl_ran_poisson(rng, sim->settings.other_bunches);
    for (unsigned i = 0; i < count && i < MAX_OTHER_BUNCH_PARTICLES; i++)
        add_particle(sim, gun_fire_other_bunch(&sim->settings.gun, rng), rng);
}

static void add_background(simulator *sim)
{
    static void (*const add[])(double, gsl_rng *, readout *) = {
        [BACKGROUND_EVEN] = even_background_add,
        [BACKGROUND_BEAM] = beam_background_add,
        [BACKGROUND_BEAM_WORST] = beam_background_add_worst,
    };
    add[sim->settings.background_model](sim->settings.background, sim->streams[STREAM_BACKGROUND], &sim->readout);
}

/* As in a decoded file, only the boards that have a hit report a time stamp. */
static void stamp_boards(simulator *sim)
{
    const detector *dc = sim->readout.dc;
    dc_event *event = &sim->current.event;
    bool has_hit[MAX_BOARDS] = {false};
    readout_mark_boards(&sim->readout, has_hit);
    /* No clock is ever below 0, which matters just after the run has begun. */
    const int most_behind = (int)fmin(MAX_BOARD_TICKS, (double)event->timestamp / 2);
    event->n_boards = 0;
    for (int board = NO_BOARD + 1; board < dc->n_boards; board++) {
        const int ticks_behind = random_integer(sim->streams[STREAM_ELECTRONICS], -MAX_BOARD_TICKS, most_behind);
        if (has_hit[board])
            sim->boards[event->n_boards++] = board_stamp_row(dc, board, event->timestamp, ticks_behind);
    }
}

static void read_out(simulator *sim)
{
    sim_event *current = &sim->current;
    if (simulator_has_board_jitter(sim))
        stamp_boards(sim);
    event_jitter jitter;
    event_jitter_init(&jitter, sim->readout.dc, &current->event);
    current->event.n_hits = readout_collect(&sim->readout, current->start_time, &jitter, sim->hits, sim->hit_truths);

    if (random_chance(sim->streams[STREAM_ELECTRONICS], sim->settings.unsynchronised)) {
        current->event.timestamp = -1;
        for (int i = 0; i < current->n_particles; i++)
            sim->particles[i].findable = false;
    }
}

const sim_settings *simulator_settings(const simulator *sim)
{
    return &sim->settings;
}

bool simulator_has_board_jitter(const simulator *sim)
{
    return sim->readout.dc->n_boards > 1;
}

const fault_list *simulator_faults(const simulator *sim)
{
    return &sim->faults;
}

const sim_event *simulator_next_from(simulator *sim, const sim_particle *particles, int count)
{
    sim_event *current = &sim->current;
    draw_trigger(sim);
    current->n_particles = 0;
    for (int i = 0; i < count; i++)
        add_with_daughters(sim, &particles[i]);
    add_other_bunches(sim);
    add_background(sim);
    faults_add_hits(&sim->faults, sim->streams[STREAM_FAULTS], &sim->readout);
    read_out(sim);
    return current;
}

const sim_event *simulator_next(simulator *sim)
{
    sim_particle particles[GUN_MAX_PARTICLES];
    const int count = gun_fire(&sim->settings.gun, sim->streams[STREAM_PARTICLES], particles);
    return simulator_next_from(sim, particles, count);
}
