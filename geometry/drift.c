#include "geometry/drift.h"

#include <assert.h>
#include <math.h>
#include <stdbool.h>

#include "geometry/frames.h"

/* The time as a function of distance alone, once angle, field and speed are fixed. */
typedef struct {
    double edge;
    double k[4];       /* of x, x^2, x^3 and x^4 */
    double walk_cubed; /* g of the time walk g x / (2 v0 (g + x^3)) */
    double walk_slope; /* 1 / (2 v0) */
} drift_curve;

void drift_powers(const drift_cell *cell, double powers[3])
{
    const double r = cell->r, inflection = r * cell->d_max;
    const double excess_time = cell->t_max - cell->d_max / cell->v0;
    const double excess_slowness = 1 / cell->v_mid - 1 / cell->v0;

    /* Both sides of the fraction are multiplied by 1 - 2r, which removes an apparent pole at r = 1/2. */
    const double k2 =
        (3 * excess_slowness * (1 - 2 * r) / inflection + 6 * r * r * excess_time / (cell->d_max * cell->d_max)) /
        (3 - 8 * r + 6 * r * r);
    const double k3 = excess_slowness / (inflection * inflection) - 4 * k2 / (3 * inflection);
    powers[0] = 1 / cell->v0;
    powers[1] = k2;
    powers[2] = k3;
}

/* `powers` are those of drift_powers(). */
static inline void shape_curve(drift_curve *curve, const drift_cell *cell, const double powers[3], double alpha,
                               double b_field, double beta)
{
    const double edge = cell->d_max * cos(PI / 6 - alpha), per_edge = 1 / edge;
    const double k4 = (((cell->t_max * per_edge - powers[0]) * per_edge - powers[1]) * per_edge - powers[2]) * per_edge;

    const double walk = beta * beta * cell->dist_beta;
    curve->edge = edge;
    curve->walk_cubed = walk * walk * walk;
    curve->walk_slope = 0.5 * powers[0];
    double delay = cell->delta_b * b_field * b_field * cell->t_max;
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        delay *= per_edge;
        curve->k[i] = (i < 3 ? powers[i] : k4) + delay * cell->b[i];
    }
}

static inline double walk_fraction(const drift_curve *curve, double x)
{
    return curve->walk_cubed > 0 ? curve->walk_cubed / (curve->walk_cubed + x * x * x) : 0;
}

static inline double time_at(const drift_curve *curve, double x)
{
    const double *k = curve->k;
    return x * (k[0] + x * (k[1] + x * (k[2] + x * k[3])) + curve->walk_slope * walk_fraction(curve, x));
}

static inline double slope_at(const drift_curve *curve, double x)
{
    const double *k = curve->k, fraction = walk_fraction(curve, x);
    return k[0] + x * (2 * k[1] + x * (3 * k[2] + x * 4 * k[3])) + curve->walk_slope * fraction * (3 * fraction - 2);
}

/* The slowness at the wire, without the time walk, and never under a tenth of 1 / v0. */
static double slope_below_zero(const drift_curve *curve)
{
    return fmax(curve->k[0], 0.2 * curve->walk_slope);
}

/* The tangent at the edge; where the curve flattens or turns over there, its mean slope. */
static double slope_beyond_edge(const drift_curve *curve)
{
    const double mean = time_at(curve, curve->edge) / curve->edge;
    return fmax(slope_at(curve, curve->edge), fmax(mean, 0.2 * curve->walk_slope));
}

double drift_twist(double b_field, double torus_scale)
{
    const double polarity = (torus_scale > 0) - (torus_scale < 0);
    return polarity * acos(fmax(1 - 0.02 * fabs(b_field), -1));
}

double drift_fold_angle(double angle)
{
    return fabs(angle - PI / 3 * rint(angle * (3 / PI)));
}

double drift_angle(double slope, double b_field, double torus_scale)
{
    return drift_fold_angle(atan(slope) - drift_twist(b_field, torus_scale));
}

double drift_time(const drift_cell *cell, double distance, double alpha, double b_field, double beta)
{
    double powers[3];
    drift_powers(cell, powers);
    drift_curve curve;
    shape_curve(&curve, cell, powers, alpha, b_field, beta);
    if (distance < 0)
        return distance * slope_below_zero(&curve);
    if (distance > curve.edge)
        return time_at(&curve, curve.edge) + (distance - curve.edge) * slope_beyond_edge(&curve);
    return time_at(&curve, distance);
}

/* The maximum between a rising and a falling point. */
static double peak_between(const drift_curve *curve, double rising, double falling)
{
    for (int i = 0; i < 30; i++) {
        const double middle = (rising + falling) / 2;
        *(slope_at(curve, middle) > 0 ? &rising : &falling) = middle;
    }
    return rising;
}

/* Newton's method, falling back on bisection where a step leaves the bracket. */
static double distance_between(const drift_curve *curve, double time, double low, double high)
{
    double x = (low + high) / 2;
    for (int i = 0; i < 60; i++) {
        const double excess = time_at(curve, x) - time;
        const double step = excess / slope_at(curve, x);
        if (fabs(step) < 1e-7)
            return x - step;
        *(excess < 0 ? &low : &high) = x;
        x = x - step > low && x - step < high ? x - step : (low + high) / 2;
    }
    return x;
}

