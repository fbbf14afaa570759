#include "cluster/crosses.h"

#include <math.h>

static bool is_inside_chamber(const cross *point, float max_chi2)
{
    const float tan30 = 0.57735F, outside = fabsf(point->y) - tan30 * radius_of(point->x, point->z);
    return outside <= 0 || outside * outside <= max_chi2 * point->y_var;
}

/* The stereo angles make a track that moves in y seem to have a kink between the two superlayers. */
static bool slopes_agree(const cross *point, float kink, float stereo, float spread, float max_chi2)
{
    const float off = kink - stereo * point->y / point->z;
    return off * off <= max_chi2 * (4 * point->slope_var + spread * spread * (1 + point->slope * point->slope));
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
    const int k = 2 * region;
    const float stereo = planes[k].dx_dy - planes[k + 1].dx_dy;
    int count = 0;
    for (int i = 0; i < sector->n_segments[k]; i++)
        for (int j = 0; j < sector->n_segments[k + 1]; j++) {
            const segment *a = &sector->segments[k][i], *b = &sector->segments[k + 1][j];
            if (a->evidence + b->evidence < cuts->min_evidence)
                continue;
            const cross point = cross_of(sector, planes, region, i, j);
            if (!is_inside_chamber(&point, cuts->max_chi2) ||
                !slopes_agree(&point, b->slope - a->slope, stereo, cuts->slope_spread[region], cuts->max_chi2))
                continue;
            if (count < MAX_CROSSES)
                found[count++] = point;
            else
                replace_weakest(found, &point);
        }
    return count;
}
