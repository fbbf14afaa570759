#include "simulation/simulator.h"

#include <math.h>
#include <stdlib.h>

enum { STREAM_PARTICLES, STREAM_SIGNAL, STREAM_BACKGROUND, N_STREAMS };

/* Of the 4 ns clock that stamps the events: some 15 kHz of triggers. */
enum { MAX_TICKS_BETWEEN_EVENTS = 33000 };

struct simulator {
    magnetic_field field;
    sim_settings settings;
    gsl_rng *streams[N_STREAMS];
    readout readout;
    sim_event current;
    sim_particle gun_particles[GUN_MAX_PARTICLES];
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
        sim->streams[i] = gsl_rng_alloc(gsl_rng_mt19937);
        if (!sim->streams[i]) {
            simulator_destroy(sim);
            return NULL;
        }
        /* GSL takes the seed 0 for another one. */
        gsl_rng_set(sim->streams[i], 1UL + (unsigned long)settings->seed * N_STREAMS + i);
    }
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

static void add_particle(simulator *sim, sim_particle *particle, int index)
{
    static const species unknown = {"unknown", 0, 0, 0};
    const species *known = species_by_pid(particle->pid), *kind = known ? known : &unknown;
    const detector *dc = sim->readout.dc;
    gsl_rng *rng = sim->streams[STREAM_SIGNAL];

    particle->vertex.x += dc->beam_x + sim->current.event.raster_x;
    particle->vertex.y += dc->beam_y + sim->current.event.raster_y;
    flight_path path;
    flight_trace(dc, &sim->field, kind, particle, sim->settings.material ? rng : NULL, &path);
    particle->charge = kind->charge;
    particle->sector = path.sector;
    particle->findable =
        response_add_particle(&sim->settings.response, &path, index, sim->field.torus_scale, rng, &sim->readout);
}

const sim_event *simulator_next_from(simulator *sim, sim_particle *particles, int count)
{
    sim_event *current = &sim->current;
    draw_trigger(sim);
    current->particles = particles;
    current->n_particles = count;
    for (int i = 0; i < count; i++)
        add_particle(sim, &particles[i], i);
    background_add(sim->settings.background, sim->streams[STREAM_BACKGROUND], &sim->readout);
    const double delay = current->start_time + detector_jitter(sim->readout.dc, current->event.timestamp);
    current->event.n_hits = readout_collect(&sim->readout, delay, sim->hits, sim->hit_truths);
    return current;
}

const sim_event *simulator_next(simulator *sim)
{
    const int count = gun_fire(&sim->settings.gun, sim->streams[STREAM_PARTICLES], sim->gun_particles);
    return simulator_next_from(sim, sim->gun_particles, count);
}
