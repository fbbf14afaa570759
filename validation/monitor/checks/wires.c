#include "validation/monitor/checks/wires.h"

#include "data/error.h"
#include "validation/monitor/checks/timing.h"

/* A track loses nothing by one missing hit, so dead wires matter when this many touch (half of a signal cable), or when
 * they make up this share of all wires. */
enum { SMALLEST_DEAD_REGION = 8 };
static const double MOST_DEAD_SHARE = 0.01;
/* Per cent of the wires. Few tracks cross the edges of the chambers, so without background those are never judged. */
static const double LEAST_JUDGED_SHARE = 50;
/* wire_status_judge() calls a wire hot if it fires in 15 % of the events. It takes this many events to be sure. */
enum { FEWEST_EVENTS_FOR_HOT_WIRES = 300 };
/* At this inefficiency, one segment in 60 has fewer than four hits and is lost. A good layer misses 2 % of the tracks.
 */
static const double MOST_INEFFICIENCY = 0.1;

enum { NAMED_REGIONS = 3 };

static void say_range(check *result, const char *noun, int first, int last)
{
    if (first == last)
        check_say(result, ", %s %d", noun, first + 1);
    else
        check_say(result, ", %ss %d to %d", noun, first + 1, last + 1);
}

static void say_regions(check *result, const faulty_wires *wires, const char *kind)
{
    check_say(result, "%d %s wire%s missing from the wire status table: ", wires->n_wires, kind,
              wires->n_wires == 1 ? " is" : "s are");
    for (int i = 0; i < wires->n_regions && i < NAMED_REGIONS; i++) {
        const wire_region *region = &wires->largest[i];
        check_say(result, "%ssector %d", i > 0 ? "; " : "", region->sector + 1);
        say_range(result, "layer", region->first_layer, region->last_layer);
        say_range(result, "wire", region->first_wire, region->last_wire);
    }
    const int others = wires->n_regions - NAMED_REGIONS;
    if (others > 0)
        check_say(result, "; and %d more place%s", others, plural((uint64_t)others));
    check_say(result, ".");
}

static void check_dead_wires(check *result, const wire_faults *wires)
{
    const faulty_wires *dead = &wires->dead;
    if (dead->largest[0].n_wires >= SMALLEST_DEAD_REGION ||
        dead->n_wires > MOST_DEAD_SHARE * N_SECTORS * N_LAYERS * N_WIRES) {
        result->verdict = VERDICT_FAULT;
        say_regions(result, dead, "dead");
        check_advise(result, "Check the high voltage and the read-out there. 'dcreco calibrate' writes a wire status "
                             "table for --constants, with which tracking bridges the gaps.");
    } else if (wires->judged_share < LEAST_JUDGED_SHARE) {
        check_give_up(result, "Most wires have too few hits to tell whether they are dead.");
    } else {
        check_say(result, "There is no dead region. %.0f %% of the wires had enough hits to tell.",
                  wires->judged_share);
        if (dead->n_wires > 0)
            check_say(result, "Scattered dead wires, which do no harm: %d.", dead->n_wires);
    }
    if (wires->n_listed > 0)
        check_say(result, "The table already lists %d wire%s.", wires->n_listed, plural((uint64_t)wires->n_listed));
}

static void check_hot_wires(check *result, const run_health *health)
{
    if (health->wires.hot.n_wires > 0) {
        result->verdict = VERDICT_FAULT;
        say_regions(result, &health->wires.hot, "hot");
        check_advise(result, "'dcreco calibrate' writes a wire status table for --constants, with which tracking "
                             "ignores these wires.");
    } else if (health->events < FEWEST_EVENTS_FOR_HOT_WIRES) {
        check_give_up(result, "There are too few events to find hot wires.");
    } else {
        check_say(result, "No wire that is in use fires far more often than its neighbours.");
    }
}

static void check_efficiency(check *result, const wire_faults *wires)
{
    measured_value inefficiencies[N_SECTORS * N_SUPERLAYERS];
    for (int i = 0; i < N_SECTORS * N_SUPERLAYERS; i++) {
        const proportion own = wires->efficiencies[i / N_SUPERLAYERS][i % N_SUPERLAYERS];
        /* A track that is fitted badly misses the cells of all six layers at once, so the trials are not independent.
         */
        inefficiencies[i] = (measured_value){1 - own.value / 100, sqrt(SUPERLAYER_LAYERS) * (own.high - own.low) / 200};
    }
    const int worst = judge_all(inefficiencies, N_SECTORS * N_SUPERLAYERS, MOST_INEFFICIENCY, &result->verdict);
    if (worst >= 0)
        check_say(result,
                  "Live wires fire for %.1f %% of the tracks that cross them. The lowest value is %.1f %%, in "
                  "sector %d, superlayer %d.",
                  wires->efficiency.value, 100 * (1 - inefficiencies[worst].value), worst / N_SUPERLAYERS + 1,
                  worst % N_SUPERLAYERS + 1);
    if (result->verdict == VERDICT_NOT_JUDGED)
        check_say(result, "There are too few tracks to judge every superlayer.");
    if (result->verdict == VERDICT_FAULT)
        check_advise(result,
                     "Check the high voltage, the gas and the thresholds there. No table of constants can bring "
                     "the lost hits back.");
}

void check_wires(check checks[N_CHECKS], const run_health *health)
{
    check_dead_wires(&checks[CHECK_DEAD_WIRES], &health->wires);
    check_hot_wires(&checks[CHECK_HOT_WIRES], health);
    if (times_lose_most_tracks(health))
        check_give_up(&checks[CHECK_EFFICIENCY], T0S_FIRST);
    else
        check_efficiency(&checks[CHECK_EFFICIENCY], &health->wires);
}
