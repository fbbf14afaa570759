#include "validation/monitor/diagnosis.h"

#include <inttypes.h>
#include <stdlib.h>

#include "validation/monitor/checks/timing.h"
#include "validation/monitor/checks/vertices.h"
#include "validation/monitor/checks/wires.h"

const check_name check_names[N_CHECKS] = {
    [CHECK_TRACKING] = {"tracking", "Tracking", "Hardly any tracks are found"},
    [CHECK_DEAD_WIRES] = {"dead_wires", "Dead wires", "There are dead regions"},
    [CHECK_HOT_WIRES] = {"hot_wires", "Hot wires", "There are hot wires"},
    [CHECK_EFFICIENCY] = {"efficiency", "Efficiency", "Layers are inefficient"},
    [CHECK_T0] = {"t0", "T0s", "The T0s are wrong"},
    [CHECK_DRIFT] = {"time_to_distance", "Time to distance", "The time-to-distance curves are wrong"},
    [CHECK_RESOLUTION] = {"resolution", "Hit resolution", "The hit resolution is worse than assumed"},
    [CHECK_ALIGNMENT] = {"alignment", "Alignment", "The chambers are misaligned"},
    [CHECK_BEAM_POSITION] = {"beam_position", "Beam position", "The beam position is wrong"},
    [CHECK_RASTER] = {"raster", "Raster", "The beam is wider than assumed"},
    [CHECK_SOLENOID] = {"solenoid_position", "Solenoid position", "The solenoid position is wrong"},
};

enum { FEWEST_EVENTS = 100 };

static double share_with_tracks(const run_health *health)
{
    return (double)health->events_with_tracks / (double)health->events;
}

/* This comes last, because it only names a fault that no other check explains. */
static void check_tracking(check checks[N_CHECKS], const run_health *health)
{
    check *result = &checks[CHECK_TRACKING];
    check_say(result, "%" PRIu64 " of the %" PRIu64 " events with hits have a track.", health->events_with_tracks,
              health->events);
    if (share_with_tracks(health) >= LEAST_SHARE_WITH_TRACKS)
        return;
    if (health->events < FEWEST_EVENTS) {
        check_give_up(result, "There are too few events to tell whether that is normal.");
    } else if (checks[CHECK_DEAD_WIRES].verdict == VERDICT_FAULT || checks[CHECK_T0].verdict == VERDICT_FAULT) {
        check_give_up(result, "The other faults must be corrected first.");
    } else {
        result->verdict = VERDICT_FAULT;
        check_advise(result, "Check the field scales, --target, the timing cuts and the occupancy maps. 'dcreco show' "
                             "draws an event with all that tracking found in it.");
    }
}

static figure_list figures_of(const run_health *health, const int counts[N_VERDICTS])
{
    const double mm = 10, microns = 1e4, events = (double)health->events;
    figure_list list = {0};
    figure_add(&list, "faults", counts[VERDICT_FAULT]);
    figure_add(&list, "not_judged", counts[VERDICT_NOT_JUDGED]);
    figure_add(&list, "events", events);
    figure_add(&list, "tracks", (double)health->tracks);
    figure_add(&list, "tracks_per_event", (double)health->tracks / events);
    figure_add(&list, "events_with_tracks_pct", 100 * share_with_tracks(health));
    figure_add(&list, "busy_events_pct", 100 * (double)health->busy_events / events);
    figure_add(&list, "occupancy_r1_pct", health->wires.region_occupancies[0]);
    figure_add(&list, "occupancy_r2_pct", health->wires.region_occupancies[1]);
    figure_add(&list, "occupancy_r3_pct", health->wires.region_occupancies[2]);
    figure_add(&list, "layer_efficiency_pct", health->wires.efficiency.value);
    figure_add(&list, "dead_wires", health->wires.dead.n_wires);
    figure_add(&list, "hot_wires", health->wires.hot.n_wires);
    figure_add(&list, "residual_um", microns * health->all_residuals.width);
    figure_add(&list, "chi2_per_ndf", health->chi2_per_ndf.overall.median);
    figure_add(&list, "t0_offset_ns", largest_t0_offset(&health->timing));
    figure_add(&list, "start_time_ns", health->start_time.overall.median);
    figure_add(&list, "start_time_width_ns", health->start_time.overall.width);
    figure_add(&list, "vz_cm", health->vz.overall.median);
    figure_add(&list, "vz_width_cm", health->vz.overall.width);
    figure_add(&list, "miss_width_mm", mm * health->miss.overall.width);
    figure_add(&list, "misalignment_mm", mm * largest_vz_shift(&health->vertices));
    figure_add(&list, "beam_offset_mm", mm * beam_offset(&health->vertices).value);

    figure_add(&list, "solenoid_shift_cm", health->vertices.solenoid_z.value);
    return list;
}

figure_list diagnosis_figure_names(void)
{
    return figures_of(&(run_health){0}, (int[N_VERDICTS]){0});
}

diagnosis *diagnose(const run_data *data)
{
    diagnosis *result = calloc(1, sizeof *result);
    if (!result || !health_measure(&result->health, data)) {
        free(result);
        return NULL;
    }
    check_wires(result->checks, &result->health);
    check_timing(result->checks, &result->health);
    check_vertices(result->checks, &result->health);
    reconsider_resolution(result->checks, &result->health);
    check_tracking(result->checks, &result->health);
    for (check_id id = 0; id < N_CHECKS; id++)
        result->counts[result->checks[id].verdict]++;
    result->figures = figures_of(&result->health, result->counts);
    return result;
}
