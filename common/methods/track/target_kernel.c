#include "math/lanes3.h"
#include "methods/track/target.h"

static inline pc_floats gap(pc_floats low, pc_floats high, float at)
{
    return pc_lanes_max(pc_lanes_max(low - at, at - high), pc_splat(0));
}

static inline unsigned shorter_than(pc_lanes3 offset, float length)
{
    return pc_mask_bits(pc_less(pc_dot3(offset, offset), pc_splat(length * length)));
}

void PC_KERNEL(pc_find_within)(const struct pc_icp_target *target, pc_vec3 centre, float radius,
                               struct pc_pack_selection *found, int *found_count)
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
            near |= (uint64_t)shorter_than(offset, radius) << (p - first);
        }
        for (; near; near &= near - 1) {
            int p = first + __builtin_ctzll(near);
            unsigned lanes = 0;
            for (int i = 0; i < PC_MAX_LANES; i += PC_LANES) {
                pc_lanes3 position = pc_load3_soa(&target->packs[p].positions[i], PC_MAX_LANES);
                lanes |= shorter_than(pc_sub3(position, pc_splat3(centre)), radius) << i;
            }
            found[count] = (struct pc_pack_selection){p, lanes};
            count += lanes != 0;
        }
    }
    *found_count = count;
}
