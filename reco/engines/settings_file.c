#include "reco/engines/settings_file.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "data/text/text.h"

enum { MAX_NAME = 128, COMMENT_WIDTH = 100 };

typedef struct {
    text_reader *text;
    reco_cuts *cuts;
    int64_t *line_of_cut; /* where each was set, or 0 */
    char section[MAX_NAME];
} settings_parser;

/* The shortest decimal that gives the stored value back: 0.1, not 0.100000001. */
static double cut_value(const reco_cuts *cuts, const cut_description *cut)
{
    const void *field = (const char *)cuts + cut->offset;
    if (cut->is_integer)
        return *(const int *)field;
    const float stored = *(const float *)field;
    for (int digits = 1; digits < 9; digits++) {
        char text[32];
        snprintf(text, sizeof text, "%.*g", digits, stored);
        if ((float)strtod(text, NULL) == stored)
            return strtod(text, NULL);
    }
    return stored;
}

static bool refuse_name(const settings_parser *parser, const char *name, dc_error *error)
{
    size_t count = 0, least = 4;
    const cut_description *cuts = cut_table(&count), *nearest = NULL;
    for (const cut_description *cut = cuts; cut < cuts + count; cut++) {
        const char *dot = strrchr(cut->name, '.');
        const size_t distance = dot && !strcasecmp(name, dot + 1) ? 0 : text_edit_distance(name, cut->name);
        if (distance < least) {
            least = distance;
            nearest = cut;
        }
    }
    if (nearest)
        return text_fail(parser->text, error, "'%s' is not a setting; did you mean '%s'?", name, nearest->name);
    return text_fail(parser->text, error, "'%s' is not a setting; 'dcreco run --print-config' lists them", name);
}

static bool store_value(const settings_parser *parser, const cut_description *cut, char *text, dc_error *error)
{
    const size_t length = strlen(text), unit = strlen(cut->unit);
    if (unit && length > unit && !strcmp(text + length - unit, cut->unit))
        text[length - unit] = '\0';
    double value = 0;
    if (!*text)
        return text_fail(parser->text, error, "%s has no value", cut->name);
    if (!text_to_real(text, &value))
        return text_fail(parser->text, error, "%s: '%.40s' is not a number%s", cut->name, text,
                         strchr(text, ',') ? "; write decimals with a point" : "");
    if (cut->is_integer && value != floor(value))
        return text_fail(parser->text, error, "%s must be a whole number, not %.40s", cut->name, text);
    if (value < cut->min || value > cut->max)
        return text_fail(parser->text, error, "%s must be from %g to %g%s%s, not %.40s", cut->name, cut->min, cut->max,
                         unit ? " " : "", cut->unit, text);
    cut_set(parser->cuts, cut, value);
    return true;
}

static bool set_cut(settings_parser *parser, const char *name, char *value, dc_error *error)
{
    size_t count = 0, index = 0;
    const cut_description *cuts = cut_table(&count);
    while (index < count && strcasecmp(name, cuts[index].name))
        index++;
    if (index == count)
        return refuse_name(parser, name, error);
    if (parser->line_of_cut[index])
        return text_fail(parser->text, error, "%s was already set on line %" PRId64, cuts[index].name,
                         parser->line_of_cut[index]);
    parser->line_of_cut[index] = text_line_number(parser->text);
    return store_value(parser, &cuts[index], value, error);
}

/* Also cuts the quotes and empty cells that a spreadsheet leaves. */
static char *trim(char *text)
{
    static const char padding[] = " \t;,\"";
    text += strspn(text, padding);
    for (size_t length = strlen(text); length && strchr(padding, text[length - 1]);)
        text[--length] = '\0';
    return text;
}

static bool parse_line(settings_parser *parser, char *line, dc_error *error)
{
    line[strcspn(line, "#")] = '\0';
    line = trim(line);
    const size_t length = strlen(line);
    if (!length)
        return true;
    if (line[0] == '[' && line[length - 1] == ']') {
        line[length - 1] = '\0';
        snprintf(parser->section, sizeof parser->section, "%s", trim(line + 1));
        return true;
    }
    char *name_end = line + strcspn(line, "=:;,\" \t");
    char *value = name_end + strspn(name_end, "\" \t");
    value += *value && strchr("=:;,", *value);
    value += strspn(value, "\" \t");
    *name_end = '\0';
    const char *section = strchr(line, '.') ? "" : parser->section;
    char name[2 * MAX_NAME];
    snprintf(name, sizeof name, "%s%s%.100s", section, *section ? "." : "", line);
    return set_cut(parser, name, value, error);
}

bool settings_file_read(const char *path, reco_cuts *cuts, dc_error *error)
{
    settings_parser parser = {text_open(path, error), .cuts = cuts};
    if (!parser.text)
        return false;
    size_t count = 0;
    cut_table(&count);
    parser.line_of_cut = calloc(count, sizeof *parser.line_of_cut);
    read_status status = parser.line_of_cut || error_set(error, "out of memory") ? READ_OK : READ_FAILED;
    for (char *line = NULL; parser.line_of_cut && (status = text_next_line(parser.text, &line, error)) == READ_OK;)
        if (!parse_line(&parser, line, error))
            break;
    free(parser.line_of_cut);
    text_close(parser.text);
    return status == READ_END;
}

static void print_comment(const char *text, FILE *stream)
{
    int column = fprintf(stream, "#");
    while (*(text += strspn(text, " \n"))) {
        const int length = (int)strcspn(text, " \n");
        if (column + 1 + length > COMMENT_WIDTH)
            column = fprintf(stream, "\n#") - 1;
        column += fprintf(stream, " %.*s", length, text);
        text += length;
    }
    fputc('\n', stream);
}

void settings_file_print(const reco_cuts *cuts, FILE *stream)
{
    fputs("# Settings of dcreco " DCRECO_VERSION ", for --config. A setting that is left out keeps its default.\n",
          stream);
    size_t count = 0;
    const cut_description *table = cut_table(&count);
    for (const cut_description *cut = table; cut < table + count; cut++) {
        fputc('\n', stream);
        print_comment(cut->reason, stream);
        fprintf(stream, "%s = %.9g  # %s%sfrom %g to %g\n", cut->name, cut_value(cuts, cut), cut->unit,
                *cut->unit ? ", " : "", cut->min, cut->max);
    }
}

void settings_describe_cuts(const reco_cuts *cuts, attribute_list *attributes)
{
    size_t count = 0;
    const cut_description *table = cut_table(&count);
    for (const cut_description *cut = table; cut < table + count; cut++) {
        char name[MAX_NAME];
        snprintf(name, sizeof name, "cut.%s", cut->name);
        if (cut->is_integer)
            attributes_set_integer(attributes, name, (int64_t)cut_value(cuts, cut));
        else
            attributes_set_number(attributes, name, cut_value(cuts, cut));
    }
}
