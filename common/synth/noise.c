/* Value noise: random numbers on a cubic lattice, blended smoothly between. */
#include "synth/noise.h"

#include "math/matrix.h"

/* A rotation that keeps the lattice from lining up with the floor or the figure. */
static const pc_mat3 TILT = {
    {0.6667F, -0.3333F, 0.6667F}, {0.6667F, 0.6667F, -0.3333F}, {-0.3333F, 0.6667F, 0.6667F}};

/* Further than any point of the room in the finest cells, so that truncation rounds down. */
enum { LATTICE_OFFSET = 4096 };

/* Odd numbers with unrelated bits, to step a key along each axis. */
static const uint32_t STEPS[3] = {0x8DA6B343U, 0xD8163841U, 0xCB1AB31FU};

/* Ten bits for each field. */
static inline pc_vec3 lattice_value(uint32_t key)
{
    key = (key ^ (key >> 15)) * 0x2C1B3C6DU;
    key ^= key >> 14;
    return (pc_vec3){(float)(key & 1023), (float)(key >> 11 & 1023), (float)(key >> 22)};
}

static inline pc_vec3 along_x(uint32_t key, float share)
{
    return pc_lerp(lattice_value(key), lattice_value(key + STEPS[0]), share);
}

pc_vec3 pc_noise(uint32_t key, pc_vec3 point, float size)
{
    pc_vec3 place = pc_scale(pc_apply(TILT, point), 1 / size);
    float shares[3];
    for (int axis = 0; axis < 3; axis++) {
        float shifted = pc_component(place, axis) + LATTICE_OFFSET;
        int cell = (int)shifted;
        float t = shifted - (float)cell;
        shares[axis] = t * t * (3 - 2 * t);
        key += (uint32_t)cell * STEPS[axis];
    }
    pc_vec3 near = pc_lerp(along_x(key, shares[0]), along_x(key + STEPS[1], shares[0]), shares[1]);
    key += STEPS[2];
    pc_vec3 far = pc_lerp(along_x(key, shares[0]), along_x(key + STEPS[1], shares[0]), shares[1]);
    return pc_add_scaled((pc_vec3){-1, -1, -1}, pc_lerp(near, far, shares[2]), 2.0F / 1023);
}
