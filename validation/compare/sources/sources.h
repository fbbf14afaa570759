/* Fills a track_set from our HDF5, from HIPO banks or from CSV, in the file's order. */
#pragma once

#include "validation/compare/track_set.h"

/* Which of a file's tracks to read. */
typedef enum {
    SOURCE_AUTO,
    SOURCE_TIME_BASED, /* /tracks, or TimeBasedTrkg::TBTracks */
    SOURCE_HIT_BASED,  /* /hb_tracks, or HitBasedTrkg::HBTracks */
    SOURCE_BEAM,       /* /beam_tracks */
    SOURCE_REC,        /* REC::Particle, where REC::Track has it in the drift chambers */
    SOURCE_MC,         /* MC::Particle */
} track_source;

#define TRACK_SOURCE_WORDS "auto|tb|hb|beam|rec|mc"

/* The caller frees `set`, after a failure too. For an HDF5 file, SOURCE_AUTO means the time-based tracks, or the
 * hit-based ones if it has no others. For a HIPO file it means the first of tb, rec and hb that has rows; a reference
 * tries mc before these. */
bool read_track_set(track_set *set, const char *path, track_source source, bool is_reference, dc_error *error);

/* The same for a file of known kind, whose name is in set->path. */
bool read_hdf5_tracks(track_set *set, track_source source, dc_error *error);
bool read_hipo_tracks(track_set *set, track_source source, bool is_reference, dc_error *error);
bool read_csv_tracks(track_set *set, dc_error *error);
