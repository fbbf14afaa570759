#include "reco/engines/finding/following.h"

/* How many standard deviations a key, or a segment in the third region, may be off. */
static const float key_reach = 3, segment_reach = 4.5F;

static float square(float value)
{
    return value * value;
}

/* How far in x a track misses the middle of the target. `max_miss` then lies well within the reach of a segment. */
static float miss_error(const sector_view *view)
{
    return view->max_miss / 3.5F;
}

/* A cross as measurements of the sine of the track's direction. */
typedef struct {
    float local, local_var; /* in the region */
    float mean, mean_var;   /* on average, on the way there from the target */
    float mean_share;       /* of the bend, on that way */
} cross_sines;

static cross_sines sines_of_cross(const sector_view *view, const bend_shape *shape, const cross *point, int region)
{
    const float per_distance = 1 / (point->z - view->target->z), cosine2 = 1 / (1 + point->slope * point->slope);
    return (cross_sines){
        .local = point->slope * sqrtf(cosine2),
        .local_var = point->slope_var * cosine2 * cosine2 * cosine2,
        .mean = sine_of((point->x - view->target->x) * per_distance),
        .mean_var = square(miss_error(view) * per_distance),
        .mean_share = shape->moment[region] * per_distance,
    };
}

cross_keys keys_of_cross(const sector_view *view, const cross *point, int region)
{
    const float typical_bend = 0.3F; /* region 1 comes before the bend, and so cannot measure it */
    const bend_shape *shape = bend_shape_at(view->bends, point->x / point->z);
    const cross_sines sines = sines_of_cross(view, shape, point, region);
    const float per_share = region ? 1 / (shape->share[region] - sines.mean_share) : 0;
    const float bend = region ? (sines.local - sines.mean) * per_share : typical_bend,
                lever = sines.mean_share * per_share;
    const float launch_var = sines.mean_var / 4 + lever * lever * sines.local_var + square(sine_leeway(bend) / 2);
    const float per_radius = 1 / limited(radius_of(point->x, point->z), 1, INFINITY);
    return (cross_keys){
        .azimuth = key_within(point->y * per_radius,
                              key_reach * per_radius * sqrtf(point->y_var + square(sideways_leeway(bend)))),
        .launch = key_within(sines.mean - bend * sines.mean_share, key_reach * sqrtf(launch_var)),
    };
}

/* A straight-line fit through the origin: value = parameter x lever. */
typedef struct {
    float ll, lv, vv;
} proportion;

static void add_point(proportion *fit, float lever, float value, float variance)
{
    const float weight = 1 / variance;
    fit->ll += weight * lever * lever;
    fit->lv += weight * lever * value;
    fit->vv += weight * value * value;
}

static float chi2_of(const proportion *fit)
{
    return fit->vv - fit->lv * fit->lv / fit->ll;
}

/* The chord between the two crosses is measured far better than anything else. That leaves the bend as the one
 * unknown, and the two slopes and the direction from the target each measure it. */
bool forecast_third_region(forecast *ahead, const sector_view *view, const cross *inner, const cross *outer, int third)
{
    const int a = third == 0 ? 1 : 0, b = third == 2 ? 1 : 2;
    const float *z = view->bends->z;
    const bend_shape *shape = bend_shape_at(view->bends, a == 1   ? inner->x / z[1]
                                                         : b == 1 ? outer->x / z[1]
                                                                  : (inner->x + outer->x) / (z[0] + z[2]));
    const cross_sines first = sines_of_cross(view, shape, inner, a), second = sines_of_cross(view, shape, outer, b);
    const float chord = sine_of((outer->x - inner->x) / (z[b] - z[a]));
    const float chord_share = (shape->moment[b] - shape->moment[a]) / (z[b] - z[a]);
    const float rough_bend = (second.local - first.local) / (shape->share[b] - shape->share[a]);
    const float leeway_var = square(sine_leeway(rough_bend)), sideways_var = square(sideways_leeway(rough_bend));

    proportion bending = {0}, sideways = {1e-9F, 0, 0};
    add_point(&bending, shape->share[a] - chord_share, first.local - chord, first.local_var + leeway_var);
    add_point(&bending, shape->share[b] - chord_share, second.local - chord, second.local_var + leeway_var);
    add_point(&bending, first.mean_share - chord_share, first.mean - chord, first.mean_var + leeway_var / 4);
    add_point(&sideways, radius_of(inner->x, inner->z), inner->y, inner->y_var + sideways_var);
    add_point(&sideways, radius_of(outer->x, outer->z), outer->y, outer->y_var + sideways_var);
    ahead->chi2 = chi2_of(&bending) + chi2_of(&sideways);
    if (!(ahead->chi2 < view->max_pair_chi2))
        return false;

    /* The way to the third region starts at the nearer cross. */
    const int from = third == 2 ? b : a;
    const float bend = bending.lv / bending.ll, distance = z[third] - z[from];
    const float onward_share = (shape->moment[third] - shape->moment[from]) / distance - chord_share;
    const float onward = slope_of(chord + bend * onward_share),
                stretch = (1 + onward * onward) * sqrtf(1 + onward * onward);
    const float x_by_bend = distance * onward_share * stretch;
    ahead->region = third;
    ahead->x = (third == 2 ? outer : inner)->x + distance * onward;
    ahead->x_var = square(x_by_bend) / bending.ll + square(distance * stretch / 2) * leeway_var;
    ahead->slope = slope_of(chord + bend * (shape->share[third] - chord_share));
    const float secant2 = 1 + ahead->slope * ahead->slope;
    ahead->slope_var = leeway_var * secant2 * secant2 * secant2;
    ahead->slope_by_x = (shape->share[third] - chord_share) * secant2 * sqrtf(secant2) / x_by_bend;
    ahead->azimuth = sideways.lv / sideways.ll;
    ahead->y_var = square(radius_of(ahead->x, z[third])) / sideways.ll + sideways_var;
    return true;
}

