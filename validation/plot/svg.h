/* Writes SVG elements and XML text to a stream, for stand-alone pictures and for pictures inside an HTML page.
 *
 * Coordinates are in pixels, with y downwards. `attributes` is markup from the calling code, such as
 * "class='hit'" or "stroke='red'", and is written as it is. Text is always escaped, so it may come from a user.
 * An element with a coordinate that is not finite is left out. The caller checks the stream for write errors. */
#pragma once

#include <stddef.h>
#include <stdio.h>

typedef struct {
    double x, y;
} svg_point;

/* Writes any bytes as text that is safe in an element or a quoted attribute of XML and HTML. Control characters and
 * bytes that are not UTF-8 become U+FFFD. */
void xml_text(FILE *stream, const char *text);
/* The same for the characters that begin in the first `length` bytes of the string. */
void xml_text_part(FILE *stream, const char *text, size_t length);

/* Opens a picture. `title` names it for screen readers; `css` is a style sheet from the calling code, or NULL. */
void svg_begin(FILE *stream, double width, double height, const char *title, const char *css);
void svg_end(FILE *stream);

/* The elements in a group inherit its attributes. */
void svg_begin_group(FILE *stream, const char *attributes);
void svg_end_group(FILE *stream);

/* Hides whatever is drawn outside a rectangle, until svg_end_clip(). Coordinates stay the same. */
void svg_begin_clip(FILE *stream, double x, double y, double width, double height);
void svg_end_clip(FILE *stream);

void svg_line(FILE *stream, double x1, double y1, double x2, double y2, const char *attributes);
void svg_rect(FILE *stream, double x, double y, double width, double height, const char *attributes);
void svg_circle(FILE *stream, double x, double y, double radius, const char *attributes);
/* A point that is not finite breaks the line in two. */
void svg_polyline(FILE *stream, const svg_point *points, size_t count, const char *attributes);
void svg_polygon(FILE *stream, const svg_point *points, size_t count, const char *attributes);

/* Writes text from a printf format, with its baseline at y. */
void svg_text(FILE *stream, double x, double y, const char *attributes, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
/* Writes text that reads upwards and is centred on the point, such as the label of a vertical axis. */
void svg_upright_text(FILE *stream, double x, double y, const char *attributes, const char *text);

/* A round distance between ticks (1, 2 or 5 times a power of ten) that cuts a positive span into at most `most` parts.
 */
double svg_tick_step(double span, int most);
