#include "data/hipo/banks/track_banks.h"

#include <math.h>
#include <stdlib.h>

#include "data/hipo/rows.h"

#define TRACK_POINTS                                                                                                   \
    "id/S,status/S,sector/B,c1_x/F,c1_y/F,c1_z/F,c1_ux/F,c1_uy/F,c1_uz/F,c3_x/F,c3_y/F,c3_z/F,c3_ux/F,c3_uy/F,c3_uz/"  \
    "F,"                                                                                                               \
    "t1_x/F,t1_y/F,t1_z/F,t1_px/F,t1_py/F,t1_pz/F,Vtx0_x/F,Vtx0_y/F,Vtx0_z/F,p0_x/F,p0_y/F,p0_z/F,"
#define TRACK_FIT                                                                                                      \
    "Cross1_ID/S,Cross2_ID/S,Cross3_ID/S,Cluster1_ID/S,Cluster2_ID/S,Cluster3_ID/S,Cluster4_ID/S,Cluster5_ID/S,"       \
    "Cluster6_ID/S,q/B,pathlength/F,chi2/F,ndf/S"

enum { NO_ID = -1, NO_EDGE = -1, DETECTOR_DC = 6, STATE_SIZE = 5 };

const char *track_bank_schema(int bank)
{
    static const char *const schemas[OLD_N_TRACK_BANKS] = {
        [OLD_BANK_HB_TRACKS] = "{HitBasedTrkg::HBTracks/20600/26}{" TRACK_POINTS "x/F,y/F,z/F,tx/F,ty/F," TRACK_FIT "}",
        [OLD_BANK_TRACKS] = "{TimeBasedTrkg::TBTracks/20600/36}{" TRACK_POINTS TRACK_FIT ",ndf0/S}",
        [OLD_BANK_COVARIANCES] =
            "{TimeBasedTrkg::TBCovMat/20600/37}{id/S,C11/F,C12/F,C13/F,C14/F,C15/F,C21/F,C22/F,C23/F,"
            "C24/F,C25/F,C31/F,C32/F,C33/F,C34/F,C35/F,C41/F,C42/F,C43/F,C44/F,C45/F,C51/F,C52/F,"
            "C53/F,C54/F,C55/F}",
        [OLD_BANK_HITS] =
            "{TimeBasedTrkg::TBHits/20600/31}{id/S,status/S,sector/B,superlayer/B,layer/B,wire/S,TDC/I,"
            "jitter/B,doca/F,docaError/F,trkDoca/F,timeResidual/F,fitResidual/F,DAFWeight/F,LR/B,X/F,Z/F,"
            "B/F,Alpha/F,TProp/F,TFlight/F,T0/F,TStart/F,dDoca/F,clusterID/S,trkID/B,time/F,beta/F,tBeta/F}",
        [OLD_BANK_CROSSES] = "{TimeBasedTrkg::TBCrosses/20600/35}{id/S,status/S,sector/B,region/B,x/F,y/F,z/F,err_x/F,"
                             "err_y/F,err_z/F,ux/F,uy/F,uz/F,err_ux/F,err_uy/F,err_uz/F,Segment1_ID/S,Segment2_ID/S}",
        [OLD_BANK_TRAJECTORY] =
            "{TimeBasedTrkg::Trajectory/20600/53}{id/S,detector/B,sector/B,layer/B,x/F,y/F,z/F,tx/F,"
            "ty/F,tz/F,B/F,path/F,dx/F,edge/F}",
    };
    return schemas[bank];
}

/* The head of a loop over the rows that the event has in a table. */
#define EACH_ROW(type, name, source, table)                                                                            \
    const type *name = first_row(source, table), *name##_end = end_row(source, table);                                 \
    (name) != name##_end;                                                                                              \
    (name)++

static const void *first_row(track_source source, table_id table)
{
    size_t count = 0;
    return results_of_event(source.all, table, source.index, &count);
}

static int32_t count_rows(track_source source, table_id table)
{
    size_t count = 0;
    results_of_event(source.all, table, source.index, &count);
    return (int32_t)count;
}

static const void *end_row(track_source source, table_id table)
{
    const char *first = first_row(source, table);
    return first ? first + (size_t)count_rows(source, table) * results_row_size(table) : NULL;
}

static int id_or_none(int id)
{
    return id ? id : NO_ID;
}

/* coatjava's status of a segment. A track's status has two bits of this for each superlayer. */
static int segment_status(int n_layers)
{
    enum { COMPLETE, LACKS_LAYERS, MISSING, FEWEST_LAYERS = 3 };
    return n_layers == SUPERLAYER_LAYERS ? COMPLETE : n_layers >= FEWEST_LAYERS ? LACKS_LAYERS : MISSING;
}

static int track_status(track_source source, int track)
{
    uint64_t layers = 0;
    for (EACH_ROW(hit_row, hit, source, TABLE_HITS))
        if (hit->track == track)
            layers |= 1ULL << (hit->layer - 1);
    int status = 0;
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++, layers >>= SUPERLAYER_LAYERS)
        status |= segment_status(__builtin_popcountll(layers % (1 << SUPERLAYER_LAYERS))) << 2 * superlayer;
    return status;
}

