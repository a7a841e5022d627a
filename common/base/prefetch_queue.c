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

    pthread_mutex_t lock; /* over the rest */
    pthread_cond_t job_done;
    int column_count, last_allowed;
    struct column *columns;
    bool errand_is_out;
};

struct pc_prefetch_queue *pc_prefetch_queue_new(int column_count, pc_column_job *job, void *context)
{
    struct pc_prefetch_queue *ahead = PC_NEW(struct pc_prefetch_queue, 1);
    *ahead = (struct pc_prefetch_queue){.job = job,
                                        .context = context,
                                        .task.is_low_priority = true,
                                        .column_count = column_count,
                                        .last_allowed = -1,
                                        .columns = PC_NEW(struct column, column_count)};
    pthread_mutex_init(&ahead->lock, NULL);
    pthread_cond_init(&ahead->job_done, NULL);
    return ahead;
}

void pc_prefetch_queue_free(struct pc_prefetch_queue *ahead)
{
    pc_prefetch_queue_skip_to(ahead, 0);
    pc_async_free(&ahead->task);
    pthread_mutex_destroy(&ahead->lock);
    pthread_cond_destroy(&ahead->job_done);
    PC_FREE(ahead->columns, ahead);
}

/* The free column that is furthest behind, or NULL if none has a job up to that row. */
static struct column *next_job(const struct pc_prefetch_queue *ahead, int last_row)
{
    struct column *next = NULL;
    for (struct column *c = ahead->columns; c < ahead->columns + ahead->column_count; c++)
        if (!c->is_busy && c->next_row <= last_row && (!next || c->next_row < next->next_row))
            next = c;
    return next;
}

/* Lets go of the lock meanwhile. */
static void do_job(struct pc_prefetch_queue *ahead, struct column *column)
{
    int row = column->next_row;
    column->is_busy = true;
    pthread_mutex_unlock(&ahead->lock);
    ahead->job(ahead->context, row, (int)(column - ahead->columns));
    pthread_mutex_lock(&ahead->lock);
    *column = (struct column){.next_row = row + 1};
    pthread_cond_broadcast(&ahead->job_done);
}

static void run_errand(void *context)
{
    struct pc_prefetch_queue *ahead = context;
    for (bool goes_on = true; goes_on;) {
#pragma omp parallel
        {
            pthread_mutex_lock(&ahead->lock);
            for (struct column *column; (column = next_job(ahead, ahead->last_allowed));)
                do_job(ahead, column);
            pthread_mutex_unlock(&ahead->lock);
        }
        pthread_mutex_lock(&ahead->lock);
        goes_on = ahead->errand_is_out = next_job(ahead, ahead->last_allowed) != NULL;
        pthread_mutex_unlock(&ahead->lock);
    }
}

void pc_prefetch_queue_allow(struct pc_prefetch_queue *ahead, int row)
{
    pthread_mutex_lock(&ahead->lock);
    ahead->last_allowed = row;
    bool sends = !ahead->errand_is_out && next_job(ahead, row);
    ahead->errand_is_out |= sends;
    pthread_mutex_unlock(&ahead->lock);
    if (sends) {
        pc_async_wait(&ahead->task);
        pc_async_start(&ahead->task, (pc_thread_count() + 1) / 2, run_errand, ahead);
    }
}

void pc_prefetch_queue_skip_to(struct pc_prefetch_queue *ahead, int row)
{
    pc_prefetch_queue_allow(ahead, -1);
    pc_async_wait(&ahead->task);
    for (int c = 0; c < ahead->column_count; c++)
        ahead->columns[c].next_row = row;
}

static bool is_done(const struct pc_prefetch_queue *ahead, int row)
{
    for (int c = 0; c < ahead->column_count; c++)
        if (ahead->columns[c].next_row <= row)
            return false;
    return true;
}

/* Where threads are short, the first starts on a later row sooner than wait for this one's end. */
void pc_prefetch_queue_finish(struct pc_prefetch_queue *ahead, int row)
{
    bool are_threads_short = pc_thread_count() < ahead->column_count;
    pthread_mutex_lock(&ahead->lock);
    bool needs_team = next_job(ahead, row) != NULL;
    int allowed = ahead->last_allowed;
    pthread_mutex_unlock(&ahead->lock);
#pragma omp parallel if (needs_team)
    {
        bool is_first = pc_thread_index() == 0;
        int last_row = is_first && are_threads_short && allowed > row ? allowed : row;
        pthread_mutex_lock(&ahead->lock);
        while (!is_done(ahead, row)) {
            struct column *column = next_job(ahead, last_row);
            if (column)
                do_job(ahead, column);
            else
                pthread_cond_wait(&ahead->job_done, &ahead->lock);
        }
        pthread_mutex_unlock(&ahead->lock);
    }
    pc_prefetch_queue_allow(ahead, allowed);
}
