#include "data/tables/pairs.h"

#include "data/tables/columns.h"

#define ROW pair_row
static const column_layout pair_columns[] = {
    RUN_AND_EVENT,
    COLUMN(track_1, "", "id of the positive track in /tracks"),
    COLUMN(track_2, "", "id of the negative track in /tracks"),
    COLUMN(vx, "cm", "fitted common vertex, lab x"),
    COLUMN(vy, "cm", "fitted common vertex, lab y"),
    COLUMN(vz, "cm", "fitted common vertex, lab z"),
    COLUMN(distance, "cm", "smallest distance between the two tracks, before the vertex fit"),
    COLUMN(chi2, "", "chi-square of the vertex fit, which has one degree of freedom"),
    COLUMN(vx_err, "cm", "standard error of vx"),
    COLUMN(vy_err, "cm", "standard error of vy"),
    COLUMN(vz_err, "cm", "standard error of vz"),
    COLUMN(cov_vx_vy, "cm^2", "covariance of vx and vy"),
    COLUMN(cov_vx_vz, "cm^2", "covariance of vx and vz"),
    COLUMN(cov_vy_vz, "cm^2", "covariance of vy and vz"),
    COLUMN(px_1, "GeV", "momentum of the positive track at this vertex, lab x"),
    COLUMN(py_1, "GeV", "momentum of the positive track at this vertex, lab y"),
    COLUMN(pz_1, "GeV", "momentum of the positive track at this vertex, lab z"),
    COLUMN(px_2, "GeV", "momentum of the negative track at this vertex, lab x"),
    COLUMN(py_2, "GeV", "momentum of the negative track at this vertex, lab y"),
    COLUMN(pz_2, "GeV", "momentum of the negative track at this vertex, lab z"),
};
#undef ROW

const table_layout pairs_table = {"pairs", "common vertices of two tracks of opposite charge",
                                  ROWS_OF(pair_row, pair_columns)};
