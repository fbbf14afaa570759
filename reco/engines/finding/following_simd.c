#include "reco/engines/finding/following.h"

#include "reco/engines/finding/continuation.h"

/* Pairs of crosses wait until they fill the lanes. */
typedef struct {
    const sector_view *view;
    const following_plan *plan;
    const cross *inner[LANES], *outer[LANES];
    int count;
    bool is_loaded;
    region_segments third;
} follower;

/* Stands for a region with the given segment of each superlayer. One of the two may be -1: the other is then "lone". */
static cross point_of_segments(const sector_view *view, int region, const int8_t segments[2])
{
    const int k = 2 * region;
    if ((segments[0] | segments[1]) < 0)
        return point_of_lone_segment(view, region, segments);
    const lane_segments a = splat_segment(&view->sector->segments[k][segments[0]]);
    const lane_segments b = splat_segment(&view->sector->segments[k + 1][segments[1]]);
    const lane_crosses point = crosses_of(&view->planes[k], &a, &b);
    return cross_in_lane(&point, 0, segments[0], segments[1]);
}

static void continue_pair(follower *in, const forecasts *ahead, int lane, float rank)
{
    const following_plan *plan = in->plan;
    if (!in->is_loaded)
        load_region(&in->third, in->view->sector, plan->third);
    in->is_loaded = true;
    continuation found[MAX_CONTINUATIONS];
    const int count =
        find_continuations(found, in->view, &in->third, ahead, lane, plan->min_rank - rank, plan->rank_margin);
    for (int i = 0; i < count; i++) {
        const cross point = point_of_segments(in->view, plan->third, found[i].segments);
        const cross *points[N_REGIONS] = {in->inner[lane], plan->third == 0 ? in->inner[lane] : in->outer[lane],
                                          in->outer[lane]};
        points[plan->third] = &point;
        plan->take(plan->receiver, points);
    }
}

static void follow_waiting_pairs(follower *in)
{
    const lane_crosses inner = load_crosses(in->inner), outer = load_crosses(in->outer);
    forecasts ahead;
    forecast_third_region(&ahead, in->view, &inner, &outer, in->plan->third);
    const vfloat ranks = inner.evidence + outer.evidence - 0.5F * ahead.chi2;
    EACH_BIT(lane, lanes_where((ahead.chi2 < in->view->max_pair_chi2) & (lane_numbers() < in->count)))
        continue_pair(in, &ahead, (int)lane, ranks[lane]);
    in->count = 0;
}

/* Sets, for each usable cross of region b, the crosses of region a whose keys agree with its own. */
static void look_up_partners(cross_set partners[MAX_CROSSES], const sector_view *view, const following_plan *plan,
                             int a, int b)
{
    cross_keys keys[MAX_CROSSES];
    cross_index by_azimuth = {0}, by_launch = {0};
    find_keys(keys, view, a);
    EACH_BIT(i, plan->inners) {
        cross_index_add(&by_azimuth, (int)i, keys[i].azimuth);
        cross_index_add(&by_launch, (int)i, keys[i].launch);
    }
    cross_index_close(&by_azimuth);
    cross_index_close(&by_launch);
    find_keys(keys, view, b);
    EACH_BIT(j, plan->outers)
        partners[j] = cross_index_find(&by_azimuth, keys[j].azimuth) & cross_index_find(&by_launch, keys[j].launch);
}

static void follow_pairs(const sector_view *view, const following_plan *plan)
{
    enum { FEW_PAIRS = 16 }; /* so few are tried sooner than indexed */
    const int a = plan->third == 0 ? 1 : 0, b = plan->third == 2 ? 1 : 2;
    const cross *inner = view->sector->crosses[a], *outer = view->sector->crosses[b];
    const bool is_indexed = count_bits(plan->inners) * count_bits(plan->outers) > FEW_PAIRS;
    cross_set partners[MAX_CROSSES];
    if (is_indexed)
        look_up_partners(partners, view, plan, a, b);

    follower in;
    in.view = view;
    in.plan = plan;
    in.count = 0;
    in.is_loaded = false;
    EACH_LANE(lane) {
        in.inner[lane] = inner;
        in.outer[lane] = outer;
    }
    EACH_BIT(j, plan->outers)
        EACH_BIT(i, is_indexed ? partners[j] : plan->inners) {
            in.inner[in.count] = &inner[i];
            in.outer[in.count] = &outer[j];
            in.count += inner[i].evidence + outer[j].evidence >= plan->min_pair_evidence;
            if (in.count == LANES)
                follow_waiting_pairs(&in);
        }
    if (in.count)
        follow_waiting_pairs(&in);
}

const following_kernels SIMD_NAME(following_kernels) = {.follow = follow_pairs};
