/* Assertions for the unit tests. A failed check prints its place and ends the program. */
#pragma once

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) ((condition) ? (void)0 : check_failed(__FILE__, __LINE__, #condition))
#define CHECK_NEAR(found, wanted, tolerance)                                                       \
    check_near(found, wanted, tolerance, __FILE__, __LINE__, #found)

static inline _Noreturn void check_failed(const char *file, int line, const char *text)
{
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
    _Exit(1);
}

static inline void check_near(double found, double wanted, double tolerance, const char *file,
                              int line, const char *text)
{
    if (fabs(found - wanted) <= tolerance)
        return;
    fprintf(stderr, "found %.9g, wanted %.9g within %.3g\n", found, wanted, tolerance);
    check_failed(file, line, text);
}
