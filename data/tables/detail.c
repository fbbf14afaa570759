#include "data/tables/detail.h"

#include "data/tables/columns.h"

#define ROW hit_row
static const column_layout hit_columns[] = {
    RUN_AND_EVENT,
    COLUMN(id, "", "the hit's row of DC::tdc or DC::tot, counted from 1"),
    SECTOR,
    COLUMN(layer, "", "layer, 1 to 36"),
    COLUMN(wire, "", "wire, 1 to 112"),
    COLUMN(status, "",
           "0 rejected (dead wire, timing cut or repeat), 1 pruned, 2 in no cluster, 3 in a cluster, 4 on a track"),
    COLUMN(tdc, "ns", "time as it was read from the input"),
    COLUMN(cluster, "", "id in /clusters, or 0"),
    COLUMN(track, "", "id in /tracks, or 0; for a hit on no track, side and the floating-point columns are 0 too"),
    COLUMN(side, "", "+1 where the track passes at larger tilted x than the wire, else -1"),
    COLUMN(time, "ns", "drift time: TDC minus jitter, T0, start time, time of flight and propagation time"),
    COLUMN(doca, "cm", "distance from the wire that the drift time gives; negative for a negative time"),
    COLUMN(doca_err, "cm", "resolution of doca"),
    COLUMN(track_doca, "cm", "distance of the fitted track from the wire"),
    COLUMN(residual, "cm", "doca minus track_doca; the fit includes this hit"),
    COLUMN(weight, "", "probability that the hit belongs to the track"),
    COLUMN(path, "cm", "path length from the vertex"),
    COLUMN(t_flight, "ns", "time of flight from the vertex"),
    COLUMN(t_propagation, "ns", "time that the signal takes along the wire"),
    COLUMN(alpha, "rad", "angle of the track in the cell, twisted by the field and folded into 0 to pi/6"),
    COLUMN(b_field, "T", "magnitude of the field in the middle of the superlayer"),
    COLUMN(beta, "", "speed of the particle divided by the speed of light"),
    COLUMN(y, "cm", "where along the wire the track passes, tilted y"),
};
#undef ROW

#define ROW cluster_row
#define LAYER_HIT(n) NAMED("hit_" #n, hits[(n)-1], "", "id in /hits of its hit in layer " #n " of the superlayer, or 0")
static const column_layout cluster_columns[] = {
    RUN_AND_EVENT,
    COLUMN(id, "", "the cluster's number in its event, from 1"),
    SECTOR,
    COLUMN(superlayer, "", "superlayer, 1 to 6"),
    COLUMN(n_layers, "", "layers with a hit, or with a dead wire in its place"),
    COLUMN(track, "", "id in /tracks, or 0"),
    COLUMN(x, "cm", "tilted x of the segment at z, for y = 0"),
    COLUMN(z, "cm", "tilted z at which x is given"),
    COLUMN(slope, "", "dx/dz of the segment, tilted frame"),
    COLUMN(x_err, "cm", "standard error of x"),
    COLUMN(slope_err, "", "standard error of slope"),
    LAYER_HIT(1),
    LAYER_HIT(2),
    LAYER_HIT(3),
    LAYER_HIT(4),
    LAYER_HIT(5),
    LAYER_HIT(6),
};
#undef ROW

#define ROW cross_row
static const column_layout cross_columns[] = {
    RUN_AND_EVENT,
    COLUMN(id, "", "the cross's number in its event, from 1"),
    SECTOR,
    COLUMN(region, "", "region, 1 to 3"),
    COLUMN(track, "",
           "id in /tracks where the cross is that track's fitted state, or 0 where it is made of two segments"),
    NAMED("cluster_1", clusters[0], "", "id in /clusters of its segment in the region's first superlayer, or 0"),
    NAMED("cluster_2", clusters[1], "", "id in /clusters of its segment in the region's second superlayer, or 0"),
    COLUMN(x, "cm", "position, tilted x"),
    COLUMN(y, "cm", "position, tilted y"),
    COLUMN(z, "cm", "position, tilted z"),
    COLUMN(ux, "", "unit direction, tilted x"),
    COLUMN(uy, "", "unit direction, tilted y"),
    COLUMN(uz, "", "unit direction, tilted z"),
    COLUMN(x_err, "cm", "standard error of x"),
    COLUMN(y_err, "cm", "standard error of y"),
};
#undef ROW

