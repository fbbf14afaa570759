#include "validation/plot/svg.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "data/text/utf8.h"

/* XML forbids these even as character references. */
static bool is_forbidden(const char *text)
{
    const bool is_control = (unsigned char)*text < ' ' && !strchr("\t\n\r", *text);
    return is_control || !strncmp(text, "\xef\xbf\xbe", 3) || !strncmp(text, "\xef\xbf\xbf", 3);
}

void xml_text(FILE *stream, const char *text)
{
    xml_text_part(stream, text, strlen(text));
}

void xml_text_part(FILE *stream, const char *text, size_t length)
{
    for (const char *end = text + length; text < end;) {
        const int size = utf8_character_size(text);
        if (size == 0 || is_forbidden(text))
            fputs(UTF8_REPLACEMENT, stream);
        else if (strchr("&<>\"'", *text))
            fprintf(stream, "&#%d;", *text);
        else
            fwrite(text, 1, (size_t)size, stream);
        text += size ? size : 1;
    }
}

void svg_begin(FILE *stream, double width, double height, const char *title, const char *css)
{
    fprintf(stream, "<svg xmlns='http://www.w3.org/2000/svg' width='%g' height='%g' viewBox='0 0 %g %g' role='img' ",
            width, height, width, height);
    fputs("aria-label='", stream);
    xml_text(stream, title);
    fputs("'>\n", stream);
    if (css)
        fprintf(stream, "<style>%s</style>\n", css);
}

void svg_end(FILE *stream)
{
    fputs("</svg>\n", stream);
}

void svg_begin_group(FILE *stream, const char *attributes)
{
    fprintf(stream, "<g %s>\n", attributes);
}

void svg_end_group(FILE *stream)
{
    fputs("</g>\n", stream);
}

/* An inner <svg> clips its content. A <clipPath> would need an id that is unique on the whole page. */
void svg_begin_clip(FILE *stream, double x, double y, double width, double height)
{
    fprintf(stream, "<svg x='%.2f' y='%.2f' width='%.2f' height='%.2f' viewBox='%.2f %.2f %.2f %.2f'>\n", x, y, width,
            height, x, y, width, height);
}

void svg_end_clip(FILE *stream)
{
    svg_end(stream);
}

void svg_line(FILE *stream, double x1, double y1, double x2, double y2, const char *attributes)
{
    if (isfinite(x1 + y1 + x2 + y2))
        fprintf(stream, "<line x1='%.2f' y1='%.2f' x2='%.2f' y2='%.2f' %s/>\n", x1, y1, x2, y2, attributes);
}

void svg_rect(FILE *stream, double x, double y, double width, double height, const char *attributes)
{
    if (isfinite(x + y + width + height))
        fprintf(stream, "<rect x='%.2f' y='%.2f' width='%.2f' height='%.2f' %s/>\n", x, y, width, height, attributes);
}

void svg_circle(FILE *stream, double x, double y, double radius, const char *attributes)
{
    if (isfinite(x + y + radius))
        fprintf(stream, "<circle cx='%.2f' cy='%.2f' r='%.2f' %s/>\n", x, y, radius, attributes);
}

static void write_path(FILE *stream, const svg_point *points, size_t count, bool closed, const char *attributes)
{
    fputs("<path d='", stream);
    bool pen_is_down = false;
    for (size_t i = 0; i < count; i++) {
        const bool is_finite = isfinite(points[i].x + points[i].y);
        if (is_finite)
            fprintf(stream, "%c%.2f %.2f", pen_is_down ? 'L' : 'M', points[i].x, points[i].y);
        pen_is_down = is_finite;
    }
    fprintf(stream, "%s' %s/>\n", closed && pen_is_down ? "Z" : "", attributes);
}

void svg_polyline(FILE *stream, const svg_point *points, size_t count, const char *attributes)
{
    /* SVG fills a path by default. This is switched off in a group, since `attributes` may also set a fill. */
    svg_begin_group(stream, "fill='none'");
    write_path(stream, points, count, false, attributes);
    svg_end_group(stream);
}

void svg_polygon(FILE *stream, const svg_point *points, size_t count, const char *attributes)
{
    write_path(stream, points, count, true, attributes);
}

void svg_text(FILE *stream, double x, double y, const char *attributes, const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return;
    if (isfinite(x + y)) {
        fprintf(stream, "<text x='%.2f' y='%.2f' %s>", x, y, attributes);
        xml_text(stream, text);
        fputs("</text>\n", stream);
    }
    free(text);
}

void svg_upright_text(FILE *stream, double x, double y, const char *attributes, const char *text)
{
    fprintf(stream, "<text transform='translate(%.2f %.2f) rotate(-90)' text-anchor='middle' %s>", x, y, attributes);
    xml_text(stream, text);
    fputs("</text>\n", stream);
}

double svg_tick_step(double span, int most)
{
    const double least = span / most, decade = pow(10, floor(log10(least)));
    static const double round_factors[] = {1, 2, 5};
    for (int i = 0; i < 3; i++)
        if (round_factors[i] * decade >= least)
            return round_factors[i] * decade;
    return 10 * decade;
}
