/* The colours and line styles of the event display. */
#pragma once

#include "data/tables/detail.h"

/* The style sheet that defines the classes which the page and the views use. */
extern const char DISPLAY_STYLE[];

/* These return an attribute that sets the colour, which the classes inside a group then take. */
const char *track_colour(int track_id);
const char *hit_colour(const hit_row *hit);