#define ROW candidate_row
#define SEGMENT(n)                                                                                                     \
    NAMED("cluster_" #n, clusters[(n)-1], "", "id in /clusters of its segment in superlayer " #n ", or 0")
static const column_layout candidate_columns[] = {
    RUN_AND_EVENT,
    COLUMN(id, "", "the candidate's number in its event, from 1"),
    SECTOR,
    COLUMN(fate, "",
           "0 became a track, 1 rejected by the hit-based fit, 2 lost its segments to a better one, 3 rejected by the "
           "time-based fit, 4 lost its hits to a better track"),
    COLUMN(track, "", "id in /tracks, or 0"),
    COLUMN(hb_track, "", "id in /hb_tracks, or 0"),
    SEGMENT(1),
    SEGMENT(2),
    SEGMENT(3),
    SEGMENT(4),
    SEGMENT(5),
    SEGMENT(6),
    COLUMN(hb_chi2, "", "chi-square of the hit-based fit"),
    COLUMN(score, "", "log likelihood ratio of track to background, from the time-based fit"),
};
#undef ROW

#define ROW trajectory_row
static const column_layout trajectory_columns[] = {
    RUN_AND_EVENT,
    COLUMN(track, "", "id in /tracks"),
    SECTOR,
    COLUMN(layer, "", "layer, 1 to 36"),
    COLUMN(x, "cm", "position, lab x"),
    COLUMN(y, "cm", "position, lab y"),
    COLUMN(z, "cm", "position, lab z"),
    COLUMN(ux, "", "unit direction, lab x"),
    COLUMN(uy, "", "unit direction, lab y"),
    COLUMN(uz, "", "unit direction, lab z"),
    COLUMN(path, "cm", "path length from the vertex"),
    COLUMN(b_field, "T", "magnitude of the field"),
};
#undef ROW

#define ROW state_row
static const column_layout state_columns[] = {
    RUN_AND_EVENT,
    COLUMN(track, "", "id in /tracks"),
    SECTOR,
    COLUMN(z, "cm", "tilted z at which the state is given"),
    COLUMN(x, "cm", "position, tilted x"),
    COLUMN(y, "cm", "position, tilted y"),
    COLUMN(tx, "", "dx/dz, tilted frame"),
    COLUMN(ty, "", "dy/dz, tilted frame"),
    COLUMN(q_over_p, "1/GeV", "charge over momentum"),
    COVARIANCE(0, x, x, "cm^2"),
    COVARIANCE(1, x, y, "cm^2"),
    COVARIANCE(2, y, y, "cm^2"),
    COVARIANCE(3, x, tx, "cm"),
    COVARIANCE(4, y, tx, "cm"),
    COVARIANCE(5, tx, tx, ""),
    COVARIANCE(6, x, ty, "cm"),
    COVARIANCE(7, y, ty, "cm"),
    COVARIANCE(8, tx, ty, ""),
    COVARIANCE(9, ty, ty, ""),
    COVARIANCE(10, x, q_over_p, "cm/GeV"),
    COVARIANCE(11, y, q_over_p, "cm/GeV"),
    COVARIANCE(12, tx, q_over_p, "1/GeV"),
    COVARIANCE(13, ty, q_over_p, "1/GeV"),
    COVARIANCE(14, q_over_p, q_over_p, "1/GeV^2"),
};
#undef ROW

#define ROW surface_row
static const column_layout surface_columns[] = {
    RUN_AND_EVENT,
    COLUMN(track, "", "id in /tracks, or 0 in the rows of a hit-based track"),
    COLUMN(hb_track, "", "id in /hb_tracks, or 0 in the rows of a time-based track"),
    SECTOR,
    COLUMN(detector, "", "CLAS12 detector number: 6 DC, 7 ECAL, 8 FMT, 12 FTOF, 15 HTCC, 16 LTCC, 18 RICH, 100 target"),
    COLUMN(layer, "", "layer of that detector"),
    COLUMN(x, "cm", "position, lab x"),
    COLUMN(y, "cm", "position, lab y"),
    COLUMN(z, "cm", "position, lab z"),
    COLUMN(ux, "", "unit direction, lab x"),
    COLUMN(uy, "", "unit direction, lab y"),
    COLUMN(uz, "", "unit direction, lab z"),
    COLUMN(path, "cm", "path length from the vertex, which is negative upstream of it"),
    COLUMN(field_integral, "T cm", "integral of the field across the track, from the vertex"),
    COLUMN(dx, "cm", "path length within the detector's thickness, or 0 outside its outline"),
    COLUMN(edge, "cm", "distance to the outline, positive inside; -99 on a plane without one, and 0 on a sphere"),
};
#undef ROW

const table_layout surfaces_table = {"surfaces", "each track where it crosses the surfaces of the CLAS12 detectors",
                                     ROWS_OF(surface_row, surface_columns)};
const table_layout hits_table = {"hits", "every decoded hit", ROWS_OF(hit_row, hit_columns)};
const table_layout clusters_table = {"clusters", "hits of one superlayer that lie on a line",
                                     ROWS_OF(cluster_row, cluster_columns)};
const table_layout crosses_table = {"crosses", "a point and a direction in a region",
                                    ROWS_OF(cross_row, cross_columns)};
const table_layout candidates_table = {"candidates", "sets of segments that were fitted, and what became of them",
                                       ROWS_OF(candidate_row, candidate_columns)};
const table_layout trajectory_table = {"trajectory", "each track where it crosses each layer",
                                       ROWS_OF(trajectory_row, trajectory_columns)};
const table_layout states_table = {"states", "each track's fitted state and covariance in the middle of superlayer 1",
                                   ROWS_OF(state_row, state_columns)};
