#include "kalman/reference.h"

#include <math.h>
#include <string.h>

#include "geometry/material.h"
#include "geometry/vector.h"

enum { MAX_ITERATIONS = 30, MAX_VERTEX_STEPS = 250 };
static const double longest_step = 1;

void equations_of_motion(const double state[N_STATE], vec3 b, double rate[N_STATE])
{
    const double tx = state[TX], ty = state[TY];
    const double kn = CURVATURE_PER_TESLA * state[QP] * sqrt(1 + tx * tx + ty * ty);
    rate[X] = tx;
    rate[Y] = ty;
    rate[TX] = kn * (ty * (tx * b.x + b.z) - (1 + tx * tx) * b.y);
    rate[TY] = kn * (-tx * (ty * b.y + b.z) + (1 + ty * ty) * b.x);
    rate[QP] = 0;
}

static vec3 field_at(const reference_particle *particle, double x, double y, double z)
{
    const vec3 at = tilted_to_lab((vec3){x, y, z}, particle->sector);
    return lab_to_tilted(magnetic_field_at(particle->field, at), particle->sector);
}

static double path_per_z(const double state[N_STATE])
{
    return sqrt(1 + state[TX] * state[TX] + state[TY] * state[TY]);
}

/* The change in q/p over some g/cm2. */
static double energy_loss(const reference_particle *particle, double qp, double grams)
{
    const double slowness = per_beta(particle->mass, qp);
    return qp * fabs(qp) * STOPPING_POWER * grams * slowness * slowness * slowness;
}

static void rates_in(const reference_particle *particle, const double state[N_STATE], vec3 b, double density,
                     double rate[N_STATE])
{
    equations_of_motion(state, b, rate);
    rate[QP] = energy_loss(particle, state[QP], density * path_per_z(state));
}

static void runge_kutta(const reference_particle *particle, double state[N_STATE], double z, double h, double density)
{
    const double fractions[4] = {0, 0.5, 0.5, 1}, weights[4] = {1, 2, 2, 1};
    double rate[N_STATE] = {0}, change[N_STATE] = {0};
    for (int stage = 0; stage < 4; stage++) {
        double trial[N_STATE];
        for (int i = 0; i < N_STATE; i++)
            trial[i] = state[i] + fractions[stage] * h * rate[i];
        rates_in(particle, trial, field_at(particle, trial[X], trial[Y], z + fractions[stage] * h), density, rate);
        for (int i = 0; i < N_STATE; i++)
            change[i] += weights[stage] * rate[i] * h / 6;
    }
    for (int i = 0; i < N_STATE; i++)
        state[i] += change[i];
}

/* F = 1 + h A + (h A)^2 / 2, where A holds the derivatives of the rates in the middle of the step, by differences. */
static void step_jacobian(const reference_particle *particle, const double middle[N_STATE], double z, double h,
                          double density, double f[N_STATE][N_STATE])
{
    const double nudges[N_STATE] = {0.01, 0.01, 1e-5, 1e-5, 1e-5};
    const vec3 b = field_at(particle, middle[X], middle[Y], z);
    double rate[N_STATE], a[N_STATE][N_STATE];
    rates_in(particle, middle, b, density, rate);
    for (int j = 0; j < N_STATE; j++) {
        double nudged[N_STATE], other[N_STATE];
        memcpy(nudged, middle, sizeof nudged);
        nudged[j] += nudges[j];
        rates_in(particle, nudged, j <= Y ? field_at(particle, nudged[X], nudged[Y], z) : b, density, other);
        for (int i = 0; i < N_STATE; i++)
            a[i][j] = h * (other[i] - rate[i]) / nudges[j];
    }
    for (int i = 0; i < N_STATE; i++)
        for (int j = 0; j < N_STATE; j++) {
            f[i][j] = (i == j) + a[i][j];
            for (int k = 0; k < N_STATE; k++)
                f[i][j] += a[i][k] * a[k][j] / 2;
        }
}

static void transform_covariance(double cov[N_STATE][N_STATE], double f[N_STATE][N_STATE])
{
    double fc[N_STATE][N_STATE] = {{0}};
    for (int i = 0; i < N_STATE; i++)
        for (int j = 0; j < N_STATE; j++)
            for (int k = 0; k < N_STATE; k++)
                fc[i][j] += f[i][k] * cov[k][j];
    for (int i = 0; i < N_STATE; i++)
        for (int j = 0; j <= i; j++) {
            double sum = 0;
            for (int k = 0; k < N_STATE; k++)
                sum += fc[i][k] * f[j][k];
            cov[i][j] = cov[j][i] = sum;
        }
}

