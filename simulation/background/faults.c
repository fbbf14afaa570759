#include "simulation/background/faults.h"

#include "simulation/background/window.h"

/* A read-out board serves 16 neighbouring wires in all six layers of a superlayer. */
enum { BOARD_WIRES = 16 };

/* What fails together: a whole board, a high-voltage group, or the high voltage of part of one layer. */
static const struct {
    int n_layers, n_wires;
} DEAD_SHAPES[] = {{SUPERLAYER_LAYERS, BOARD_WIRES}, {SUPERLAYER_LAYERS, BOARD_WIRES / 2}, {1, BOARD_WIRES}};
enum { N_DEAD_SHAPES = sizeof DEAD_SHAPES / sizeof *DEAD_SHAPES };

static const sim_range HOT_RATE = {0.2, 0.8}, RINGING_RATE = {0.05, 0.25};
static const double RINGING_FILL = 0.7;        /* the share of its wires that a ringing board fires */
static const double RINGING_DRIFT_SHARE = 0.1; /* they fire almost together: within this share of the drift time */

static fault choose_fault(fault_kind kind, gsl_rng *rng)
{
    fault made = {.kind = kind, .n_layers = 1, .n_wires = 1};
    if (kind == FAULT_DEAD) {
        const int shape = random_integer(rng, 0, N_DEAD_SHAPES - 1);
        made.n_layers = DEAD_SHAPES[shape].n_layers;
        made.n_wires = DEAD_SHAPES[shape].n_wires;
    } else if (kind == FAULT_HOT) {
        made.rate = random_in(rng, HOT_RATE);
    } else {
        made.n_layers = SUPERLAYER_LAYERS;
        made.n_wires = BOARD_WIRES;
        made.rate = random_in(rng, RINGING_RATE);
    }
    made.first.sector = random_integer(rng, 0, N_SECTORS - 1);
    made.first.layer = made.n_layers * random_integer(rng, 0, N_LAYERS / made.n_layers - 1);
    made.first.wire = made.n_wires * random_integer(rng, 0, N_WIRES / made.n_wires - 1);
    return made;
}

bool faults_choose(const fault_settings *settings, fault_list *list)
{
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_ranlxd1);
    if (!rng)
        return false;
    list->count = 0;
    for (fault_kind kind = 0; kind < N_FAULT_KINDS; kind++) {
        random_seed_stream(rng, settings->seed, kind, N_FAULT_KINDS);
        for (int i = 0; i < settings->counts[kind]; i++)
            list->faults[list->count++] = choose_fault(kind, rng);
    }
    gsl_rng_free(rng);
    return true;
}

static int wire_count(const fault *self)
{
    return self->n_layers * self->n_wires;
}

static wire_address wire_of(const fault *self, int index)
{
    return (wire_address){self->first.sector, self->first.layer + index / self->n_wires,
                          self->first.wire + index % self->n_wires};
}

void faults_disconnect(const fault_list *list, readout *out)
{
    for (const fault *self = list->faults; self < list->faults + list->count; self++)
        for (int i = 0; self->kind == FAULT_DEAD && i < wire_count(self); i++)
            out->disconnected[wire_channel(wire_of(self, i))] = true;
}

void faults_add_hits(const fault_list *list, gsl_rng *rng, readout *out)
{
    for (const fault *self = list->faults; self < list->faults + list->count; self++) {
        if (self->kind == FAULT_DEAD || !random_chance(rng, self->rate))
            continue;
        const double time = window_random_time(self->first.layer, rng);
        for (int i = 0; i < wire_count(self); i++)
            if (self->kind == FAULT_HOT || random_chance(rng, RINGING_FILL))
                window_add_hit(out, wire_of(self, i), time, RINGING_DRIFT_SHARE * gsl_rng_uniform(rng));
    }
}

void faults_print(const fault_list *list, FILE *stream)
{
    static const char *const names[N_FAULT_KINDS] = {"dead", "hot", "ringing"};
    fputs("fault,sector,layer,component,rate\n", stream);
    for (const fault *self = list->faults; self < list->faults + list->count; self++)
        for (int i = 0; i < wire_count(self); i++) {
            const wire_address address = wire_of(self, i);
            fprintf(stream, "%s,%d,%d,%d,%.3f\n", names[self->kind], address.sector + 1, address.layer + 1,
                    address.wire + 1, self->rate);
        }
}
