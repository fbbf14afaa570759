#include "simulation/banks.h"

#include <stdlib.h>

/* The length of the pulse is not simulated, so every hit gets this one, in ns. */
enum { TIME_OVER_THRESHOLD = 100 };

enum {
    BANK_CONFIG,
    BANK_TDC,
    BANK_PARTICLE,
    BANK_RASTER,
    BANK_START_TIME,
    BANK_TOT,
    BANK_RASTER_ADC,
    BANK_JITTER,
    BANK_SCALER,
    N_BANKS
};
static const char *const SCHEMAS[N_BANKS] = {
    "{RUN::config/10000/11}{run/I,event/I,unixtime/I,trigger/L,timestamp/L,type/B,mode/B,torus/F,solenoid/F}",
    "{DC::tdc/20600/12}{sector/B,layer/B,component/S,order/B,TDC/I}",
    "{MC::Particle/40/2}{pid/I,px/F,py/F,pz/F,vx/F,vy/F,vz/F,vt/F}",
    "{RASTER::position/22200/21}{x/F,y/F}",
    ("{RECHB::Event/300/10}{category/L,topology/L,beamCharge/F,liveTime/D,startTime/F,RFTime/F,helicity/B,"
     "helicityRaw/B,procTime/F}"),
    "{DC::tot/20600/15}{sector/B,layer/B,component/S,order/B,TDC/I,ToT/S}",
    "{RASTER::adc/22200/11}{sector/B,layer/B,component/S,order/B,ADC/I,time/F,ped/S}",
    "{DC::jitter/20600/13}{crate/B,slot/B,timestamp/L}",
    "{RUN::scaler/10000/14}{fcupgated/F,fcup/F,livetime/F}",
};

struct sim_banks {
    hipo_dictionary *dictionary;
    const hipo_schema *schemas[N_BANKS]; /* NULL for a bank that was not chosen */
};

sim_banks *sim_banks_create(bank_choice choice, dc_error *error)
{
    const bool chosen[N_BANKS] = {
        [BANK_CONFIG] = true,
        [BANK_TDC] = true,
        [BANK_PARTICLE] = true,
        [BANK_RASTER] = true,
        [BANK_START_TIME] = choice.start_time,
        [BANK_TOT] = choice.dc_tot,
        [BANK_RASTER_ADC] = choice.raster_adc,
        [BANK_JITTER] = choice.board_jitter,
        [BANK_SCALER] = choice.scalers,
    };
    sim_banks *banks = calloc(1, sizeof *banks);
    if (banks)
        banks->dictionary = hipo_dictionary_create();
    if (!banks || !banks->dictionary) {
        error_set(error, "out of memory");
        free(banks);
        return NULL;
    }
    for (int bank = 0; bank < N_BANKS; bank++) {
        if (!chosen[bank])
            continue;
        banks->schemas[bank] = hipo_dictionary_add(banks->dictionary, SCHEMAS[bank], error);
        if (!banks->schemas[bank]) {
            sim_banks_destroy(banks);
            return NULL;
        }
    }
    return banks;
}

void sim_banks_destroy(sim_banks *banks)
{
    if (banks)
        hipo_dictionary_destroy(banks->dictionary);
    free(banks);
}

const hipo_dictionary *sim_banks_dictionary(const sim_banks *banks)
{
    return banks->dictionary;
}

static void add_config(hipo_builder *builder, const hipo_schema *schema, const dc_event *event)
{
    const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, 1);
    hipo_put_integer(bank, hipo_schema_column(schema, "run"), 0, event->run);
    hipo_put_integer(bank, hipo_schema_column(schema, "event"), 0, event->event);
    hipo_put_integer(bank, hipo_schema_column(schema, "timestamp"), 0, event->timestamp);
    hipo_put_real(bank, hipo_schema_column(schema, "torus"), 0, event->torus);
    hipo_put_real(bank, hipo_schema_column(schema, "solenoid"), 0, event->solenoid);
}

