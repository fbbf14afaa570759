#include "reco/engines/finding/continuation.h"

/* How many standard deviations a segment may be off, in position and in slope. */
static const float segment_reach = 4.5F;

void load_region(region_segments *loaded, const sector_clusters *sector, int region)
{
    loaded->region = region;
    UNROLLED(side, 0, 2) {
        const int k = 2 * region + side, count = sector->n_segments[k];
        loaded->n_blocks[side] = (count + LANES - 1) / LANES;
        for (int block = 0; block < loaded->n_blocks[side]; block++)
            loaded->blocks[side][block] = load_segments(sector->segments[k], block * LANES, count);
    }
}

/* A superlayer's segments against a forecast. */
typedef struct {
    uint32_t nearby;              /* a bit for each that is within reach */
    vfloat off[SEGMENT_BLOCKS];   /* its u minus the forecast's */
    vfloat ranks[SEGMENT_BLOCKS]; /* its evidence minus half the chi2 of its slope; minus infinity if out of reach */
} compared_segments;

SIMD_INLINE void compare_segments(compared_segments *out, const sector_view *view, const region_segments *third,
                                  int side, const forecasts *ahead, int which)
{
    const superlayer_plane *plane = &view->planes[2 * third->region + side];
    const float x = ahead->x[which] + ahead->slope[which] * (plane->z - view->bends->z[third->region]);
    const float u_per_radius = plane->dx_dy * ahead->azimuth[which], u = x - u_per_radius * RADIUS_OF(x, plane->z);
    const float slope = ahead->slope[which] - u_per_radius * RADIUS_OF(ahead->slope[which], 1.0F);
    const float u_var = ahead->x_var[which] + plane->dx_dy * plane->dx_dy * ahead->y_var[which];
    const float max_chi2 = segment_reach * segment_reach;
    out->nearby = 0;
    for (int block = 0; block < third->n_blocks[side]; block++) {
        const lane_segments *lines = &third->blocks[side][block];
        const vfloat off = lines->u - u, turn = lines->slope - slope - off * ahead->slope_by_x[which];
        const vfloat chi2 = turn * turn / (lines->slope_var + ahead->slope_var[which]);
        const vmask is_near =
            (off * off <= max_chi2 * (u_var + lines->u_var)) & (chi2 < max_chi2) & (lines->evidence > -INFINITY);
        out->off[block] = off;
        out->ranks[block] = pick(is_near, lines->evidence - 0.5F * chi2, splat(-INFINITY));
        out->nearby |= lanes_where(is_near) << block * LANES;
    }
}

/* Choices that differ in the segment of one superlayer, which counts up with the lanes. */
typedef struct {
    vfloat ranks;
    int segments[2]; /* of the first lane */
    int varied;      /* that superlayer */
} choice_row;

typedef struct {
    choice_row rows[(MAX_SEGMENTS + 2) * SEGMENT_BLOCKS];
    int count;
    vfloat best;
    float per_offset_var;
} choice_table;

/* In region 1, an offset in x is a miss of the target. Elsewhere it is charged likewise. */
SIMD_INLINE void add_row(choice_table *table, vfloat ranks, vfloat off, int first, int second, int varied)
{
    ranks -= COST_OF_MISS(vsqrt, off * off * table->per_offset_var);
    table->best = vmax(ranks, table->best);
    table->rows[table->count++] = (choice_row){.ranks = ranks, .segments = {first, second}, .varied = varied};
}

/* Lists every pair of nearby segments, and then each of them alone. */
static void list_choices(choice_table *table, const sector_view *view, const region_segments *third,
                         const forecasts *ahead, int which)
{
    compared_segments sides[2];
    UNROLLED(side, 0, 2)
        compare_segments(&sides[side], view, third, side, ahead, which);
    const superlayer_plane *pair = &view->planes[2 * (size_t)third->region];
    const float gap = pair[1].z - pair[0].z, stereo = pair[0].dx_dy - pair[1].dx_dy;
    const float apart_var = stereo * stereo * ahead->y_var[which] + gap * gap * ahead->slope_var[which];
    table->count = 0;
    table->best = splat(-INFINITY);
    table->per_offset_var = miss_error(view) * miss_error(view) / (ahead->x_var[which] * view->miss_var);

    EACH_BIT(i, sides[1].nearby ? sides[0].nearby : 0) {
        const float first_off = sides[0].off[i / LANES][i % LANES], first_rank = sides[0].ranks[i / LANES][i % LANES];
        const float first_var = third->blocks[0][i / LANES].u_var[i % LANES];
        for (int block = 0; block < third->n_blocks[1]; block++) {
            const vfloat off = 0.5F * (first_off + sides[1].off[block]);
            const vfloat apart = sides[1].off[block] - first_off - gap * ahead->slope_by_x[which] * off;
            const vfloat chi2 = apart * apart / (apart_var + first_var + third->blocks[1][block].u_var);
            add_row(table, first_rank + sides[1].ranks[block] - 0.5F * chi2, off, (int)i, block * LANES, 1);
        }
    }
    UNROLLED(side, 0, 2)
        for (int block = 0; block < third->n_blocks[side]; block++)
            add_row(table, sides[side].ranks[block] - view->missing_segment, sides[side].off[block],
                    side == 0 ? block * LANES : -1, side == 1 ? block * LANES : -1, side);
}

/* Puts a choice in its place in a list that is in order of rank. Returns the new length. */
static int insert(continuation best[MAX_CONTINUATIONS], int count, continuation next)
{
    if (count == MAX_CONTINUATIONS && next.rank <= best[--count].rank)
        return MAX_CONTINUATIONS;
    int place = count;
    for (; place > 0 && best[place - 1].rank < next.rank; place--)
        best[place] = best[place - 1];
    best[place] = next;
    return count + 1;
}

int find_continuations(continuation best[MAX_CONTINUATIONS], const sector_view *view, const region_segments *third,
                       const forecasts *ahead, int which, float least, float margin)
{
    choice_table table;
    list_choices(&table, view, third, ahead, which);
    if (!lanes_where(table.best > least))
        return 0;
    const float within_margin = largest_lane(table.best) - margin;
    int count = 0;
    for (const choice_row *row = table.rows; row < table.rows + table.count; row++)
        EACH_BIT(lane, lanes_where((row->ranks > least) & (row->ranks >= within_margin))) {
            const int steps[2] = {row->varied == 0 ? (int)lane : 0, row->varied == 1 ? (int)lane : 0};
            const continuation next = {
                .segments = {(int8_t)(row->segments[0] + steps[0]), (int8_t)(row->segments[1] + steps[1])},
                .rank = row->ranks[lane]};
            count = insert(best, count, next);
        }
    return count;
}
