#include "geometry/readout.h"

void event_jitter_init(event_jitter *jitter, const detector *dc, const dc_event *event)
{
    const float common = (float)detector_jitter(dc, event->timestamp);
    for (int board = 0; board < dc->n_boards; board++)
        jitter->of_board[board] = common;
}

vec3 beam_position(const detector *dc, const dc_event *event)
{
    const vec3 raster = event->has_raster ? (vec3){event->raster_x, event->raster_y, 0} : (vec3){0, 0, 0};
    return (vec3){dc->beam_x + raster.x, dc->beam_y + raster.y, 0};
}
