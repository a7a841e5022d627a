/* Timing loops. A benchmark sets up its input once, and leaves its memory to the exit. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/machine.h"

/* Starts zeroed. */
struct timer {
    int runs;
    double start, deadline, best; /* seconds */
};

/* Finds the best of as many runs of a loop's body as fit in a third of a second, and at least 3. */
static inline bool timer_runs(struct timer *timer)
{
    double now = pc_seconds();
    if (timer->runs == 0)
        *timer = (struct timer){.deadline = now + 0.33, .best = INFINITY};
    else
        timer->best = fmin(timer->best, now - timer->start);
    timer->start = now;
    return timer->runs++ < 3 || now < timer->deadline;
}

/* Starts zeroed, and serves one row after another. */
struct bench {
    struct timer timer;
    int column;
    double ms[4];
};

/* As the condition of a loop, times its body plain and vectorised, each on one thread and on all,
 * and then prints a row. */
static inline bool bench_row(struct bench *bench, const char *name)
{
    double *ms = bench->ms;
    for (; bench->column < 4; bench->column++) {
        if (bench->timer.runs == 0) {
            pc_use_simd(bench->column < 2 ? PC_SIMD_OFF : PC_SIMD_WIDEST);
            pc_use_threads(bench->column % 2 ? 0 : 1);
        }
        if (timer_runs(&bench->timer))
            return true;
        ms[bench->column] = 1000 * bench->timer.best;
        bench->timer.runs = 0;
    }
    printf("%-28s %9.3f %9.3f %9.3f %9.3f %7.2f %7.2f\n", name, ms[0], ms[1], ms[2], ms[3],
           ms[0] / ms[2], ms[2] / ms[3]);
    bench->column = 0;
    return false;
}
