#include "validation/monitor/checks/timing.h"

/* The resolution of a hit corresponds to 7 to 10 ns. Each of these limits is the size of an error that makes the
 * resolution about 10 % worse. */
static const double OFFSET_LIMIT = 4;       /* ns */
static const double CABLE_SPREAD_LIMIT = 3; /* ns */
static const double DRIFT_LIMIT = 0.5;      /* in units of the resolution */
/* If hits scatter this much more than the constants say, the fit takes good hits for outliers. */
static const double EXCESS_PULL_LIMIT = 0.2;
/* The times are far off if the time-based fit keeps less than this share of the hit-based tracks, and the hits of no
 * superlayer have pulls narrower than this. Heavy background also loses hit-based tracks, but leaves the pulls alone.
 */
static const double LEAST_KEPT_SHARE = 0.5, USABLE_PULL = 1.5;

/* ns. Beyond this, the fit drops the latest or the earliest hits, and the offset of the others is too small. */
static const double LINEAR_OFFSETS = 10;

/* In units of the resolution. A smaller change would be printed as 0.00. */
static const double NO_DRIFT_CHANGE = 0.005;

static const char TOO_FEW[] = "There are too few hits on tracks to tell.";
static const char CALIBRATE[] = "Run 'dcreco calibrate INPUT... -o DIR', and then give --constants DIR.";

bool times_lose_most_tracks(const run_health *health)
{
    const double found = (double)health->hit_based_tracks;
    if ((double)health->tracks >= LEAST_KEPT_SHARE * found - SIGNIFICANT_SIGMAS * sqrt(found) / 2)
        return false;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        if (health->timing.pulls[superlayer].value < USABLE_PULL)
            return false;
    return true;
}

static const char *late_or_early(double offset)
{
    return offset > 0 ? "late" : "early";
}

/* Whether a superlayer's mean offset is a fault that its sectors share, and not the work of one or two of them. */
static bool is_common_offset(const timing_faults *timing, int superlayer)
{
    const measured_value mean = timing->superlayer_offsets[superlayer];
    for (int sector = 0; sector < N_SECTORS; sector++) {
        const measured_value own = timing->offsets[sector][superlayer];
        if (fabs(own.value - mean.value) > fabs(mean.value) + SIGNIFICANT_SIGMAS * own.error)
            return false;
    }
    return judge(mean, OFFSET_LIMIT) == VERDICT_FAULT;
}

/* Names the superlayers that are off in all sectors together, and then the worst one that is off in a single sector. */
static verdict say_superlayer_offsets(check *result, const timing_faults *timing)
{
    measured_value remaining[N_SECTORS * N_SUPERLAYERS];
    verdict overall = VERDICT_FINE, in_sectors;
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        double common = 0;
        if (is_common_offset(timing, k)) {
            overall = VERDICT_FAULT;
            common = timing->superlayer_offsets[k].value;
            check_say(result, "Superlayer %d is %s by %.0f ns.", k + 1, late_or_early(common), fabs(common));
        }
        for (int sector = 0; sector < N_SECTORS; sector++) {
            const measured_value own = timing->offsets[sector][k];
            remaining[sector * N_SUPERLAYERS + k] = (measured_value){own.value - common, own.error};
        }
    }
    const int worst = judge_all(remaining, N_SECTORS * N_SUPERLAYERS, OFFSET_LIMIT, &in_sectors);
    if (in_sectors == VERDICT_FAULT) {
        const int sector = worst / N_SUPERLAYERS, k = worst % N_SUPERLAYERS;
        const double offset = timing->offsets[sector][k].value;
        check_say(result, "In sector %d, superlayer %d is %s by %.0f ns.", sector + 1, k + 1, late_or_early(offset),
                  fabs(offset));
    }
    return worse_of(overall, in_sectors);
}

static verdict say_sector_offsets(check *result, const timing_faults *timing)
{
    verdict overall;
    const int worst = judge_all(timing->sector_offsets, N_SECTORS, OFFSET_LIMIT, &overall);
    if (overall == VERDICT_FAULT) {
        const double offset = timing->sector_offsets[worst].value;
        check_say(result, "Compared with %s, the tracks of sector %d are %s by %.0f ns.",
                  timing->start_time_is_given ? "the given start time" : "the other sectors", worst + 1,
                  late_or_early(offset), fabs(offset));
    }
    return overall;
}

static verdict say_cable_spreads(check *result, const timing_faults *timing)
{
    verdict overall;
    const int worst = judge_all(timing->cable_spreads, N_SUPERLAYERS, CABLE_SPREAD_LIMIT, &overall);
    if (overall == VERDICT_FAULT)
        check_say(result, "The cables differ from each other, by %.0f ns (rms) in superlayer %d.",
                  timing->cable_spreads[worst].value, worst + 1);
    return overall;
}

