#include "simulation/background/beam.h"

#include <math.h>

#include "simulation/background/window.h"

/* The activity multiplies all the rates of a sector. It follows a gamma distribution of mean 1 and this shape. */
static const double ACTIVITY_SHAPE = 3.5;
static const double MAX_ACTIVITY = 2.5; /* the images give no evidence for a longer tail */
static const double WORST_ACTIVITY = 2.2;

/* The share of the sources that start in each group of 16 wires. */
static const double WIRE_PROFILE[] = {0.09, 0.165, 0.14, 0.19, 0.21, 0.135, 0.07};
enum { PROFILE_BINS = sizeof WIRE_PROFILE / sizeof *WIRE_PROFILE };

static const double PAIR_SHARE = 0.2; /* of the photon hits, which also fire a neighbouring cell */

static const double SHOWER_EXTRA_PARTICLES = 1.2; /* the mean number beyond the first, in a geometric distribution */
static const double SHOWER_WIDTH = 4;             /* cells: the standard deviation of their positions */
static const double SHOWER_PHOTONS = 1.0;         /* the mean number of photon hits that come with each particle */
static const double SOFT_SHARE = 0.55;            /* of a shower's particles */

/* How a kind of particle crosses the layers. Lengths are in cells, and angles in radians from the layers' normal. */
typedef struct {
    double angle_spread;
    sim_range radius; /* of its circle; the logarithm is uniform */
    double mean_length;
} particle_kind;

static const particle_kind STIFF_PARTICLE = {.angle_spread = 0.35, .radius = {40, 400}, .mean_length = 25};
static const particle_kind SOFT_PARTICLE = {.angle_spread = 1.1, .radius = {3, 60}, .mean_length = 20};

static const sim_range CURLER_HALF_WIDTH = {1.5, 8}, CURLER_HALF_DEPTH = {1, 3.5}; /* in wires and in layers */
static const double CURLER_FILL = 0.85;

static const double STRAY_ANGLE_SPREAD = 0.12;     /* radians, about the direction from the target */
static const sim_range STRAY_RADIUS = {250, 2500}; /* cm */
static const sim_range STRAY_LENGTH = {30, 250};   /* cm */

static const double STEP = 0.5;             /* cells: short enough to visit the cells that a particle crosses */
static const double CELL_RADIUS = 0.98;     /* of the largest drift distance */
static const double CELL_EFFICIENCY = 0.91; /* the images' stray particles have gaps, as where hits miss the window */

/* Where and when one piece of background starts. */
typedef struct {
    gsl_rng *rng;
    readout *out;
    wire_address cell;
    double time; /* in the window */
} source;

/* A particle on a circle in the x-z plane of the tilted frame. Lengths are in cm. */
typedef struct {
    double x, z;
    double y_over_z; /* along the wires, it moves as if it came from the target */
    double angle, curvature, length;
    double z_min, z_max; /* it is lost outside these */
} arc;

static const sense_wire *wires_of(const source *from, int layer)
{
    return from->out->dc->wires[from->cell.sector][layer];
}

static double cell_width(const source *from, int layer)
{
    return wires_of(from, layer)[1].x - wires_of(from, layer)[0].x;
}

static void add_at_random_drift(const source *from, int layer, int wire)
{
    if (layer >= 0 && layer / REGION_LAYERS == from->cell.layer / REGION_LAYERS)
        window_add_hit(from->out, (wire_address){from->cell.sector, layer, wire}, from->time,
                       gsl_rng_uniform(from->rng));
}

/* A photon converts in the gas, and its electron stops within a cell or two. */
static void add_photon(const source *from)
{
    add_at_random_drift(from, from->cell.layer, from->cell.wire);
    if (random_chance(from->rng, PAIR_SHARE)) {
        const int layer = from->cell.layer + random_integer(from->rng, -1, 1);
        add_at_random_drift(from, layer, from->cell.wire + (layer == from->cell.layer));
    }
}

