/* The frame of a self-contained HTML report: its style sheet, its heading, a row of cards with the headline numbers,
 * and titled sections of plots. The page follows the reader's choice of a light or a dark theme.
 *
 * Arguments called `text`, `title`, `value`, `note` or `remedy` are escaped, so they may come from a user. A `caption`
 * is markup from the calling code. The style sheet also covers these elements, which callers write themselves:
 *
 *     <dl>                    what the report was made from
 *     <ul>, <table>           each on a card of its own
 *     <table class='prose'>   rows of a heading, a short cell and a cell of text
 *
 * and these classes:
 *
 *     holds, broken, quiet    text in green, red and grey
 *     counts                  a filled histogram or bar
 *     fit                     a curve that was fitted or is expected
 *     level                   a dashed reference line
 *     core, tail              dashed curves in two further colours, or text in those colours
 *     first, second           the colours of two series of points
 *     mark                    an outline that points something out */
#pragma once

#include <stdio.h>

/* Opens the page. `title` goes on the browser's tab and `heading` at the top of the page. */
void page_begin(FILE *stream, const char *title, const char *heading);

/* Names the program's version and closes the page. */
void page_end(FILE *stream);

void page_begin_cards(FILE *stream);
/* A card shows `value` in large type, with `title` above it and `note` below it. */
void page_card(FILE *stream, const char *title, const char *value, const char *note);
void page_end_cards(FILE *stream);

/* Starts a section with a heading and one paragraph of explanation. */
void page_section(FILE *stream, const char *title, const char *caption);

/* Starts a section whose SVG pictures are laid out in a grid. */
void page_begin_plots(FILE *stream, const char *title, const char *caption);
/* Starts a grid of wide plots, after a call of page_section(). */
void page_begin_wide_plots(FILE *stream);
void page_end_plots(FILE *stream);

/* One item of a list. `class_name` may be NULL. */
void page_list_item(FILE *stream, const char *class_name, const char *text);

/* A box that stands out, for something that is wrong. */
void page_alert(FILE *stream, const char *title, const char *text, const char *remedy);
