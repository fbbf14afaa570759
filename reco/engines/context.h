/* The inside of a reco_context, for the engines. */
#pragma once

#include "cluster/kernels.h"
#include "geometry/surfaces.h"
#include "kalman/fit.h"
#include "reco/engines/finding/following.h"
#include "reco/engines/reco.h"

struct reco_context {
    reco_settings settings;
    const detector *dc;
    magnetic_field field;
    field_grid grid;
    wire_tables wires;
    surface_set surfaces;
    segment_finder finder;
    bend_table bends;
    fit_model model;
    mass_table masses;
    const cluster_kernels *clustering;
    const following_kernels *following;
    const fit_kernels *kernels;
};

static inline bool measures_momentum(const reco_context *context)
{
    return context->model.qp_unit > 0;
}
