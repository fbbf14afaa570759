#include "reco/farm/words.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdarg.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "data/grow.h"

void words_add(word_list *list, const char *format, ...)
{
    char **items = grow_array(list->items, &list->capacity, list->count + 2, sizeof *items);
    if (!items) {
        list->out_of_memory = true;
        return;
    }
    list->items = items;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&items[list->count], format, arguments) < 0)
        list->out_of_memory = true;
    else
        list->count++;
    va_end(arguments);
    items[list->count] = NULL;
}

void words_add_all(word_list *list, const word_list *more)
{
    for (size_t i = 0; i < more->count; i++)
        words_add(list, "%s", more->items[i]);
    list->out_of_memory |= more->out_of_memory;
}

bool words_equal(const word_list *a, const word_list *b)
{
    for (size_t i = 0; i < a->count && i < b->count; i++)
        if (strcmp(a->items[i], b->items[i]))
            return false;
    return a->count == b->count;
}

bool words_are_whole(const word_list *list, dc_error *error)
{
    return !list->out_of_memory || error_set(error, "out of memory");
}

void words_free(word_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (word_list){0};
}

static void print_word(const char *word, FILE *stream)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=/.,:%@";
    const char *quote = *word && !word[strspn(word, plain)] ? "" : "'";
    fputs(quote, stream);
    for (; *word; word++)
        if (*word == '\'')
            fputs("'\\''", stream);
        else
            fputc(*word, stream);
    fputs(quote, stream);
}

void words_print(const word_list *list, FILE *stream)
{
    for (size_t i = 0; i < list->count; i++) {
        print_word(list->items[i], stream);
        fputc(i + 1 < list->count ? ' ' : '\n', stream);
    }
}

bool words_read_lines(word_list *lines, FILE *stream)
{
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, stream)) > 0;)
        words_add(lines, "%.*s", (int)length - (line[length - 1] == '\n'), line);
    free(line);
    return feof(stream);
}

/* Returns 0 or an errno value. */
static int start(char *const *argv, int output, pid_t *child)
{
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure)
        return failure;
    failure = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (!failure)
        failure = posix_spawnp(child, argv[0], &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

bool words_run(const word_list *list, word_list *lines, dc_error *error)
{
    if (!words_are_whole(list, error))
        return false;
    const char *program = list->items[0];
    int ends[2];
    if (pipe2(ends, O_CLOEXEC))
        return error_set(error, "cannot run %s: %s", program, strerror(errno));
    pid_t child = 0;
    const int failure = start(list->items, ends[1], &child);
    close(ends[1]);
    FILE *output = fdopen(ends[0], "r");
    const bool is_read = output && words_read_lines(lines, output);
    if (output)
        fclose(output);
    else
        close(ends[0]);
    if (failure)
        return error_set(error, "cannot run %s: %s", program, strerror(failure));
    int status;
    if (waitpid(child, &status, 0) != child || !WIFEXITED(status) || WEXITSTATUS(status) != 0 || !is_read)
        return error_set(error, "%s failed", program);
    return words_are_whole(lines, error);
}
