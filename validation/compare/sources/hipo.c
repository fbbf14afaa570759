/* Tracks and true particles from the banks of a HIPO file. */
#include <stdio.h>

#include "data/hipo/reader.h"
#include "geometry/species.h"
#include "validation/compare/sources/acceptance.h"
#include "validation/compare/sources/sources.h"

enum { DETECTOR_DC = 6, N_KINEMATICS = 6 };

/* Momentum and vertex, as coatjava's tracking banks and its particle banks name them. */
static const char *const track_names[N_KINEMATICS] = {"p0_x", "p0_y", "p0_z", "Vtx0_x", "Vtx0_y", "Vtx0_z"};
static const char *const particle_names[N_KINEMATICS] = {"px", "py", "pz", "vx", "vy", "vz"};

/* `tracks` has a row for each track, and `particles` its momentum and vertex; only REC keeps the two apart. */
typedef struct {
    track_source source;
    const char *tracks, *particles;
    const char *const *kinematics;
    const char *charge, *ndf;
    /* The event builder's banks, if it was run on these tracks: one links a track to its row in the other. */
    const char *links, *linked_particles;
} bank_choice;

/* In the order of preference. */
static const bank_choice choices[] = {
    {.source = SOURCE_MC,
     .tracks = "MC::Particle",
     .particles = "MC::Particle",
     .kinematics = particle_names,
     .charge = "pid",
     .ndf = "ndf"},
    {.source = SOURCE_TIME_BASED,
     .tracks = "TimeBasedTrkg::TBTracks",
     .particles = "TimeBasedTrkg::TBTracks",
     .kinematics = track_names,
     .charge = "q",
     .ndf = "ndf",
     .links = "REC::Track",
     .linked_particles = "REC::Particle"},
    {.source = SOURCE_REC,
     .tracks = "REC::Track",
     .particles = "REC::Particle",
     .kinematics = particle_names,
     .charge = "q",
     .ndf = "NDF"},
    {.source = SOURCE_HIT_BASED,
     .tracks = "HitBasedTrkg::HBTracks",
     .particles = "HitBasedTrkg::HBTracks",
     .kinematics = track_names,
     .charge = "q",
     .ndf = "ndf",
     .links = "RECHB::Track",
     .linked_particles = "RECHB::Particle"},
};

typedef struct {
    track_source source;
    const hipo_schema *config, *tracks, *particles;
    const hipo_column *run, *event, *torus, *solenoid;
    const hipo_column *kinematics[N_KINEMATICS], *charge, *sector, *chi2, *ndf, *detector, *particle_row;
    const hipo_column *timestamp, *id, *pid;
    const hipo_schema *links, *linked_particles;
    /* The rest is for true particles that serve as the reference. */
    chamber_acceptance *chambers;
    const hipo_schema *tdc, *tot;
    bool has_hits;
} bank_reader;

static bool find_columns(bank_reader *banks, const bank_choice *choice, dc_error *error)
{
    for (int i = 0; i < N_KINEMATICS; i++)
        if (!hipo_schema_require(banks->particles, choice->kinematics[i], &banks->kinematics[i], error))
            return false;
    banks->timestamp = hipo_schema_column(banks->config, "timestamp");
    banks->id = hipo_schema_column(banks->tracks, "id");
    banks->pid = hipo_schema_column(banks->particles, "pid");
    banks->sector = hipo_schema_column(banks->tracks, "sector");
    banks->chi2 = hipo_schema_column(banks->tracks, "chi2");
    banks->ndf = hipo_schema_column(banks->tracks, choice->ndf);
    if (choice->source == SOURCE_REC && !(hipo_schema_require(banks->tracks, "detector", &banks->detector, error) &&
                                          hipo_schema_require(banks->tracks, "pindex", &banks->particle_row, error)))
        return false;
    return hipo_schema_require(banks->tracks, choice->charge, &banks->charge, error) &&
           hipo_schema_require(banks->config, "run", &banks->run, error) &&
           hipo_schema_require(banks->config, "event", &banks->event, error) &&
           hipo_schema_require(banks->config, "torus", &banks->torus, error) &&
           hipo_schema_require(banks->config, "solenoid", &banks->solenoid, error);
}

/* It is 0 for short-lived particles too, because they never reach the chambers. */
static int charge_of(int64_t pid)
{
    const species *known = species_by_pid((int32_t)pid);
    return known ? known->charge : 0;
}

