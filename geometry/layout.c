#include "geometry/layout.h"

#include <math.h>

#include "geometry/vector.h"

enum { LOW, HIGH }; /* the ends of a wire, by their y */

chamber_layout layout_nominal(void)
{
    return (chamber_layout){
        .regions = {{228.121, 2.5, 59, 8.291}, {351.968, 7.161, 60, 19.975}, {489.219, 2.5, 59, 18.054}},
        .superlayers = {{4.6914, -6, 0.386160, 3},
                        {4.4928, 6, 0.404220, 3},
                        {4.7552, -6, 0.621906, 3},
                        {4.7170, 6, 0.658597, 3},
                        {4.3314, -6, 0.935140, 3},
                        {4.3317, 6, 0.977982, 3}},
        .ministagger = 0.03,
    };
}

/* One layer as drawn, in the tilted frame. */
typedef struct {
    double z, first_x, pitch, dx_dy;
    double apex;               /* where the planes of the trumpets' mouths meet, in the untilted frame */
    double sin_open, cos_open; /* of half the angle between the end plates */
    feedthrough trumpet;
    bool trumpet_turns;
} wire_plane;

static double stagger_of(const chamber_layout *layout, int superlayer, int layer)
{
    if (superlayer / 2 != 2 || layer < 1 || layer > SUPERLAYER_LAYERS || layout->stagger == STAGGER_OFF)
        return 0;
    return layout->ministagger * (2 * (layer % 2) - (layout->stagger == STAGGER_NOT_ON_REFERENCE_WIRE));
}

/* Here layers and wires count from 1, since number 0 and the one after the last are guard wires. */
static wire_plane plane_of(const chamber_layout *layout, int sector, int superlayer, int layer)
{
    const superlayer_layout *own = &layout->superlayers[superlayer];
    const region_layout *region = &layout->regions[superlayer / 2];
    double front = region->dist2tgt;
    if (superlayer % 2)
        front += (SUPERLAYER_LAYERS + 1) * own[-1].cellthickness * own[-1].wpdist + region->midgap;

    wire_plane plane = {
        .z = front + layer * own->cellthickness * own->wpdist,
        .pitch = 2 * sqrt(3) * own->wpdist / cos(own->thster * DEGREE),
        .dx_dy = -tan(own->thster * DEGREE),
        .sin_open = sin(region->thopen / 2 * DEGREE),
        .cos_open = cos(region->thopen / 2 * DEGREE),
        .trumpet_turns = layout->feedthrough_effect == FEEDTHROUGHS_SHIFT_AND_DIRECTION,
    };
    plane.first_x = -front * tan((TILT_DEGREES - own->thmin) * DEGREE) + 0.5 * (layer % 2) * plane.pitch +
                    stagger_of(layout, superlayer, layer);
    if (layout->feedthrough_effect != FEEDTHROUGHS_OFF)
        plane.trumpet = layout->feedthroughs[sector][superlayer];
    /* Moving the plate along its normal would mean dividing by the sine. coatjava divides by the cosine, and the
     * alignments are made with coatjava, so we do the same. */
    plane.apex = region->xdist + plane.trumpet.extension / plane.cos_open;
    return plane;
}

static void cut_at_end_plates(const wire_plane *plane, double x, double dx_dy, vec3 ends[2])
{
    const double opening = plane->sin_open / plane->cos_open;
    const double reach = (COS_TILT * x + SIN_TILT * plane->z - plane->apex) * opening;
    for (int end = LOW; end <= HIGH; end++) {
        const double side = end == HIGH ? 1 : -1, y = reach / (side - opening * COS_TILT * dx_dy);
        ends[end] = (vec3){x + dx_dy * y, y, plane->z};
    }
}

/* In the wire's plane, each trumpet's wall on the beam's side is an arc, and the wire is their common tangent. */
static void rest_on_trumpets(const wire_plane *plane, vec3 ends[2])
{
    const feedthrough *trumpet = &plane->trumpet;
    const double flare = trumpet->rmax - trumpet->rmin, s = plane->sin_open, c = plane->cos_open;
    const double radius = flare > 0 ? (flare * flare + trumpet->length * trumpet->length) / (2 * flare) : 0;
    const double towards_beam = trumpet->rmin + radius;
    const double dx = -s * trumpet->length - c * towards_beam, outwards = c * trumpet->length - s * towards_beam;

    const vec3 low = {ends[LOW].x + dx, ends[LOW].y - outwards, 0};
    const vec3 high = {ends[HIGH].x + dx, ends[HIGH].y + outwards, 0};
    const double slope = (high.x - low.x) / (high.y - low.y);
    const double x = high.x - slope * high.y + radius * sqrt(1 + slope * slope);
    cut_at_end_plates(plane, x, plane->trumpet_turns ? slope : plane->dx_dy, ends);
}

