/* Assertions for the unit tests. A failed check prints its place and ends the program, and a
 * program that ran no check fails too. NaN fails CHECK_NEAR, and CHECK of <, > or ==. It slips
 * through != and fmax, so check each element, and not only the largest error. */
#pragma once

#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                                           \
    ((condition) ? check_passed() : check_failed(__FILE__, __LINE__, #condition))
#define CHECK_NEAR(found, wanted, tolerance)                                                       \
    check_near(found, wanted, tolerance, __FILE__, __LINE__, #found)

static atomic_bool any_check_ran;

static inline void check_passed(void)
{
    atomic_store_explicit(&any_check_ran, true, memory_order_relaxed);
}

static inline _Noreturn void check_failed(const char *file, int line, const char *text)
{
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
    _Exit(1);
}

/* A tolerance that is a share of an infinite value would let anything pass. */
static inline void check_near(double found, double wanted, double tolerance, const char *file,
                              int line, const char *text)
{
    if (isfinite(tolerance) && fabs(found - wanted) <= tolerance) {
        check_passed();
        return;
    }
    fprintf(stderr, "found %.9g, wanted %.9g within %.3g\n", found, wanted, tolerance);
    check_failed(file, line, text);
}

__attribute__((destructor)) static void require_a_check(void)
{
    if (!any_check_ran)
        check_failed(__FILE__, __LINE__, "no check ran");
}