/* A very slow electron spirals along the field, and fires most of the cells in an ellipse. */
static void add_curler(const source *from)
{
    const double half_width = random_in_log(from->rng, CURLER_HALF_WIDTH);
    const double half_depth = random_in(from->rng, CURLER_HALF_DEPTH);
    for (int layers = -(int)half_depth; layers <= (int)half_depth; layers++)
        for (int wires = -(int)half_width; wires <= (int)half_width; wires++)
            if (hypot(wires / half_width, layers / half_depth) <= 1 && random_chance(from->rng, CURLER_FILL))
                add_at_random_drift(from, from->cell.layer + layers, from->cell.wire + wires);
}

static int nearest_layer(const detector *dc, double z)
{
    int layer = 0;
    while (layer + 1 < N_LAYERS && 2 * z > dc->layer_z[layer] + dc->layer_z[layer + 1])
        layer++;
    return layer;
}

/* The hits of a particle have the drift times of its path, as those of a real one do, but from a random start time. */
static void follow_arc(const source *from, arc path)
{
    const detector *dc = from->out->dc;
    int last_channel = -1;
    bool responds = false;
    while (path.length > 0 && path.z >= path.z_min && path.z <= path.z_max) {
        const int layer = nearest_layer(dc, path.z);
        const sense_wire *first = wires_of(from, layer);
        const double width = cell_width(from, layer), sine = sin(path.angle), cosine = cos(path.angle);
        const double along_layer = path.x - first->x - first->dx_dy * path.y_over_z * path.z;
        const int wire = (int)lrint(along_layer / width);
        const double dx = along_layer - wire * width, dz = path.z - dc->layer_z[layer];
        const double d_max = dc->cells[from->cell.sector][layer / SUPERLAYER_LAYERS].d_max;
        if (dx * dx + dz * dz < CELL_RADIUS * CELL_RADIUS * d_max * d_max) {
            const wire_address cell = {from->cell.sector, layer, wire};
            if (wire_channel(cell) != last_channel)
                responds = random_chance(from->rng, CELL_EFFICIENCY);
            last_channel = wire_channel(cell);
            if (responds)
                window_add_hit(from->out, cell, from->time, fabs(dx * cosine - dz * sine) / d_max);
        }
        const double step = fmax(STEP * width, fabs(dz) - width);
        path.x += step * sine;
        path.z += step * cosine;
        path.angle += step * path.curvature;
        path.length -= step;
    }
}

/* An arc that starts somewhere along the source's wire, and that is confined to its region. */
static arc arc_at(const source *from)
{
    const double *layer_z = from->out->dc->layer_z;
    const sense_wire *wire = &wires_of(from, from->cell.layer)[from->cell.wire];
    const int first = from->cell.layer / REGION_LAYERS * REGION_LAYERS;
    const double y = random_in(from->rng, (sim_range){wire->y_low, wire->y_high});
    const double width = cell_width(from, first);
    return (arc){
        .x = wire->x + wire->dx_dy * y + width * random_in(from->rng, (sim_range){-0.5, 0.5}),
        .z = layer_z[first] - width / 2,
        .y_over_z = y / layer_z[from->cell.layer],
        .z_min = layer_z[first] - 2 * width,
        .z_max = layer_z[first + REGION_LAYERS - 1] + 2 * width,
    };
}

static double random_curvature(gsl_rng *rng, sim_range radius)
{
    const double sign = random_chance(rng, 0.5) ? 1 : -1;
    return sign / random_in_log(rng, radius);
}

