#include "cluster/segments.h"

#include <math.h>

enum {
    CLUMP_WIRES = 64 - WINDOW_WIRES, /* a clump and its windows fit one word; a wider one is taken in pieces */
    MAX_CLUSTERS = 16,               /* of one clump, with the same number of layers */
    BUSY_PRUNED_HITS = SUPERLAYER_LAYERS * N_WIRES / 3,
};

/* The search in one superlayer. */
typedef struct {
    const segment_finder *finder;
    const hit_map *map;
    int sector, superlayer;
    segment *found;
    int count;
    bool busy;
} search;

/* Bit 0 of each word is WINDOW_BELOW wires under the first anchor. */
typedef struct {
    int first_anchor, anchors;
    uint64_t hits[SUPERLAYER_LAYERS];
    uint64_t hits_or_dead[SUPERLAYER_LAYERS];
    uint64_t unexplained[SUPERLAYER_LAYERS]; /* the hits that no cluster has yet */
} clump;

/* Sums over the patterns of a cluster, weighted by their areas. Positions count from the clump's first anchor. */
typedef struct {
    float area, position, slope, position_square, slope_square;
    float best_area;
    int best_window, best_pattern;
} cluster;

void segment_finder_init(segment_finder *finder, const wire_tables *wires, const segment_cuts *cuts)
{
    finder->wires = wires;
    finder->cuts = *cuts;
    hough_table_init(&finder->hough);
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        const superlayer_plane *plane = &wires->superlayers[0][k];
        const float to_wires = plane->layer_gap / plane->pitch, reach = cuts->pointing[k / 2];
        for (int wire = 0; wire < N_WIRES; wire++) {
            const float from_target = (plane->u0 + plane->pitch * wire_coordinate(ANCHOR_LAYER, wire)) / plane->z;
            finder->allowed[k][wire] = hough_patterns_between(&finder->hough, (from_target - reach) * to_wires,
                                                              (from_target + reach) * to_wires);
        }
    }
}

static void add_pattern(cluster *to, const hough_table *table, int window, int index)
{
    const hough_pattern *pattern = &table->patterns[index];
    const float position = (float)window + pattern->position;
    to->area += pattern->area;
    to->position += pattern->area * position;
    to->slope += pattern->area * pattern->slope;
    to->position_square += pattern->area * (position * position + pattern->position_var);
    to->slope_square += pattern->area * (pattern->slope * pattern->slope + pattern->slope_var);
    if (pattern->area > to->best_area) {
        to->best_area = pattern->area;
        to->best_window = window;
        to->best_pattern = index;
    }
}

static bool belongs_to(const cluster *group, const hough_pattern *pattern, int window, const segment_cuts *cuts)
{
    const float area = group->area, position = (float)window + pattern->position;
    return fabsf(position * area - group->position) < cuts->same_position * area &&
           fabsf(pattern->slope * area - group->slope) < cuts->same_slope * area;
}

/* Whether enough of a segment's hits fit within one drift time for a single particle to have made them. */
static bool is_in_time(const search *in, const segment *line)
{
    const segment_finder *finder = in->finder;
    const float window = finder->wires->superlayers[in->sector][in->superlayer].time_window + finder->cuts.time_margin;
    float times[SUPERLAYER_LAYERS], earliest = INFINITY, latest = -INFINITY;
    int count = 0;
    for (unsigned left = line->layers_with_hit; left; left &= left - 1) {
        const int layer = __builtin_ctz(left), wire = segment_wire(finder, line, layer);
        const int index = hit_map_index(in->map, in->sector, in->superlayer * SUPERLAYER_LAYERS + layer, wire);
        const float time = times[count++] = in->map->hits[index].time;
        earliest = time < earliest ? time : earliest;
        latest = time > latest ? time : latest;
    }
    if (latest - earliest <= window)
        return true;
    for (int first = 0; first < count; first++) {
        int outside = 0;
        for (int i = 0; i < count; i++)
            outside += times[i] < times[first] || times[i] > times[first] + window;
        if (line->n_layers - outside >= finder->cuts.min_layers)
            return true;
    }
    return false;
}

/* The cluster's line is the mean of all the lines that cross its cells, and its errors are their spread. */
static segment fit_cluster(const search *in, const clump *of, const cluster *group, int n_layers)
{
    const superlayer_plane *plane = &in->finder->wires->superlayers[in->sector][in->superlayer];
    const float per_area = 1 / group->area, to_slope = plane->pitch / plane->layer_gap;
    const float position = group->position * per_area, slope = group->slope * per_area;
    /* A background hit in place of a lost one misleads; these floors allow for it. */
    float position_floor = 0.04F * 0.04F, slope_floor = 0.03F * 0.03F;
    if (fabsf(slope) > 0.85F * STEEPEST_PATTERN) {
        /* A steeper track lights enough cells to match the steepest patterns, so its slope is only a bound. */
        position_floor = 0.4F * 0.4F;
        slope_floor = 0.3F * 0.3F;
    }
    segment line = {
        .u = plane->u0 + plane->pitch * ((float)of->first_anchor + position),
        .slope = slope * to_slope,
        .u_var =
            (group->position_square * per_area - position * position + position_floor) * plane->pitch * plane->pitch,
        .slope_var = (group->slope_square * per_area - slope * slope + slope_floor) * to_slope * to_slope,
        .n_layers = (int8_t)n_layers,
        .anchor = (int8_t)(of->first_anchor + group->best_window),
        .pattern = (int8_t)group->best_pattern,
    };
    const int8_t *offsets = in->finder->hough.patterns[group->best_pattern].offsets;
    for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++)
        line.layers_with_hit |= (of->hits[layer] >> (group->best_window + WINDOW_BELOW + offsets[layer]) & 1) << layer;
    return line;
}

