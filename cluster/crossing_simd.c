#include "cluster/crossing.h"

SIMD_INLINE vmask is_inside_chamber(const lane_crosses *points, float max_chi2)
{
    const float tan30 = 0.57735F;
    const vfloat outside = vmax(vabs(points->y) - tan30 * RADIUS_OF(points->x, points->z), splat(0));
    return outside * outside <= max_chi2 * points->y_var;
}

/* The stereo angles make a track that moves in y seem to have a kink between the two superlayers. */
SIMD_INLINE vmask slopes_agree(const lane_crosses *points, vfloat kink, float stereo, float spread, float max_chi2)
{
    const vfloat off = kink - stereo / points->z * points->y;
    return off * off <= max_chi2 * (4 * points->slope_var + spread * spread * (1 + points->slope * points->slope));
}

static void replace_weakest(cross found[MAX_CROSSES], const cross *point)
{
    cross *weakest = found;
    for (cross *other = found; other < found + MAX_CROSSES; other++)
        weakest = other->evidence < weakest->evidence ? other : weakest;
    if (weakest->evidence < point->evidence)
        *weakest = *point;
}

int find_crosses(const sector_clusters *sector, const superlayer_plane *planes, int region, const cross_cuts *cuts,
                 cross found[MAX_CROSSES])
{
    const int k = 2 * region, n_second = sector->n_segments[k + 1];
    const float stereo = planes[k].dx_dy - planes[k + 1].dx_dy;
    lane_segments second[MAX_SEGMENTS / LANES];
    for (int j = 0; j < n_second; j += LANES)
        second[j / LANES] = load_segments(sector->segments[k + 1], j, n_second);

    int count = 0;
    for (int i = 0; i < sector->n_segments[k]; i++)
        for (int j = 0; j < n_second; j += LANES) {
            const lane_segments a = splat_segment(&sector->segments[k][i]), *b = &second[j / LANES];
            const lane_crosses points = crosses_of(&planes[k], &a, b);
            const vmask good =
                (points.evidence >= cuts->min_evidence) & is_inside_chamber(&points, cuts->max_chi2) &
                slopes_agree(&points, b->slope - a.slope, stereo, cuts->slope_spread[region], cuts->max_chi2);
            EACH_BIT(lane, lanes_where(good)) {
                const cross point = cross_in_lane(&points, (int)lane, i, j + (int)lane);
                if (count < MAX_CROSSES)
                    found[count++] = point;
                else
                    replace_weakest(found, &point);
            }
        }
    return count;
}