/* A few particles cross a region close together. A stiff one enters at its front; a soft one starts anywhere in it. */
static void add_shower(const source *from)
{
    gsl_rng *rng = from->rng;
    const arc axis = arc_at(from);
    const double width = cell_width(from, from->cell.layer);
    for (unsigned n = gsl_ran_geometric(rng, 1 / (1 + SHOWER_EXTRA_PARTICLES)); n > 0; n--) {
        const bool is_soft = random_chance(rng, SOFT_SHARE);
        const particle_kind *kind = is_soft ? &SOFT_PARTICLE : &STIFF_PARTICLE;
        arc path = axis;
        path.x += width * random_gaussian(rng, SHOWER_WIDTH);
        path.z = is_soft ? from->out->dc->layer_z[from->cell.layer] : axis.z;
        path.angle = random_gaussian(rng, kind->angle_spread);
        path.curvature = random_curvature(rng, kind->radius) / width;
        path.length = width * gsl_ran_gamma(rng, 2, kind->mean_length / 2);
        follow_arc(from, path);

        for (unsigned photons = gsl_ran_poisson(rng, SHOWER_PHOTONS); photons > 0; photons--) {
            source photon = *from;
            photon.cell.layer =
                from->cell.layer / REGION_LAYERS * REGION_LAYERS + random_integer(rng, 0, REGION_LAYERS - 1);
            photon.cell.wire += (int)lrint(random_gaussian(rng, SHOWER_WIDTH));
            add_photon(&photon);
        }
    }
}

/* A secondary particle that points roughly away from the target, and that may go on into the next region. It
 * never crosses all three, because it would then be a real track that the truth does not list. */
static void add_stray_track(const source *from)
{
    arc path = arc_at(from);
    const int last = from->cell.layer < REGION_LAYERS ? 2 * REGION_LAYERS - 1 : N_LAYERS - 1;
    path.z_max = from->out->dc->layer_z[last] + cell_width(from, last);
    path.angle = atan2(path.x, path.z) + random_gaussian(from->rng, STRAY_ANGLE_SPREAD);
    path.curvature = random_curvature(from->rng, STRAY_RADIUS);
    path.length = random_in(from->rng, STRAY_LENGTH);
    follow_arc(from, path);
}

static const struct {
    void (*add)(const source *from);
    double rates[N_REGIONS]; /* the mean number in one sector, at activity 1 */
} SOURCES[] = {
    {add_photon, {4, 8.5, 10}},
    {add_curler, {0.38, 0.3, 0.35}},
    {add_shower, {3.0, 0.3, 0.95}},
    {add_stray_track, {0.35, 0.2, 0.15}},
};

static int random_wire(gsl_rng *rng)
{
    double share = gsl_rng_uniform(rng);
    int bin = 0;
    while (bin + 1 < PROFILE_BINS && share >= WIRE_PROFILE[bin])
        share -= WIRE_PROFILE[bin++];
    return bin * (N_WIRES / PROFILE_BINS) + random_integer(rng, 0, N_WIRES / PROFILE_BINS - 1);
}

static void fill_sector(int sector, double activity, gsl_rng *rng, readout *out)
{
    for (int region = 0; region < N_REGIONS; region++)
        for (size_t kind = 0; kind < sizeof SOURCES / sizeof *SOURCES; kind++)
            for (unsigned n = gsl_ran_poisson(rng, activity * SOURCES[kind].rates[region]); n > 0; n--) {
                source from = {.rng = rng, .out = out, .cell.sector = sector};
                from.cell.layer = region * REGION_LAYERS + random_integer(rng, 0, REGION_LAYERS - 1);
                from.cell.wire = random_wire(rng);
                from.time = window_random_time(from.cell.layer, rng);
                SOURCES[kind].add(&from);
            }
}

void beam_background_add(double level, gsl_rng *rng, readout *out)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        fill_sector(sector, level * fmin(gsl_ran_gamma(rng, ACTIVITY_SHAPE, 1 / ACTIVITY_SHAPE), MAX_ACTIVITY), rng,
                    out);
}

void beam_background_add_worst(double level, gsl_rng *rng, readout *out)
{
    for (int sector = 0; sector < N_SECTORS; sector++)
        fill_sector(sector, level * WORST_ACTIVITY, rng, out);
}
