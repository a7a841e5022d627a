/* The operations of base/lanes_plain.h, four wide, for 64-bit ARM. */
#pragma once

#include <arm_neon.h>
#include <stdint.h>
#include <string.h>

#define PC_KERNEL(name) name##_neon

typedef float32x4_t pc_floats;
typedef int32x4_t pc_ints;
typedef uint32x4_t pc_mask;

/* NEON's own minimum and maximum treat a NaN and the sign of zero otherwise. */
static inline pc_floats pc_lanes_min(pc_floats a, pc_floats b)
{
    return vbslq_f32(vcltq_f32(a, b), a, b);
}

static inline pc_floats pc_lanes_max(pc_floats a, pc_floats b)
{
    return vbslq_f32(vcgtq_f32(a, b), a, b);
}

static inline pc_floats pc_lanes_sqrt(pc_floats a)
{
    return vsqrtq_f32(a);
}

static inline pc_floats pc_lanes_floor(pc_floats a)
{
    return vrndmq_f32(a);
}

static inline pc_ints pc_to_ints(pc_floats a)
{
    return vcvtq_s32_f32(a);
}

static inline pc_floats pc_to_floats(pc_ints a)
{
    return vcvtq_f32_s32(a);
}

static inline pc_mask pc_less(pc_floats a, pc_floats b)
{
    return vcltq_f32(a, b);
}

static inline pc_mask pc_at_most(pc_floats a, pc_floats b)
{
    return vcleq_f32(a, b);
}

static inline pc_mask pc_not(pc_mask mask)
{
    return ~mask;
}

static inline unsigned pc_mask_bits(pc_mask mask)
{
    return vaddvq_u32(mask & (pc_mask){1, 2, 4, 8});
}

static inline pc_floats pc_select(pc_mask mask, pc_floats yes, pc_floats no)
{
    return vbslq_f32(mask, yes, no);
}

static inline pc_ints pc_select_ints(pc_mask mask, pc_ints yes, pc_ints no)
{
    return vbslq_s32(mask, yes, no);
}

static inline pc_ints pc_load_bytes(const uint8_t *from)
{
    uint32_t word;
    memcpy(&word, from, sizeof word);
    return vreinterpretq_s32_u32(vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(word)))));
}

static inline void pc_store_bytes(uint8_t *to, pc_floats values)
{
    /* Each step saturates, and the first makes a NaN 0. */
    uint16x4_t shorts = vqmovn_u32(vcvtq_u32_f32(values));
    uint8x8_t bytes = vqmovn_u16(vcombine_u16(shorts, shorts));
    memcpy(to, &bytes, 4);
}

static inline void pc_store_shorts(int16_t *to, pc_floats values)
{
    vst1_s16(to, vmovn_s32(vcvtq_s32_f32(values)));
}

static inline void pc_load_rgb(const uint8_t *from, pc_ints channels[3])
{
    const pc_ints reds = (pc_ints){0, 3, 6, 13} | ~0xff;
    uint8x16_t bytes = vcombine_u8(vld1_u8(from), vld1_u8(from + 4));
    /* The second half starts at byte 4, so the third pixel's blue is four places further on. */
    const pc_ints places[3] = {reds, reds + 1, reds + (pc_ints){2, 2, 6, 2}};
    for (int c = 0; c < 3; c++)
        channels[c] = vreinterpretq_s32_u8(vqtbl1q_u8(bytes, vreinterpretq_u8_s32(places[c])));
}

/* NEON has no gather. */
static inline pc_ints pc_gather_bytes(const void *base, pc_ints offset)
{
    int32_t words[4];
    for (int lane = 0; lane < 4; lane++)
        memcpy(&words[lane], (const char *)base + offset[lane], sizeof *words);
    return (pc_ints){words[0], words[1], words[2], words[3]};
}

static inline pc_ints pc_gather_ints(const void *base, pc_ints index)
{
    int32_t words[4];
    for (int lane = 0; lane < 4; lane++)
        memcpy(&words[lane], (const int32_t *)base + index[lane], sizeof *words);
    return (pc_ints){words[0], words[1], words[2], words[3]};
}

static inline pc_floats pc_gather_listed(const float *base, const int32_t *indices)
{
    return (pc_floats){base[indices[0]], base[indices[1]], base[indices[2]], base[indices[3]]};
}

static inline void pc_gather_byte_pairs(const void *base, pc_ints offset, pc_ints *first,
                                        pc_ints *second)
{
    const uint8_t *bytes = base;
    pc_ints halves[2];
    for (int k = 0; k < 2; k++)
        halves[k] = vreinterpretq_s32_u8(
            vcombine_u8(vld1_u8(bytes + offset[2 * k]), vld1_u8(bytes + offset[2 * k + 1])));
    *first = vuzp1q_s32(halves[0], halves[1]);
    *second = vuzp2q_s32(halves[0], halves[1]);
}

static inline void pc_gather_triples(const void *base, const int32_t *indices, int step,
                                     pc_ints words[3])
{
    const int32_t(*triples)[3] = base;
    int32x4x3_t lanes = vld3q_dup_s32(triples[indices[0]]);
    lanes = vld3q_lane_s32(triples[indices[step]], lanes, 1);
    lanes = vld3q_lane_s32(triples[indices[2 * step]], lanes, 2);
    lanes = vld3q_lane_s32(triples[indices[3 * step]], lanes, 3);
    for (int i = 0; i < 3; i++)
        words[i] = lanes.val[i];
}

static inline void pc_store_compressed(int32_t *to, pc_mask mask, pc_ints values)
{
    for (int lane = 0; lane < 4; lane++) {
        *to = values[lane];
        to += mask[lane] & 1;
    }
}
