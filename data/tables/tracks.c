#include "data/tables/tracks.h"

#include "data/tables/columns.h"

#define ROW event_row
static const column_layout event_columns[] = {
    RUN_AND_EVENT,
    COLUMN(n_hits, "", "number of drift-chamber hits"),
    COLUMN(n_tracks, "", "number of rows that the event has in /tracks, and in /beam_tracks"),
    COLUMN(n_hb_tracks, "", "number of rows that the event has in /hb_tracks"),
    COLUMN(start_time, "ns", "time at which the particles left the target; 0 if the event has no track"),
    COLUMN(start_time_err, "ns", "standard error of start_time"),
    COLUMN(status, "",
           "bits: 1 not a physics event, 2 no hits, 4 no track candidates, 8 all candidates rejected, 16 too busy to "
           "search in full, 32 hits out of range were skipped, 64 no start time in the bank, 128 damaged, 256 a track "
           "does not fit the start time, 512 crates out of sync (timestamp -1), so not reconstructed"),
};
#undef ROW

#define ROW track_row
static const column_layout track_columns[] = {
    RUN_AND_EVENT,
    COLUMN(id, "", "number of the track in its event, from 1; the same in /tracks and /beam_tracks"),
    COLUMN(hb_id, "", "id of the hit-based track that the fit started from"),
    SECTOR,
    COLUMN(q, "e", "charge; 0 if the torus is off"),
    COLUMN(pid, "",
           "PDG code of the likeliest species of --particles, or of the pion where the chambers cannot tell; not a "
           "particle identification"),
    COLUMN(px, "GeV", "momentum at the vertex, lab x"),
    COLUMN(py, "GeV", "momentum at the vertex, lab y"),
    COLUMN(pz, "GeV", "momentum at the vertex, lab z"),
    COLUMN(vx, "cm", "closest approach to the beam line, lab x"),
    COLUMN(vy, "cm", "closest approach to the beam line, lab y"),
    COLUMN(vz, "cm", "closest approach to the beam line, lab z"),
    COLUMN(p_err, "GeV", "standard error of the momentum's magnitude"),
    COLUMN(chi2, "", "chi-square of the fit"),
    COLUMN(proton_prob, "",
           "probability of a proton or an antiproton among the species of --particles; 0 for a hit-based track"),
    COLUMN(start_time, "ns",
           "time at which the particle left the target, from this track's hits alone and for the mass of pid; 0 for a "
           "hit-based track"),
    COLUMN(start_time_err, "ns", "standard error of start_time"),
    NAMED("edge_r1", edges[0], "cm", "distance to the edge of the chamber at layer 6, positive inside"),
    NAMED("edge_r2", edges[1], "cm", "distance to the edge of the chamber at layer 18, positive inside"),
    NAMED("edge_r3", edges[2], "cm", "distance to the edge of the chamber at layer 36, positive inside"),
    COLUMN(ndf, "", "degrees of freedom of the fit"),
    COLUMN(n_hits, "", "number of hits on the track"),
    COLUMN(status, "",
           "bits: 1 only five superlayers, 2 no momentum (torus off), 4 shares hits with a better track, 8 found by "
           "--rescue, 16 fit not converged, 32 not from the beam line, 64 fitted with its own start time, 128 no "
           "vertex, so the track is given at region 1"),
    COVARIANCE(0, vx, vx, "cm^2"),
    COVARIANCE(1, vx, vy, "cm^2"),
    COVARIANCE(2, vy, vy, "cm^2"),
    COVARIANCE(3, vx, vz, "cm^2"),
    COVARIANCE(4, vy, vz, "cm^2"),
    COVARIANCE(5, vz, vz, "cm^2"),
    COVARIANCE(6, vx, px, "cm GeV"),
    COVARIANCE(7, vy, px, "cm GeV"),
    COVARIANCE(8, vz, px, "cm GeV"),
    COVARIANCE(9, px, px, "GeV^2"),
    COVARIANCE(10, vx, py, "cm GeV"),
    COVARIANCE(11, vy, py, "cm GeV"),
    COVARIANCE(12, vz, py, "cm GeV"),
    COVARIANCE(13, px, py, "GeV^2"),
    COVARIANCE(14, py, py, "GeV^2"),
    COVARIANCE(15, vx, pz, "cm GeV"),
    COVARIANCE(16, vy, pz, "cm GeV"),
    COVARIANCE(17, vz, pz, "cm GeV"),
    COVARIANCE(18, px, pz, "GeV^2"),
    COVARIANCE(19, py, pz, "GeV^2"),
    COVARIANCE(20, pz, pz, "GeV^2"),
};
#undef ROW

const table_layout events_table = {"events", "one row for each input event", ROWS_OF(event_row, event_columns)};
const table_layout tracks_table = {"tracks", "time-based tracks at their closest approach to the beam line",
                                   ROWS_OF(track_row, track_columns)};
const table_layout beam_tracks_table = {"beam_tracks", "the rows of /tracks, constrained to the beam line",
                                        ROWS_OF(track_row, track_columns)};
const table_layout hb_tracks_table = {"hb_tracks", "hit-based tracks", ROWS_OF(track_row, track_columns)};