static int cluster_status(track_source source, int id)
{
    for (EACH_ROW(cluster_row, cluster, source, TABLE_CLUSTERS))
        if (cluster->id == id)
            return segment_status(cluster->n_layers);
    return segment_status(0);
}

static void put_fit(hipo_rows *rows, const track_row *track)
{
    HIPO_PUT(rows, {"id", track->id}, {"sector", track->sector}, {"Vtx0_x", track->vx}, {"Vtx0_y", track->vy},
             {"Vtx0_z", track->vz}, {"p0_x", track->px}, {"p0_y", track->py}, {"p0_z", track->pz}, {"q", track->q},
             {"chi2", track->chi2}, {"ndf", track->ndf});
}

static void put_links(hipo_rows *rows, const int16_t crosses[N_REGIONS], const int16_t clusters[N_SUPERLAYERS])
{
    static const char *const cross_names[] = {"Cross1_ID", "Cross2_ID", "Cross3_ID"};
    static const char *const cluster_names[] = {"Cluster1_ID", "Cluster2_ID", "Cluster3_ID",
                                                "Cluster4_ID", "Cluster5_ID", "Cluster6_ID"};
    for (int i = 0; i < N_REGIONS; i++)
        HIPO_PUT(rows, {cross_names[i], id_or_none(crosses[i])});
    for (int i = 0; i < N_SUPERLAYERS; i++)
        HIPO_PUT(rows, {cluster_names[i], id_or_none(clusters[i])});
}

static void add_hit_based_tracks(const hipo_schema *schema, track_source source, hipo_builder *builder)
{
    static const int16_t none[N_SUPERLAYERS];
    hipo_rows rows = hipo_builder_add_rows(builder, schema, count_rows(source, TABLE_HB_TRACKS));
    for (EACH_ROW(track_row, track, source, TABLE_HB_TRACKS)) {
        const int16_t *clusters = none;
        for (EACH_ROW(candidate_row, candidate, source, TABLE_CANDIDATES))
            if (candidate->hb_track == track->id)
                clusters = candidate->clusters;
        int status = 0;
        for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
            status |= cluster_status(source, clusters[superlayer]) << 2 * superlayer;
        put_fit(&rows, track);
        put_links(&rows, none, clusters);
        HIPO_PUT(&rows, {"status", status});
        rows.row++;
    }
}

/* The points from which other detectors' software carries a track inwards and outwards. */
static void put_ends(hipo_rows *rows, const track_row *track, track_source source)
{
    const float p = sqrtf(track->px * track->px + track->py * track->py + track->pz * track->pz);
    for (EACH_ROW(trajectory_row, at, source, TABLE_TRAJECTORY)) {
        if (at->track == track->id && at->layer == 1)
            HIPO_PUT(rows, {"c1_x", at->x}, {"c1_y", at->y}, {"c1_z", at->z}, {"c1_ux", at->ux}, {"c1_uy", at->uy},
                     {"c1_uz", at->uz}, {"t1_x", at->x}, {"t1_y", at->y}, {"t1_z", at->z}, {"t1_px", p * at->ux},
                     {"t1_py", p * at->uy}, {"t1_pz", p * at->uz});
        if (at->track == track->id && at->layer == N_LAYERS)
            HIPO_PUT(rows, {"c3_x", at->x}, {"c3_y", at->y}, {"c3_z", at->z}, {"c3_ux", at->ux}, {"c3_uy", at->uy},
                     {"c3_uz", at->uz}, {"pathlength", at->path});
    }
}

static void add_tracks(const hipo_schema *schema, track_source source, hipo_builder *builder)
{
    hipo_rows rows = hipo_builder_add_rows(builder, schema, count_rows(source, TABLE_TRACKS));
    for (EACH_ROW(track_row, track, source, TABLE_TRACKS)) {
        int16_t crosses[N_REGIONS] = {0}, clusters[N_SUPERLAYERS] = {0};
        for (EACH_ROW(cross_row, cross, source, TABLE_CROSSES))
            if (cross->track == track->id) {
                crosses[cross->region - 1] = cross->id;
                clusters[2 * cross->region - 2] = cross->clusters[0];
                clusters[2 * cross->region - 1] = cross->clusters[1];
            }
        put_fit(&rows, track);
        put_ends(&rows, track, source);
        put_links(&rows, crosses, clusters);
        HIPO_PUT(&rows, {"ndf0", track->n_hits - STATE_SIZE}, {"status", track_status(source, track->id)});
        rows.row++;
    }
}

static void add_covariances(const hipo_schema *schema, track_source source, hipo_builder *builder)
{
    hipo_rows rows = hipo_builder_add_rows(builder, schema, count_rows(source, TABLE_STATES));
    for (EACH_ROW(state_row, state, source, TABLE_STATES)) {
        HIPO_PUT(&rows, {"id", state->track});
        for (int i = 0; i < STATE_SIZE; i++)
            for (int j = 0; j < STATE_SIZE; j++) {
                const char name[] = {'C', (char)('1' + i), (char)('1' + j), '\0'};
                HIPO_PUT(&rows, {name, state->cov[i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i]});
            }
        rows.row++;
    }
}

