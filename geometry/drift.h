/* Time to distance in a drift cell, and the resolution of that distance. Units: cm, ns, tesla, radians. */
#pragma once

/* One superlayer of one sector, with any pressure dependence already applied. */
typedef struct {
    double d_max;       /* the largest drift distance: 2 wpdist */
    double v0, v_mid;   /* drift speeds at the wire, and at the inflection */
    double r;           /* the inflection's place, as a fraction of d_max */
    double t_max;       /* the time at the cell's edge */
    double dist_beta;   /* how far from the wire the time walk matters */
    double delta_b;     /* the size of the delay that the field causes; 0 outside region 2 */
    double b[4];        /* the shape of that delay */
    double sigma[4];    /* parameter1..4 of the resolution */
    double sigma_beam;  /* the weight of the term that coatjava's curve for beam data needs; otherwise 0 */
    double sigma_scale; /* cm; it multiplies all terms of the resolution */
} drift_cell;

/* With y = distance / d_max, the resolution is
 *
 *     sigma_scale (sigma[0] + sigma[1] / (sigma[2] + y)^2 + sigma[3] y^8 + sigma_beam y^1.5 (y - BEAM_CURVE_ROOT))
 *
 * coatjava's curve for beam data is 0.06 - 0.14 x^1.5 + 0.18 x^2.5 cm. Its x is the distance over half the pitch of the
 * wires, and that half pitch is HALF_PITCH times d_max. */
#define HALF_PITCH 0.8707957 /* cos 30 / cos 6 */
#define BEAM_CURVE_ROOT (HALF_PITCH * 0.14 / 0.18)

/* The angle alpha of the drift model, 0..pi/6. `slope` is the track's dx/dz across the wire in the tilted frame;
 * `b_field` is the field's magnitude, which twists the drift lines; only the sign of `torus_scale` counts. */
double drift_angle(double slope, double b_field, double torus_scale);

/* The two parts of drift_angle(): what the field subtracts from the track's angle, and the folding into 0..pi/6. */
double drift_twist(double b_field, double torus_scale);
double drift_fold_angle(double angle);

/* The drift time at a distance from the wire. Below 0 and beyond the cell's edge, d_max cos(pi/6 - alpha), it continues
 * as a straight line, so that smeared distances keep their order. */
double drift_time(const drift_cell *cell, double distance, double alpha, double b_field, double beta);

/* The drift time's coefficients of x, x^2 and x^3 without a field, which are the same for every track. */
void drift_powers(const drift_cell *cell, double powers[3]);

/* The inverse of drift_time(); if the curve turns over and several distances fit, it gives the smallest. */
double drift_distance(const drift_cell *cell, double time, double alpha, double b_field, double beta);

typedef struct {
    double time, alpha;
    double distance; /* the result */
} drift_reading;

/* drift_distance() for the hits of one track in one superlayer, which is faster than taking them one by one. */
enum { MAX_DRIFT_READINGS = 12 };
void drift_distances(const drift_cell *cell, double b_field, double beta, drift_reading *hits, int count);

/* The standard deviation of a measured distance; one outside 0..d_max counts as the nearer of the two. */
double drift_resolution(const drift_cell *cell, double distance);

/* Gives a cell the resolution that coatjava assumes for beam data. */
void drift_use_beam_resolution(drift_cell *cell);

/* The built-in cell of a superlayer (from 0). */
drift_cell drift_cell_nominal(int superlayer, double d_max);
