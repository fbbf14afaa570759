#include "reco/engines/context.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/vector.h"

/* The finder weighs drift times before it knows y, so it takes the field in the sector's middle plane. */
static void give_finder_the_field(reco_context *context)
{
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const superlayer_plane *plane = &context->wires.superlayers[0][k];
        for (int wire = 0; wire < N_WIRES; wire++) {
            const vec3 at = {plane->u0 + plane->pitch * (float)wire, 0, plane->z};
            context->finder.b_field[k][wire] = (float)vec3_length(field_grid_at(&context->grid, 0, at));
        }
    }
}

static void place_surfaces(reco_context *context)
{
    surface_table *table = &context->settings.surfaces;
    const target_extent target = context->settings.target;
    if (table->count == 0) {
        surface_table_built_in(table);
        if (target.from != 0 || target.to != 0)
            surface_table_move_target(table, (target.from + target.to) / 2, target.to);
    }
    surface_set_init(&context->surfaces, table, context->dc);
}

static void list_masses(reco_context *context)
{
    const mass_table *masses = &context->masses;
    context->masses = mass_table_of(context->settings.particles, context->settings.cuts.proton_share);
    context->model.n_trial_masses = masses->n_trials;
    memcpy(context->model.trial_squared_masses, masses->trial_squared_masses, sizeof masses->trial_squared_masses);
}

reco_context *reco_context_create(const detector *dc, const magnetic_field *field, const reco_settings *settings,
                                  dc_error *error)
{
    const reco_cuts *cuts = &settings->cuts;
    reco_context *context = malloc(sizeof *context);
    if (!context || !field_grid_init(&context->grid, field, cuts->grid_step)) {
        free(context);
        error_set(error, "out of memory for the field grid with field.step = %g cm", cuts->grid_step);
        return NULL;
    }
    context->settings = *settings;
    context->dc = dc;
    context->field = *field;
    context->kernels = fit_kernels_for(settings->isa);
    context->clustering = cluster_kernels_for(settings->isa);
    context->following = following_kernels_for(settings->isa);
    magnetic_field bending = *field;
    if (fabs(bending.torus_scale) < cuts->min_torus_scale)
        bending.torus_scale = 0;
    const wire_table_choices choices = {.torus_scale = bending.torus_scale,
                                        .target_from = settings->target.from,
                                        .target_to = settings->target.to,
                                        .ignore_times = settings->hit_based_only};
    wire_tables_init(&context->wires, dc, &choices);
    segment_finder_init(&context->finder, &context->wires, &cuts->segments, settings->hit_based_only);
    give_finder_the_field(context);
    bend_table_init(&context->bends, &bending, &context->wires);
    fit_model_init(&context->model, &context->wires, &context->grid, bending.torus_scale, &cuts->fit);
    list_masses(context);
    place_surfaces(context);
    return context;
}

void reco_context_destroy(reco_context *context)
{
    if (context)
        field_grid_free(&context->grid);
    free(context);
}
