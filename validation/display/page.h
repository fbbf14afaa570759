/* The page of the event display: its layout, title, table of tracks and key. */
#pragma once

#include <stdio.h>

#include "validation/display/scene.h"

/* Draws the whole picture. Errors in writing stay in the stream. */
void draw_page(FILE *stream, const scene *shown);
