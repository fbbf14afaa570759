#include "validation/display/page.h"

#include <string.h>

#include "geometry/vector.h"
#include "validation/display/style.h"
#include "validation/display/views.h"

enum { WIDTH = 1360, HEIGHT = 1010, MARGIN = 56, COLUMN = 944, LINE = 19, MAX_LISTED_TRACKS = 7 };

static void draw_title(FILE *stream, const scene *shown)
{
    const event_row *event = shown->event;
    char start[64] = "";
    if (shown->is_hit_based)
        snprintf(start, sizeof start, " · hit-based tracks");
    else if (event->n_tracks > 0)
        snprintf(start, sizeof start, " · start time %.1f ± %.1f ns", event->start_time, event->start_time_err);
    svg_text(stream, MARGIN, 36, "class='title'", "Run %d, event %d, sector %d", event->run, event->event,
             shown->sector + 1);
    svg_text(stream, MARGIN, 57, "class='note'", "%s · %d hits in all sectors · torus %g, solenoid %g%s%s",
             basename(shown->path), event->n_hits, shown->field.torus_scale, shown->field.solenoid_scale, start,
             event->status & EVENT_BUSY ? " · too busy: tracks may be missing" : "");
}

enum { N_CELLS = 7, CELL_BYTES = 32 };

static void draw_row(FILE *stream, double y, const char *attributes, char cells[N_CELLS][CELL_BYTES])
{
    static const int right_edges[N_CELLS] = {64, 126, 170, 222, 272, 310, 388};
    for (int i = 0; i < N_CELLS; i++)
        svg_text(stream, COLUMN + right_edges[i], y, attributes, "%s", cells[i]);
}

static void draw_track_row(FILE *stream, const scene *shown, const track_row *track, double y)
{
    const vec3 p = {track->px, track->py, track->pz};
    char cells[N_CELLS][CELL_BYTES] = {"", "none"};
    snprintf(cells[0], CELL_BYTES, "%d", track->sector);
    if (track->q != 0)
        snprintf(cells[1], CELL_BYTES, "%+.3f", track->q * vec3_length(p));
    snprintf(cells[2], CELL_BYTES, "%.1f", atan2(hypot(p.x, p.y), p.z) / DEGREE);
    snprintf(cells[3], CELL_BYTES, "%.1f", atan2(p.y, p.x) / DEGREE);
    snprintf(cells[4], CELL_BYTES, "%.1f", track->vz);
    snprintf(cells[5], CELL_BYTES, "%d", track->n_hits);
    snprintf(cells[6], CELL_BYTES, "%.1f / %d", track->chi2, track->ndf);
    draw_row(stream, y, track->sector == shown->sector + 1 ? "class='end'" : "class='note end'", cells);
    svg_begin_group(stream, track_colour(track->id));
    svg_circle(stream, COLUMN + 4, y - 4.5, 4, "");
    svg_text(stream, COLUMN + 13, y, "class='id'", "%d", track->id);
    svg_end_group(stream);
}

static void draw_track_table(FILE *stream, const scene *shown, double y)
{
    char names[N_CELLS][CELL_BYTES] = {"sector", "q p (GeV)", "θ (°)", "φ (°)", "vz (cm)", "hits", "χ² / ndf"};
    svg_text(stream, COLUMN, y, "class='heading'", "Tracks");
    draw_row(stream, y += LINE, "class='tiny end'", names);
    svg_line(stream, COLUMN, y + 5, WIDTH - 28, y + 5, "class='rule'");
    y += 2;

    /* The sector in view comes first, so that it is the other sectors that are cut from a long list. */
    size_t listed = 0;
    for (int in_view = 1; in_view >= 0; in_view--)
        for (size_t i = 0; i < shown->n_tracks && listed < MAX_LISTED_TRACKS; i++)
            if ((shown->tracks[i].sector == shown->sector + 1) == in_view) {
                draw_track_row(stream, shown, &shown->tracks[i], y += LINE);
                listed++;
            }
    if (shown->n_tracks == 0)
        svg_text(stream, COLUMN, y + LINE, "class='note'", "none");
    if (listed < shown->n_tracks)
        svg_text(stream, COLUMN, y + LINE, "class='note'", "and %zu more", shown->n_tracks - listed);
}

static void draw_hit_key(FILE *stream, const scene *shown, double x, double y)
{
    static const char *const names[] = {"rejected", "pruned", "in no cluster", "in a cluster", "on a track"};
    svg_text(stream, x, y, "class='heading'", "Hits of sector %d", shown->sector + 1);
    for (int status = HIT_ON_TRACK; status >= HIT_REJECTED; status--) {
        int count = 0;
        for (size_t i = 0; i < shown->n_hits; i++)
            count += shown->hits[i].sector == shown->sector + 1 && shown->hits[i].status == status;
        hit_row sample = {.status = (int8_t)status, .track = 1};
        if (shown->followed)
            sample.track = shown->followed->id;
        y += LINE;
        svg_circle(stream, x + 4, y - 4.5, 4, hit_colour(&sample));
        svg_text(stream, x + 16, y, "", "%s", names[status]);
        svg_text(stream, x + 128, y, "class='note end'", "%d", count);
    }
}

static void draw_symbol_key(FILE *stream, double x, double y)
{
    static const char *const names[] = {"segment", "cross", "drift circle", "outlier", "field: 0.1, 0.25, 0.5, 1, 2 T"};
    svg_text(stream, x, y, "class='heading'", "Symbols");
    for (int i = 0; i < 5; i++)
        svg_text(stream, x + 34, y + (i + 1) * LINE, "", "%s", names[i]);
    y -= 4.5;
    svg_begin_group(stream, "color='#5c6878'");
    svg_line(stream, x, y + LINE, x + 25, y + LINE, "class='segment dashed'");
    svg_circle(stream, x + 12, y + 2 * LINE, 5.5, "class='cross'");
    svg_circle(stream, x + 12, y + 3 * LINE, 7, "class='drift'");
    svg_circle(stream, x + 12, y + 4 * LINE, 7, "class='drift outlier'");
    for (int shade = 0; shade < 5; shade++)
        svg_rect(stream, x + 5 * shade, y + 5 * LINE - 6, 25 - 5 * shade, 12, "class='field'");
    svg_end_group(stream);
}

void draw_page(FILE *stream, const scene *shown)
{
    svg_begin(stream, WIDTH, HEIGHT, "One event in the CLAS12 drift chambers", DISPLAY_STYLE);
    svg_rect(stream, 0, 0, WIDTH, HEIGHT, "fill='#fff'");
    draw_title(stream, shown);
    draw_side_view(stream, shown, (view_box){MARGIN, 74, 860, 560});
    svg_text(stream, COLUMN, 84, "class='heading'", "End view");
    draw_end_view(stream, shown, (view_box){COLUMN, 68, WIDTH - 28 - COLUMN, 250});
    draw_hit_key(stream, shown, COLUMN, 348);
    draw_symbol_key(stream, COLUMN + 180, 348);
    draw_track_table(stream, shown, 478);
    for (int superlayer = 0; superlayer < N_SUPERLAYERS; superlayer++)
        draw_close_view(stream, shown, superlayer, (view_box){MARGIN + 218.0 * superlayer, 694, 186, 270});

    char centre[32] = "";
    if (shown->followed)
        snprintf(centre, sizeof centre, ", centred on track %d", shown->followed->id);
    svg_text(
        stream, MARGIN, HEIGHT - 12, "class='note'",
        "Each superlayer is seen along its wires%s, with the layer numbers below and the wire numbers on the left.",
        centre);
    svg_end(stream);
}
