/* Whatever the cuts, the field and the times, the engines end and every number that they write is finite. */
#include <gsl/gsl_randist.h>

#include "data/tables/results.h"
#include "tests/support/built_in_field.h"
#include "tests/support/files.h"
#include "tests/support/reconstruction.h"
#include <math.h>

static void assert_finite(const results *out, int trial)
{
    for (table_id table = 0; table < N_TABLES; table++) {
        const table_layout *layout = table_layout_of(table);
        for (size_t row = 0; row < out->tables[table].count; row++)
            for (size_t i = 0; i < layout->n_columns; i++) {
                const column_layout *column = &layout->columns[i];
                const char *cell =
                    (const char *)out->tables[table].rows + row * results_row_size(table) + column->offset;
                if (column->type == COLUMN_FLOAT && !isfinite(*(const float *)cell))
                    fail_msg("trial %d: /%s/%s is not finite", trial, layout->name, column->name);
            }
    }
}

/* Puts a quarter of the cuts at an end of their ranges. */
static reco_settings extreme_settings(gsl_rng *rng)
{
    reco_settings settings = reco_default_settings();
    size_t count;
    const cut_description *cuts = cut_table(&count);
    for (const cut_description *cut = cuts; cut < cuts + count; cut++)
        if (gsl_rng_uniform(rng) < 0.25)
            cut_set(&settings.cuts, cut, gsl_rng_uniform(rng) < 0.5 ? cut->min : cut->max);
    settings.surface_rows = settings.banks = true;
    settings.cuts.grid_step = 12; /* these only cost time */
    settings.cuts.fit.max_step = 40;
    settings.cuts.rescue_starts = 5;
    settings.detail = true;
    settings.rescue = gsl_rng_uniform_int(rng, 3);
    settings.start_time_from = gsl_rng_uniform_int(rng, 4) ? START_TIME_FIT : START_TIME_FIXED;
    settings.start_time = (float)gsl_ran_flat(rng, 50, 200);
    return settings;
}

static void extreme_cuts_fields_and_times_give_finite_rows(void **state)
{
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    const double scales[] = {-1, -1, 1, 0, 0.011, -0.05, 3};
    const int32_t wild_times[] = {INT32_MIN, INT32_MAX, 0, -100000, 5000};
    size_t tracks = 0;
    for (int trial = 0; trial < 40; trial++) {
        sim_settings gun = sim_default_settings();
        gun.seed = trial + 1;
        gun.background = trial % 3 * 2;
        gun.gun.others.momentum.min = 0.15;
        const magnetic_field field = {*state, scales[gsl_rng_uniform_int(rng, 7)], scales[gsl_rng_uniform_int(rng, 7)],
                                      0};
        sample events = sample_create(field, &gun, 4);
        for (int i = 0; i < events.events[0].n_hits; i++)
            if (gsl_rng_uniform(rng) < 0.1 * (trial % 4))
                ((dc_hit *)events.events[0].hits)[i].tdc = wild_times[gsl_rng_uniform_int(rng, 5)];
        events.events[1].has_raster = trial % 5 == 0;
        events.events[1].raster_x = trial % 2 ? 3e38F : -50;
        reco_settings settings = extreme_settings(rng);
        settings.fitter = trial % 8 ? FITTER_FAST : FITTER_REFERENCE;
        results out = sample_reconstruct(&events, &settings, RECO_BATCH_EVENTS);
        assert_finite(&out, trial);
        tracks += out.tables[TABLE_TRACKS].count;
        results_free(&out);
        sample_free(&events);
    }
    assert_true(tracks > 50);
    gsl_rng_free(rng);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(extreme_cuts_fields_and_times_give_finite_rows)};
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
