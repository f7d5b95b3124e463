/*
 * What the C and C++ drivers share. A driver prints one line for each figure, its name and its
 * value, and fails if a result is wrong.
 */
#ifndef BENCH_DRIVER_H
#define BENCH_DRIVER_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define BATCH_MICROSECONDS 20000
#define NTT_DEGREE 8192
#define NTT_REPEATS 500

static inline void require(bool holds, const char *otherwise)
{
    if (!holds) {
        (void)fprintf(stderr, "bench: %s\n", otherwise);
        exit(EXIT_FAILURE);
    }
}

static inline uint64_t positive_number(const char *text)
{
    char *end = NULL;
    const uint64_t number = strtoull(text, &end, 10);
    require(number > 0 && *end == '\0', "an argument is not a positive number");
    return number;
}

/* Spreads the counting numbers over all words: 2^64 divided by the golden ratio. */
static inline uint64_t scattered(uint64_t index)
{
    return (index + 1) * UINT64_C(0x9e3779b97f4a7c15);
}

static inline double cpu_microseconds(void)
{
    struct timespec now;
    require(clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now) == 0, "the clock failed");
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static inline double time_batch(void (*step)(void *), void *state, size_t calls)
{
    const double start = cpu_microseconds();
    for (size_t i = 0; i < calls; i++)
        step(state);
    return cpu_microseconds() - start;
}

/* Microseconds a call, from the first batch that is long enough. The shorter ones warm up. */
static inline double time_step(void (*step)(void *), void *state)
{
    step(state);
    for (size_t calls = 1;; calls *= 2) {
        const double elapsed = time_batch(step, state, calls);
        if (elapsed >= BATCH_MICROSECONDS)
            return elapsed / (double)calls;
    }
}

static inline void report(const char *name, double value)
{
    require(printf("%s %.4f\n", name, value) > 0, "cannot write");
}

/* Times transforms of `data` in place. The inverses must undo the forward ones. */
static inline void report_ntt(void (*forward)(void *), void (*inverse)(void *), void *state,
                              uint64_t data[NTT_DEGREE], uint64_t prime)
{
    for (size_t i = 0; i < NTT_DEGREE; i++)
        data[i] = scattered(i) % prime;
    for (int pass = 0; pass < 2; pass++) {
        const double there = time_batch(forward, state, NTT_REPEATS);
        require(data[0] != scattered(0) % prime, "the transform changed nothing");
        const double back = time_batch(inverse, state, NTT_REPEATS);
        /* The first pass warms up. */
        if (pass == 1) {
            report("forward", there / NTT_REPEATS);
            report("inverse", back / NTT_REPEATS);
        }
    }
    for (size_t i = 0; i < NTT_DEGREE; i++)
        require(data[i] == scattered(i) % prime, "the transforms did not undo each other");
}

#endif
