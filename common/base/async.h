/* An asynchronous task. Its thread is kept from one task to the next, and with it that thread's own
 * OpenMP team. */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>

/* Starts zeroed, but for the first field, and must not be moved. */
struct pc_async_task {
    bool is_low_priority; /* it yields its core to other threads */

    bool has_thread, is_pending;
    pthread_t thread;
    sem_t started, done;
    int team_size;
    void (*work)(void *context);
    void *context;
};

/* None may be pending. If no thread can be had, the work is done at once. */
void pc_async_start(struct pc_async_task *task, int team_size, void (*work)(void *context),
                    void *context);

/* Returns false if none was pending. */
bool pc_async_wait(struct pc_async_task *task);
void pc_async_free(struct pc_async_task *task); /* waits first */
