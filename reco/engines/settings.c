#include "reco/engines/settings.h"

static const cut_description cuts[] = {
    {"cluster.run_length", offsetof(reco_cuts, segments.run_length), true, 8, 2, 112, "wires",
     "Hits in a run of this many neighbours along a layer are pruned: they can complete a segment, but not start one. "
     "The steepest track fires three neighbours."},
    {"cluster.min_layers", offsetof(reco_cuts, segments.min_layers), true, 4, 3, 6, "layers",
     "The fewest layers of a segment. At 98 % efficiency, one real segment in 6000 has fewer than four."},
    {"cluster.own_hits", offsetof(reco_cuts, segments.own_hits), true, 3, 2, 6, "hits",
     "A line becomes a cluster of its own only if it has this many hits that no fuller line has. A line with five "
     "layers needs one fewer."},
    {"cluster.time_margin", offsetof(reco_cuts, segments.time_margin), false, 100, 0, 1e6, "ns",
     "A segment's hits must fit within the longest drift time plus this, which covers resolution and T0 errors."},
    {"cluster.same_position", offsetof(reco_cuts, segments.same_position), false, 0.4, 0.1, 3, "wires",
     "Lines that are closer than this and have the same slope form one cluster. A smaller value separates close tracks "
     "better, but makes more candidates."},
    {"cluster.same_slope", offsetof(reco_cuts, segments.same_slope), false, 0.45, 0.05, 3, "wires/layer",
     "Lines whose slopes differ by more than this belong to different, crossing clusters."},
    {"cluster.pointing_r1", offsetof(reco_cuts, segments.pointing[0]), false, 0.2, 0.01, 5, "",
     "How far the slope dx/dz of a segment in region 1 may be from pointing at the target. A value of 0.2 is a miss of "
     "45 cm."},
    {"cluster.pointing_r2", offsetof(reco_cuts, segments.pointing[1]), false, 0.8, 0.01, 5, "",
     "The same in region 2, after half of the torus's bend."},
    {"cluster.pointing_r3", offsetof(reco_cuts, segments.pointing[2]), false, 2, 0.01, 5, "",
     "The same in region 3, after all of it."},
    {"cluster.layer_credit", offsetof(reco_cuts, segments.layer_credit), false, 2, 0, 10, "",
     "The evidence, as a log likelihood ratio, that each layer beyond three gives a segment: it makes a track about "
     "seven times likelier."},
    {"cluster.crowding", offsetof(reco_cuts, segments.crowding), false, 6, 0, 100, "",
     "The evidence that a segment loses where all the wires around it are hit, since any line is found there."},
    {"cluster.timed_from", offsetof(reco_cuts, segments.timed_from), true, 3, 1, 1000, "segments",
     "The drift times count towards the evidence of segments in a superlayer that has at least this many. With fewer "
     "there is little to choose between."},
    {"cluster.timed_hits", offsetof(reco_cuts, segments.timed_hits), true, 150, 1, 100000, "hits",
     "The drift times also count in all superlayers of a sector that has at least this many hits. One track makes "
     "about 40."},
    {"cluster.distance_error", offsetof(reco_cuts, segments.distance_error), false, 0.09, 0.01, 1, "",
     "The error of a drift distance when a segment's times are judged, as a fraction of the cell's largest distance. "
     "It covers the resolution, the spacing of the trial lines and a rough calibration."},
    {"cluster.spoiled_times", offsetof(reco_cuts, segments.spoiled_times), false, 2, 0, 100, "",
     "The most evidence that a segment can lose for bad drift times. It is limited because background also hides the "
     "hits of real segments."},
    {"cluster.min_evidence", offsetof(reco_cuts, segments.min_evidence), false, -4.5, -1000, 100, "",
     "Segments with less evidence are dropped before they are combined."},
    {"cross.min_evidence", offsetof(reco_cuts, crosses.min_evidence), false, -5, -1000, 100, "",
     "The least evidence of a cross. Weaker segments can still be found by following a track from the other two "
     "regions."},
    {"cross.max_chi2", offsetof(reco_cuts, crosses.max_chi2), false, 14, 0, 1e6, "",
     "The largest chi2 for the agreement of a cross's two slopes, and for its lying inside the chamber. Each has one "
     "degree of freedom."},
    {"cross.slope_spread_r1", offsetof(reco_cuts, crosses.slope_spread[0]), false, 0.04, 0, 10, "",
     "How much the slopes of a track's two segments may differ in region 1. They differ because the stereo angles turn "
     "dy/dz into slope."},
    {"cross.slope_spread_r2", offsetof(reco_cuts, crosses.slope_spread[1]), false, 0.07, 0, 10, "",
     "The same in region 2, where the track also bends."},
    {"cross.slope_spread_r3", offsetof(reco_cuts, crosses.slope_spread[2]), false, 0.06, 0, 10, "",
     "The same in region 3."},
    {"candidate.min_pair_evidence", offsetof(reco_cuts, min_pair_evidence), false, -1, -1000, 100, "",
     "The least evidence of two crosses from which a track is followed into the third region. Those of a clean track "
     "have about 30."},
    {"candidate.max_pair_chi2", offsetof(reco_cuts, two_cross_chi2), false, 18, 0, 1e6, "",
     "The largest chi2 of the slopes and azimuths of those two crosses against a track from the target. It has three "
     "degrees of freedom."},
    {"candidate.missing_segment", offsetof(reco_cuts, missing_segment), false, 3, 0, 100, "",
     "The evidence that a candidate loses for a superlayer with no segment, which about one track in twenty has."},
    {"candidate.min_rank", offsetof(reco_cuts, min_rank), false, -2, -1000, 100, "",
     "The least rank of a candidate. A rank is the evidence of its segments, minus half its chi2 and a penalty for "
     "missing the target. A clean track has about 45."},
    {"candidate.convincing_rank", offsetof(reco_cuts, convincing_rank), false, 28, -1000, 1000, "",
     "A candidate with this rank is very likely a track."},
    {"candidate.first_pair_evidence", offsetof(reco_cuts, first_pair_evidence), false, 10, -1000, 100, "",
     "The least evidence of two crosses in the first, quick search."},
    {"candidate.shared_evidence", offsetof(reco_cuts, shared_evidence), false, 1, -100, 100, "",
     "The most evidence that a segment keeps once it lies on a convincing track. Two tracks seldom share one."},
    {"candidate.rank_margin", offsetof(reco_cuts, rank_margin), false, 8, 0, 1000, "",
     "In the second search, other continuations of the same two crosses are kept if their rank is within this of the "
     "best."},
    {"candidate.max_chi2", offsetof(reco_cuts, candidate_chi2), false, 35, 0, 1e6, "",
     "The largest chi2 of the slopes and azimuths of five or six segments against a track through them. It has about "
     "seven degrees of freedom."},
    {"candidate.max_miss", offsetof(reco_cuts, max_miss), false, 45, 1, 500, "cm",
     "How far a track may miss the target, at right angles to its direction. The value admits the daughters of strange "
     "particles."},
    {"candidate.max_per_sector", offsetof(reco_cuts, max_candidates), true, 48, 1, MAX_SECTOR_CANDIDATES, "",
     "The most candidates in a sector, which limits the work. The best are kept. The event is flagged as busy if a "
     "good one is dropped that is not a variant of these."},
    {"field.step", offsetof(reco_cuts, grid_step), false, 5, 2, 20, "cm",
     "The size of the field grid's cells in the torus. Finer ones cost memory and cache."},
    {"field.min_torus_scale", offsetof(reco_cuts, min_torus_scale), false, 0.01, 0.001, 10, "",
     "Below this the torus counts as off, since it bends a track less than scattering does."},
    {"fit.max_step", offsetof(reco_cuts, fit.max_step), false, 25, 1, 130, "cm",
     "The longest Runge-Kutta step between the regions."},
    {"fit.straight_momentum", offsetof(reco_cuts, fit.straight_momentum), false, 2, 0.1, 20, "GeV",
     "With the torus off, the momentum assumed for scattering."},
    {"pointing.across", offsetof(reco_cuts, fit.pointing_across), false, 0.7, 0.05, 1000, "cm",
     "By how much a fast track from the target typically misses the beam line, including an unknown raster. A larger "
     "miss slowly lowers its rank and its score."},
    {"pointing.along", offsetof(reco_cuts, fit.pointing_along), false, 5, 0.5, 1000, "cm",
     "The same for its miss of the target in the bending plane. The length that --target gives is added to it."},
    {"hit_based.rank_margin", offsetof(reco_cuts, hb_margin), false, 0.5, 0, 1000, "",
     "A candidate whose rank is this far below that of a rival waits, and is fitted only if that rival does not "
     "convince."},
    {"hit_based.min_rank", offsetof(reco_cuts, hb_min_rank), false, 12, -1000, 1000, "",
     "The least rank of a hit-based track that no time-based track confirms."},
    {"hit_based.max_iterations", offsetof(reco_cuts, hb_iterations), true, 5, 1, 30, "",
     "The most iterations of the hit-based fit. Most tracks converge in one or two."},
    {"hit_based.tolerance", offsetof(reco_cuts, hb_tolerance), false, 1.5, 0, 100, "cm",
     "The fit has converged once it moves the track by less than this, since the next step would be a tenth of it."},
    {"hit_based.max_chi2", offsetof(reco_cuts, hb_chi2), false, 50, 0, 1e6, "",
     "The largest chi2 of the fit to the segments, which has seven degrees of freedom. It is loose because their "
     "errors are not Gaussian."},
    {"hit_based.min_momentum", offsetof(reco_cuts, min_momentum), false, 0.15, 0.06, 10, "GeV",
     "The least momentum of a track. Slower particles do not get through the solenoid and the torus."},
    {"time_based.max_rounds", offsetof(reco_cuts, max_rounds), true, 3, 1, 16, "",
     "Candidates that share segments are fitted in rounds, until one convinces: the best, then the next three, then "
     "the next six, and so on."},
    {"time_based.rank_margin", offsetof(reco_cuts, tb_margin), false, 8, 0, 1000, "",
     "A variant of a track that was found is tried only if its rank is within this of the rank that the track had."},
    {"time_based.rival_segments", offsetof(reco_cuts, rival_segments), true, 2, 1, 6, "",
     "Candidates that share this many segments are rivals, of which the best is tried first. Two real tracks often "
     "share one segment."},
    {"time_based.own_segments", offsetof(reco_cuts, own_segments), true, 3, 1, 6, "",
     "A candidate needs this many segments that no convincing track has. With fewer, it is only a variant of such a "
     "track."},
    {"time_based.max_iterations", offsetof(reco_cuts, tb_iterations), true, 4, 1, 30, "",
     "The most iterations in each of the two stages: first with the track's own start time, and then with the "
     "event's."},
    {"time_based.tolerance", offsetof(reco_cuts, tb_tolerance), false, 0.03, 0, 10, "cm",
     "The fit has converged once it moves the measurements by less than this, which is the resolution of one hit. The "
     "first stage accepts three times as much."},
    {"time_based.annealing_passes", offsetof(reco_cuts, fit.annealing_passes), true, 2, 1, 10, "",
     "How often one iteration renews the sides, the weights and the start time before it transports the track again."},
    {"time_based.guess_error", offsetof(reco_cuts, fit.guess_error), false, 10, 1, 100, "ns",
     "The error of the first guess at the start time, which is the temperature that the annealing starts from."},
    {"time_based.early_hits", offsetof(reco_cuts, fit.early_hits), false, 0.25, 0.03, 10, "1/cm",
     "The density of hits that come before a track's own: background and delta rays."},
    {"time_based.late_hits", offsetof(reco_cuts, fit.late_hits), false, 0.02, 0.002, 10, "1/cm",
     "The density of hits that come too late for a cell that the track crosses."},
    {"time_based.missing_hit", offsetof(reco_cuts, fit.missing_hit), false, 3, 0, 20, "",
     "The log likelihood that a track loses for a live layer with no hit, which happens to 2 % of them."},
    {"time_based.missing_superlayer", offsetof(reco_cuts, fit.missing_superlayer), false, 5, 0, 30, "",
     "The log likelihood that it loses for a superlayer with no segment."},
    {"time_based.superlayer_hits", offsetof(reco_cuts, superlayer_hits), true, 3, 1, 6, "hits",
     "A superlayer counts for a track if it has this many of the track's hits. Two hits always lie on a line."},
    {"time_based.min_superlayers", offsetof(reco_cuts, min_superlayers), true, 5, 5, 6, "",
     "The fewest superlayers of a track. Five are needed to fix its five parameters."},
    {"time_based.min_score", offsetof(reco_cuts, min_score), false, 40, -1000, 1000, "",
     "The least score of a track, which is the log likelihood ratio of its hits to background. A real hit adds about "
     "3, so this is a third of a full track."},
    {"time_based.doubt_score", offsetof(reco_cuts, doubt_score), false, 3, 0, 100, "",
     "Chance tracks are likelier in crowded sectors and with five superlayers. The least score rises by this for each "
     "factor of e in a crowded sector's combinations of segments, and for each unit of log likelihood by which five "
     "superlayers disagree with each other or with the target."},
    {"time_based.convincing_score", offsetof(reco_cuts, convincing_score), false, 95, -1000, 1000, "",
     "A track is convincing if it has six superlayers, this score and a good chi2. Candidates that share its segments "
     "are then not tried."},
    {"time_based.convincing_chi2", offsetof(reco_cuts, convincing_chi2), false, 22, 0, 1e6, "",
     "The largest chi2 of a convincing track's superlayers against each other and against the target. With nine "
     "degrees of freedom, 99 % of real tracks pass."},
    {"overlap.max_shared", offsetof(reco_cuts, max_shared), false, 0.45, 0, 1, "",
     "The largest fraction of a track's hits that better tracks may have. Two close tracks can share a whole region."},
    {"start_time.superlayer_error", offsetof(reco_cuts, superlayer_time_error), false, 1, 0, 100, "ns",
     "The assumed error of a superlayer's T0, when times are compared between tracks and regions."},
    {"start_time.miscalibrated_chi2", offsetof(reco_cuts, fit.miscalibrated_chi2), false, 15, 0, 1e6, "",
     "Where a track's superlayers disagree on the time by more than this (five degrees of freedom), each gets a shift "
     "of its own, as wrong T0s need."},
    {"start_time.out_of_time", offsetof(reco_cuts, out_of_time), false, 8, 0, 1e6, "",
     "The log likelihood that a track must gain to keep a start time of its own, as one from another bunch does."},
    {"mass.proton_share", offsetof(reco_cuts, proton_share), false, 0.45, 0, 1, "",
     "The share of protons among slow positive tracks, before the hits are looked at. On a hydrogen target it is about "
     "half."},
    {"mass.min_probability", offsetof(reco_cuts, min_mass_probability), false, 0.7, 0, 1, "",
     "A track is a pion (or the lightest species of --particles, if pions are not listed) unless the probability that "
     "it is something else exceeds this."},
    {"vertex.beam_size", offsetof(reco_cuts, beam_size), false, 0.01, 0.001, 10, "cm",
     "The beam's standard deviation, for the constrained tracks."},
    {"vertex.off_beam_chi2", offsetof(reco_cuts, off_beam_chi2), false, 25, 0, 1e6, "",
     "A track that the beam constraint costs more than this is flagged as not from the beam line."},
    {"pairs.max_chi2", offsetof(reco_cuts, pair_chi2), false, 25, 0, 1e6, "",
     "Two tracks count as meeting if their vertex fit, which has one degree of freedom, stays below this. It is loose, "
     "so that an analysis can choose its own cut."},
    {"rescue.starts", offsetof(reco_cuts, rescue_starts), true, 16, 1, MAX_RESCUE_STARTS, "",
     "The number of starting points with which --rescue repeats a failed fit."},
    {"rescue.max_per_event", offsetof(reco_cuts, max_rescues), true, 2, 0, 16, "",
     "The most failed candidates per event that --rescue tries again, best first. This limits the work."},
};
enum { N_CUTS = sizeof cuts / sizeof *cuts };

const cut_description *cut_table(size_t *count)
{
    *count = N_CUTS;
    return cuts;
}

void cut_set(reco_cuts *values, const cut_description *cut, double value)
{
    void *field = (char *)values + cut->offset;
    if (cut->is_integer)
        *(int *)field = (int)value;
    else
        *(float *)field = (float)value;
}

reco_settings reco_default_settings(void)
{
    reco_settings settings = {.particles = default_particles(), .isa = isa_best()};
    for (const cut_description *cut = cuts; cut < cuts + N_CUTS; cut++)
        cut_set(&settings.cuts, cut, cut->value);
    return settings;
}
