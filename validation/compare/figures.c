#include "validation/compare/figures.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void add(figure_list *list, const char *name, double value)
{
    list->items[list->count++] = (figure){name, value};
}

double us_per_event(const track_set *tracks)
{
    double sum = tracks->n_engines ? 0 : NAN;
    for (int i = 0; i < tracks->n_engines; i++)
        sum += tracks->engines[i].us_per_event;
    return sum;
}

figure_list figures_of(const comparison *result)
{
    const proportion found = result->overall.efficiency;
    figure_list list = {0};
    add(&list, "tracks", (double)result->extra.total);
    add(&list, "findable", (double)found.total);
    add(&list, "matched", (double)result->n_matched);
    add(&list, "missing", (double)(found.total - found.passed));
    add(&list, "extra", (double)result->extra.passed);
    add(&list, "efficiency_pct", found.value);
    add(&list, "fakes_pct", result->extra.total ? result->extra.value : 0);
    for (quantity which = 0; which < N_QUANTITIES; which++) {
        add(&list, quantity_name[which].resolution_key, result->overall.residuals[which].width);
        add(&list, quantity_name[which].bias_key, result->overall.residuals[which].median);
        add(&list, quantity_name[which].pull_key, result->overall.pulls[which].width);
    }
    add(&list, "one_sided_events", (double)(result->events.only_tracks.count + result->events.only_reference.count));
    add(&list, "us_per_event", us_per_event(result->tracks));
    return list;
}

static const figure *find(const figure_list *list, const char *name)
{
    for (int i = 0; i < list->count; i++)
        if (!strcmp(list->items[i].name, name))
            return &list->items[i];
    return NULL;
}

static figure_list empty_figures(void)
{
    const track_set nothing = {0};
    return figures_of(&(comparison){.tracks = &nothing});
}

bool is_figure(const char *name)
{
    const figure_list known = empty_figures();
    return find(&known, name) != NULL;
}

const char *figure_names(char text[FIGURE_NAMES_SIZE])
{
    const figure_list known = empty_figures();
    text[0] = '\0';
    for (int i = 0; i < known.count; i++)
        snprintf(text + strlen(text), FIGURE_NAMES_SIZE - strlen(text), " %s", known.items[i].name);
    return text;
}

void check_tolerances(comparison *result)
{
    const figure_list figures = figures_of(result);
    for (int i = 0; i < result->tolerances.count; i++) {
        tolerance *limit = &result->tolerances.items[i];
        const figure *measured = find(&figures, limit->figure);
        limit->value = measured ? measured->value : NAN;
        limit->holds = limit->is_minimum ? fabs(limit->value) >= limit->limit : fabs(limit->value) <= limit->limit;
    }
}

bool all_tolerances_hold(const comparison *result)
{
    for (int i = 0; i < result->tolerances.count; i++)
        if (!result->tolerances.items[i].holds)
            return false;
    return true;
}
