#include "cluster/splitting.h"

#include <math.h>

#include "cluster/drift_times.h"

enum {
    CLUMP_WIRES = 64 - WINDOW_WIRES, /* a clump and its windows fit one word; a wider one is taken in pieces */
    MAX_CLUSTERS = 48,               /* of one clump, with the same number of layers */
    MAX_LINES = 3 * MAX_SEGMENTS,    /* of one superlayer, before the weakest are dropped */
    HALF_CROWD = 12,                 /* so many other hits around a line cost it half of `crowding` */
    BUSY_PRUNED_HITS = SUPERLAYER_LAYERS * N_WIRES / 3,
};

/* The search in one superlayer. */
typedef struct {
    const segment_finder *finder;
    const hit_map *map;
    int sector, superlayer;
    segment lines[MAX_LINES];
    int count;
    bool busy;
} search;

/* Bit 0 of each word is WINDOW_BELOW wires under the first anchor. */
typedef struct {
    int first_anchor;
    uint64_t anchors; /* those through which some pattern has enough votes */
    uint64_t hits[SUPERLAYER_LAYERS];
    uint64_t hits_or_dead[SUPERLAYER_LAYERS];
    uint64_t unexplained[SUPERLAYER_LAYERS]; /* the hits that are not pruned, and that no cluster has yet */
} clump;

/* Sums over the patterns of a cluster, weighted by their areas. Positions count from the clump's first anchor. */
typedef struct {
    float area, position, slope, position_square, slope_square;
    float best_area;
    int best_window, best_pattern;
} cluster;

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

/* A full line is strong evidence where it stands alone, and little in a crowd of hits. */
static float evidence_of_wires(const segment_cuts *cuts, const segment *line, float wires_per_layer, int hits_around)
{
    const int n_hits = count_bits(line->layers_with_hit), n_dead = line->n_layers - n_hits;
    /* A sloping track crosses more than one cell in a layer. */
    const float own = (float)n_hits + SUPERLAYER_LAYERS * wires_per_layer * wires_per_layer / 2;
    const float others = (float)hits_around > own ? (float)hits_around - own : 0;
    const float dead_wire_share = 0.5F; /* a dead wire neither confirms nor refutes a line */
    return cuts->layer_credit * ((float)n_hits + dead_wire_share * (float)n_dead - CHANCE_LAYERS) -
           cuts->crowding * others / (others + HALF_CROWD);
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
    uint64_t surroundings = 0;
    UNROLLED(layer, 0, SUPERLAYER_LAYERS) {
        const uint8_t window = (uint8_t)(of->hits[layer] >> group->best_window);
        line.layers_with_hit |= (window >> (WINDOW_BELOW + offsets[layer]) & 1) << layer;
        surroundings = surroundings << WINDOW_WIRES | window;
    }
    line.evidence = evidence_of_wires(&in->finder->cuts, &line, slope, count_bits(surroundings));
    return line;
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
        if (in->count == MAX_LINES) {
            in->busy = true;
            return;
        }
        in->lines[in->count++] = fit_cluster(in, of, &clusters[i], n_layers);
    }
}

static int layers_left_to_explain(const clump *of)
{
    const uint64_t in_reach = ~UINT64_C(0) >> (__builtin_clzll(of->anchors) - (WINDOW_WIRES - 1));
    int count = 0;
    UNROLLED(layer, 0, SUPERLAYER_LAYERS)
        count += (of->unexplained[layer] & in_reach) != 0;
    return count;
}

/* Takes the fullest lines first. A line with fewer layers must bring hits of its own, or it is only a worse
 * description of a cluster that is already known. */
