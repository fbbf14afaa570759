/* The event display's page, and the views on it. Each view draws into a box of the page, and names the classes of the
 * page's style sheet. */
#pragma once

#include "validation/display/scene.h"
#include "validation/plot/svg.h"

typedef struct {
    double x, y, width, height;
} view_box;

/* The whole picture. Write errors stay in the stream. */
void draw_page(FILE *stream, const scene *shown);

/* The sector's middle plane, with the beam running to the right. */
void draw_side_view(FILE *stream, const scene *shown, view_box box);

/* All six sectors, looking upstream. */
void draw_end_view(FILE *stream, const scene *shown, view_box box);

/* A few cells of one superlayer, looking along its wires. */
void draw_close_view(FILE *stream, const scene *shown, int superlayer, view_box box);

/* Attributes that set the colour which the classes inside a group take. */
const char *track_colour(int track_id);
const char *hit_colour(const hit_row *hit);
