#include "reco/engines/context.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* At full scale, the field where tracks cross region 2 stays below this. */
static const double largest_field_in_region_2 = 2.5;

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
    wire_tables_init(&context->wires, dc, largest_field_in_region_2 * fabs(field->torus_scale));
    place_surfaces(context);
    segment_finder_init(&context->finder, &context->wires, &cuts->segments);
    magnetic_field bending = *field;
    if (fabs(bending.torus_scale) < cuts->min_torus_scale)
        bending.torus_scale = 0;
    bend_table_init(&context->bends, &bending, context->wires.superlayers[0]);
    fit_model_init(&context->model, dc, &context->wires, &context->grid, bending.torus_scale, &cuts->fit);
    list_masses(context);
    return context;
}

void reco_context_destroy(reco_context *context)
{
    if (context)
        field_grid_free(&context->grid);
    free(context);
}
