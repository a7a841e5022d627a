#include "math/lanes3.h"
#include "methods/track/target.h"

static inline pc_floats gap(pc_floats low, pc_floats high, float at)
{
    return pc_lanes_max(pc_lanes_max(low - at, at - high), pc_splat(0));
}

static inline pc_mask shorter_than(pc_lanes3 offset, float length)
{
    return pc_less(pc_dot3(offset, offset), pc_splat(length * length));
}

void PC_KERNEL(pc_find_within)(const struct pc_icp_target *target, pc_vec3 centre, float radius,
                               int32_t *found, int *found_count)
{
    enum { GROUP = 64 }; /* packs, with a bit each */
    int count = 0, stride = pc_padded(target->pack_count);
    for (int first = 0; first < stride; first += GROUP) {
        uint64_t near = 0;
        for (int p = first; p < pc_min(first + GROUP, stride); p += PC_LANES) {
            pc_lanes3 low = pc_load3_soa(&target->lows[p], stride),
                      high = pc_load3_soa(&target->highs[p], stride);
            pc_lanes3 offset = {gap(low.x, high.x, centre.x), gap(low.y, high.y, centre.y),
                                gap(low.z, high.z, centre.z)};
            near |= (uint64_t)pc_mask_bits(shorter_than(offset, radius)) << (p - first);
        }
        for (; near; near &= near - 1) {
            int start = (first + __builtin_ctzll(near)) * PC_MAX_LANES;
            for (int i = 0; i < PC_MAX_LANES; i += PC_LANES) {
                pc_lanes3 position = pc_load3_soa(&target->packs[3 * start + i], PC_MAX_LANES);
                pc_mask is_near = shorter_than(pc_sub3(position, pc_splat3(centre)), radius);
                pc_store_compressed(&found[count], is_near, pc_lane_numbers() + (start + i));
                count += __builtin_popcount(pc_mask_bits(is_near));
            }
        }
    }
    memset(&found[count], 0, PC_MAX_LANES * sizeof *found);
    *found_count = count;
}
