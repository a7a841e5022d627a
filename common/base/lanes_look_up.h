/* A gather from a table of 128 floats. AVX-512 holds that in eight registers, and permuting them is
 * several times as fast. */
#pragma once

#include "base/lanes.h"

#if PC_LANES == 16
static inline pc_floats pc_look_up(const float table[128], pc_ints index)
{
    pc_floats quarters[4];
    for (int i = 0; i < 4; i++, table += 32)
        quarters[i] = _mm512_permutex2var_ps(pc_load(table), (__m512i)index, pc_load(table + 16));
    pc_mask is_odd = _mm512_test_epi32_mask((__m512i)index, _mm512_set1_epi32(32));
    return pc_select(_mm512_test_epi32_mask((__m512i)index, _mm512_set1_epi32(64)),
                     pc_select(is_odd, quarters[3], quarters[2]),
                     pc_select(is_odd, quarters[1], quarters[0]));
}
#else
static inline pc_floats pc_look_up(const float table[128], pc_ints index)
{
    return pc_gather(table, index);
}
#endif
