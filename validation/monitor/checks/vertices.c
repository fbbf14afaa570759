#include "validation/monitor/checks/vertices.h"

#include "validation/monitor/checks/timing.h"

/* In cm. Each limit is the size of an error that moves the vertices by about half of their resolution, which is 3 to
 * 4 mm in vz and 2.5 mm in the miss. For the solenoid, that holds for tracks of 1 GeV. */
static const double VZ_SHIFT_LIMIT = 0.2, MISS_SHIFT_LIMIT = 0.15;
static const double BEAM_OFFSET_LIMIT = 0.1, SOLENOID_LIMIT = 1;
/* Scatter beyond the tracks' errors is harder to measure than a shift, so these limits are as large as the resolution.
 */
static const double BEAM_WIDTH_LIMIT = 0.25, SCATTERED_VERTICES = 0.5;

/* A wide beam moves fast and slow tracks alike, but decays move the slow ones more. So the beam is not blamed if all
 * tracks together scatter this many times as much as the fast ones. */
static const double SLOW_TRACKS_FACTOR = 1.4;
/* cm. If the tracks of an event disagree about vz by this much, most of the slow ones do not come from the target. */
static const double MOSTLY_DECAYS = 1;

static const double MM = 10; /* per cm */

static const char TOO_FEW[] = "There are too few tracks to tell.";

double largest_vz_shift(const vertex_model *model)
{
    double largest = NAN;
    for (int sector = 0; sector < N_SECTORS; sector++)
        largest = fmax(largest, model->vz_shifts[sector].value);
    return largest;
}

measured_value beam_offset(const vertex_model *model)
{
    return (measured_value){hypot(model->beam_x.value, model->beam_y.value),
                            fmax(model->beam_x.error, model->beam_y.error)};
}

static const char *why_not_judged(const vertex_model *model, bool is_misaligned)
{
    if (is_misaligned)
        return ALIGN_FIRST;
    if (model->unexplained_vz > SCATTERED_VERTICES || model->unexplained_miss > SCATTERED_VERTICES)
        return "The vertices scatter far more than their errors explain. Many tracks may come from decays, or another "
               "fault may hide the answer.";
    return "There are too few tracks, or their angles and momenta vary too little, to tell.";
}

static void check_alignment(check *result, const vertex_model *model)
{
    verdict by_vz, by_miss;
    const int vz_sector = judge_all(model->vz_shifts, N_SECTORS, VZ_SHIFT_LIMIT, &by_vz);
    const int miss_sector = judge_all(model->miss_shifts, N_SECTORS, MISS_SHIFT_LIMIT, &by_miss);
    if (vz_sector < 0 || miss_sector < 0) {
        check_give_up(result, TOO_FEW);
        return;
    }
    /* The shifts of the sectors share most of their error, so their significance is that of the whole fit. */
    const double vz = model->vz_shifts[vz_sector].value, miss = model->miss_shifts[miss_sector].value;
    /* Tracks that do not come from the beam line can pull the fit by a part of their scatter. */
    const bool is_large =
        vz > hypot(VZ_SHIFT_LIMIT, model->unexplained_vz) || miss > hypot(MISS_SHIFT_LIMIT, model->unexplained_miss);
    if (model->misalignment_sigmas > SIGNIFICANT_SIGMAS && is_large) {
        result->verdict = VERDICT_FAULT;
        check_say(result,
                  "The sectors disagree about where the tracks come from. The vertices of sector %d lie "
                  "%.1f mm from the mean along the beam, and those of sector %d miss the beam line by %.1f mm (rms). "
                  "The alignment is "
                  "missing or wrong, which also biases the momenta.",
                  vz_sector + 1, MM * vz, miss_sector + 1, MM * miss);
        check_advise(result, "Give the run period's alignment with --ccdb and --yaml, or fit one to a torus-off run "
                             "with 'dcreco align INPUT... --target Z -o DIR' and give --constants DIR.");
    } else if (worse_of(by_vz, by_miss) == VERDICT_FINE) {
        check_say(result, "The vertices of the sectors agree within %.1f mm along the beam and %.1f mm across it.",
                  MM * (vz + model->vz_shifts[vz_sector].error), MM * (miss + model->miss_shifts[miss_sector].error));
    } else {
        check_give_up(result, why_not_judged(model, false));
    }
}

static void check_beam_position(check *result, const run_health *health, bool is_misaligned)
{
    const vertex_model *model = &health->vertices;
    const assumed_conditions *assumed = &health->assumed;
    const measured_value offset = beam_offset(model);
    result->verdict = judge(offset, BEAM_OFFSET_LIMIT);
    if (result->verdict == VERDICT_NOT_JUDGED) {
        check_say(result, "%s", why_not_judged(model, is_misaligned));
        return;
    }
    check_say(result, "The beam is %.2f +- %.2f mm from where the constants put it", MM * offset.value,
              MM * offset.error);
    if (result->verdict == VERDICT_FINE) {
        check_say(result, ".");
        return;
    }
    check_say(result, ": %+.2f mm in x and %+.2f mm in y.", MM * model->beam_x.value, MM * model->beam_y.value);
    if (assumed->varies)
        check_advise(result, "The inputs have different conditions, so monitor each run by itself to find its beam.");
    else
        check_advise(result,
                     "Set x_offset = %.3f and y_offset = %.3f (cm) in the table /geometry/beam/position, and "
                     "give it with --constants DIR.",
                     assumed->beam_x + model->beam_x.value, assumed->beam_y + model->beam_y.value);
}

