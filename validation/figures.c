#include "validation/figures.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "validation/plot/page.h"

void figure_add(figure_list *list, const char *name, double value)
{
    assert(list->count < MAX_FIGURES);
    list->items[list->count++] = (figure){.name = name, .value = value};
}

void figures_write_json(json_writer *json, const figure_list *list)
{
    for (int i = 0; i < list->count; i++)
        json_put_number(json, list->items[i].name, list->items[i].value);
}

static const figure *find_figure(const figure_list *list, const char *name, size_t length)
{
    for (int i = 0; i < list->count; i++)
        if (strlen(list->items[i].name) == length && !strncmp(list->items[i].name, name, length))
            return &list->items[i];
    return NULL;
}

static bool parse_limit(const char *text, double *limit)
{
    char *end = NULL;
    *limit = strtod(text, &end);
    return end != text && !*end && strspn(text, "+-.0123456789eE") == strlen(text) && isfinite(*limit) && *limit >= 0;
}

static bool parse_tolerance(const char *text, bool is_minimum, tolerance_list *list, dc_error *error)
{
    const char *equals = strchrnul(text, '=');
    const figure *named = find_figure(&list->known, text, (size_t)(equals - text));
    if (!named) {
        char names[768] = "";
        for (int i = 0; i < list->known.count; i++)
            snprintf(names + strlen(names), sizeof names - strlen(names), " %s", list->known.items[i].name);
        return error_set(error, "expected FIGURE=LIMIT, with one of the figures%s", names);
    }
    tolerance parsed = {.figure = named->name, .is_minimum = is_minimum};
    if (!*equals || !parse_limit(equals + 1, &parsed.limit))
        return error_set(error, "expected %s=LIMIT, with a number that is not negative", parsed.figure);
    if (list->count == MAX_TOLERANCES)
        return error_set(error, "at most %d limits can be set", MAX_TOLERANCES);
    list->items[list->count++] = parsed;
    return true;
}

bool tolerance_parse_minimum(const char *text, void *list, dc_error *error)
{
    return parse_tolerance(text, true, list, error);
}

bool tolerance_parse_maximum(const char *text, void *list, dc_error *error)
{
    return parse_tolerance(text, false, list, error);
}

bool tolerances_check(tolerance_list *list, const figure_list *measured)
{
    bool all_hold = true;
    for (tolerance *item = list->items; item < list->items + list->count; item++) {
        const figure *found = find_figure(measured, item->figure, strlen(item->figure));
        item->value = found ? found->value : NAN;
        item->holds = item->is_minimum ? fabs(item->value) >= item->limit : fabs(item->value) <= item->limit;
        all_hold &= item->holds;
    }
    return all_hold;
}

static const char *direction_of(const tolerance *item)
{
    return item->is_minimum ? "at least" : "at most";
}

void tolerances_print(FILE *stream, const tolerance_list *list)
{
    if (list->count > 0)
        fputc('\n', stream);
    for (const tolerance *item = list->items; item < list->items + list->count; item++)
        fprintf(stream, "%-7s %s = %.4g (%s %g)\n", item->holds ? "ok" : "BROKEN", item->figure, item->value,
                direction_of(item), item->limit);
}

void tolerances_write_json(json_writer *json, const tolerance_list *list)
{
    json_begin_array(json, "tolerances");
    for (const tolerance *item = list->items; item < list->items + list->count; item++) {
        json_begin_row(json, NULL);
        json_put_text(json, "figure", item->figure);
        json_put_number(json, item->is_minimum ? "min" : "max", item->limit);
        json_put_number(json, "value", item->value);
        json_put_bool(json, "holds", item->holds);
        json_end(json);
    }
    json_end(json);
}

void tolerances_write_items(FILE *stream, const tolerance_list *list)
{
    for (const tolerance *item = list->items; item < list->items + list->count; item++) {
        char text[160];
        snprintf(text, sizeof text, "%s: %s = %.4g (%s %g)", item->holds ? "Holds" : "Broken", item->figure,
                 item->value, direction_of(item), item->limit);
        page_list_item(stream, item->holds ? "holds" : "broken", text);
    }
}

const char *fixed_point(double value, int decimals, char text[32])
{
    /* Adding 0 takes the sign off a value that rounds to zero. */
    const double unit = pow(10, -decimals), rounded = round(value / unit) * unit + 0.0;
    if (isnan(value))
        snprintf(text, 32, "-");
    else
        snprintf(text, 32, fabs(value) < 1e9 ? "%.*f" : "%.*e", decimals, rounded);
    return text;
}
