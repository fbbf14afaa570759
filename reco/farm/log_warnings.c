#include "reco/farm/log_warnings.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "reco/farm/task.h"

#define WARNING_PREFIX "dcreco run: warning: "

static bool starts_with(const char *text, const char *start)
{
    return !strncmp(text, start, strlen(start));
}

static void read_log(const char *path, word_list *warnings)
{
    FILE *stream = fopen(path, "r");
    if (!stream)
        return;
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stream) > 0) {
        if (starts_with(line, TASK_HEADING) && !strstr(line, TASK_RESUMES))
            words_free(warnings);
        if (!starts_with(line, WARNING_PREFIX))
            continue;
        const char *text = line + strlen(WARNING_PREFIX);
        words_add(warnings, "%.*s", (int)strcspn(text, "\n"), text);
    }
    free(line);
    fclose(stream);
}

/* Keeps the letters, except for those of the two paths and for a word's final s, which may be a plural. */
static void make_pattern(const char *text, const char *input, const char *output, char pattern[static MAX_WARNING_TEXT])
{
    size_t length = 0;
    while (*text && length + 1 < MAX_WARNING_TEXT) {
        if (starts_with(text, input) || starts_with(text, output)) {
            text += strlen(starts_with(text, input) ? input : output);
            continue;
        }
        if (isalpha((unsigned char)text[0]) && (text[0] != 's' || isalpha((unsigned char)text[1])))
            pattern[length++] = *text;
        text++;
    }
    pattern[length] = '\0';
}

/* False where the warning is of a new kind, and there is no room for it. */
static bool count_warning(warning_summary *summary, const farm_plan *plan, int task, const char *text)
{
    warning_kind new = {.first_task = task, .last_task = task, .n_tasks = 1};
    make_pattern(text, plan_input(plan, task), plan_output(plan, task).text, new.pattern);
    for (warning_kind *kind = summary->kinds; kind < summary->kinds + summary->n_kinds; kind++)
        if (!strcmp(kind->pattern, new.pattern)) {
            kind->n_tasks += kind->last_task != task;
            kind->last_task = task;
            return true;
        }
    if (summary->n_kinds == MAX_WARNING_KINDS)
        return false;
    snprintf(new.example, sizeof new.example, "%s", text);
    summary->kinds[summary->n_kinds++] = new;
    return true;
}

bool log_warnings_read(warning_summary *summary, const farm_plan *plan, dc_error *error)
{
    summary->n_kinds = summary->n_tasks = summary->n_tasks_unlisted = 0;
    bool ok = true;
    for (int task = 0; ok && task < plan_merge_task(plan); task++) {
        word_list warnings = {0};
        read_log(plan_log(plan, task).text, &warnings);
        bool all_listed = true;
        for (size_t i = 0; i < warnings.count; i++)
            all_listed &= count_warning(summary, plan, task, warnings.items[i]);
        summary->n_tasks += warnings.count > 0;
        summary->n_tasks_unlisted += !all_listed;
        ok = words_are_whole(&warnings, error);
        words_free(&warnings);
    }
    return ok;
}