/* A thin scatterer, `dz` before the track's plane. */
static void scatter(const reference_particle *particle, reference_track *track, double radiation_lengths, double dz)
{
    const double tx = track->state[TX], ty = track->state[TY], qp = hypot(track->state[QP], particle->qp_floor);
    const double angle = SCATTERING_SCALE * qp * per_beta(particle->scattering_mass, qp);
    const double scale = angle * angle * radiation_lengths * (1 + tx * tx + ty * ty);
    const double slopes[2][2] = {{1 + tx * tx, tx * ty}, {tx * ty, 1 + ty * ty}}, lever[QP] = {dz, dz, 1, 1};
    for (int i = 0; i < QP; i++)
        for (int j = 0; j < QP; j++)
            track->cov[i][j] += scale * slopes[i % 2][j % 2] * lever[i] * lever[j];
}

static bool is_in_gas(const detector *dc, double z)
{
    for (int first = 0; first < N_LAYERS; first += 2 * SUPERLAYER_LAYERS)
        if (z > dc->layer_z[first] && z < dc->layer_z[first + 2 * SUPERLAYER_LAYERS - 1])
            return true;
    return false;
}

static void take_step(const reference_particle *particle, reference_track *track, double h)
{
    const bool gas = is_in_gas(particle->dc, track->z + h / 2);
    const double density = gas ? GAS_DENSITY : AIR_DENSITY;
    double middle[N_STATE], f[N_STATE][N_STATE];
    memcpy(middle, track->state, sizeof middle);
    runge_kutta(particle, track->state, track->z, h, density);
    for (int i = 0; i < N_STATE; i++)
        middle[i] = (middle[i] + track->state[i]) / 2;
    step_jacobian(particle, middle, track->z + h / 2, h, density, f);
    transform_covariance(track->cov, f);
    const double path = h * path_per_z(middle);
    scatter(particle, track, fabs(path) / (gas ? GAS_RADIATION_LENGTH : AIR_RADIATION_LENGTH), h / 2);
    track->z += h;
    track->path += path;
}

void reference_transport(const reference_particle *particle, reference_track *track, double z)
{
    const double length = z - track->z;
    const int steps = fabs(length) < 1000 ? (int)ceil(fabs(length) / longest_step) : 0;
    for (int i = 0; i < steps; i++)
        take_step(particle, track, length / steps);
    track->z = z;
}

/* The distance between the track's tangent and the wire, as two lines in space. */
static double doca_of(const double state[N_STATE], double z, const sense_wire *wire)
{
    const double tx = state[TX], ty = state[TY];
    const vec3 normal = {1 - ty * wire->dz_dy, tx * wire->dz_dy - wire->dx_dy, ty * wire->dx_dy - tx};
    return (normal.x * (state[X] - wire->x) + normal.y * state[Y] + normal.z * (z - wire->z)) / vec3_length(normal);
}

/* The Sherman-Morrison update by one wire. Returns its chi2. */
static double update_with_wire(reference_track *track, const wire_measurement *hit)
{
    const double predicted = doca_of(track->state, track->z, hit->wire), nudge = 1e-6;
    double h[N_STATE], ch[N_STATE] = {0}, variance = hit->variance;
    for (int j = 0; j < N_STATE; j++) {
        double nudged[N_STATE];
        memcpy(nudged, track->state, sizeof nudged);
        nudged[j] += nudge;
        h[j] = (doca_of(nudged, track->z, hit->wire) - predicted) / nudge;
    }
    for (int i = 0; i < N_STATE; i++) {
        for (int j = 0; j < N_STATE; j++)
            ch[i] += track->cov[i][j] * h[j];
        variance += h[i] * ch[i];
    }
    const double residual = hit->doca - predicted;
    for (int i = 0; i < N_STATE; i++) {
        track->state[i] += ch[i] * residual / variance;
        for (int j = 0; j < N_STATE; j++)
            track->cov[i][j] -= ch[i] * ch[j] / variance;
    }
    return residual * residual / variance;
}

/* Forgets the covariance, and filters all the wires in one direction. Returns the chi2. */
static double sweep(const reference_particle *particle, const wire_measurement *hits, int count, bool free_momentum,
                    bool backwards, reference_track *track)
{
    const double qp_sigma = free_momentum ? 0.1 * fabs(track->state[QP]) + 20 * particle->qp_floor : 0;
    const double sigma[N_STATE] = {1, 4, 0.04, 0.06, qp_sigma};
    for (int i = 0; i < N_STATE; i++)
        for (int j = 0; j < N_STATE; j++)
            track->cov[i][j] = i == j ? sigma[i] * sigma[i] : 0;
    double chi2 = 0;
    for (int i = 0; i < count; i++) {
        const wire_measurement *hit = &hits[backwards ? count - 1 - i : i];
        reference_transport(particle, track, hit->wire->z + hit->wire->dz_dy * track->state[Y]);
        chi2 += update_with_wire(track, hit);
    }
    return chi2;
}

