/* Time to distance in a drift cell, and the resolution of that distance. Units: cm, ns, tesla, radians. */
#pragma once

/* One superlayer of one sector, with any pressure dependence already applied. */
typedef struct {
    double d_max;       /* the largest drift distance: 2 wpdist */
    double v0, v_mid;   /* drift speeds at the wire, and at the inflection */
    double r;           /* the inflection's place, as a fraction of d_max */
    double t_max;       /* the time at the cell's edge */
    double dist_beta;   /* the range of the time walk near the wire */
    double delta_b;     /* scales the delay by the field; 0 outside region 2 */
    double b[4];        /* the shape of that delay */
    double sigma[4];    /* parameter1..4 of the resolution */
    double sigma_scale; /* cm: the resolution is sigma_scale (s0 + s1 / (s2 + y)^2 + s3 y^8), y = distance / d_max */
} drift_cell;

/* The angle alpha of the drift model, 0..pi/6. `slope` is the track's dx/dz across the wire in the tilted frame;
 * `b_field` is the field's magnitude in region 2 and 0 elsewhere; only the sign of `torus_scale` counts. */
double drift_angle(double slope, double b_field, double torus_scale);

/* The drift time at a distance from the wire. Below 0 and beyond the cell's edge, d_max cos(pi/6 - alpha), it goes on
 * as a straight line, so that smeared distances keep their order. */
double drift_time(const drift_cell *cell, double distance, double alpha, double b_field, double beta);

/* The drift time's coefficients of x, x^2 and x^3 without a field, which are the same for every track. */
void drift_powers(const drift_cell *cell, double powers[3]);

/* The inverse of drift_time(); the smallest such distance where the curve turns over. */
double drift_distance(const drift_cell *cell, double time, double alpha, double b_field, double beta);

/* The standard deviation of a measured distance; one outside 0..d_max counts as the nearer of the two. */
double drift_resolution(const drift_cell *cell, double distance);

/* The built-in cell of a superlayer (from 0). */
drift_cell drift_cell_nominal(int superlayer, double d_max);
