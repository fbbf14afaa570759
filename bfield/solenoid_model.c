/* The solenoid is five blocks of uniform current. A block is summed from cylindrical sheets, and a sheet's field is
 * the difference of two complete elliptic integrals, one for each of its rims. */
#include <math.h>

#include "bfield/coils.h"
#include "bfield/quadrature.h"
#include "geometry/frames.h"

typedef struct {
    double rho_from, rho_to, z_from, z_to, turns;
} winding_block;

static const winding_block BLOCKS[] = {
    {42.604, 60.040, -40.977, -8.483, 1012},  {42.604, 60.040, 7.913, 40.407, 1012},
    {61.020, 65.882, -53.566, -28.822, 840},  {61.020, 65.882, 28.948, 53.692, 840},
    {92.497, 93.095, -75.520, 75.572, -1392}, /* the shield */
};
static const double AMPERES = 2416;
static const double MU0_OVER_PI = 4e-5; /* tesla cm / ampere */

typedef struct {
    double rho, z;
} axial_field;

/* The integral over 0..pi/2 of (c cos^2 + s sin^2) / ((cos^2 + p^2 sin^2) sqrt(cos^2 + kc^2 sin^2)), for p > 0.
 * Each Landen transformation leaves it unchanged and brings kc closer to 1, where it is elementary. */
static double complete_elliptic(double kc, double p, double c, double s)
{
    double arithmetic = 1, geometric = kc;
    s /= p;
    for (;;) {
        const double product = arithmetic * geometric, next_c = c + s / p;
        s = 2 * (s + c * product / p);
        c = next_c;
        p += product / p;
        const bool converged = fabs(arithmetic - geometric) <= 1e-5 * arithmetic;
        arithmetic += geometric;
        if (converged)
            return PI / 2 * (s + c * arithmetic) / (arithmetic * (arithmetic + p));
        geometric = 2 * sqrt(product);
    }
}

/* The share of a sheet's rim in the field at a height above it, in units of mu0 / pi times the current per length. */
static axial_field rim_field(double radius, double rho, double height)
{
    const double gamma = (radius - rho) / (radius + rho);
    const double furthest = sqrt(height * height + (radius + rho) * (radius + rho));
    const double kc = fmax(sqrt(height * height + (radius - rho) * (radius - rho)) / furthest, 1e-12);
    return (axial_field){
        radius / furthest * complete_elliptic(kc, 1, 1, -1),
        radius / (radius + rho) * height / furthest * complete_elliptic(kc, fmax(fabs(gamma), 1e-12), 1, gamma),
    };
}

/* Adds the rims of the sheets with radii from `from` to `to`. */
static void add_rims(const quadrature_table *table, double from, double to, double rho, double height, double strength,
                     axial_field *field)
{
    if (to <= from)
        return;
    const double beside = fmax(fmax(from - rho, rho - to), 0);
    const quadrature_rule *rule = quadrature_for(table, to - from, sqrt(beside * beside + height * height));
    for (int i = 0; i < rule->order; i++) {
        const axial_field rim = rim_field(from + (to - from) * rule->node[i], rho, height);
        field->rho += strength * (to - from) * rule->weight[i] * rim.rho;
        field->z += strength * (to - from) * rule->weight[i] * rim.z;
    }
}

static void add_block(const quadrature_table *table, const winding_block *block, double rho, double z,
                      axial_field *field)
{
    const double area = (block->rho_to - block->rho_from) * (block->z_to - block->z_from);
    const double strength = MU0_OVER_PI * AMPERES * block->turns / area;
    /* The field jumps across a sheet, so those inside and outside of the point are summed separately. */
    const double split = fmin(fmax(rho, block->rho_from), block->rho_to);
    add_rims(table, block->rho_from, split, rho, z - block->z_from, strength, field);
    add_rims(table, split, block->rho_to, rho, z - block->z_from, strength, field);
    add_rims(table, block->rho_from, split, rho, z - block->z_to, -strength, field);
    add_rims(table, split, block->rho_to, rho, z - block->z_to, -strength, field);
}

void solenoid_model_fill(field_map *map)
{
    quadrature_table table;
    quadrature_table_init(&table);
    const map_grid *grid = &map->grid;
    float *node = map->nodes;
    for (int j = 0; j < grid->rho.count; j++)
        for (int k = 0; k < grid->z.count; k++, node += 3) {
            axial_field field = {0, 0};
            for (size_t b = 0; b < sizeof BLOCKS / sizeof *BLOCKS; b++)
                add_block(&table, &BLOCKS[b], map_axis_node(&grid->rho, j), map_axis_node(&grid->z, k), &field);
            node[0] = 0;
            node[1] = (float)field.rho;
            node[2] = (float)field.z;
        }
}
