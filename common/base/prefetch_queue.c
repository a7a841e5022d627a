#include "base/prefetch_queue.h"

#include "base/async.h"
#include "base/machine.h"
#include "base/memory.h"

struct column {
    int next_row;
    bool is_busy;
};

struct pc_prefetch_queue {
    pc_column_job *job;
    void *context;
    struct pc_async_task task;

    pthread_mutex_t lock; /* guards the fields below */
    pthread_cond_t job_done;
    int column_count, last_allowed;
    struct column *columns;
    bool task_is_running;
};

struct pc_prefetch_queue *pc_prefetch_queue_new(int column_count, pc_column_job *job, void *context)
{
    struct pc_prefetch_queue *queue = PC_NEW(struct pc_prefetch_queue, 1);
    *queue = (struct pc_prefetch_queue){.job = job,
                                        .context = context,
                                        .task.is_low_priority = true,
                                        .column_count = column_count,
                                        .last_allowed = -1,
                                        .columns = PC_NEW(struct column, column_count)};
    pthread_mutex_init(&queue->lock, NULL);
    pthread_cond_init(&queue->job_done, NULL);
    return queue;
}

void pc_prefetch_queue_free(struct pc_prefetch_queue *queue)
{
    pc_prefetch_queue_skip_to(queue, 0);
    pc_async_free(&queue->task);
    pthread_mutex_destroy(&queue->lock);
    pthread_cond_destroy(&queue->job_done);
    PC_FREE(queue->columns, queue);
}

/* The free column that is furthest behind, or NULL if none has a job up to that row. */
static struct column *next_job(const struct pc_prefetch_queue *queue, int last_row)
{
    struct column *next = NULL;
    for (struct column *c = queue->columns; c < queue->columns + queue->column_count; c++)
        if (!c->is_busy && c->next_row <= last_row && (!next || c->next_row < next->next_row))
            next = c;
    return next;
}

/* Releases the lock while the job runs. */
static void do_job(struct pc_prefetch_queue *queue, struct column *column)
{
    int row = column->next_row;
    column->is_busy = true;
    pthread_mutex_unlock(&queue->lock);
    queue->job(queue->context, row, (int)(column - queue->columns));
    pthread_mutex_lock(&queue->lock);
    *column = (struct column){.next_row = row + 1};
    pthread_cond_broadcast(&queue->job_done);
}

static void run_task(void *context)
{
    struct pc_prefetch_queue *queue = context;
    for (bool has_more = true; has_more;) {
#pragma omp parallel
        {
            pthread_mutex_lock(&queue->lock);
            for (struct column *column; (column = next_job(queue, queue->last_allowed));)
                do_job(queue, column);
            pthread_mutex_unlock(&queue->lock);
        }
        pthread_mutex_lock(&queue->lock);
        has_more = queue->task_is_running = next_job(queue, queue->last_allowed) != NULL;
        pthread_mutex_unlock(&queue->lock);
    }
}

void pc_prefetch_queue_allow(struct pc_prefetch_queue *queue, int row)
{
    pthread_mutex_lock(&queue->lock);
    queue->last_allowed = row;
    bool starts_task = !queue->task_is_running && next_job(queue, row);
    queue->task_is_running |= starts_task;
    pthread_mutex_unlock(&queue->lock);
    if (starts_task) {
        pc_async_wait(&queue->task);
        pc_async_start(&queue->task, (pc_thread_count() + 1) / 2, run_task, queue);
    }
}

void pc_prefetch_queue_skip_to(struct pc_prefetch_queue *queue, int row)
{
    pc_prefetch_queue_allow(queue, -1);
    pc_async_wait(&queue->task);
    for (int c = 0; c < queue->column_count; c++)
        queue->columns[c].next_row = row;
}

static bool is_done(const struct pc_prefetch_queue *queue, int row)
{
    for (int c = 0; c < queue->column_count; c++)
        if (queue->columns[c].next_row <= row)
            return false;
    return true;
}

/* With fewer threads than columns, the first starts on a later row rather than wait for this
 * one. */
void pc_prefetch_queue_finish(struct pc_prefetch_queue *queue, int row)
{
    bool are_threads_short = pc_thread_count() < queue->column_count;
    pthread_mutex_lock(&queue->lock);
    bool needs_team = next_job(queue, row) != NULL;
    int allowed = queue->last_allowed;
    pthread_mutex_unlock(&queue->lock);
#pragma omp parallel if (needs_team)
    {
        bool is_first = pc_thread_index() == 0;
        int last_row = is_first && are_threads_short && allowed > row ? allowed : row;
        pthread_mutex_lock(&queue->lock);
        while (!is_done(queue, row)) {
            struct column *column = next_job(queue, last_row);
            if (column)
                do_job(queue, column);
            else
                pthread_cond_wait(&queue->job_done, &queue->lock);
        }
        pthread_mutex_unlock(&queue->lock);
    }
    pc_prefetch_queue_allow(queue, allowed);
}
