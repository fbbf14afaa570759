/* The two clocks that timers use, in ns. */
#pragma once

#include <stdint.h>
#include <time.h>

static inline uint64_t read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
}

/* Time as it passes. */
static inline uint64_t clock_ns(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

/* The CPU time of the calling thread. */
static inline uint64_t thread_cpu_ns(void)
{
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
}
