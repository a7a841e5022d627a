/* Preloaded, this measures a program's work and span as if each OpenMP thread had a core, on a
 * machine with fewer. It appends a line to the file that SPANS names: see trace.sh.
 *
 * Each thread keeps a clock of its own processor time. A parallel region puts its caller's clock
 * forward by the load of its busiest core, where the pieces of a dynamic loop go to whichever core
 * is free first. The span is the latest of those clocks. Waits for locks, for memory and for other
 * threads than a region's own are not seen. */
#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_CORES = 256 };

/* Seconds to wake a team that sleeps, and to join it again. */
static const double FORK_AND_JOIN = 20e-6;

struct region {
    void (*body)(void *);
    void *data;
    int core_count;
    double loads[MOST_CORES];
};

struct member {
    struct region *region;
    double since;
    bool has_piece; /* of a dynamic loop */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static double launched, span;
static _Thread_local double clock_shift;
static _Thread_local struct member *member;

static double seconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double own_clock(void)
{
    return seconds(CLOCK_THREAD_CPUTIME_ID) + clock_shift;
}

/* Gives a core what this thread has done since the last call. */
static void charge(bool takes_piece)
{
    if (!member)
        return;
    double now = own_clock(), *loads = member->region->loads;
    int core = omp_get_thread_num() % MOST_CORES;
    pthread_mutex_lock(&lock);
    int count = member->region->core_count = (int)fmin(omp_get_num_threads(), MOST_CORES);
    for (int other = 0; member->has_piece && other < count; other++)
        core = loads[other] < loads[core] ? other : core;
    loads[core] += now - member->since;
    pthread_mutex_unlock(&lock);
    *member = (struct member){member->region, own_clock(), takes_piece};
}

static void run_member(void *data)
{
    struct member *outer = member, own = {data, own_clock(), false};
    member = &own;
    own.region->body(own.region->data);
    charge(false);
    member = outer;
}

static void end_region(const struct region *region, double start)
{
    double longest = 0;
    for (int core = 0; core < region->core_count; core++)
        longest = fmax(longest, region->loads[core]);
    double end = start + longest + (region->core_count > 1 ? FORK_AND_JOIN : 0);
    clock_shift += end - own_clock();
    pthread_mutex_lock(&lock);
    span = fmax(span, member ? 0 : end);
    pthread_mutex_unlock(&lock);
}

/* libgomp's function of the same name and type. */
#define ORIGINAL(name)                                                                             \
    static __typeof__(name) *original;                                                             \
    original = original ? original : (__typeof__(name) *)dlsym(RTLD_NEXT, #name)

/* NOLINTBEGIN(readability-identifier-naming) */
void GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags)
{
    ORIGINAL(GOMP_parallel);
    struct region region = {body, data, 0, {0}};
    double start = own_clock();
    original(run_member, &region, threads, flags);
    end_region(&region, start);
}

void GOMP_parallel_loop_nonmonotonic_dynamic(void (*body)(void *), void *data, unsigned threads,
                                             long first, long end, long step, long piece,
                                             unsigned flags)
{
    ORIGINAL(GOMP_parallel_loop_nonmonotonic_dynamic);
    struct region region = {body, data, 0, {0}};
    double start = own_clock();
    original(run_member, &region, threads, first, end, step, piece, flags);
    end_region(&region, start);
}

bool GOMP_loop_nonmonotonic_dynamic_start(long first, long end, long step, long piece, long *from,
                                          long *to)
{
    ORIGINAL(GOMP_loop_nonmonotonic_dynamic_start);
    bool has_piece = original(first, end, step, piece, from, to);
    charge(has_piece);
    return has_piece;
}

bool GOMP_loop_nonmonotonic_dynamic_next(long *from, long *to)
{
    ORIGINAL(GOMP_loop_nonmonotonic_dynamic_next);
    bool has_piece = original(from, to);
    charge(has_piece);
    return has_piece;
}
/* NOLINTEND(readability-identifier-naming) */

__attribute__((constructor)) static void note_launch(void)
{
    launched = seconds(CLOCK_MONOTONIC);
}

__attribute__((destructor)) static void record(void)
{
    FILE *file = getenv("SPANS") ? fopen(getenv("SPANS"), "ae") : NULL;
    if (!file)
        return;
    fprintf(file, "%s\t%.4f\t%.4f\t%.4f\t%.4f\n", program_invocation_short_name, launched,
            seconds(CLOCK_MONOTONIC), seconds(CLOCK_PROCESS_CPUTIME_ID), fmax(span, own_clock()));
    fclose(file);
}