static void check_t0(check *result, const run_health *health)
{
    if (times_lose_most_tracks(health)) {
        result->verdict = VERDICT_FAULT;
        check_say(result,
                  "Only %.0f %% of the hit-based tracks pass the time-based fit, so the drift times are far "
                  "off. The table of T0s is probably missing.",
                  100.0 * (double)health->tracks / (double)health->hit_based_tracks);
        check_advise(result, "Give the run's constants with --ccdb or --constants, or fit them.");
    } else {
        result->verdict = say_superlayer_offsets(result, &health->timing);
        result->verdict = worse_of(result->verdict, say_sector_offsets(result, &health->timing));
        result->verdict = worse_of(result->verdict, say_cable_spreads(result, &health->timing));
        if (result->verdict == VERDICT_FAULT && largest_t0_offset(&health->timing) > LINEAR_OFFSETS)
            check_say(result, "Offsets of more than %g ns may really be larger.", LINEAR_OFFSETS);
    }
    if (result->verdict == VERDICT_FAULT)
        check_advise(result, CALIBRATE);
    else if (result->verdict == VERDICT_FINE)
        check_say(result, "Sectors, superlayers and cables agree within %g ns.", OFFSET_LIMIT);
    else
        check_say(result, TOO_FEW);
}

static void check_drift(check *result, const timing_faults *timing, bool has_wrong_t0s)
{
    const int worst = judge_all(timing->drift_changes, N_SUPERLAYERS, DRIFT_LIMIT, &result->verdict);
    /* The fit drops the hits that wrong T0s move furthest, and that bends the residuals by about this limit. */
    if (has_wrong_t0s && result->verdict == VERDICT_FAULT && timing->drift_changes[worst].value < 2 * DRIFT_LIMIT) {
        check_give_up(result, T0S_FIRST);
    } else if (result->verdict == VERDICT_NOT_JUDGED) {
        check_say(result, TOO_FEW);
    } else if (result->verdict == VERDICT_FINE && timing->drift_changes[worst].value < NO_DRIFT_CHANGE) {
        check_say(result, "The hits give no reason to change the curves.");
    } else if (result->verdict == VERDICT_FINE) {
        check_say(result, "New curves would move the hits by at most %.2f times their resolution.",
                  timing->drift_changes[worst].value);
    } else {
        check_say(result,
                  "The residuals depend on the distance from the wire. In superlayer %d, a new curve would move "
                  "the hits by %.1f times their resolution.",
                  worst + 1, timing->drift_changes[worst].value);
        check_advise(result, CALIBRATE);
    }
}

static void check_resolution(check *result, const timing_faults *timing)
{
    measured_value excess[N_SUPERLAYERS];
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        excess[k] = timing->pulls[k];
        excess[k].value = excess[k].value < 1 ? 0 : excess[k].value - 1;
    }
    const int worst = judge_all(excess, N_SUPERLAYERS, EXCESS_PULL_LIMIT, &result->verdict);
    if (result->verdict == VERDICT_NOT_JUDGED)
        check_say(result, TOO_FEW);
    else if (result->verdict == VERDICT_FINE)
        check_say(result, "The hits scatter at most %.2f times as much as the constants say.", 1 + excess[worst].value);
    else
        check_say(result,
                  "The hits of superlayer %d scatter %.2f times as much as the constants say, so the errors of "
                  "the tracks are too small.",
                  worst + 1, timing->pulls[worst].value);
    if (result->verdict == VERDICT_FAULT)
        check_advise(result, CALIBRATE);
}

void reconsider_resolution(check checks[N_CHECKS], const run_health *health)
{
    if (checks[CHECK_ALIGNMENT].verdict != VERDICT_FAULT || checks[CHECK_RESOLUTION].verdict != VERDICT_FAULT)
        return;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        if (health->timing.pulls[superlayer].value > 1 + 2 * EXCESS_PULL_LIMIT)
            return;
    checks[CHECK_RESOLUTION] = (check){0};
    check_give_up(&checks[CHECK_RESOLUTION], ALIGN_FIRST);
}

void check_timing(check checks[N_CHECKS], const run_health *health)
{
    check_t0(&checks[CHECK_T0], health);
    if (times_lose_most_tracks(health))
        check_give_up(&checks[CHECK_DRIFT], T0S_FIRST);
    else
        check_drift(&checks[CHECK_DRIFT], &health->timing, checks[CHECK_T0].verdict == VERDICT_FAULT);
    if (checks[CHECK_T0].verdict == VERDICT_FAULT || checks[CHECK_DRIFT].verdict == VERDICT_FAULT)
        check_give_up(&checks[CHECK_RESOLUTION], "The drift times must be corrected first.");
    else
        check_resolution(&checks[CHECK_RESOLUTION], &health->timing);
}