/* False for a row that is not a charged track of the drift chambers. */
static bool read_row(const bank_reader *banks, hipo_bank tracks, hipo_bank particles, int32_t row,
                     compared_track *track)
{
    if (banks->source == SOURCE_REC && hipo_get_integer(tracks, banks->detector, row) != DETECTOR_DC)
        return false;
    const int32_t particle = banks->particle_row ? (int32_t)hipo_get_integer(tracks, banks->particle_row, row) : row;
    float *const fields[N_KINEMATICS] = {&track->px, &track->py, &track->pz, &track->vx, &track->vy, &track->vz};
    for (int i = 0; i < N_KINEMATICS; i++)
        *fields[i] = (float)hipo_get_real(particles, banks->kinematics[i], particle);
    const int64_t charge = hipo_get_integer(tracks, banks->charge, row);
    track->q = (int8_t)(banks->source == SOURCE_MC ? charge_of(charge) : (charge > 0) - (charge < 0));
    track->sector = (int8_t)hipo_get_integer(tracks, banks->sector, row);
    track->ndf = (int16_t)hipo_get_integer(tracks, banks->ndf, row);
    track->origin.row = row;
    track->origin.id = hipo_get_int32(tracks, banks->id, row);
    track->origin.pid = hipo_get_int32(particles, banks->pid, particle);
    if (banks->particle_row)
        track->origin.pindex = particle;
    if (banks->chi2)
        track->chi2 = (float)hipo_get_real(tracks, banks->chi2, row);
    return track->q || banks->source != SOURCE_MC;
}

/* Finds the particle that the event builder made of a track. */
static void follow_link(const bank_reader *banks, hipo_event event, track_origin *origin)
{
    const hipo_bank links = hipo_event_bank(event, banks->links);
    const hipo_column *index = hipo_schema_column(banks->links, "index"),
                      *pindex = hipo_schema_column(banks->links, "pindex"),
                      *detector_id = hipo_schema_column(banks->links, "detector");
    for (int32_t row = 0; index && pindex && row < links.rows; row++)
        if (hipo_get_integer(links, detector_id, row) == DETECTOR_DC &&
            hipo_get_integer(links, index, row) == origin->row) {
            origin->pindex = hipo_get_int32(links, pindex, row);
            origin->pid = hipo_get_int32(hipo_event_bank(event, banks->linked_particles),
                                         hipo_schema_column(banks->linked_particles, "pid"), origin->pindex);
        }
}

static void read_hits(bank_reader *banks, hipo_event event, fired_wires *fired)
{
    const hipo_schema *schema = hipo_event_bank(event, banks->tot).rows > 0 ? banks->tot : banks->tdc;
    const hipo_bank hits = hipo_event_bank(event, schema);
    const hipo_column *sectors = hipo_schema_column(schema, "sector"), *layers = hipo_schema_column(schema, "layer"),
                      *wires = hipo_schema_column(schema, "component");
    *fired = (fired_wires){0};
    for (int32_t row = 0; row < hits.rows; row++) {
        /* Unsigned, so that numbers below 1 are out of range too. */
        const uint64_t sector = (uint64_t)hipo_get_integer(hits, sectors, row) - 1;
        const uint64_t layer = (uint64_t)hipo_get_integer(hits, layers, row) - 1;
        const uint64_t wire = (uint64_t)hipo_get_integer(hits, wires, row) - 1;
        if (sector >= N_SECTORS || layer >= N_LAYERS || wire >= N_WIRES)
            continue;
        fired->layers[sector][layer / SUPERLAYER_LAYERS][wire] |= 1U << layer % SUPERLAYER_LAYERS;
        banks->has_hits = true;
    }
}

/* A file of particles alone cannot tell which of them left hits. */
static void require_hits(track_set *set)
{
    set->acceptance = HITS_ACCEPTANCE;
    for (size_t i = 0; i < set->n_tracks; i++)
        set->tracks[i].findable = set->tracks[i].left_hits;
}

