#include "math/coverage.h"

#include "base/memory.h"

static const float *shares_of(const struct pc_coverage *coverage, int candidate)
{
    return coverage->shares + (size_t)candidate * (size_t)coverage->item_count;
}

static float gain_of(const struct pc_coverage *coverage, int candidate, const float *left)
{
    const float *shares = shares_of(coverage, candidate);
    float gain = 0;
    for (int i = 0; i < coverage->item_count; i++)
        gain += left[i] * shares[i];
    return gain;
}

static void cover(const struct pc_coverage *coverage, int candidate, float *left)
{
    const float *shares = shares_of(coverage, candidate);
    for (int i = 0; i < coverage->item_count; i++)
        left[i] *= 1 - shares[i];
}

int pc_choose_covering(struct pc_coverage coverage, int most, float least_gain, bool *chosen)
{
    float *left = PC_NEW(float, coverage.item_count), total = 0;
    for (int i = 0; i < coverage.item_count; i++)
        total += left[i] = coverage.weights[i];
    int count = 0;
    for (int k = 0; k < coverage.candidate_count; k++)
        if (chosen[k]) {
            cover(&coverage, k, left);
            count++;
        }
    for (; count < most; count++) {
        int best = -1;
        float best_gain = least_gain * total;
        for (int k = 0; k < coverage.candidate_count; k++) {
            float gain = chosen[k] ? 0 : gain_of(&coverage, k, left);
            if (gain > best_gain)
                best = k, best_gain = gain;
        }
        if (best < 0)
            break;
        chosen[best] = true;
        cover(&coverage, best, left);
    }
    free(left);
    return count;
}
