/* The rows of the cluster and segment banks: a straight line through a track's hits in one superlayer. Like coatjava's
 * line, it gives x against z at y = 0, in the tilted frame. Units: cm. */
#pragma once

#include "reco/engines/banks/writer.h"

/* coatjava's status of a segment. A track's status has two bits of it for each superlayer. */
typedef enum { SEGMENT_COMPLETE, SEGMENT_LACKS_LAYERS, SEGMENT_MISSING } segment_status;

segment_status status_of_hits(const hit_group *group);

typedef struct {
    double z, x, slope; /* at the weighted mean of the hits' z, where x and the slope are uncorrelated */
    double x_var, slope_var;
} hit_line;

/* The weighted least-squares line through hits whose status is not SEGMENT_MISSING. */
hit_line fit_hit_line(const hit_group *group);

/* Sets the side and the distance from the line for hits that lie at their wires. */
void place_hits_by_line(hit_group *group, const hit_line *line);

/* The row of a cluster, whose id the hits already have. */
bank_segment describe_segment(const reco_context *context, tracking_stage stage, const hit_group *group,
                              const hit_line *line);
