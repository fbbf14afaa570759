/* The views on the page of the event display. Each draws into a box of the page, with the classes of style.h. */
#pragma once

#include "validation/display/scene.h"
#include "validation/plot/svg.h"

typedef struct {
    double x, y, width, height;
} view_box;

/* The sector's middle plane, with the beam running to the right. */
void draw_side_view(FILE *stream, const scene *shown, view_box box);

/* All six sectors, looking upstream. */
void draw_end_view(FILE *stream, const scene *shown, view_box box);

/* A few cells of one superlayer, looking along its wires. */
void draw_close_view(FILE *stream, const scene *shown, int superlayer, view_box box);
