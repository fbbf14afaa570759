#include "data/tables/banks.h"

#include "data/tables/columns.h"

#define CELL(name, field)                                                                                              \
    {                                                                                                                  \
        name, TYPE_OF(field), offsetof(ROW, field), false                                                              \
    }
#define HIT_ID(name, field)                                                                                            \
    {                                                                                                                  \
        name, TYPE_OF(field), offsetof(ROW, field), true                                                               \
    }
#define SAME(field) CELL(#field, field)
#define XYZ(prefix, field) CELL(prefix "x", field[0]), CELL(prefix "y", field[1]), CELL(prefix "z", field[2])

#define ROW bank_track
#define TRACK_POINTS                                                                                                   \
    SAME(id), SAME(status), SAME(sector), XYZ("c1_", htcc.at), XYZ("c1_u", htcc.along), XYZ("c3_", after_region_3.at), \
        XYZ("c3_u", after_region_3.along), XYZ("t1_", before_region_1.at), XYZ("t1_p", before_region_1.along),         \
        XYZ("Vtx0_", vertex.at), XYZ("p0_", vertex.along)
#define CROSS(n) CELL("Cross" #n "_ID", crosses[(n)-1])
#define CLUSTER(n) CELL("Cluster" #n "_ID", clusters[(n)-1])
#define TRACK_FIT                                                                                                      \
    CROSS(1), CROSS(2), CROSS(3), CLUSTER(1), CLUSTER(2), CLUSTER(3), CLUSTER(4), CLUSTER(5), CLUSTER(6), SAME(q),     \
        CELL("pathlength", path_length), SAME(chi2), SAME(ndf)
#define ELEMENT(i, j) CELL("C" #i #j, cov[(i)-1][(j)-1])
#define MATRIX_ROW(i) ELEMENT(i, 1), ELEMENT(i, 2), ELEMENT(i, 3), ELEMENT(i, 4), ELEMENT(i, 5)
static const bank_column hb_tracks[] = {TRACK_POINTS, SAME(x), SAME(y), SAME(z), SAME(tx), SAME(ty), TRACK_FIT};
static const bank_column tb_tracks[] = {TRACK_POINTS, TRACK_FIT, SAME(ndf0)};
static const bank_column covariances[] = {SAME(id),      MATRIX_ROW(1), MATRIX_ROW(2),
                                          MATRIX_ROW(3), MATRIX_ROW(4), MATRIX_ROW(5)};
#undef ROW

#define ROW bank_hit
#define RAW_HIT                                                                                                        \
    HIT_ID("id", id), SAME(status), SAME(sector), SAME(superlayer), SAME(layer), SAME(wire), CELL("TDC", tdc),         \
        SAME(jitter)
static const bank_column hb_hits[] = {
    RAW_HIT,
    CELL("trkDoca", track_doca),
    CELL("docaError", doca_err),
    CELL("LR", side),
    CELL("LocX", local_x),
    CELL("LocY", local_y),
    CELL("X", x),
    CELL("Z", z),
    CELL("clusterID", cluster),
};
static const bank_column hb_hit_tracks[] = {
    HIT_ID("id", id), CELL("tid", track), CELL("B", b_field), CELL("TProp", t_propagation), CELL("TFlight", t_flight),
};
static const bank_column tb_hits[] = {
    RAW_HIT,
    SAME(doca),
    CELL("docaError", doca_err),
    CELL("trkDoca", track_doca),
    CELL("timeResidual", time_residual),
    CELL("fitResidual", fit_residual),
    CELL("DAFWeight", weight),
    CELL("LR", side),
    CELL("X", x),
    CELL("Z", z),
    CELL("B", b_field),
    CELL("Alpha", alpha),
    CELL("TProp", t_propagation),
    CELL("TFlight", t_flight),
    CELL("T0", t0),
    CELL("TStart", t_start),
    CELL("dDoca", doca_beta),
    CELL("clusterID", cluster),
    CELL("trkID", track_byte),
    SAME(time),
    SAME(beta),
    CELL("tBeta", t_beta),
};
#undef ROW