static void wire_ends(const wire_plane *plane, int wire, vec3 ends[2])
{
    cut_at_end_plates(plane, plane->first_x + (wire - 1) * plane->pitch, plane->dx_dy, ends);
    if (plane->trumpet.rmax > 0)
        rest_on_trumpets(plane, ends);
}

/* Midway between two corners of the region's guard wires. */
vec3 layout_region_centre(const chamber_layout *layout, int sector, int region)
{
    const wire_plane front = plane_of(layout, sector, 2 * region, 0);
    const wire_plane back = plane_of(layout, sector, 2 * region + 1, SUPERLAYER_LAYERS + 1);
    vec3 inner[2], outer[2];
    wire_ends(&front, 0, inner);
    wire_ends(&back, N_WIRES + 1, outer);
    return (vec3){(fmin(inner[LOW].x, inner[HIGH].x) + fmax(outer[LOW].x, outer[HIGH].x)) / 2, 0,
                  (front.z + back.z) / 2};
}

/* The deflection of a beam that is hinged at the first wire and clamped at the last, with a peak of 1. */
static double bow_profile(int wire)
{
    const double u = (double)wire / N_WIRES;
    return 3.8465409 * u * (1 + u * u * (2 * u - 3));
}

/* A rigid motion: where the origin and the three axes go. */
typedef struct {
    vec3 origin, x, y, z;
} motion;

static vec3 move(const motion *m, vec3 v)
{
    return (vec3){m->origin.x + v.x * m->x.x + v.y * m->y.x + v.z * m->z.x,
                  m->origin.y + v.x * m->x.y + v.y * m->y.y + v.z * m->z.y,
                  m->origin.z + v.x * m->x.z + v.y * m->y.z + v.z * m->z.z};
}

static void turn_in_plane(double *from, double *towards, double degrees)
{
    const double c = cos(degrees * DEGREE), s = sin(degrees * DEGREE), a = *from, b = *towards;
    *from = c * a - s * b;
    *towards = s * a + c * b;
}

static vec3 turn(vec3 v, vec3 degrees)
{
    turn_in_plane(&v.x, &v.y, degrees.z);
    turn_in_plane(&v.y, &v.z, degrees.x);
    turn_in_plane(&v.z, &v.x, degrees.y);
    return v;
}

static motion alignment_of(const chamber_layout *layout, int sector, int region)
{
    const chamber_placement *placement = &layout->placements[sector][region];
    const region_displacement *extra = &layout->displacements[region];
    const vec3 angles = vec3_add_scaled(placement->turn, 1, extra->turn);
    const vec3 shift = vec3_add_scaled(lab_to_tilted(placement->shift, sector), 1, extra->shift);
    const vec3 centre = layout_region_centre(layout, sector, region), turned = turn(centre, angles);
    return (motion){
        {centre.x - turned.x + shift.x, centre.y - turned.y + shift.y, centre.z - turned.z + shift.z},
        turn((vec3){1, 0, 0}, angles),
        turn((vec3){0, 1, 0}, angles),
        turn((vec3){0, 0, 1}, angles),
    };
}

double layout_layer(const chamber_layout *layout, int sector, int layer, wire_span wires[N_WIRES])
{
    const int superlayer = layer / SUPERLAYER_LAYERS, region = superlayer / 2;
    const wire_plane plane = plane_of(layout, sector, superlayer, layer % SUPERLAYER_LAYERS + 1);
    const motion alignment = alignment_of(layout, sector, region);
    for (int index = 0; index < N_WIRES; index++) {
        vec3 ends[2];
        wire_ends(&plane, index + 1, ends);
        /* The plates stand at about 30 degrees to x, so half of their deflection is across the wire. */
        for (int end = LOW; end <= HIGH; end++)
            ends[end].x += 0.5 * layout->placements[sector][region].bow[end] * bow_profile(index + 1);
        wires[index] = (wire_span){.low = move(&alignment, ends[LOW]), .high = move(&alignment, ends[HIGH])};
    }
    return plane.z;
}
