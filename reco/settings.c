#include "reco/settings.h"

static const cut_description cuts[] = {
    {"cluster.min_layers", offsetof(reco_cuts, min_layers), true, 4, 3, 6, "layers", "The fewest layers in a segment."},
    {"vertex.beam_size", offsetof(reco_cuts, beam_size), false, 0.01, 0.001, 10, "cm", "The beam's width."},
};

const cut_description *cut_table(size_t *count)
{
    *count = sizeof cuts / sizeof *cuts;
    return cuts;
}

reco_settings reco_default_settings(void)
{
    return (reco_settings){.isa = isa_best(), .cuts = {4, 0.01f}};
}
