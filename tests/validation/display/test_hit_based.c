/* What the display works out for a hit-based track must lie on the hits that the simulation made. */
#include <math.h>

#include "tests/support/built_in_field.h"
#include "tests/support/files.h"
#include "tests/support/reconstruction.h"
#include "validation/display/hit_based.h"
#include "validation/display/scene.h"

static void the_swum_track_crosses_the_cells_of_its_hits(void **state)
{
    sim_settings gun = sim_default_settings();
    gun.gun = gun_single(11);
    gun.gun.others.momentum = (sim_range){3, 3};
    gun.gun.others.theta = (sim_range){22, 22};
    gun.gun.others.phi = (sim_range){144, 144};
    sample events = sample_create((magnetic_field){.maps = *state, .torus_scale = -1, .solenoid_scale = -1}, &gun, 1);
    reco_settings settings = reco_default_settings();
    settings.detail = settings.hit_based_only = true;
    results rows = sample_reconstruct(&events, &settings, 1);
    assert_true(add_hit_based_detail(events.dc, &events.field, &rows));

    dc_error error;
    scene shown = scene_of("memory", events.dc, &events.field, &rows, true);
    assert_true(scene_focus(&shown, ANY_SECTOR, ANY_TRACK, &error));
    assert_int_equal(shown.sector, events.truths[0].particles[0].sector);
    int on_track = 0;
    for (const hit_row *hit = shown.hits; hit < shown.hits + shown.n_hits; hit++) {
        if (hit->status != HIT_ON_TRACK)
            continue;
        vec3 point;
        assert_true(scene_crossing(&shown, hit->track, hit->layer - 1, &point));
        const sense_wire *wire = scene_wire(&shown, hit);
        const double d_max = events.dc->cells[shown.sector][(hit->layer - 1) / SUPERLAYER_LAYERS].d_max;
        assert_true(fabs(point.x - wire->x - wire->dx_dy * hit->y) < 1.6 * d_max);
        on_track++;
    }
    assert_in_range(on_track, 32, 42);
    assert_false(scene_focus(&(scene){.event = shown.event}, ANY_SECTOR, 9, &error));
    assert_contains(error.message, "no track 9");
    results_free(&rows);
    sample_free(&events);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_swum_track_crosses_the_cells_of_its_hits)};
    return cmocka_run_group_tests(tests, built_in_field_setup, built_in_field_teardown);
}
