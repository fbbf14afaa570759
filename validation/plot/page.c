#include "validation/plot/page.h"

#include <string.h>

#include "validation/plot/svg.h"

static const char STYLE[] =
    /* Colours, for a light and for a dark theme. */
    ":root{color-scheme:light dark;--page:#f5f6f8;--card:#fff;--ink:#1c2430;--soft:#5b6676;--line:#dfe3ea;"
    "--data:#2563c9;--fill:#cfdff7;--core:#0f8a5f;--tail:#d9730d;--bad:#c62d2d}\n"
    "@media(prefers-color-scheme:dark){:root{--page:#12161d;--card:#1b212b;--ink:#e4e8ef;--soft:#9aa5b5;"
    "--line:#303948;--data:#74a7f7;--fill:#27406a;--core:#4cc99a;--tail:#f2a04d;--bad:#f47c7c}}\n"
    /* Text. */
    "body{font:15px/1.5 Inter,system-ui,sans-serif;color:var(--ink);background:var(--page);max-width:1320px;"
    "margin:0 auto;padding:24px;font-variant-numeric:tabular-nums}\n"
    "h1{font-size:26px;margin:0 0 8px}h2{font-size:18px;margin:28px 0 0}p{color:var(--soft);margin:2px 0 10px}\n"
    "dl{display:grid;grid-template-columns:max-content 1fr;gap:0 16px;margin:0 0 16px}dt{color:var(--soft)}"
    "dd{margin:0;overflow-wrap:anywhere}code{font-size:14px}footer{color:var(--soft);margin-top:28px}\n"
    /* Cards, lists and tables. */
    ".cards,.plots{display:grid;gap:12px}.cards{grid-template-columns:repeat(auto-fit,minmax(150px,1fr))}"
    ".plots{grid-template-columns:repeat(auto-fill,minmax(260px,1fr))}\n"
    ".plots.wide{grid-template-columns:repeat(auto-fill,minmax(min(340px,100%),1fr))}\n"
    ".cards div,.plots>svg,ul,table{background:var(--card);border:1px solid var(--line);border-radius:8px;"
    "box-sizing:border-box}\n"
    ".cards div{padding:10px 12px;color:var(--soft);font-size:12px}"
    ".cards b{display:block;font-size:24px;font-weight:600;color:var(--ink)}\n"
    "ul{margin:12px 0 0;padding:10px 14px 10px 32px}.holds{color:var(--core)}.broken{color:var(--bad);"
    "font-weight:600}\n"
    "table{border-spacing:0;padding:6px}th,td{padding:2px 14px;text-align:right}th{color:var(--soft);font-weight:500}\n"
    "table.prose{width:100%;font-size:14px}.prose th,.prose td{text-align:left;vertical-align:top;padding:4px 12px}"
    ".prose th{color:var(--ink);white-space:nowrap}.prose tr+tr>*{border-top:1px solid var(--line)}"
    ".prose td:first-of-type{white-space:nowrap}.quiet{color:var(--soft)}\n"
    ".alert{background:var(--card);border:1px solid var(--line);border-left:5px solid var(--bad);border-radius:8px;"
    "padding:10px 16px 2px;margin:0 0 12px}.alert h3{font-size:16px;margin:0;color:var(--bad)}"
    ".alert p{color:var(--ink)}.alert code{white-space:nowrap}\n"
    /* Plots. */
    ".plots>svg{width:100%;height:auto;padding:8px 4px 4px;break-inside:avoid}\n"
    "text{font-size:12px;fill:var(--ink)}.tick{font-size:10.5px;fill:var(--soft)}.note{font-size:10.5px}\n"
    ".grid{stroke:var(--line);stroke-width:.6}.frame{fill:none;stroke:var(--soft);stroke-width:.8}\n"
    ".counts{fill:var(--fill);stroke:var(--data);stroke-width:.8}.dot{fill:var(--data)}"
    ".bar{stroke:var(--data);stroke-width:1.2}\n"
    ".fit{stroke:var(--ink);stroke-width:1.3}.level{stroke:var(--soft);stroke-dasharray:4 3}\n"
    ".first{color:var(--data)}.second{color:var(--tail)}.mark{fill:none;stroke:var(--ink);stroke-width:1}\n"
    ".core,.tail{stroke-width:1.3;stroke-dasharray:4 2}.core{stroke:var(--core);color:var(--core)}"
    ".tail{stroke:var(--tail);color:var(--tail)}\n";

static void write_element(FILE *stream, const char *tag, const char *text)
{
    fprintf(stream, "<%s>", tag);
    xml_text(stream, text);
    fprintf(stream, "</%s>", tag);
}

void page_begin(FILE *stream, const char *title, const char *heading)
{
    fputs("<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
          "<meta name='viewport' content='width=device-width,initial-scale=1'>\n",
          stream);
    write_element(stream, "title", title);
    fprintf(stream, "\n<style>\n%s</style>\n</head>\n<body>\n", STYLE);
    write_element(stream, "h1", heading);
    fputc('\n', stream);
}

void page_end(FILE *stream)
{
    fputs("<footer>Made by dcreco " DCRECO_VERSION ".</footer>\n</body>\n</html>\n", stream);
}

void page_begin_cards(FILE *stream)
{
    fputs("<div class='cards'>\n", stream);
}

void page_card(FILE *stream, const char *title, const char *value, const char *note)
{
    fputs("<div>", stream);
    xml_text(stream, title);
    write_element(stream, "b", value);
    xml_text(stream, note);
    fputs("</div>\n", stream);
}

void page_end_cards(FILE *stream)
{
    fputs("</div>\n", stream);
}

void page_section(FILE *stream, const char *title, const char *caption)
{
    write_element(stream, "h2", title);
    fprintf(stream, "\n<p>%s</p>\n", caption);
}

void page_begin_plots(FILE *stream, const char *title, const char *caption)
{
    page_section(stream, title, caption);
    fputs("<div class='plots'>\n", stream);
}

void page_begin_wide_plots(FILE *stream)
{
    fputs("<div class='plots wide'>\n", stream);
}

void page_end_plots(FILE *stream)
{
    fputs("</div>\n", stream);
}

void page_list_item(FILE *stream, const char *class_name, const char *text)
{
    if (class_name)
        fprintf(stream, "<li class='%s'>", class_name);
    else
        fputs("<li>", stream);
    xml_text(stream, text);
    fputs("</li>\n", stream);
}

/* A browser would break a line after the dashes of an option, so each option becomes a piece of code. */
static void write_with_options(FILE *stream, const char *text)
{
    while (*text) {
        const size_t letters = strncmp(text, "--", 2) ? 0 : strspn(text, "-abcdefghijklmnopqrstuvwxyz");
        const size_t length = letters ? letters : strcspn(text + 1, "-") + 1;
        fputs(letters ? "<code>" : "", stream);
        xml_text_part(stream, text, length);
        fputs(letters ? "</code>" : "", stream);
        text += length;
    }
}

void page_alert(FILE *stream, const char *title, const char *text, const char *remedy)
{
    fputs("<div class='alert'>", stream);
    write_element(stream, "h3", title);
    write_element(stream, "p", text);
    fputs("<p><b>What to do:</b> ", stream);
    write_with_options(stream, remedy);
    fputs("</p></div>\n", stream);
}
