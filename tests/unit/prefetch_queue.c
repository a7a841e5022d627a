/* Jobs that are done ahead: each once, a column's in turn, and none before it is allowed. */
#include "base/prefetch_queue.h"

#include <stdatomic.h>
#include <stdbool.h>

#include "base/machine.h"
#include "check.h"

enum { MOST_COLUMNS = 5 };

struct job_log {
    atomic_int allowed;
    int next_row[MOST_COLUMNS]; /* only a column's own jobs write it */
};

static void log_job(void *context, int row, int column)
{
    struct job_log *job_log = context;
    CHECK(row <= job_log->allowed);
    CHECK(job_log->next_row[column]++ == row);
}

static void walk_at_random(int columns, unsigned short seed[3])
{
    struct job_log job_log = {0};
    struct pc_prefetch_queue *queue = pc_prefetch_queue_new(columns, log_job, &job_log);
    for (int step = 0, row = 0; step < 300; step++, row++) {
        if (nrand48(seed) % 10 == 0) {
            row = (int)(nrand48(seed) % 100);
            pc_prefetch_queue_skip_to(queue, row);
            for (int c = 0; c < columns; c++)
                job_log.next_row[c] = row;
        }
        bool prefetches = nrand48(seed) % 2;
        job_log.allowed = row + prefetches;
        if (prefetches)
            pc_prefetch_queue_allow(queue, row + 1);
        pc_prefetch_queue_finish(queue, row);
        for (int c = 0; !prefetches && c < columns; c++)
            CHECK(job_log.next_row[c] == row + 1);
    }
    pc_prefetch_queue_free(queue);
}

int main(void)
{
    unsigned short seed[3] = {1, 2, 3};
    for (int threads = 1; threads <= 4; threads++)
        for (int columns = 1; columns <= MOST_COLUMNS; columns += 2) {
            pc_use_threads(threads);
            walk_at_random(columns, seed);
        }
}
