#include "reco/engines/finding/forecast.h"

/* How many standard deviations a key may be off. */
static const float key_reach = 3;

SIMD_INLINE vfloat square(vfloat value)
{
    return value * value;
}

SIMD_INLINE vfloat sines_of(vfloat slope)
{
    return slope / vsqrt(1 + slope * slope);
}

SIMD_INLINE vfloat slopes_of(vfloat sine)
{
    sine = clamp(sine, -STEEPEST_SINE, STEEPEST_SINE);
    return sine / vsqrt(1 - sine * sine);
}

/* The part of a bend_shape that a forecast needs. */
typedef struct {
    vfloat share[N_REGIONS], moment[N_REGIONS], unused[2];
} lane_shapes;

SIMD_INLINE void load_shapes(lane_shapes *shapes, const bend_table *table, vfloat x_over_z)
{
    const vint bins = to_int(clamp(BEND_BIN_AT(x_over_z), 0, BEND_BINS - 1));
    const char *from[LANES];
    EACH_LANE(lane)
        from[lane] = (const char *)&table->bins[bins[lane]];
    load_lanes((vfloat *)shapes, from, offsetof(bend_shape, share), sizeof *shapes / sizeof(vfloat));
}

/* A cross as measurements of the sine of the track's direction. */
typedef struct {
    vfloat local, local_var; /* in the region */
    vfloat mean, mean_var;   /* on average, on the way there from the target */
    vfloat mean_share;       /* of the bend, on that way */
} cross_sines;

SIMD_INLINE cross_sines sines_of_cross(const sector_view *view, const lane_shapes *shape, const lane_crosses *point,
                                       int region)
{
    const float per_distance = 1 / (view->bends->z[region] - view->target->z);
    const vfloat cosine2 = 1 / (1 + point->slope * point->slope);
    return (cross_sines){
        .local = point->slope * vsqrt(cosine2),
        .local_var = point->slope_var * cosine2 * cosine2 * cosine2,
        .mean = sines_of((point->x - view->target->x) * per_distance),
        .mean_var = square(splat(miss_error(view) * per_distance)),
        .mean_share = shape->moment[region] * per_distance,
    };
}

SIMD_INLINE vint key_bins(vfloat key)
{
    return to_int(clamp((key + KEY_RANGE) * (KEY_BINS / (2 * KEY_RANGE)), 0, KEY_BINS - 1));
}

static void keys_of_crosses(cross_keys keys[LANES], const sector_view *view, const lane_crosses *point, int region)
{
    const float typical_bend = 0.3F; /* region 1 comes before the bend, and so cannot measure it */
    lane_shapes shape;
    load_shapes(&shape, view->bends, point->x / point->z);
    const cross_sines sines = sines_of_cross(view, &shape, point, region);
    const vfloat per_share = region ? 1 / (shape.share[region] - sines.mean_share) : splat(0);
    const vfloat bend = region ? (sines.local - sines.mean) * per_share : splat(typical_bend);
    const vfloat launch = sines.mean - bend * sines.mean_share, lever = sines.mean_share * per_share;
    const vfloat launch_reach = key_reach * vsqrt(0.25F * sines.mean_var + lever * lever * sines.local_var +
                                                  0.25F * square(SINE_LEEWAY(vabs(bend))));
    const vfloat per_radius = 1 / vmax(RADIUS_OF(point->x, point->z), splat(1)), azimuth = point->y * per_radius;
    const vfloat azimuth_reach = key_reach * per_radius * vsqrt(point->y_var + square(SIDEWAYS_LEEWAY(vabs(bend))));

    const vint bins[] = {key_bins(azimuth - azimuth_reach), key_bins(azimuth + azimuth_reach),
                         key_bins(launch - launch_reach), key_bins(launch + launch_reach)};
    EACH_LANE(lane)
        keys[lane] = (cross_keys){.azimuth = {bins[0][lane], bins[1][lane]}, .launch = {bins[2][lane], bins[3][lane]}};
}

