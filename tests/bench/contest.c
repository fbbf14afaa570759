#include "tests/bench/contest.h"

#include <float.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kalman/fit.h"
#include "reco/engines/timing.h"

enum { ROUNDS = 15, ALIGNMENT = 64 };
static const double SAMPLE_SECONDS = 1e-3; /* long against reading the clock, and short against a time slice */

/* One column of one contender. */
typedef struct {
    contender *owner;
    int column, lanes;
    kernel *run;
    float *in;
    workload work;
    int repeats;
    double best_seconds;
} entry;

void *allocate(size_t count, size_t size)
{
    const size_t bytes = (count * size / ALIGNMENT + 1) * ALIGNMENT;
    void *memory = aligned_alloc(ALIGNMENT, bytes);
    if (!memory) {
        fputs("benchmark: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memset(memory, 0, bytes);
}

double cpu_seconds(void)
{
    return 1e-9 * (double)thread_cpu_ns();
}

double measure_gigahertz(void)
{
    enum { LOOPS = 20000, CHAIN = 64 };
    /* Some processors fold the addition of a constant, so the addend is hidden in a register. */
    uint64_t sum = 0, addend = 1;
    __asm__ volatile("" : "+r"(addend));
    const double begin = cpu_seconds();
    for (int loop = 0; loop < LOOPS; loop++) {
#pragma GCC unroll 64
        for (int i = 0; i < CHAIN; i++) {
            sum += addend;
            __asm__ volatile("" : "+r"(sum));
        }
    }
    return 1e-9 * LOOPS * CHAIN / (cpu_seconds() - begin);
}

static size_t interleaved(int item, int i, int width, int lanes)
{
    return ((size_t)(item / lanes) * width + i) * lanes + item % lanes;
}

static double time_entry(const entry *timed)
{
    const double begin = cpu_seconds();
    for (int i = 0; i < timed->repeats; i++)
        timed->run(&timed->work);
    return (cpu_seconds() - begin) / timed->repeats;
}

static entry prepare(const problem *task, contender *owner, int column, kernel *run)
{
    const rows input = owner->own_input.values ? owner->own_input : task->input;
    const int lanes = column == SCALAR ? 1 : fit_kernels_for(column)->lanes;
    const float *values = input.values;
    float *in = allocate((size_t)task->count * input.width, sizeof(float));
    for (int item = 0; item < task->count; item++)
        for (int i = 0; i < input.width; i++)
            in[interleaved(item, i, input.width, lanes)] = values[(size_t)item * input.width + i];
    const workload work = {in, allocate((size_t)task->count * task->out_width, sizeof(float)), task->count,
                           owner->context};
    entry made = {owner, column, lanes, run, in, work, .repeats = 1, .best_seconds = INFINITY};
    run(&work);
    made.repeats = (int)ceil(SAMPLE_SECONDS / fmax(time_entry(&made), 1e-7));
    return made;
}

static void release(entry *done)
{
    free(done->in);
    free(done->work.out);
}

static const char *column_name(int column)
{
    return column == SCALAR ? "scalar" : isa_name(column);
}

static void check(const problem *task, const entry *done)
{
    contender *owner = done->owner;
    const double tolerance = owner->own_tolerance > 0 ? owner->own_tolerance : task->tolerance;
    const int width = task->out_width;
    const float *out = done->work.out;
    float *row = allocate(width, sizeof *row);
    double squares = 0, *errors = allocate(task->count, sizeof *errors);
    for (int item = 0; item < task->count; item++) {
        bool finite = true;
        for (int i = 0; i < width; i++) {
            row[i] = out[interleaved(item, i, width, done->lanes)];
            finite = finite && isfinite(row[i]);
        }
        const double error = finite ? task->error(row, task->expected + (size_t)item * width, width) : INFINITY;
        if (!(error <= tolerance)) {
            fflush(stdout);
            fprintf(stderr, "benchmark: %s (%s) is wrong: item %d is off by %g %s, and %g is allowed\n", owner->name,
                    column_name(done->column), item, error, task->error_unit, tolerance);
            exit(EXIT_FAILURE);
        }
        errors[item] = error;
        squares += error * error;
        owner->max_error = fmax(owner->max_error, error);
    }
    owner->rms_error = fmax(owner->rms_error, sqrt(squares / task->count));
    owner->median_error = fmax(owner->median_error, gsl_stats_median(errors, 1, task->count));
    free(errors);
    free(row);
}

void contest_check(const problem *task, contender *owner)
{
    entry once = prepare(task, owner, isa_best(), owner->simd[isa_best()]);
    check(task, &once);
    release(&once);
}

void contest_run(const problem *task, contender *contenders, int count)
{
    entry *entries = allocate((size_t)count * N_COLUMNS, sizeof *entries);
    int n_entries = 0;
    for (contender *owner = contenders; owner < contenders + count; owner++) {
        for (int isa = 0; isa < N_ISAS; isa++)
            if (owner->simd[isa] && isa_available(isa))
                entries[n_entries++] = prepare(task, owner, isa, owner->simd[isa]);
        if (owner->scalar)
            entries[n_entries++] = prepare(task, owner, SCALAR, owner->scalar);
    }
    double gigahertz = 0;
    for (int round = 0; round < ROUNDS; round++) {
        gigahertz = fmax(gigahertz, measure_gigahertz());
        for (entry *timed = entries; timed < entries + n_entries; timed++) {
            timed->run(&timed->work); /* the last contender has taken the cache */
            timed->best_seconds = fmin(timed->best_seconds, time_entry(timed));
        }
    }
    for (entry *done = entries; done < entries + n_entries; done++) {
        check(task, done);
        done->owner->cycles[done->column] = 1e9 * gigahertz * done->best_seconds / task->count / task->operations;
        release(done);
    }
    free(entries);
}

/* Three significant digits, with no exponent. */
static void print_figure(double value)
{
    if (value > 0)
        printf(" %9.*f", (int)fmax(0, 2 - floor(log10(value * 1.0005))), value);
    else
        printf(" %9s", "-");
}

void contest_print(const problem *task, const contender *contenders, int count)
{
    printf("%-36s %39s   error in %s\n%-36s", "", "cycles", task->error_unit, "");
    for (int column = 0; column < N_COLUMNS; column++)
        printf(" %9s", column_name(column));
    printf(" %9s %9s %9s\n", "median", "rms", "largest");
    for (const contender *row = contenders; row < contenders + count; row++) {
        if (best_cycles(row) == 0)
            continue;
        printf("%-36s", row->name);
        for (int column = 0; column < N_COLUMNS; column++)
            print_figure(row->cycles[column]);
        print_figure(row->median_error);
        print_figure(row->rms_error);
        print_figure(row->max_error);
        printf("%s%s\n", *row->note ? "  " : "", row->note);
    }
}

double *results_of(const problem *task, kernel *reference, const void *context)
{
    const size_t count = (size_t)task->count * task->out_width;
    float *out = allocate(count, sizeof *out);
    double *results = allocate(count, sizeof *results);
    reference(&(workload){task->input.values, out, task->count, context});
    for (size_t i = 0; i < count; i++)
        results[i] = out[i];
    free(out);
    return results;
}

double best_cycles(const contender *row)
{
    double best = 0;
    for (int column = 0; column < N_COLUMNS; column++)
        if (row->cycles[column] > 0 && (best == 0 || row->cycles[column] < best))
            best = row->cycles[column];
    return best;
}

double error_in_ulp(const float *result, const double *expected, int width)
{
    double largest = 0, difference = 0;
    for (int i = 0; i < width; i++) {
        largest = fmax(largest, fabs(expected[i]));
        difference = fmax(difference, fabs(result[i] - expected[i]));
    }
    return difference / ldexp(FLT_EPSILON, ilogb(largest));
}

void print_target(const char *what, double measured, bool at_least, double target)
{
    const bool met = at_least ? measured >= target : measured <= target;
    printf("Target: %s: %.1f, against at %s %g: %s\n", what, measured, at_least ? "least" : "most", target,
           met ? "met" : "MISSED");
}
