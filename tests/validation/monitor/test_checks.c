#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "validation/monitor/checks/timing.h"
#include "validation/monitor/checks/wires.h"

#include <cmocka.h>

static void a_fault_is_both_large_and_significant(void **state)
{
    (void)state;
    assert_int_equal(judge((measured_value){-3, 0.1}, 1), VERDICT_FAULT);
    assert_int_equal(judge((measured_value){0.5, 1e-6}, 1), VERDICT_FINE);
    assert_int_equal(judge((measured_value){3, 1}, 1), VERDICT_NOT_JUDGED);
    assert_int_equal(judge((measured_value){0, 2}, 1), VERDICT_NOT_JUDGED);
    assert_int_equal(judge(NOT_MEASURED, 1), VERDICT_NOT_JUDGED);
}

static void a_real_fault_is_named_before_a_larger_fluctuation(void **state)
{
    (void)state;
    verdict overall;
    const measured_value effects[] = {NOT_MEASURED, {9, 5}, {-2, 0.1}, {0, 0.1}};
    assert_int_equal(judge_all(effects, 4, 1, &overall), 2);
    assert_int_equal(overall, VERDICT_FAULT);
    assert_int_equal(judge_all(effects, 1, 1, &overall), -1);
    assert_int_equal(overall, VERDICT_NOT_JUDGED);
}

static void long_evidence_is_cut_off(void **state)
{
    (void)state;
    check result = {0};
    for (int i = 0; i < SENTENCES_SIZE; i++)
        check_say(&result, "No.");
    assert_int_equal(strlen(result.evidence), SENTENCES_SIZE - 1);
    assert_memory_equal(result.evidence, "No. No.", 7);
}

/* Judges a run in which all wires are alike, except that those of `silent` have no hits and no tracks. */
static check judge_dead_wires(wire_region silent, bool is_listed)
{
    run_counts *counts = calloc(1, sizeof *counts);
    run_health *health = calloc(1, sizeof *health);
    health->events = counts->wires.events = counts->wires.tracks = 5000;
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int layer = 0; layer < N_LAYERS; layer++)
            for (int wire = 0; wire < N_WIRES; wire++) {
                const bool is_silent = sector == silent.sector && layer >= silent.first_layer &&
                                       layer <= silent.last_layer && wire >= silent.first_wire &&
                                       wire <= silent.last_wire;
                counts->is_listed[sector][layer][wire] = is_silent && is_listed;
                if (!is_silent)
                    counts->wires.wires[sector][layer][wire] =
                        (wire_counts){.hits = 100, .on_tracks = 20, .crossed = 20, .fired = 20, .used = 20};
            }
    wire_faults_find(&health->wires, counts);
    check checks[N_CHECKS] = {0};
    check_wires(checks, health);
    free(counts);
    free(health);
    return checks[CHECK_DEAD_WIRES];
}

static void a_region_that_no_track_survives_is_found_from_the_other_sectors(void **state)
{
    (void)state;
    const wire_region region = {.sector = 3, .first_layer = 12, .last_layer = 23, .first_wire = 0, .last_wire = 111};
    const check found = judge_dead_wires(region, false);
    assert_int_equal(found.verdict, VERDICT_FAULT);
    assert_non_null(strstr(found.evidence, "1344 dead wires"));
    assert_non_null(strstr(found.evidence, "sector 4, layers 13 to 18, wires 1 to 112; sector 4, layers 19 to 24"));
    assert_int_equal(judge_dead_wires(region, true).verdict, VERDICT_FINE);
}

static void a_few_dead_wires_are_no_fault(void **state)
{
    (void)state;
    const check found = judge_dead_wires((wire_region){.first_wire = 40, .last_wire = 42}, false);
    assert_int_equal(found.verdict, VERDICT_FINE);
    assert_non_null(strstr(found.evidence, "do no harm: 3"));
}

static verdict judge_resolution(double pull, verdict alignment)
{
    run_health *health = calloc(1, sizeof *health);
    health->timing.pulls[4] = (measured_value){pull, 0.01};
    check checks[N_CHECKS] = {[CHECK_ALIGNMENT].verdict = alignment};
    check_timing(checks, health);
    reconsider_resolution(checks, health);
    free(health);
    return checks[CHECK_RESOLUTION].verdict;
}

static void misalignment_is_not_taken_for_a_poor_resolution(void **state)
{
    (void)state;
    assert_int_equal(judge_resolution(1.25, VERDICT_FINE), VERDICT_FAULT);
    assert_int_equal(judge_resolution(1.25, VERDICT_FAULT), VERDICT_NOT_JUDGED);
    assert_int_equal(judge_resolution(1.6, VERDICT_FAULT), VERDICT_FAULT);
    assert_int_equal(judge_resolution(1.05, VERDICT_FAULT), VERDICT_FINE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fault_is_both_large_and_significant),
        cmocka_unit_test(a_real_fault_is_named_before_a_larger_fluctuation),
        cmocka_unit_test(long_evidence_is_cut_off),
        cmocka_unit_test(a_region_that_no_track_survives_is_found_from_the_other_sectors),
        cmocka_unit_test(a_few_dead_wires_are_no_fault),
        cmocka_unit_test(misalignment_is_not_taken_for_a_poor_resolution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
