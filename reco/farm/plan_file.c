#include "reco/farm/plan_file.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "data/attributes_text.h"
#include "data/output_file.h"
#include "data/text/text.h"

#define PLAN_NAME "plan.txt"
#define FIRST_LINE "dcreco farm plan 2"
#define FORMER_FIRST_LINE "dcreco farm plan 1"

bool plan_exists(const farm_plan *plan)
{
    return access(plan_file(plan, PLAN_NAME).text, F_OK) == 0;
}

static bool read_lines(const farm_plan *plan, word_list *lines, dc_error *error)
{
    const farm_path path = plan_file(plan, PLAN_NAME);
    FILE *stream = fopen(path.text, "r");
    if (!stream && errno == ENOENT)
        return error_set(error, "%s has no " PLAN_NAME ": no farm was started there", plan->folder);
    const bool is_read = stream && words_read_lines(lines, stream);
    if (!is_read)
        error_set(error, "%s: %s", path.text, strerror(errno));
    if (stream)
        fclose(stream);
    if (!is_read || !words_are_whole(lines, error))
        return false;
    if (lines->count < 2 || strcmp(lines->items[lines->count - 1], "end"))
        return error_set(error, "%s is cut off", path.text);
    return !strcmp(lines->items[0], FIRST_LINE) || !strcmp(lines->items[0], FORMER_FIRST_LINE) ||
           error_set(error, "%s is not a plan that this version of dcreco can read", path.text);
}

/* Changes `line`. False where it is not understood. */
static bool take_line(farm_plan *plan, char *line)
{
    char *value = line;
    const char *key = strsep(&value, " ");
    if (!value)
        return false;
    if (!strcmp(key, "shards"))
        return text_to_integer(value, &plan->shards) && plan->shards >= 1;
    if (!strcmp(key, "setting"))
        return attributes_parse_line(&plan->settings, value);
    if (!strcmp(key, "format")) {
        plan->format = strcmp(value, "hipo") ? FARM_HDF5 : FARM_HIPO;
        return plan->format == FARM_HIPO || !strcmp(value, "hdf5");
    }
    if (!strcmp(key, "input") && value[0] == '/')
        words_add(&plan->inputs, "%s", value);
    else if (!strcmp(key, "option"))
        words_add(&plan->options, "%s", value);
    else if (!strcmp(key, "environment") && strchr(value, '='))
        words_add(&plan->environment, "%s", value);
    else
        return false;
    return true;
}

bool plan_load(farm_plan *plan, dc_error *error)
{
    const farm_path path = plan_file(plan, PLAN_NAME);
    word_list lines = {0};
    bool ok = read_lines(plan, &lines, error);
    for (size_t i = 1; ok && i + 1 < lines.count; i++)
        ok = take_line(plan, lines.items[i]) || error_set(error, "%s, line %zu: not understood", path.text, i + 1);
    words_free(&lines);
    return ok && (!plan->settings.out_of_memory || error_set(error, "out of memory")) &&
           (plan_check(plan, error) || error_prefix(error, "%s", path.text));
}

static void print_each(const char *key, const word_list *values, FILE *stream)
{
    for (size_t i = 0; i < values->count; i++)
        fprintf(stream, "%s %s\n", key, values->items[i]);
}

bool plan_save(const farm_plan *plan, bool replaces, dc_error *error)
{
    if (!plan_check(plan, error) || (plan->settings.out_of_memory && !error_set(error, "out of memory")))
        return false;
    output_file *file = output_file_create(plan_file(plan, PLAN_NAME).text, replaces, NULL, 0, error);
    if (!file)
        return false;
    FILE *stream = output_file_stream(file);
    fprintf(stream, FIRST_LINE "\nshards %" PRId64 "\nformat %s\n", plan->shards,
            plan->format == FARM_HIPO ? "hipo" : "hdf5");
    print_each("option", &plan->options, stream);
    print_each("input", &plan->inputs, stream);
    print_each("environment", &plan->environment, stream);
    for (size_t i = 0; i < plan->settings.count; i++) {
        fputs("setting ", stream);
        attribute_print(&plan->settings.items[i], stream);
    }
    fputs("end\n", stream);
    return output_file_commit(file, error);
}
