#include "simulation/simulator.h"

#include <math.h>
#include <stdlib.h>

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
    N_STREAMS
};
enum { STREAMS_PER_GROUP = 3 };

enum { MAX_OTHER_BUNCH_PARTICLES = 4 * SIM_MAX_OTHER_BUNCHES };

/* Of the 4 ns clock that stamps the events: some 15 kHz of triggers. */
enum { MAX_TICKS_BETWEEN_EVENTS = 33000 };

struct simulator {
    magnetic_field field;
    sim_settings settings;
    gsl_rng *streams[N_STREAMS];
    readout readout;
    sim_event current;
    fault_list faults;
    sim_particle particles[SIM_MAX_PARTICLES + MAX_OTHER_BUNCH_PARTICLES];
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
        .has_raster = settings->raster > 0,
        .hits = sim->hits,
    };
    for (unsigned i = 0; i < N_STREAMS; i++) {
        sim->streams[i] = gsl_rng_alloc(i < STREAMS_PER_GROUP ? gsl_rng_mt19937 : gsl_rng_taus2);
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
    event->timestamp += random_integer(rng, 1, MAX_TICKS_BETWEEN_EVENTS);
    sim->current.start_time = random_in(rng, sim->settings.start_time);
    const double radius = sim->settings.raster * sqrt(gsl_rng_uniform(rng));
    const double angle = 2 * PI * gsl_rng_uniform(rng);
    event->raster_x = (float)(radius * cos(angle));
    event->raster_y = (float)(radius * sin(angle));
}

static void add_particle(simulator *sim, sim_particle generated, gsl_rng *rng)
{
    static const species unknown = {"unknown", 0, 0, 0};
    const species *known = species_by_pid(generated.pid), *kind = known ? known : &unknown;
    const detector *dc = sim->readout.dc;
    const int index = sim->current.n_particles++;
    sim_particle *particle = &sim->particles[index];
    *particle = generated;

    particle->vertex.x += dc->beam_x + sim->current.event.raster_x;
    particle->vertex.y += dc->beam_y + sim->current.event.raster_y;
    flight_path path;
    flight_trace(dc, &sim->field, kind, particle, sim->settings.material ? rng : NULL, &path);
    particle->charge = kind->charge;
    particle->sector = path.sector;
    particle->findable =
        response_add_particle(&sim->settings.response, &path, index, sim->field.torus_scale, rng, &sim->readout) &&
        !particle->other_bunch;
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
        add_particle(sim, particles[i], sim->streams[STREAM_SIGNAL]);
    add_other_bunches(sim);
    add_background(sim);
    faults_add_hits(&sim->faults, sim->streams[STREAM_FAULTS], &sim->readout);
    const double delay = current->start_time + detector_jitter(sim->readout.dc, current->event.timestamp);
    current->event.n_hits = readout_collect(&sim->readout, delay, sim->hits, sim->hit_truths);
    return current;
}

const sim_event *simulator_next(simulator *sim)
{
    sim_particle particles[GUN_MAX_PARTICLES];
    const int count = gun_fire(&sim->settings.gun, sim->streams[STREAM_PARTICLES], particles);
    return simulator_next_from(sim, particles, count);
}
