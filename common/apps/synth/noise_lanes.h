/* Value noise: random numbers on a cubic lattice, blended smoothly between. */
#pragma once

#include "math/noise.h"
#include "render/draw_lanes.h"

/* Unlike pc_ints, these may overflow. */
#if PC_LANES == 1
typedef uint32_t pc_keys;
#else
typedef uint32_t pc_keys __attribute__((vector_size(sizeof(pc_ints))));
#endif

static inline pc_floats pc_lanes_smoothstep(float from, float to, pc_floats x)
{
    pc_floats t = pc_lanes_clamp((x - from) * (1 / (to - from)), 0, 1);
    return t * t * (3.0F - 2.0F * t);
}

/* Ten bits for each of three fields. */
static inline pc_lanes3 pc_lattice_value(pc_keys key)
{
    key = (key ^ (key >> 15)) * 0x2C1B3C6DU;
    key ^= key >> 14;
    return (pc_lanes3){pc_to_floats((pc_ints)(key & 1023)),
                       pc_to_floats((pc_ints)(key >> 11 & 1023)),
                       pc_to_floats((pc_ints)(key >> 22))};
}

/* Three unrelated smooth fields, each within [-1, 1], with features about `size` across. */
static inline pc_lanes3 pc_lanes_noise(uint32_t seed, pc_lanes3 point, float size)
{
    /* The lattice is tilted, so as not to line up with the floor or the figure. A key steps along
     * its axes by odd numbers with unrelated bits. */
    const pc_vec3 axes[3] = {{2, -1, 2}, {2, 2, -1}, {-1, 2, 2}};
    const uint32_t steps[3] = {0x8DA6B343U, 0xD8163841U, 0xCB1AB31FU};
    pc_keys key = (pc_keys){0} + seed;
    pc_floats shares[3];
    for (int a = 0; a < 3; a++) {
        pc_floats place = pc_dot3(point, pc_splat3(axes[a])) * (1 / (3 * size));
        pc_floats cell = pc_lanes_floor(place);
        shares[a] = pc_lanes_smoothstep(0, 1, place - cell);
        key += (pc_keys)pc_to_ints(cell) * steps[a];
    }
    pc_lanes3 edges[4];
    for (unsigned e = 0; e < 4; e++) {
        pc_keys start = key + ((e & 1) * steps[1] + (e >> 1) * steps[2]);
        edges[e] =
            pc_lanes_mix(pc_lattice_value(start), pc_lattice_value(start + steps[0]), shares[0]);
    }
    pc_lanes3 blend = pc_lanes_mix(pc_lanes_mix(edges[0], edges[1], shares[1]),
                                   pc_lanes_mix(edges[2], edges[3], shares[1]), shares[2]);
    return pc_add_scaled3(pc_splat3((pc_vec3){-1, -1, -1}), blend, pc_splat(2.0F / 1023));
}