/* Where the list is full, a segment takes the place of one with fewer layers. */
static void keep_segment(search *in, const segment *line)
{
    if (in->count < MAX_SEGMENTS) {
        in->found[in->count++] = *line;
        return;
    }
    in->busy = true;
    segment *weakest = in->found;
    for (segment *other = in->found; other < in->found + in->count; other++)
        if (other->n_layers < weakest->n_layers)
            weakest = other;
    if (weakest->n_layers < line->n_layers)
        *weakest = *line;
}

/* Groups the patterns in `winners`, which all have `n_layers` votes, into clusters, and makes segments of them. */
static void gather_clusters(search *in, clump *of, const uint64_t *winners, uint64_t windows, int n_layers)
{
    const hough_table *table = &in->finder->hough;
    cluster clusters[MAX_CLUSTERS];
    int count = 0;
    for (; windows; windows &= windows - 1) {
        const int window = __builtin_ctzll(windows);
        for (uint64_t left = winners[window]; left; left &= left - 1) {
            const int index = __builtin_ctzll(left);
            const hough_pattern *pattern = &table->patterns[index];
            int i = count - 1;
            while (i >= 0 && !belongs_to(&clusters[i], pattern, window, &in->finder->cuts))
                i--;
            if (i < 0 && count == MAX_CLUSTERS) {
                in->busy = true;
                continue;
            }
            if (i < 0)
                clusters[i = count++] = (cluster){0};
            add_pattern(&clusters[i], table, window, index);
#pragma GCC unroll 6
            for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++)
                of->unexplained[layer] &= ~(UINT64_C(1) << (window + WINDOW_BELOW + pattern->offsets[layer]));
        }
    }
    for (int i = 0; i < count; i++) {
        const segment line = fit_cluster(in, of, &clusters[i], n_layers);
        if (is_in_time(in, &line))
            keep_segment(in, &line);
    }
}

/* Takes the fullest lines first. A line with fewer layers must bring hits of its own, or it is only a worse
 * description of a cluster that is already known. */
static void split_clump(search *in, clump *of)
{
    const hough_table *table = &in->finder->hough;
    const uint64_t *allowed = &in->finder->allowed[in->superlayer][of->first_anchor];
    bit_votes votes[CLUMP_WIRES];
    uint64_t windows_with[SUPERLAYER_LAYERS + 1] = {0};
    for (int window = 0; window < of->anchors; window++) {
        votes[window] = hough_vote(table, of->hits_or_dead, window);
#pragma GCC unroll 4
        for (int n = 3; n <= SUPERLAYER_LAYERS; n++)
            windows_with[n] |= (uint64_t)((votes[window].at_least[n] & allowed[window]) != 0) << window;
    }
    for (int n_layers = SUPERLAYER_LAYERS; n_layers >= in->finder->cuts.min_layers; n_layers--) {
        const int own_hits = in->finder->cuts.own_hits - (n_layers == SUPERLAYER_LAYERS - 1);
        uint64_t winners[CLUMP_WIRES], windows = 0;
        for (uint64_t left = windows_with[n_layers]; left; left &= left - 1) {
            const int window = __builtin_ctzll(left);
            winners[window] = votes[window].at_least[n_layers] & allowed[window] &
                              hough_vote(table, of->unexplained, window).at_least[own_hits];
            windows |= (uint64_t)(winners[window] != 0) << window;
        }
        if (windows)
            gather_clusters(in, of, winners, windows, n_layers);
    }
}

static int lowest_bit(wire_bits bits)
{
    return (uint64_t)bits ? __builtin_ctzll((uint64_t)bits) : 64 + __builtin_ctzll((uint64_t)(bits >> 64));
}

int find_segments(const segment_finder *finder, const hit_map *map, int sector, int superlayer,
                  segment found[MAX_SEGMENTS], bool *busy)
{
    const int first_layer = superlayer * SUPERLAYER_LAYERS;
    const wire_bits *dead = &finder->wires->dead[sector][first_layer];
    wire_bits hits[SUPERLAYER_LAYERS], hits_or_dead[SUPERLAYER_LAYERS];
    int pruned = 0;
    for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++) {
        const wire_bits all = hit_map_layer(map, sector, first_layer + layer);
        const wire_bits runs = long_runs(all, finder->cuts.run_length);
        if (runs)
            pruned += count_bits((uint64_t)runs) + count_bits((uint64_t)(runs >> 64));
        hits[layer] = all & ~runs;
        hits_or_dead[layer] = hits[layer] | dead[layer];
    }

    search in = {finder, map, sector, superlayer, found, .busy = pruned > BUSY_PRUNED_HITS};
    for (wire_bits anchors = find_clumps(hits_or_dead, finder->cuts.min_layers); anchors;) {
        const int first_bit = lowest_bit(anchors);
        const int width = __builtin_ctzll(~(uint64_t)(anchors >> first_bit) | UINT64_C(1) << CLUMP_WIRES);
        clump next = {.first_anchor = first_bit - WIRE_BIT_0, .anchors = width};
        for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++) {
            next.hits[layer] = next.unexplained[layer] = (uint64_t)(hits[layer] >> (first_bit - WINDOW_BELOW));
            next.hits_or_dead[layer] = (uint64_t)(hits_or_dead[layer] >> (first_bit - WINDOW_BELOW));
        }
        split_clump(&in, &next);
        anchors &= ~(wire_bits)0 << (first_bit + width);
    }
    *busy |= in.busy;
    return in.count;
}