/* A segment near the forecast. */
typedef struct {
    int8_t index;
    float off, off_var; /* its u minus the forecast's, and its own variance */
    float rank;         /* its evidence, minus half the chi2 of its slope */
} nearby_segment;

static int list_nearby(nearby_segment near[MAX_SEGMENTS], const sector_view *view, const forecast *ahead, int k)
{
    const superlayer_plane *plane = &view->planes[k];
    const float dz = plane->z - view->bends->z[ahead->region], x = ahead->x + ahead->slope * dz;
    const float u = x - plane->dx_dy * ahead->azimuth * radius_of(x, plane->z);
    const float slope = ahead->slope - plane->dx_dy * ahead->azimuth * radius_of(ahead->slope, 1);
    const float u_var = ahead->x_var + square(plane->dx_dy) * ahead->y_var;
    int count = 0;
    for (int i = 0; i < view->sector->n_segments[k]; i++) {
        const segment *line = &view->sector->segments[k][i];
        const float off = line->u - u;
        if (off * off > square(segment_reach) * (u_var + line->u_var))
            continue;
        const float chi2 = square(line->slope - slope - off * ahead->slope_by_x) / (line->slope_var + ahead->slope_var);
        near[count] = (nearby_segment){(int8_t)i, off, line->u_var, line->evidence - chi2 / 2};
        count += chi2 < square(segment_reach);
    }
    return count;
}

/* In region 1, a miss in x is a miss of the target. Elsewhere it is charged likewise. */
static float cost_of_offset(const sector_view *view, const forecast *ahead, float off)
{
    return cost_of_miss(off * off * square(miss_error(view)) / (ahead->x_var * view->miss_var));
}

typedef struct {
    continuation *best;
    int count;
    float least; /* that another must beat */
} shortlist;

static void offer(shortlist *list, int first, int second, float rank)
{
    if (rank <= list->least)
        return;
    int place = list->count < MAX_CONTINUATIONS ? list->count++ : MAX_CONTINUATIONS - 1;
    for (; place > 0 && list->best[place - 1].rank < rank; place--)
        list->best[place] = list->best[place - 1];
    list->best[place] = (continuation){{(int8_t)first, (int8_t)second}, rank};
    if (list->count == MAX_CONTINUATIONS)
        list->least = list->best[MAX_CONTINUATIONS - 1].rank;
}

int find_continuations(continuation best[MAX_CONTINUATIONS], const sector_view *view, const forecast *ahead,
                       float least)
{
    const int k = 2 * ahead->region;
    nearby_segment first[MAX_SEGMENTS], second[MAX_SEGMENTS];
    const int n_first = list_nearby(first, view, ahead, k), n_second = list_nearby(second, view, ahead, k + 1);
    const float gap = view->planes[k + 1].z - view->planes[k].z;
    const float stereo = view->planes[k].dx_dy - view->planes[k + 1].dx_dy;
    const float apart_var = stereo * stereo * ahead->y_var + gap * gap * ahead->slope_var;

    shortlist list = {best, 0, least};
    for (const nearby_segment *a = first; a < first + n_first; a++)
        for (const nearby_segment *b = second; b < second + n_second; b++) {
            const float off = (a->off + b->off) / 2, apart = b->off - a->off - gap * off * ahead->slope_by_x;
            const float rank = a->rank + b->rank - apart * apart / (2 * (apart_var + a->off_var + b->off_var));
            if (rank > list.least)
                offer(&list, a->index, b->index, rank - cost_of_offset(view, ahead, off));
        }
    for (const nearby_segment *a = first; a < first + n_first; a++)
        offer(&list, a->index, -1, a->rank - view->missing_segment - cost_of_offset(view, ahead, a->off));
    for (const nearby_segment *b = second; b < second + n_second; b++)
        offer(&list, -1, b->index, b->rank - view->missing_segment - cost_of_offset(view, ahead, b->off));
    return list.count;
}
