#include "base/errand.h"

#include <stdint.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/machine.h"

/* A tenth of another thread's share. With less, a busy machine would starve it. */
enum { HUMILITY = 10 };

enum { LONG_SLICE_NS = 50 * 1000 * 1000 };

static void wait_for(sem_t *signal)
{
    while (sem_wait(signal) != 0) /* a signal came first */
        continue;
}

/* On Linux, each thread has a priority of its own. From 6.12 on it has its own time slice too, and
 * a thread with a shorter one takes the core as soon as it wakes; earlier kernels ignore the slice.
 */
static void give_way(void)
{
    struct { /* the kernel's sched_attr, which glibc lacks */
        uint32_t size, policy;
        uint64_t flags;
        int32_t nice;
        uint32_t priority;
        uint64_t slice, deadline, period;
    } humble = {sizeof humble, SCHED_BATCH, .nice = getpriority(PRIO_PROCESS, 0) + HUMILITY,
                .slice = LONG_SLICE_NS};
    syscall(SYS_sched_setattr, 0, &humble, 0);
}

static void *serve(void *argument)
{
    struct pc_errand *errand = argument;
    if (errand->is_humble)
        give_way();
    for (wait_for(&errand->asked); errand->work; wait_for(&errand->asked)) {
        pc_use_threads(errand->team_size);
        errand->work(errand->context);
        sem_post(&errand->done);
    }
    return NULL;
}

void pc_errand_start(struct pc_errand *errand, int team_size, void (*work)(void *context),
                     void *context)
{
    errand->has_thread =
        errand->has_thread ||
        (sem_init(&errand->asked, 0, 0) == 0 && sem_init(&errand->done, 0, 0) == 0 &&
         pthread_create(&errand->thread, NULL, serve, errand) == 0);
    errand->team_size = team_size;
    errand->work = work;
    errand->context = context;
    errand->is_pending = true;
    if (errand->has_thread)
        sem_post(&errand->asked);
    else
        work(context);
}

bool pc_errand_wait(struct pc_errand *errand)
{
    bool was_pending = errand->is_pending;
    if (was_pending && errand->has_thread)
        wait_for(&errand->done);
    errand->is_pending = false;
    return was_pending;
}

void pc_errand_free(struct pc_errand *errand)
{
    pc_errand_wait(errand);
    if (errand->has_thread) {
        errand->work = NULL;
        sem_post(&errand->asked);
        pthread_join(errand->thread, NULL);
        sem_destroy(&errand->asked);
        sem_destroy(&errand->done);
    }
    errand->has_thread = false;
}
