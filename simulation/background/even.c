#include "simulation/background/even.h"

#include <math.h>

#include "simulation/background/window.h"

static const double NOMINAL_OCCUPANCY[N_REGIONS] = {0.035, 0.010, 0.012};

enum { BLOB_MIN_STEPS = 2, BLOB_MAX_STEPS = 7, RUN_MIN_WIRES = 4, RUN_MAX_WIRES = 13 };
static const double SEGMENT_MAX_SLOPE = 0.6;
static const double BOTH_SUPERLAYERS = 0.5; /* the share of stray segments that go on through the whole region */

/* Where and when one piece of background starts. */
typedef struct {
    gsl_rng *rng;
    readout *out;
    int sector;
    int layer, wire; /* where it starts */
    double time;     /* within the window */
} piece;

static void add_hit(const piece *self, int layer, int wire)
{
    if (wire < 0 || wire >= N_WIRES)
        return;
    window_add_hit(self->out, (wire_address){self->sector, layer, wire}, self->time, gsl_rng_uniform(self->rng));
}

static void add_single(const piece *self)
{
    add_hit(self, self->layer, self->wire);
}

/* A slow electron that wanders from cell to cell within its superlayer. */
static void add_blob(const piece *self)
{
    int layer = self->layer, wire = self->wire;
    for (int steps = random_integer(self->rng, BLOB_MIN_STEPS, BLOB_MAX_STEPS); steps > 0; steps--) {
        add_hit(self, layer, wire);
        const int next = layer + random_integer(self->rng, -1, 1);
        if (next >= 0 && next / SUPERLAYER_LAYERS == layer / SUPERLAYER_LAYERS)
            layer = next;
        wire += random_integer(self->rng, -1, 1);
    }
}

static void add_run(const piece *self)
{
    const int length = random_integer(self->rng, RUN_MIN_WIRES, RUN_MAX_WIRES);
    for (int i = 0; i < length; i++)
        add_hit(self, self->layer, self->wire + i);
}

/* A straight line that points nowhere in particular, and fires the nearest wire of each layer. */
static void add_segment(const piece *self)
{
    const detector *dc = self->out->dc;
    const sense_wire *start = &dc->wires[self->sector][self->layer][self->wire];
    const double y = random_in(self->rng, (sim_range){start->y_low, start->y_high});
    const double x =
        start->x + start->dx_dy * y +
        random_in(self->rng, (sim_range){-1, 1}) * dc->cells[self->sector][self->layer / SUPERLAYER_LAYERS].d_max;
    const double slope = random_in(self->rng, (sim_range){-SEGMENT_MAX_SLOPE, SEGMENT_MAX_SLOPE});

    const int length = random_chance(self->rng, BOTH_SUPERLAYERS) ? REGION_LAYERS : SUPERLAYER_LAYERS;
    const int first = self->layer / length * length;
    for (int layer = first; layer < first + length; layer++) {
        const sense_wire *wires = dc->wires[self->sector][layer];
        const double offset =
            x + slope * (dc->layer_z[layer] - dc->layer_z[self->layer]) - wires[0].x - wires[0].dx_dy * y;
        add_hit(self, layer, (int)lrint(offset / (wires[1].x - wires[0].x)));
    }
}

static const struct {
    void (*add)(const piece *self);
    double share; /* of the occupancy */
    double hits;  /* distinct wires per piece, on average */
} KINDS[] = {
    {add_single, 0.30, 1},
    {add_blob, 0.33, 3.65},
    {add_run, 0.10, 8.5},
    {add_segment, 0.27, 9},
};

void even_background_add(double level, gsl_rng *rng, readout *out)
{
    if (level <= 0)
        return;
    for (int region = 0; region < N_REGIONS; region++) {
        const double hits = level * NOMINAL_OCCUPANCY[region] * N_SECTORS * REGION_LAYERS * N_WIRES;
        for (size_t kind = 0; kind < sizeof KINDS / sizeof *KINDS; kind++)
            for (unsigned n = gsl_ran_poisson(rng, hits * KINDS[kind].share / KINDS[kind].hits); n > 0; n--) {
                piece self = {rng, out, .sector = random_integer(rng, 0, N_SECTORS - 1)};
                self.layer = region * REGION_LAYERS + random_integer(rng, 0, REGION_LAYERS - 1);
                /* The density falls as the cube root of the distance from the first wire. */
                const double u = gsl_rng_uniform(rng);
                self.wire = (int)(N_WIRES * u * sqrt(u));
                self.time = window_random_time(self.layer, rng);
                KINDS[kind].add(&self);
            }
    }
}