#define ROW bank_segment
#define HIT(n) HIT_ID("Hit" #n "_ID", hits[(n)-1])
#define HITS_AND_LINE                                                                                                  \
    HIT(1), HIT(2), HIT(3), HIT(4), HIT(5), HIT(6), HIT(7), HIT(8), HIT(9), HIT(10), HIT(11), HIT(12),                 \
        CELL("avgWire", mean_wire), CELL("fitChisqProb", probability), CELL("fitSlope", slope),                        \
        CELL("fitSlopeErr", slope_err), CELL("fitInterc", intercept), CELL("fitIntercErr", intercept_err)
#define END_POINT(n) CELL("SegEndPoint" #n "X", end_x[(n)-1]), CELL("SegEndPoint" #n "Z", end_z[(n)-1])
#define SEGMENT                                                                                                        \
    SAME(id), CELL("status", segment_status), SAME(sector), SAME(superlayer), CELL("Cluster_ID", id), HITS_AND_LINE,   \
        END_POINT(1), END_POINT(2)
static const bank_column clusters[] = {
    SAME(id), CELL("status", cluster_status), SAME(sector), SAME(superlayer), HITS_AND_LINE, SAME(size)};
static const bank_column hb_segments[] = {SEGMENT, SAME(size)};
static const bank_column tb_segments[] = {SEGMENT, CELL("resiSum", residual_sum), CELL("timeSum", time_sum),
                                          SAME(size)};
#undef ROW

#define ROW bank_cross
static const bank_column crosses[] = {
    SAME(id),
    SAME(status),
    SAME(sector),
    SAME(region),
    XYZ("", point.at),
    XYZ("err_", error.at),
    XYZ("u", point.along),
    XYZ("err_u", error.along),
    CELL("Segment1_ID", segments[0]),
    CELL("Segment2_ID", segments[1]),
};
#undef ROW

#define ROW bank_crossing
static const bank_column crossings[] = {
    CELL("id", track),         SAME(detector), SAME(sector), SAME(layer), XYZ("", point.at), XYZ("t", point.along),
    CELL("B", field_integral), SAME(path),     SAME(dx),     SAME(edge),
};
#undef ROW

#define BANK(bank_name, bank_item, bank_stage, row_kind, list)                                                         \
    {                                                                                                                  \
        .name = (bank_name), .item = (bank_item), .stage = (bank_stage), .kind = (row_kind), .columns = (list),        \
        .n_columns = sizeof(list) / sizeof(bank_column)                                                                \
    }
#define HIT_BASED(name, item, kind, list) BANK("HitBasedTrkg::" name, item, STAGE_HIT_BASED, kind, list)
#define TIME_BASED(name, item, kind, list) BANK("TimeBasedTrkg::" name, item, STAGE_TIME_BASED, kind, list)
const bank_layout track_banks[N_TRACK_BANKS] = {
    HIT_BASED("HBHits", 21, BANK_HITS, hb_hits),
    HIT_BASED("HBClusters", 22, BANK_SEGMENTS, clusters),
    HIT_BASED("HBSegments", 23, BANK_SEGMENTS, hb_segments),
    HIT_BASED("HBCrosses", 25, BANK_CROSSES, crosses),
    HIT_BASED("HBTracks", 26, BANK_TRACKS, hb_tracks),
    HIT_BASED("HBHitTrkId", 27, BANK_HITS, hb_hit_tracks),
    HIT_BASED("Trajectory", 30, BANK_CROSSINGS, crossings),
    TIME_BASED("TBHits", 31, BANK_HITS, tb_hits),
    TIME_BASED("TBClusters", 32, BANK_SEGMENTS, clusters),
    TIME_BASED("TBSegments", 33, BANK_SEGMENTS, tb_segments),
    TIME_BASED("TBCrosses", 35, BANK_CROSSES, crosses),
    TIME_BASED("TBTracks", 36, BANK_TRACKS, tb_tracks),
    TIME_BASED("TBCovMat", 37, BANK_TRACKS, covariances),
    TIME_BASED("Trajectory", 53, BANK_CROSSINGS, crossings),
};

size_t bank_row_size(bank_kind kind)
{
    static const size_t sizes[N_BANK_KINDS] = {
        [BANK_TRACKS] = sizeof(bank_track),       [BANK_HITS] = sizeof(bank_hit),
        [BANK_SEGMENTS] = sizeof(bank_segment),   [BANK_CROSSES] = sizeof(bank_cross),
        [BANK_CROSSINGS] = sizeof(bank_crossing),
    };
    return sizes[kind];
}
