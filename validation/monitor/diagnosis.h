/* The monitor's result: the measurements of a run, the verdict of each check, and the headline figures. */
#pragma once

#include "validation/figures.h"
#include "validation/monitor/checks/check.h"
#include "validation/monitor/health.h"

typedef struct {
    const char *key;   /* in JSON */
    const char *title; /* of the subject, such as "Alignment" */
    const char *fault; /* the heading of a finding, such as "The chambers are misaligned" */
} check_name;

extern const check_name check_names[N_CHECKS];

typedef struct {
    run_health health;
    check checks[N_CHECKS];
    int counts[N_VERDICTS];
    figure_list figures;
} diagnosis;

/* `data` must outlive the result, which the caller frees with free(). NULL if memory runs out. */
diagnosis *diagnose(const run_data *data);

/* The names of the headline figures, without values. */
figure_list diagnosis_figure_names(void);