static void split_clump(search *in, clump *of)
{
    const hough_table *table = &in->finder->hough;
    const uint64_t *allowed = &in->finder->allowed[in->superlayer][of->first_anchor];
    bit_votes votes[CLUMP_WIRES];
    uint64_t windows_with[SUPERLAYER_LAYERS + 1] = {0};
    EACH_BIT(window, of->anchors) {
        votes[window] = hough_vote(table, of->hits_or_dead, (int)window);
#pragma GCC unroll 4
        for (int n = 3; n <= SUPERLAYER_LAYERS; n++)
            windows_with[n] |= (uint64_t)((votes[window].at_least[n] & allowed[window]) != 0) << window;
    }
    for (int n_layers = SUPERLAYER_LAYERS; n_layers >= in->finder->cuts.min_layers; n_layers--) {
        const int own_hits = in->finder->cuts.own_hits - (n_layers == SUPERLAYER_LAYERS - 1);
        if (layers_left_to_explain(of) < own_hits)
            continue;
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

/* The more lines a superlayer has, the likelier is one of them to suit a track by chance. */
static void allow_for_chance(search *in)
{
    int n_in_time = 0;
    for (int i = 0; i < in->count; i++)
        n_in_time += in->lines[i].evidence > -INFINITY;
    const float chances = rough_log(splat((float)n_in_time))[0];
    for (int i = 0; i < in->count; i++)
        in->lines[i].evidence -= chances;
}

static int keep_likeliest(const search *in, segment found[MAX_SEGMENTS])
{
    const segment *line = in->lines, *const end = line + in->count;
    int count = 0;
    for (; line < end && count < MAX_SEGMENTS; line++) {
        found[count] = *line;
        count += line->evidence >= in->finder->cuts.min_evidence;
    }
    for (; line < end; line++) {
        segment *weakest = found;
        for (segment *other = found; other < found + count; other++)
            weakest = other->evidence < weakest->evidence ? other : weakest;
        if (weakest->evidence < line->evidence)
            *weakest = *line;
    }
    return count;
}

static int lowest_bit(wire_bits bits)
{
    return (uint64_t)bits ? __builtin_ctzll((uint64_t)bits) : 64 + __builtin_ctzll((uint64_t)(bits >> 64));
}

typedef uint64_t vword __attribute__((vector_size(sizeof(vfloat)), aligned(8), may_alias));
DEFINE_VOTES(vword_votes, count_vword_votes, vword)

/* The anchors in one half of a superlayer through which some pattern has enough votes. Each bit of a word is an anchor,
 * and each word of a vector a pattern. */
SIMD_INLINE uint64_t vote_in_half(const segment_finder *finder, int k, int half,
                                  const wire_bits layers[SUPERLAYER_LAYERS], int min_layers)
{
    enum { WORDS = sizeof(vword) / sizeof(uint64_t) };
    uint64_t words[SUPERLAYER_LAYERS];
    UNROLLED(layer, 0, SUPERLAYER_LAYERS)
        words[layer] = (uint64_t)(layers[layer] >> (half * HALF_WIRES + WIRE_BIT_0 - WINDOW_BELOW));
    vword found = {0};
    for (int i = finder->span[k][half].first / WORDS * WORDS; i < finder->span[k][half].end; i += WORDS) {
        vword hits[SUPERLAYER_LAYERS];
        UNROLLED(layer, 0, SUPERLAYER_LAYERS)
            hits[layer] = words[layer] >> *(const vword *)&finder->shifts[layer][i];
        found |= count_vword_votes(hits).at_least[min_layers] & *(const vword *)&finder->anchors_of[k][half][i];
    }
    uint64_t anchors = 0;
    UNROLLED(i, 0, WORDS)
        anchors |= found[i];
    return anchors;
}

/* Bit 0 is the first wire. */
SIMD_INLINE wire_bits find_anchors(const segment_finder *finder, int k, const wire_bits layers[SUPERLAYER_LAYERS],
                                   int min_layers)
{
    return (wire_bits)vote_in_half(finder, k, 1, layers, min_layers) << HALF_WIRES |
           vote_in_half(finder, k, 0, layers, min_layers);
}

static void split_clumps(search *in, wire_bits anchors, const wire_bits hits_or_dead[SUPERLAYER_LAYERS])
{
    wire_bits hits[SUPERLAYER_LAYERS], unpruned[SUPERLAYER_LAYERS];
    int pruned = 0;
    for (int layer = 0; layer < SUPERLAYER_LAYERS; layer++) {
        hits[layer] = hit_map_layer(in->map, in->sector, in->superlayer * SUPERLAYER_LAYERS + layer);
        unpruned[layer] = hits[layer];
        if (!may_have_run(hits[layer], in->finder->cuts.run_length))
            continue;
        const wire_bits runs = long_runs(hits[layer], in->finder->cuts.run_length);
        pruned += count_wire_bits(runs);
        unpruned[layer] &= ~runs;
    }
    in->busy = pruned > BUSY_PRUNED_HITS;

    /* Lines whose anchors are up to four wires apart can share hits, and so belong to one clump. */
    const wire_bits joined = anchors | anchors << 1 | anchors << 2 | anchors << 3;
    while (anchors) {
        const int first = lowest_bit(anchors), shift = first + WIRE_BIT_0 - WINDOW_BELOW;
        const int width = __builtin_ctzll(~(uint64_t)(joined >> first) | UINT64_C(1) << CLUMP_WIRES);
        clump next;
        next.first_anchor = first;
        next.anchors = (uint64_t)(anchors >> first) & ((UINT64_C(1) << width) - 1);
        UNROLLED(layer, 0, SUPERLAYER_LAYERS) {
            next.hits[layer] = (uint64_t)(hits[layer] >> shift);
            next.unexplained[layer] = (uint64_t)(unpruned[layer] >> shift);
            next.hits_or_dead[layer] = (uint64_t)(hits_or_dead[layer] >> shift);
        }
        split_clump(in, &next);
        anchors ^= (wire_bits)next.anchors << first;
    }
}

int find_segments(const segment_finder *finder, const hit_map *map, int sector, int superlayer,
                  segment found[MAX_SEGMENTS], bool *busy)
{
    enum { USUAL_LAYERS = 4 }; /* as a constant, it saves most of the counting */
    const int first_layer = superlayer * SUPERLAYER_LAYERS, min_layers = finder->cuts.min_layers;
    wire_bits layers[SUPERLAYER_LAYERS];
    UNROLLED(layer, 0, SUPERLAYER_LAYERS)
        layers[layer] =
            hit_map_layer(map, sector, first_layer + layer) | finder->wires->dead[sector][first_layer + layer];
    const wire_bits anchors = min_layers == USUAL_LAYERS ? find_anchors(finder, superlayer, layers, USUAL_LAYERS)
                                                         : find_anchors(finder, superlayer, layers, min_layers);
    if (!anchors)
        return 0;

    search in;
    in.finder = finder;
    in.map = map;
    in.sector = sector;
    in.superlayer = superlayer;
    in.count = 0;
    split_clumps(&in, anchors, layers);
    *busy |= in.busy;
    add_evidence_of_times(finder, map, sector, superlayer, in.lines, in.count);
    allow_for_chance(&in);
    return keep_likeliest(&in, found);
}