/* The smallest distance that has this time, whatever the shape of the curve. */
static double first_distance(const drift_curve *curve, double time)
{
    enum { STEPS = 12 };
    if (time <= 0)
        return time / slope_below_zero(curve);

    /* Walking outwards finds the first of several solutions. */
    bool rising = true;
    for (int i = 0; i < STEPS; i++) {
        const double low = curve->edge * i / STEPS, end = curve->edge * (i + 1) / STEPS;
        const bool still_rising = slope_at(curve, end) > 0;
        const double high = rising && !still_rising ? peak_between(curve, low, end) : end;
        if (time_at(curve, high) >= time)
            return distance_between(curve, time, low, high);
        rising = still_rising;
    }
    return curve->edge + (time - time_at(curve, curve->edge)) / slope_beyond_edge(curve);
}

/* Whether the curve certainly rises all the way from the wire to x. The slope of its polynomial is a cubic, which is
 * nowhere below the least of its Bernstein coefficients. The time walk takes at most walk_slope / 3 from that. */
static bool rises_up_to(const drift_curve *curve, double x)
{
    const double a0 = curve->k[0] - curve->walk_slope / 3;
    const double a1 = 2 * curve->k[1] * x, a2 = 3 * curve->k[2] * x * x, a3 = 4 * curve->k[3] * x * x * x;
    return a0 > 0 && 3 * a0 + a1 > 0 && 3 * a0 + 2 * a1 + a2 > 0 && a0 + a1 + a2 + a3 > 0;
}

/* Plain Newton steps solve nearly every hit. They are made for all hits in turn and without a branch, so that the
 * processor overlaps them. Only a hit whose result is in doubt takes the careful way. */
void drift_distances(const drift_cell *cell, double b_field, double beta, drift_reading *hits, int count)
{
    enum { NEWTON_STEPS = 4 };
    const double settled = 1e-4; /* cm; the error that a step leaves is of the order of its square */
    drift_curve curves[MAX_DRIFT_READINGS];
    double powers[3], steps[MAX_DRIFT_READINGS];
    assert(count <= MAX_DRIFT_READINGS);
    drift_powers(cell, powers);
    for (int i = 0; i < count; i++) {
        shape_curve(&curves[i], cell, powers, hits[i].alpha, b_field, beta);
        hits[i].distance = curves[i].edge * hits[i].time / time_at(&curves[i], curves[i].edge);
    }
    for (int step = 0; step < NEWTON_STEPS; step++)
        for (int i = 0; i < count; i++) {
            steps[i] = (time_at(&curves[i], hits[i].distance) - hits[i].time) / slope_at(&curves[i], hits[i].distance);
            hits[i].distance -= steps[i];
        }
    for (int i = 0; i < count; i++) {
        const double x = hits[i].distance;
        if (!(fabs(steps[i]) < settled && x > 0 && x <= curves[i].edge && rises_up_to(&curves[i], x)))
            hits[i].distance = first_distance(&curves[i], hits[i].time);
    }
}

double drift_distance(const drift_cell *cell, double time, double alpha, double b_field, double beta)
{
    drift_reading hit = {.time = time, .alpha = alpha};
    drift_distances(cell, b_field, beta, &hit, 1);
    return hit.distance;
}

double drift_resolution(const drift_cell *cell, double distance)
{
    const double *s = cell->sigma, y = fmin(fmax(distance / cell->d_max, 0), 1), y4 = y * y * y * y;
    const double beam_term = cell->sigma_beam * y * sqrt(y) * (y - BEAM_CURVE_ROOT);
    return cell->sigma_scale * (s[0] + s[1] / ((s[2] + y) * (s[2] + y)) + s[3] * y4 * y4 + beam_term);
}

void drift_use_beam_resolution(drift_cell *cell)
{
    cell->sigma_scale = 0.1;
    cell->sigma[0] = 0.06 / cell->sigma_scale;
    cell->sigma[1] = cell->sigma[3] = 0;
    cell->sigma_beam = 0.18 / pow(HALF_PITCH, 2.5) / cell->sigma_scale;
}

drift_cell drift_cell_nominal(int superlayer, double d_max)
{
    static const struct {
        double v0, v_mid, r, t_max, dist_beta, delta_b;
    } values[] = {
        {0.003979, 0.004300, 0.68867, 169.747502, 0.064152, 0},
        {0.003658, 0.004117, 0.68874, 176.952530, 0.072839, 0},
        {0.004964, 0.003087, 0.62738, 338.192856, 0.086983, 0.2114},
        {0.005276, 0.002946, 0.60544, 361.908032, 0.091177, 0.2455},
        {0.003337, 0.001650, 0.68290, 706.372967, 0.081445, 0},
        {0.003356, 0.001550, 0.67942, 772.266189, 0.084353, 0},
    };
    return (drift_cell){
        .d_max = d_max,
        .v0 = values[superlayer].v0,
        .v_mid = values[superlayer].v_mid,
        .r = values[superlayer].r,
        .t_max = values[superlayer].t_max,
        .dist_beta = values[superlayer].dist_beta,
        .delta_b = values[superlayer].delta_b,
        .b = {0.4, -2, 10, -6.5},
        .sigma = {0.28, 0.005, 0.1, 0.8},
        .sigma_scale = 0.1,
    };
}