static void check_raster(check checks[N_CHECKS], const run_health *health)
{
    check *result = &checks[CHECK_RASTER];
    const measured_value width = health->vertices.beam_width;
    if (health->assumed.field.torus_scale == 0) {
        result->verdict = VERDICT_NOT_APPLICABLE;
        check_say(result, "With the torus off, the width of the beam cannot be told from scattering.");
    } else if (judge(width, BEAM_WIDTH_LIMIT) == VERDICT_FINE) {
        check_say(result, "The tracks come from a narrow line, or the raster is corrected for.");
    } else if (checks[CHECK_ALIGNMENT].verdict == VERDICT_FAULT) {
        check_give_up(result, ALIGN_FIRST);
    } else if (checks[CHECK_T0].verdict == VERDICT_FAULT || checks[CHECK_DRIFT].verdict == VERDICT_FAULT ||
               checks[CHECK_RESOLUTION].verdict == VERDICT_FAULT) {
        check_give_up(result, "The drift times must be calibrated first.");
    } else if (health->vertices.unexplained_miss > SLOW_TRACKS_FACTOR * width.value) {
        check_give_up(result, why_not_judged(&health->vertices, false));
    } else if (judge(width, BEAM_WIDTH_LIMIT) == VERDICT_FAULT) {
        result->verdict = VERDICT_FAULT;
        check_say(result,
                  "Fast tracks miss the beam line by %.1f mm (rms) more than their errors explain. The beam is "
                  "probably rastered or moving, and its position in each event is not known.",
                  MM * width.value);
        check_advise(result, "Decode the run with RASTER::position, or give the table for RASTER::adc with --ccdb or "
                             "--constants.");
    } else {
        check_give_up(result, "There are too few fast tracks to tell.");
    }
}

static void check_solenoid(check *result, const run_health *health, bool is_misaligned)
{
    const assumed_conditions *assumed = &health->assumed;
    const measured_value shift = health->vertices.solenoid_z;
    result->verdict =
        health->vertices.unexplained_vz > MOSTLY_DECAYS ? VERDICT_NOT_JUDGED : judge(shift, SOLENOID_LIMIT);
    /* A shift that misaligned chambers have in common could cancel one of the solenoid. */
    if (is_misaligned && result->verdict == VERDICT_FINE)
        result->verdict = VERDICT_NOT_JUDGED;
    if (assumed->is_set && !assumed->varies && assumed->field.solenoid_scale == 0) {
        result->verdict = VERDICT_NOT_APPLICABLE;
        check_say(result, "The solenoid is off.");
    } else if (result->verdict == VERDICT_NOT_JUDGED) {
        check_say(result, "%s", why_not_judged(&health->vertices, is_misaligned));
    } else if (result->verdict == VERDICT_FINE) {
        check_say(result, "The solenoid is %.2f +- %.2f cm from where it was assumed to be.", fabs(shift.value),
                  shift.error);
    } else {
        check_say(result,
                  "The vz of slow tracks differs from that of fast ones, as if the solenoid stood %.2f +- %.2f cm "
                  "further %s than was assumed. That biases phi.",
                  fabs(shift.value), shift.error, shift.value > 0 ? "downstream" : "upstream");
        if (assumed->varies)
            check_advise(result, "The inputs have different conditions, so monitor each run by itself to find the "
                                 "value for --solenoid-z.");
        else
            check_advise(result, "Give --solenoid-z %.1f, or the run period's --yaml.",
                         assumed->field.solenoid_z + shift.value);
        check_advise(result, "A wrong scale or map of the solenoid has a similar effect.");
    }
}

void check_vertices(check checks[N_CHECKS], const run_health *health)
{
    const char *obstacle = NULL;
    if (times_lose_most_tracks(health))
        obstacle = T0S_FIRST;
    else if (health->vertices.tracks == 0 && health->assumed.field.torus_scale == 0 &&
             health->assumed.field.solenoid_scale != 0)
        obstacle = "With the torus off and the solenoid on, tracks cannot be followed back to the target.";
    if (obstacle) {
        for (check_id id = CHECK_ALIGNMENT; id <= CHECK_SOLENOID; id++)
            check_give_up(&checks[id], obstacle);
        return;
    }
    check_alignment(&checks[CHECK_ALIGNMENT], &health->vertices);
    const bool is_misaligned = checks[CHECK_ALIGNMENT].verdict == VERDICT_FAULT;
    check_beam_position(&checks[CHECK_BEAM_POSITION], health, is_misaligned);
    check_raster(checks, health);
    check_solenoid(&checks[CHECK_SOLENOID], health, is_misaligned);
}