static int compare_rows(const void *row, const void *hit)
{
    return *(const int32_t *)row - ((const dc_hit *)hit)->row;
}

static int32_t hit_id(track_source source, const hit_row *hit)
{
    const dc_event *event = source.renumbered;
    const int32_t row = hit->id - 1;
    const dc_hit *found = event ? bsearch(&row, event->hits, (size_t)event->n_hits, sizeof *found, compare_rows) : NULL;
    return found ? (int32_t)(found - event->hits) + 1 : hit->id;
}

static void add_hits(const hipo_schema *schema, track_source source, hipo_builder *builder)
{
    int32_t count = 0;
    for (EACH_ROW(hit_row, hit, source, TABLE_HITS))
        count += hit->track != 0;
    hipo_rows rows = hipo_builder_add_rows(builder, schema, count);
    const event_row *event = first_row(source, TABLE_EVENTS);
    for (EACH_ROW(hit_row, hit, source, TABLE_HITS)) {
        if (!hit->track)
            continue;
        const double t0 = (double)hit->tdc - hit->time - event->start_time - hit->t_flight - hit->t_propagation;
        const int superlayer = (hit->layer - 1) / SUPERLAYER_LAYERS + 1,
                  layer = (hit->layer - 1) % SUPERLAYER_LAYERS + 1;
        HIPO_PUT(
            &rows, {"id", hit_id(source, hit)}, {"sector", hit->sector}, {"superlayer", superlayer}, {"layer", layer},
            {"wire", hit->wire}, {"TDC", hit->tdc}, {"doca", hit->doca}, {"docaError", hit->doca_err},
            {"trkDoca", hit->track_doca}, {"timeResidual", -hit->residual}, {"fitResidual", hit->side * hit->residual},
            {"DAFWeight", hit->weight}, {"LR", hit->side}, {"B", hit->b_field}, {"Alpha", hit->alpha * 180 / M_PI},
            {"TProp", hit->t_propagation}, {"TFlight", hit->t_flight}, {"T0", t0}, {"TStart", event->start_time},
            {"clusterID", id_or_none(hit->cluster)}, {"trkID", hit->track}, {"time", hit->time}, {"beta", hit->beta});
        rows.row++;
    }
}

static void add_crosses(const hipo_schema *schema, track_source source, hipo_builder *builder)
{
    int32_t count = 0;
    for (EACH_ROW(cross_row, cross, source, TABLE_CROSSES))
        count += cross->track != 0;
    hipo_rows rows = hipo_builder_add_rows(builder, schema, count);
    for (EACH_ROW(cross_row, cross, source, TABLE_CROSSES)) {
        if (!cross->track)
            continue;
        const int status = cluster_status(source, cross->clusters[0]) + cluster_status(source, cross->clusters[1]);
        HIPO_PUT(&rows, {"id", cross->id}, {"status", status}, {"sector", cross->sector}, {"region", cross->region},
                 {"x", cross->x}, {"y", cross->y}, {"z", cross->z}, {"err_x", cross->x_err}, {"err_y", cross->y_err},
                 {"ux", cross->ux}, {"uy", cross->uy}, {"uz", cross->uz},
                 {"Segment1_ID", id_or_none(cross->clusters[0])}, {"Segment2_ID", id_or_none(cross->clusters[1])});
        rows.row++;
    }
}

/* As in coatjava, only the last layer of each superlayer is stored. */
static void add_trajectories(const hipo_schema *schema, track_source source, hipo_builder *builder)
{
    int32_t count = 0;
    for (EACH_ROW(trajectory_row, at, source, TABLE_TRAJECTORY))
        count += at->layer % SUPERLAYER_LAYERS == 0;
    hipo_rows rows = hipo_builder_add_rows(builder, schema, count);
    for (EACH_ROW(trajectory_row, at, source, TABLE_TRAJECTORY)) {
        if (at->layer % SUPERLAYER_LAYERS != 0)
            continue;
        HIPO_PUT(&rows, {"id", at->track}, {"detector", DETECTOR_DC}, {"sector", at->sector}, {"layer", at->layer},
                 {"x", at->x}, {"y", at->y}, {"z", at->z}, {"tx", at->ux}, {"ty", at->uy}, {"tz", at->uz},
                 {"B", at->b_field}, {"path", at->path}, {"edge", NO_EDGE});
        rows.row++;
    }
}

void track_banks_add(const hipo_schema *const schemas[OLD_N_TRACK_BANKS], track_source source, hipo_builder *builder)
{
    add_hit_based_tracks(schemas[OLD_BANK_HB_TRACKS], source, builder);
    add_tracks(schemas[OLD_BANK_TRACKS], source, builder);
    add_covariances(schemas[OLD_BANK_COVARIANCES], source, builder);
    add_hits(schemas[OLD_BANK_HITS], source, builder);
    add_crosses(schemas[OLD_BANK_CROSSES], source, builder);
    add_trajectories(schemas[OLD_BANK_TRAJECTORY], source, builder);
}
