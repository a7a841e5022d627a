#include "base/async.h"

#include <stdint.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/machine.h"

/* A tenth of another thread's share. With less, a busy machine would starve it. */
enum { LOW_PRIORITY_NICE = 10 };

enum { LONG_SLICE_NS = 50 * 1000 * 1000 };

static void wait_for(sem_t *signal)
{
    while (sem_wait(signal) != 0) /* a signal came first */
        continue;
}

/* On Linux, each thread has a priority of its own. From 6.12 on it has its own time slice too, and
 * a thread with a shorter one takes the core as soon as it wakes; earlier kernels ignore the slice.
 */
static void lower_priority(void)
{
    struct { /* the kernel's sched_attr, which glibc lacks */
        uint32_t size, policy;
        uint64_t flags;
        int32_t nice;
        uint32_t priority;
        uint64_t slice, deadline, period;
    } attributes = {sizeof attributes, SCHED_BATCH,
                    .nice = getpriority(PRIO_PROCESS, 0) + LOW_PRIORITY_NICE,
                    .slice = LONG_SLICE_NS};
    syscall(SYS_sched_setattr, 0, &attributes, 0);
}

static void *run_tasks(void *argument)
{
    struct pc_async_task *task = argument;
    if (task->is_low_priority)
        lower_priority();
    for (wait_for(&task->started); task->work; wait_for(&task->started)) {
        pc_use_threads(task->team_size);
        task->work(task->context);
        sem_post(&task->done);
    }
    return NULL;
}

void pc_async_start(struct pc_async_task *task, int team_size, void (*work)(void *context),
                    void *context)
{
    task->has_thread = task->has_thread ||
                       (sem_init(&task->started, 0, 0) == 0 && sem_init(&task->done, 0, 0) == 0 &&
                        pthread_create(&task->thread, NULL, run_tasks, task) == 0);
    task->team_size = team_size;
    task->work = work;
    task->context = context;
    task->is_pending = true;
    if (task->has_thread)
        sem_post(&task->started);
    else
        work(context);
}

bool pc_async_wait(struct pc_async_task *task)
{
    bool was_pending = task->is_pending;
    if (was_pending && task->has_thread)
        wait_for(&task->done);
    task->is_pending = false;
    return was_pending;
}

void pc_async_free(struct pc_async_task *task)
{
    pc_async_wait(task);
    if (task->has_thread) {
        task->work = NULL;
        sem_post(&task->started);
        pthread_join(task->thread, NULL);
        sem_destroy(&task->started);
        sem_destroy(&task->done);
    }
    task->has_thread = false;
}