static bool read_event(track_set *set, bank_reader *banks, hipo_event event, int64_t entry, bool is_tagged,
                       dc_error *error)
{
    if (!hipo_event_is_sound(event)) {
        set->n_losses++;
        return true;
    }
    const hipo_bank config = hipo_event_bank(event, banks->config);
    const event_key key = {.run = (int32_t)hipo_get_integer(config, banks->run, 0),
                           .event = (int32_t)hipo_get_integer(config, banks->event, 0)};
    const hipo_bank tracks = hipo_event_bank(event, banks->tracks),
                    particles = hipo_event_bank(event, banks->particles);
    /* `run` does not reconstruct these, so they are no loss. A scaler event also has the number of a physics event. */
    const bool is_scaler = is_tagged && tracks.rows == 0;
    const bool is_unsynchronised =
        hipo_get_integer(config, banks->timestamp, 0) < 0 && (tracks.rows == 0 || banks->source == SOURCE_MC);
    if (key.run == 0 || is_scaler || is_unsynchronised)
        return true;
    fired_wires fired;
    if (banks->chambers)
        read_hits(banks, event, &fired);
    for (int32_t row = 0; row < tracks.rows; row++) {
        compared_track track = blank_track(key, entry);
        if (!read_row(banks, tracks, particles, row, &track))
            continue;
        if (banks->links && banks->linked_particles)
            follow_link(banks, event, &track.origin);
        if (banks->chambers)
            chamber_acceptance_mark(banks->chambers, hipo_get_real(config, banks->torus, 0),
                                    hipo_get_real(config, banks->solenoid, 0), &fired, &track);
        if (!track_set_add_track(set, track, error))
            return false;
    }
    return track_set_add_event(set, key, entry, error);
}

static bool read_events(track_set *set, hipo_reader *reader, bank_reader *banks, dc_error *error)
{
    hipo_record record = {0};
    hipo_entry stretch;
    read_status status = READ_OK;
    int64_t entry = 0;
    bool ok = true;
    while (ok && (status = hipo_reader_next_entry(reader, &stretch, error)) == READ_OK) {
        ok = hipo_reader_load(reader, &stretch, &record, error);
        set->n_losses += ok && record.has_loss;
        for (int32_t i = 0; ok && i < record.n_events; i++)
            ok = read_event(set, banks, record.events[i], entry++,
                            stretch.tag != 0 || hipo_event_tag(record.events[i]) != 0, error);
    }
    hipo_record_free(&record);
    return ok && status == READ_END;
}

/* Reads nothing, and succeeds, where the file's dictionary lacks the bank. */
static bool read_bank(track_set *set, const bank_choice *choice, bool is_reference, dc_error *error)
{
    hipo_reader *reader = hipo_reader_open(set->path, error);
    if (!reader)
        return false;
    const hipo_dictionary *dictionary = hipo_reader_dictionary(reader);
    bank_reader banks = {.source = choice->source,
                         .config = hipo_dictionary_find(dictionary, "RUN::config"),
                         .tracks = hipo_dictionary_find(dictionary, choice->tracks),
                         .particles = hipo_dictionary_find(dictionary, choice->particles),
                         .tdc = hipo_dictionary_find(dictionary, "DC::tdc"),
                         .tot = hipo_dictionary_find(dictionary, "DC::tot"),
                         .links = choice->links ? hipo_dictionary_find(dictionary, choice->links) : NULL,
                         .linked_particles =
                             choice->links ? hipo_dictionary_find(dictionary, choice->linked_particles) : NULL};
    bool ok = banks.config || error_set(error, "%s: it has no bank RUN::config to number its events", set->path);
    if (ok && banks.tracks && banks.particles) {
        const bool is_truth = choice->source == SOURCE_MC && is_reference;
        set->n_events = set->n_losses = 0;
        set->acceptance = is_truth ? CHAMBER_ACCEPTANCE : NULL;
        snprintf(set->content, sizeof set->content, "%s", choice->particles);
        ok = (find_columns(&banks, choice, error) || error_prefix(error, "%s", set->path)) &&
             (!is_truth || (banks.chambers = chamber_acceptance_create(error))) &&
             read_events(set, reader, &banks, error);
    }
    if (banks.has_hits)
        require_hits(set);
    chamber_acceptance_destroy(banks.chambers);
    hipo_reader_close(reader);
    return ok;
}

bool read_hipo_tracks(track_set *set, track_source source, bool is_reference, dc_error *error)
{
    if (source == SOURCE_BEAM)
        return error_set(error, "%s: only an HDF5 file has beam tracks", set->path);
    set->has_runs = set->has_entries = set->lists_all_events = true;
    const char *wanted = is_reference ? "MC::Particle, TBTracks, REC::Track or HBTracks"
                                      : "TBTracks, REC::Track or HBTracks ('dcreco run' makes tracks from hits)";
    /* A dictionary lists every bank of its software release, so only the events tell which are there. */
    for (size_t i = 0; i < sizeof choices / sizeof *choices && set->n_tracks == 0; i++) {
        const bank_choice *choice = &choices[i];
        if (source == choice->source)
            wanted = choice->tracks;
        else if (source != SOURCE_AUTO || (choice->source == SOURCE_MC && !is_reference))
            continue;
        if (!read_bank(set, choice, is_reference, error))
            return false;
    }
    return set->n_tracks > 0 || error_set(error, "%s: no event has a drift-chamber track in %s", set->path, wanted);
}
