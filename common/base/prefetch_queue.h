/* A prefetch queue: rows of jobs, such as decoding each camera's part of a frame, of which the next
 * may be done while the caller uses the last. A column's jobs run in order, and different columns
 * in parallel. */
#pragma once

typedef void pc_column_job(void *context, int row, int column);

struct pc_prefetch_queue;

struct pc_prefetch_queue *pc_prefetch_queue_new(int column_count, pc_column_job *job,
                                                void *context);
void pc_prefetch_queue_free(
    struct pc_prefetch_queue *queue); /* waits for the jobs that have begun */

/* Drops the jobs that have not begun, waits for the others, and makes `row` the next. */
void pc_prefetch_queue_skip_to(struct pc_prefetch_queue *queue, int row);

/* Lets rows up to this one be done on cores that the caller leaves idle. */
void pc_prefetch_queue_allow(struct pc_prefetch_queue *queue, int row);

/* Returns when the row is done. Meanwhile the caller's threads take jobs too. */
void pc_prefetch_queue_finish(struct pc_prefetch_queue *queue, int row);
