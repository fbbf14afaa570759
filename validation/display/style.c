#include "validation/display/style.h"

#include <stddef.h>

const char DISPLAY_STYLE[] = "text{font:12.5px 'Helvetica Neue',Helvetica,Arial,sans-serif;fill:#1c2430}"
                             ".title{font-size:20px;font-weight:bold}.heading{font-weight:bold}"
                             ".note{fill:#5c6878;font-size:12px}.tiny{fill:#788494;font-size:10px}"
                             ".middle{text-anchor:middle}.end{text-anchor:end}.id{fill:currentColor;font-weight:bold}"
                             "circle{fill:currentColor}"
                             ".rule{fill:none;stroke:#b9c2ce}.bar{stroke:#5c6878;stroke-width:2}"
                             ".beam{stroke:#788494;stroke-dasharray:10 3 2 3}"
                             ".field{fill:#4f7fbf;fill-opacity:.075}"
                             ".chamber{fill:#fff;fill-opacity:.85;stroke:#a5b0be;stroke-width:.7}"
                             ".cells{stroke:#e1e6ec;stroke-linecap:round}"
                             ".sector{fill:#f4f6f9;stroke:#cfd6df}.chosen{fill:#e2ebf7;stroke:#6f8db8}"
                             ".cell{fill:none;stroke:#d9dfe7}.dead{fill:#39424f}"
                             ".fired{fill:currentColor;fill-opacity:.55}.used{fill-opacity:.13}"
                             ".drift{fill:currentColor;fill-opacity:.16;stroke:currentColor;stroke-width:1.1}"
                             ".outlier{fill:none;stroke-dasharray:2 2}.wire{fill:#1c2430}"
                             ".segment{stroke:#b06f00;stroke-width:1.1}.dashed{stroke-dasharray:5 3}"
                             ".cross{fill:none;stroke:#1c2430;stroke-width:1.2}.loose{stroke:#b06f00;stroke-width:.9}"
                             ".track{fill:none;stroke:currentColor;stroke-width:1.6;stroke-linejoin:round}";

const char *track_colour(int track_id)
{
    static const char *const colours[] = {"color='#7a5230'", "color='#0b62c4'", "color='#d1224b'",
                                          "color='#0a8f6a'", "color='#8a3ec9'", "color='#0795b5'"};
    return colours[(size_t)track_id % (sizeof colours / sizeof *colours)];
}

const char *hit_colour(const hit_row *hit)
{
    static const char *const colours[] = {
        [HIT_REJECTED] = "color='#e3c4dc'",
        [HIT_PRUNED] = "color='#aab3bf'",
        [HIT_UNCLUSTERED] = "color='#5c6878'",
        [HIT_CLUSTERED] = "color='#f2a922'",
    };
    return hit->status == HIT_ON_TRACK ? track_colour(hit->track) : colours[hit->status];
}