void find_keys(cross_keys keys[MAX_CROSSES], const sector_view *view, int region)
{
    const int count = view->sector->n_crosses[region];
    for (int first = 0; first < count; first += LANES) {
        const cross *list[LANES];
        EACH_LANE(lane)
            list[lane] = &view->sector->crosses[region][first + lane < count ? first + lane : first];
        const lane_crosses points = load_crosses(list);
        keys_of_crosses(keys + first, view, &points, region);
    }
}

/* A straight-line fit through the origin: value = parameter x lever. */
typedef struct {
    vfloat ll, lv, vv;
} proportion;

SIMD_INLINE void add_point(proportion *fit, vfloat lever, vfloat value, vfloat variance)
{
    const vfloat weight = 1 / variance;
    fit->ll += weight * lever * lever;
    fit->lv += weight * lever * value;
    fit->vv += weight * value * value;
}

/* The chord between the two crosses is measured far better than anything else. That leaves the bend as the one
 * unknown, and the two slopes and the direction from the target each measure it. */
void forecast_third_region(forecasts *ahead, const sector_view *view, const lane_crosses *inner,
                           const lane_crosses *outer, int third)
{
    const int a = third == 0 ? 1 : 0, b = third == 2 ? 1 : 2;
    const float *z = view->bends->z, per_gap = 1 / (z[b] - z[a]);
    lane_shapes shape;
    load_shapes(&shape, view->bends,
                third == 1 ? (inner->x + outer->x) / (z[0] + z[2]) : (third == 0 ? inner->x : outer->x) / z[1]);
    const cross_sines first = sines_of_cross(view, &shape, inner, a), second = sines_of_cross(view, &shape, outer, b);
    const vfloat chord = sines_of((outer->x - inner->x) * per_gap);
    const vfloat chord_share = (shape.moment[b] - shape.moment[a]) * per_gap;
    const vfloat rough_bend = vabs((second.local - first.local) / (shape.share[b] - shape.share[a]));
    const vfloat leeway_var = square(SINE_LEEWAY(rough_bend)), sideways_var = square(SIDEWAYS_LEEWAY(rough_bend));

    proportion bending = {0}, sideways = {.ll = splat(1e-9F)};
    add_point(&bending, shape.share[a] - chord_share, first.local - chord, first.local_var + leeway_var);
    add_point(&bending, shape.share[b] - chord_share, second.local - chord, second.local_var + leeway_var);
    add_point(&bending, first.mean_share - chord_share, first.mean - chord, first.mean_var + 0.25F * leeway_var);
    add_point(&sideways, RADIUS_OF(inner->x, inner->z), inner->y, inner->y_var + sideways_var);
    add_point(&sideways, RADIUS_OF(outer->x, outer->z), outer->y, outer->y_var + sideways_var);
    const vfloat bend = bending.lv / bending.ll, azimuth = sideways.lv / sideways.ll;
    ahead->chi2 = bending.vv - bend * bending.lv + sideways.vv - azimuth * sideways.lv;

    /* The way to the third region starts at the nearer cross. */
    const int from = third == 2 ? b : a;
    const float distance = z[third] - z[from];
    const vfloat onward_share = (shape.moment[third] - shape.moment[from]) / distance - chord_share;
    const vfloat onward = slopes_of(chord + bend * onward_share);
    const vfloat stretch = (1 + onward * onward) * vsqrt(1 + onward * onward);
    const vfloat x_by_bend = distance * onward_share * stretch;
    ahead->x = (third == 2 ? outer : inner)->x + distance * onward;
    ahead->x_var = square(x_by_bend) / bending.ll + square(0.5F * distance * stretch) * leeway_var;
    ahead->slope = slopes_of(chord + bend * (shape.share[third] - chord_share));
    const vfloat secant2 = 1 + ahead->slope * ahead->slope;
    ahead->slope_var = leeway_var * secant2 * secant2 * secant2;
    ahead->slope_by_x = (shape.share[third] - chord_share) * secant2 * vsqrt(secant2) / x_by_bend;
    ahead->azimuth = azimuth;
    ahead->y_var = square(RADIUS_OF(ahead->x, z[third])) / sideways.ll + sideways_var;
}