double reference_fit(const reference_particle *particle, const wire_measurement *hits, int count, bool free_momentum,
                     reference_track *track, int *iterations)
{
    const double z = track->z;
    double chi2 = 0;
    bool converged = false;
    for (*iterations = 0; *iterations < MAX_ITERATIONS && !converged; ++*iterations) {
        const reference_track last = *track;
        sweep(particle, hits, count, free_momentum, false, track);
        chi2 = sweep(particle, hits, count, free_momentum, true, track);
        reference_transport(particle, track, z);
        converged = true;
        for (int i = 0; i < N_STATE; i++)
            converged &= !(fabs(track->state[i] - last.state[i]) > 0.01 * sqrt(track->cov[i][i]));
    }
    track->path = 0;
    return chi2;
}

/* The q/p that a particle had before it crossed some g/cm2, by the midpoint rule. */
static double before_loss(const reference_particle *particle, double qp, double grams)
{
    return qp - energy_loss(particle, qp - energy_loss(particle, qp, grams / 2), grams);
}

static void cross_foil(const reference_particle *particle, reference_track *track, double radiation_lengths,
                       double grams, double dz)
{
    const double nudge = 1e-6, qp = track->state[QP];
    double f[N_STATE][N_STATE] = {{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}};
    track->state[QP] = before_loss(particle, qp, grams);
    f[QP][QP] = (before_loss(particle, qp + nudge, grams) - track->state[QP]) / nudge;
    transform_covariance(track->cov, f);
    scatter(particle, track, radiation_lengths, dz);
}

/* The step in z that takes the track's tangent to its closest approach to the beam line. */
static double step_to_beam(const reference_track *track, double beam_x, double beam_y)
{
    const double *s = track->state;
    const vec3 at = tilted_to_sector((vec3){s[X], s[Y], track->z}), along = tilted_to_sector((vec3){s[TX], s[TY], 1});
    return -((at.x - beam_x) * along.x + (at.y - beam_y) * along.y) / (along.x * along.x + along.y * along.y);
}

/* Goes back to `near_z`, and from there in small steps until the distance from the beam line stops shrinking. */
static void go_to_beam(const reference_particle *particle, reference_track *track, double beam_x, double beam_y,
                       double near_z)
{
    const double first_z = 100, last_z = -100;
    reference_transport(particle, track, fmin(track->z, fmin(near_z, first_z)));
    for (int i = 0; i < MAX_VERTEX_STEPS && track->z > last_z; i++) {
        const double h = step_to_beam(track, beam_x, beam_y);
        if (!(fabs(h) > 1e-4) || (h > 0 && track->z >= first_z))
            break;
        take_step(particle, track, fmin(fmax(h, -longest_step), longest_step));
    }
}

beam_approach reference_to_vertex(const reference_particle *particle, const reference_track *fitted, double beam_x,
                                  double beam_y, double near_z)
{
    /* The mirror is placed by its distance from the vertex, so a first trip has to find the vertex. */
    reference_track track = *fitted;
    const double *s = track.state;
    go_to_beam(particle, &track, beam_x, beam_y, near_z);
    const double to_mirror = fmax(-track.path - MIRROR_PATH, 0);
    track = *fitted;
    reference_transport(particle, &track, track.z - to_mirror / path_per_z(s));
    cross_foil(particle, &track, MIRROR_RADIATION_LENGTHS, MIRROR_GRAMS, 0);
    go_to_beam(particle, &track, beam_x, beam_y, near_z);
    cross_foil(particle, &track, TARGET_RADIATION_LENGTHS, TARGET_GRAMS, -TARGET_PATH / path_per_z(s));

    const vec3 b = field_at(particle, s[X], s[Y], track.z);
    beam_approach result = {.z = (float)track.z, .b = {(float)b.x, (float)b.y, (float)b.z}, .path = (float)-track.path};
    for (int i = 0; i < N_STATE; i++) {
        result.state[i] = (float)s[i];
        for (int j = 0; j <= i; j++)
            result.cov[packed(i, j)] = (float)track.cov[i][j];
    }
    return result;
}
