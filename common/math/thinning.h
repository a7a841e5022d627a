/* An even sample of a stream of unknown length, in an array of fixed size. Each time the array is
 * full, every other item goes, and from then on half as many are taken. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Starts zeroed. */
struct pc_thinning {
    int offered;
    int doublings; /* one in 2^doublings is taken */
};

/* Counts an item, and says whether to take it. */
static inline bool pc_thinning_offer(struct pc_thinning *thinning)
{
    return thinning->offered++ % (1 << thinning->doublings) == 0;
}

/* Moves every other of the items to the front, and returns their number. The rest go behind them,
 * so that what they own can be used again. */
int pc_thinning_halve(struct pc_thinning *thinning, void *items, int count, size_t size);
