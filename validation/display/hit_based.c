#include "validation/display/hit_based.h"

#include "bfield/swim.h"
#include "geometry/vector.h"

static const double SWIM_STEP = 5; /* cm */

/* Also notes where along the wires of each layer the track passes. */
static bool add_trajectory(const detector *dc, const magnetic_field *field, const track_row *track, results *rows,
                           float y_in_layer[N_LAYERS])
{
    const vec3 momentum = {track->px, track->py, track->pz};
    swim_state state = {.position = {track->vx, track->vy, track->vz},
                        .direction = vec3_unit(momentum),
                        .q_over_p = track->q / vec3_length(momentum)};
    for (int layer = 0; layer < N_LAYERS; layer++) {
        if (!swim_to_plane(field, &state, swim_plane_tilted(track->sector - 1, dc->layer_z[layer]), SWIM_STEP))
            break;
        trajectory_row *row = results_append(rows, TABLE_TRAJECTORY, 1);
        if (!row)
            return false;
        *row = (trajectory_row){
            .track = track->id,
            .sector = track->sector,
            .layer = (int8_t)(layer + 1),
            .x = (float)state.position.x,
            .y = (float)state.position.y,
            .z = (float)state.position.z,
            .ux = (float)state.direction.x,
            .uy = (float)state.direction.y,
            .uz = (float)state.direction.z,
            .path = (float)state.path,
        };
        y_in_layer[layer] = (float)lab_to_tilted(state.position, track->sector - 1).y;
    }
    return true;
}

/* A segment that two tracks share takes the colour of the first. */
static void claim_segment(results *rows, int16_t segment_id, int16_t track_id, const float y_in_layer[N_LAYERS])
{
    cluster_row *segments = rows->tables[TABLE_CLUSTERS].rows;
    hit_row *hits = rows->tables[TABLE_HITS].rows;
    for (size_t s = 0; s < rows->tables[TABLE_CLUSTERS].count; s++) {
        if (segments[s].id != segment_id || segments[s].track != 0)
            continue;
        segments[s].track = track_id;
        for (size_t h = 0; h < rows->tables[TABLE_HITS].count; h++)
            if (hits[h].id == segments[s].hits[(hits[h].layer - 1) % SUPERLAYER_LAYERS]) {
                hits[h].status = HIT_ON_TRACK;
                hits[h].track = track_id;
                hits[h].y = y_in_layer[hits[h].layer - 1];
            }
    }
}

bool add_hit_based_detail(const detector *dc, const magnetic_field *field, results *rows)
{
    const track_row *tracks = rows->tables[TABLE_HB_TRACKS].rows;
    const candidate_row *candidates = rows->tables[TABLE_CANDIDATES].rows;
    for (size_t t = 0; t < rows->tables[TABLE_HB_TRACKS].count; t++) {
        float y_in_layer[N_LAYERS] = {0};
        if (!add_trajectory(dc, field, &tracks[t], rows, y_in_layer))
            return false;
        for (size_t c = 0; c < rows->tables[TABLE_CANDIDATES].count; c++)
            for (int superlayer = 0; candidates[c].hb_track == tracks[t].id && superlayer < N_SUPERLAYERS; superlayer++)
                claim_segment(rows, candidates[c].clusters[superlayer], tracks[t].id, y_in_layer);
    }
    return true;
}