static void add_hits(hipo_builder *builder, const hipo_schema *schema, const dc_event *event)
{
    const hipo_column *sector = hipo_schema_column(schema, "sector"), *layer = hipo_schema_column(schema, "layer"),
                      *wire = hipo_schema_column(schema, "component"), *tdc = hipo_schema_column(schema, "TDC");
    const hipo_column *time_over_threshold = hipo_schema_column(schema, "ToT"); /* NULL in DC::tdc */
    const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, event->n_hits);
    for (int row = 0; row < event->n_hits; row++) {
        const dc_hit *hit = &event->hits[row];
        hipo_put_integer(bank, sector, row, hit->sector + 1);
        hipo_put_integer(bank, layer, row, hit->layer + 1);
        hipo_put_integer(bank, wire, row, hit->wire + 1);
        hipo_put_integer(bank, tdc, row, hit->tdc);
        hipo_put_integer(bank, time_over_threshold, row, TIME_OVER_THRESHOLD);
    }
}

static void add_particles(hipo_builder *builder, const hipo_schema *schema, const sim_event *event)
{
    const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, event->n_particles);
    for (int row = 0; row < event->n_particles; row++) {
        const sim_particle *particle = &event->particles[row];
        const vec3 p = particle->momentum, v = particle->vertex;
        const double cells[] = {p.x, p.y, p.z, v.x, v.y, v.z, event->start_time + particle->delay};
        hipo_put_integer(bank, &schema->columns[0], row, particle->pid);
        for (size_t i = 0; i < sizeof cells / sizeof *cells; i++)
            hipo_put_real(bank, &schema->columns[1 + i], row, cells[i]);
    }
}

static void add_raster_position(hipo_builder *builder, const hipo_schema *schema, const dc_event *event)
{
    const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, 1);
    hipo_put_real(bank, hipo_schema_column(schema, "x"), 0, event->raster_x);
    hipo_put_real(bank, hipo_schema_column(schema, "y"), 0, event->raster_y);
}

/* Component 1 is x and component 2 is y. The reading is in the column that other detectors use for the pedestal. */
static void add_raster_adc(hipo_builder *builder, const hipo_schema *schema, const dc_event *event)
{
    const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, 2);
    for (int row = 0; row < 2; row++) {
        hipo_put_integer(bank, hipo_schema_column(schema, "component"), row, row + 1);
        hipo_put_integer(bank, hipo_schema_column(schema, "ped"), row, event->raster_adc[row]);
    }
}

static void add_boards(hipo_builder *builder, const hipo_schema *schema, const dc_event *event)
{
    const hipo_column *crate = hipo_schema_column(schema, "crate"), *slot = hipo_schema_column(schema, "slot"),
                      *timestamp = hipo_schema_column(schema, "timestamp");
    const hipo_new_bank bank = hipo_builder_add_bank(builder, schema, event->n_boards);
    for (int row = 0; row < event->n_boards; row++) {
        hipo_put_integer(bank, crate, row, event->boards[row].crate);
        hipo_put_integer(bank, slot, row, event->boards[row].slot);
        hipo_put_integer(bank, timestamp, row, event->boards[row].timestamp);
    }
}

void sim_banks_add_event(const sim_banks *banks, const sim_event *event, hipo_builder *builder)
{
    const hipo_schema *const *schemas = banks->schemas;
    const dc_event *raw = &event->event;
    hipo_builder_begin_event(builder, 0);
    add_config(builder, schemas[BANK_CONFIG], raw);
    add_hits(builder, schemas[BANK_TOT] ? schemas[BANK_TOT] : schemas[BANK_TDC], raw);
    add_particles(builder, schemas[BANK_PARTICLE], event);
    if (raw->has_raster)
        add_raster_position(builder, schemas[BANK_RASTER], raw);
    if (raw->has_raster_adc)
        add_raster_adc(builder, schemas[BANK_RASTER_ADC], raw);
    if (raw->n_boards > 0)
        add_boards(builder, schemas[BANK_JITTER], raw);
    if (schemas[BANK_START_TIME])
        hipo_put_real(hipo_builder_add_bank(builder, schemas[BANK_START_TIME], 1),
                      hipo_schema_column(schemas[BANK_START_TIME], "startTime"), 0, event->start_time);
}

void sim_banks_add_scaler_event(const sim_banks *banks, const sim_event *event, hipo_builder *builder)
{
    hipo_builder_begin_event(builder, SCALER_TAG);
    add_config(builder, banks->schemas[BANK_CONFIG], &event->event);
    hipo_builder_add_bank(builder, banks->schemas[BANK_SCALER], 1);
}
