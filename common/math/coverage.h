/* Greedy maximum coverage: the few candidates, such as frames, that together show the most. */
#pragma once

#include <stdbool.h>

struct pc_coverage {
    int candidate_count, item_count;
    const float *shares;  /* a row for each candidate: how much of each item it shows, 0 to 1 */
    const float *weights; /* of the items */
};

/* Each choice covers its share of what is left of every item, and the next is the candidate that
 * covers most of the rest. Those that are already `chosen` count first. Stops at `most` in all, or
 * when none adds `least_gain` of the items' whole weight. Returns how many are chosen. */
int pc_choose_covering(struct pc_coverage coverage, int most, float least_gain, bool *chosen);
