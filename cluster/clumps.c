#include "cluster/clumps.h"

static wire_bits widen(wire_bits bits)
{
    return bits | bits << 1 | bits >> 1;
}

wire_bits find_clumps(const wire_bits layers[SUPERLAYER_LAYERS], int min_layers)
{
    /* The steepest line moves by 1.3 wires a layer, and every other layer is shifted by half a wire. */
    const wire_bits near[SUPERLAYER_LAYERS] = {
        widen(widen(widen(layers[0]))),
        widen(layers[1] | layers[1] >> 1),
        layers[2],
        widen(layers[3] | layers[3] >> 1),
        widen(widen(widen(layers[4]))),
        widen(widen(widen(layers[5] | layers[5] >> 1))),
    };
    uint64_t low[SUPERLAYER_LAYERS], high[SUPERLAYER_LAYERS];
    for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++) {
        low[layer] = (uint64_t)near[layer];
        high[layer] = (uint64_t)(near[layer] >> 64);
    }
    const wire_bits real_wires = (((wire_bits)1 << N_WIRES) - 1) << WIRE_BIT_0;
    return ((wire_bits)count_votes(high).at_least[min_layers] << 64 | count_votes(low).at_least[min_layers]) &
           real_wires;
}
