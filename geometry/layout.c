#include "geometry/layout.h"

#include <math.h>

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

static bool read_at_high_y(int sector, int superlayer)
{
    return superlayer / 2 == 1 ? sector >= 2 && sector <= 4 : superlayer != 1;
}

void layout_place_wires(const chamber_layout *layout, detector *dc)
{
    for (int layer = 0; layer < N_LAYERS; layer++) {
        const int index = layer / SUPERLAYER_LAYERS, l = layer % SUPERLAYER_LAYERS + 1;
        const superlayer_layout *own = &layout->superlayers[index];
        const region_layout *region = &layout->regions[index / 2];
        const double front =
            region->dist2tgt + (index % 2 ? 7 * own[-1].cellthickness * own[-1].wpdist + region->midgap : 0);
        const double z = front + own->cellthickness * own->wpdist * l;
        const double pitch = 2 * sqrt(3) * own->wpdist / cos(own->thster * DEGREE);
        const double stagger = index < 4 ? 0 : l % 2 ? layout->ministagger : -layout->ministagger;
        const double first = -front * tan((25 - own->thmin) * DEGREE) + 0.5 * (l % 2) * pitch + stagger;
        const double dx_dy = -tan(own->thster * DEGREE), opening = tan(region->thopen / 2 * DEGREE);
        dc->layer_z[layer] = z;
        for (int sector = 0; sector < N_SECTORS; sector++) {
            dc->cells[sector][index].d_max = 2 * own->wpdist;
            for (int w = 0; w < N_WIRES; w++) {
                sense_wire *wire = &dc->wires[sector][layer][w];
                wire->x = first + w * pitch;
                wire->z = z;
                wire->dx_dy = dx_dy;
                wire->dz_dy = 0;
                const double reach = (COS_TILT * wire->x + SIN_TILT * z - region->xdist) * opening;
                wire->y_low = -reach / (1 + opening * COS_TILT * dx_dy);
                wire->y_high = reach / (1 - opening * COS_TILT * dx_dy);
                wire->read_at_high_y = read_at_high_y(sector, index);
            }
        }
    }
}
