/* One question about a run, such as "is the beam where the constants say?", and the rule by which it is answered. */
#pragma once

#include <stdbool.h>

#include "validation/statistics.h"

typedef enum {
    VERDICT_FINE,
    VERDICT_FAULT,
    VERDICT_NOT_JUDGED,     /* there are too few events, or another fault hides the answer */
    VERDICT_NOT_APPLICABLE, /* such as the position of a solenoid that is off */
    N_VERDICTS,
} verdict;

typedef enum {
    CHECK_TRACKING,
    CHECK_DEAD_WIRES,
    CHECK_HOT_WIRES,
    CHECK_EFFICIENCY,
    CHECK_T0,
    CHECK_DRIFT,
    CHECK_RESOLUTION,
    CHECK_ALIGNMENT,
    CHECK_BEAM_POSITION,
    CHECK_RASTER,
    CHECK_SOLENOID,
    N_CHECKS,
} check_id;

enum { SENTENCES_SIZE = 640 };

/* A zeroed struct has said nothing yet. */
typedef struct {
    verdict verdict;
    char evidence[SENTENCES_SIZE]; /* what was measured, or why nothing could be */
    char remedy[SENTENCES_SIZE];   /* for a fault only */
} check;

/* An effect must be this many standard deviations from 0. Some hundred are tested in each run, and with Gaussian errors
 * fewer than one healthy run in 10,000 would show one. */
#define SIGNIFICANT_SIGMAS 5.0

/* An effect is a fault if it is larger than `limit`, the size from which it matters, and cannot be chance. It is fine
 * if it is smaller than the limit, and twice the limit is excluded by two standard deviations. Otherwise, and for NaN,
 * it is not judged. */
verdict judge(measured_value effect, double limit);

/* The verdict on two parts together: a fault if either is one, and fine only if both are. */
verdict worse_of(verdict a, verdict b);

/* The index of the estimate with the largest absolute value, among those that are faults if any are. Sets *overall to
 * the verdict on all that are not NaN. Returns -1 if all are NaN. */
int judge_all(const measured_value *effects, int count, double limit, verdict *overall);

/* These append to the evidence and to the remedy. */
void check_say(check *result, const char *format, ...) __attribute__((format(printf, 2, 3)));
void check_advise(check *result, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sets the verdict VERDICT_NOT_JUDGED, and appends the reason. */
void check_give_up(check *result, const char *reason);
