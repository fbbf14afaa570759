/* A list of strings that can serve as a program's argv. No shell ever reads them. */
#pragma once

#include <stdio.h>

#include "data/error.h"

/* A zeroed struct is empty and ready for use. It owns its words. */
typedef struct {
    char **items; /* ends with NULL, once it has a word */
    size_t count, capacity;
    bool out_of_memory; /* a word is missing; words_are_whole() reports it */
} word_list;

void words_add(word_list *list, const char *format, ...) __attribute__((format(printf, 2, 3)));
void words_add_all(word_list *list, const word_list *more);
bool words_equal(const word_list *a, const word_list *b);
bool words_are_whole(const word_list *list, dc_error *error);
void words_free(word_list *list);

/* One line that a POSIX shell would split into the same words. */
void words_print(const word_list *list, FILE *stream);

/* Runs the program of the first word, found on PATH, and adds each line that it prints to `lines`. Its messages go to
 * our stderr. False where it cannot be started or does not exit with 0. */
bool words_run(const word_list *list, word_list *lines, dc_error *error);

/* Adds each line of a stream, byte for byte and without its line end. False on a read error. */
bool words_read_lines(word_list *lines, FILE *stream);
