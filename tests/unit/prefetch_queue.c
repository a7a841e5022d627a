/* Jobs that are done ahead: each once, a column's in turn, and none before it is allowed. */
#include "base/prefetch_queue.h"

#include <stdatomic.h>
#include <stdbool.h>

#include "base/machine.h"
#include "check.h"

enum { MOST_COLUMNS = 5 };

struct ledger {
    atomic_int allowed;
    int next_row[MOST_COLUMNS]; /* only a column's own jobs write it */
};

static void enter(void *context, int row, int column)
{
    struct ledger *ledger = context;
    CHECK(row <= ledger->allowed);
    CHECK(ledger->next_row[column]++ == row);
}

static void walk_at_random(int columns, unsigned short seed[3])
{
    struct ledger ledger = {0};
    struct pc_prefetch_queue *ahead = pc_prefetch_queue_new(columns, enter, &ledger);
    for (int step = 0, row = 0; step < 300; step++, row++) {
        if (nrand48(seed) % 10 == 0) {
            row = (int)(nrand48(seed) % 100);
            pc_prefetch_queue_skip_to(ahead, row);
            for (int c = 0; c < columns; c++)
                ledger.next_row[c] = row;
        }
        bool foresees = nrand48(seed) % 2;
        ledger.allowed = row + foresees;
        if (foresees)
            pc_prefetch_queue_allow(ahead, row + 1);
        pc_prefetch_queue_finish(ahead, row);
        for (int c = 0; !foresees && c < columns; c++)
            CHECK(ledger.next_row[c] == row + 1);
    }
    pc_prefetch_queue_free(ahead);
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
