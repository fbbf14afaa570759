#include "cluster/crosses.h"

#include <math.h>

int find_crosses(const sector_clusters *sector, const superlayer_plane *planes, int region, const cross_cuts *cuts,
                 cross found[MAX_CROSSES], bool *busy)
{
    const int k = 2 * region;
    const superlayer_plane *pair = &planes[k];
    const float z = (pair[0].z + pair[1].z) / 2, gap = pair[1].z - pair[0].z;
    const float stereo = pair[0].dx_dy - pair[1].dx_dy, spread = cuts->slope_spread[region], max_chi2 = cuts->max_chi2;
    int count = 0;
    for (int i = 0; i < sector->n_segments[k]; i++)
        for (int j = 0; j < sector->n_segments[k + 1]; j++) {
            const segment *a = &sector->segments[k][i], *b = &sector->segments[k + 1][j];
            const float x = (a->u + b->u) / 2, slope = (a->slope + b->slope) / 2;
            const float y = stereo_y(pair, a->u, b->u, slope), slope_var = (a->slope_var + b->slope_var) / 4;
            const float y_var = (a->u_var + b->u_var + slope_var * gap * gap) / (stereo * stereo);
            const float tan30 = 0.57735F, outside = fabsf(y) - tan30 * radius_of(x, z);
            if (outside > 0 && outside * outside > max_chi2 * y_var)
                continue;
            const float kink = b->slope - a->slope - stereo * y / z;
            if (kink * kink > max_chi2 * (a->slope_var + b->slope_var + spread * spread * (1 + slope * slope)))
                continue;
            if (count == MAX_CROSSES) {
                *busy = true;
                return count;
            }
            found[count++] =
                (cross){{(int8_t)i, (int8_t)j}, x, y, z, slope, slope_var, (a->u_var + b->u_var) / 4, y_var};
        }
    return count;
}
