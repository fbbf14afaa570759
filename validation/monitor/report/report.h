/* A diagnosis as text for the terminal, as JSON, and as a self-contained HTML page with plots. */
#pragma once

#include <stdio.h>

#include "validation/monitor/diagnosis.h"

typedef struct {
    const diagnosis *result;
    const tolerance_list *tolerances; /* already checked */
    const char *const *inputs;
    int n_inputs;
} monitor_report;

void monitor_print(FILE *stream, const monitor_report *report);
void monitor_write_json(FILE *stream, const monitor_report *report);
void monitor_write_page(FILE *stream, const monitor_report *report);

/* "fine", "FAULT", "not judged" or "does not apply". */
const char *verdict_word(verdict which);

/* One sentence on the whole run, such as "No fault was found." Returns `text`. */
const char *monitor_conclusion(const diagnosis *result, char text[static SENTENCES_SIZE]);
