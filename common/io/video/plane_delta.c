/* A block is half a macroblock, 16 x 8 bytes. Its differences are zigzag coded, so that small ones
 * of either sign have only low bits, and are transposed into eight bit planes. It is stored as the
 * number of those that are in use, and then they follow. */
#include "io/video/plane_delta.h"

#include <string.h>

#include "base/machine.h"
#include "math/vector.h"

enum { WIDTH = PC_DELTA_BLOCK_WIDTH, ROWS = 8 };

typedef uint8_t row __attribute__((vector_size(WIDTH)));
typedef uint64_t row_words __attribute__((vector_size(WIDTH)));

size_t pc_plane_delta_bound(int width, int height)
{
    return (size_t)(width / WIDTH + 1) * (size_t)(height / ROWS + 1) * (1 + ROWS * WIDTH);
}

static inline row load(const uint8_t *from)
{
    row bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

static inline void store(uint8_t *to, row bytes)
{
    memcpy(to, &bytes, sizeof bytes);
}

static PC_INLINE void swap_bits(row rows[ROWS], int distance, uint64_t mask)
{
#pragma GCC unroll 8
    for (int i = 0; i < ROWS; i++)
        if (!(i & distance)) {
            row_words odd = ((row_words)rows[i] >> distance ^ (row_words)rows[i + distance]) & mask;
            rows[i] ^= (row)(odd << distance);
            rows[i + distance] ^= (row)odd;
        }
}

/* In each column, bit j of row i changes places with bit i of row j. */
static PC_INLINE void transpose_bits(row rows[ROWS])
{
    swap_bits(rows, 4, 0x0f0f0f0f0f0f0f0f);
    swap_bits(rows, 2, 0x3333333333333333);
    swap_bits(rows, 1, 0x5555555555555555);
}

static inline int bits_in_use(row all)
{
    uint64_t bits = ((row_words)all)[0] | ((row_words)all)[1];
    bits |= bits >> 32, bits |= bits >> 16, bits |= bits >> 8;
    return 31 - __builtin_clz((unsigned)(bits & 255) << 1 | 1);
}

/* The rows of a band of blocks. The plane's last row stands in for any beyond it. */
struct band {
    uint8_t *now[ROWS];
    const uint8_t *before[ROWS];
};

static inline struct band band_at(struct pc_plane_delta plane, int top)
{
    struct band band;
    for (int i = 0; i < ROWS; i++) {
        int y = pc_min(top + i, plane.height - 1);
        band.now[i] = plane.now + y * plane.now_stride;
        band.before[i] = plane.before ? plane.before + y * plane.before_stride : NULL;
    }
    return band;
}

/* Eight short rows at once defeat the hardware prefetcher. So each block fetches a block's worth of
 * the next band, from end to end. Unless this is inlined early, GCC drops it as having no effect.
 */
static PC_INLINE void prefetch_below(struct pc_plane_delta plane, int top, int x)
{
    if (top + 2 * ROWS > plane.height)
        return;
    pc_prefetch(plane.now + (top + ROWS) * plane.now_stride + x * ROWS, WIDTH * ROWS);
    if (plane.before && plane.before != plane.now)
        pc_prefetch(plane.before + (top + ROWS) * plane.before_stride + x * ROWS, WIDTH * ROWS);
}

static PC_INLINE void load_before(const struct band *band, int x, row rows[ROWS])
{
    for (int i = 0; i < ROWS; i++)
        rows[i] = band->before[0] ? load(band->before[i] + x) : (row){0};
}

static PC_INLINE uint8_t *pack_block(const struct band *band, int x, uint8_t *packed)
{
    row rows[ROWS], all = {0};
    load_before(band, x, rows);
    for (int i = 0; i < ROWS; i++) {
        row difference = load(band->now[i] + x) - rows[i];
        all |= rows[i] = (difference + difference) ^ (row)(difference > 127);
    }
    int count = bits_in_use(all);
    *packed++ = (uint8_t)count;
    if (count) {
        transpose_bits(rows);
        for (int i = 0; i < ROWS; i++)
            store(packed + i * WIDTH, rows[i]);
    }
    return packed + count * WIDTH;
}

static PC_INLINE const uint8_t *unpack_block(const struct band *band, int x, const uint8_t *packed)
{
    uint8_t count = *packed++;
    if (!count && band->now[0] == band->before[0])
        return packed;
    row rows[ROWS], codes[ROWS];
    load_before(band, x, rows);
    if (count) {
        for (int i = 0; i < ROWS; i++)
            codes[i] = load(packed + i * WIDTH) & (row)((row){0} + count > (uint8_t)i);
        transpose_bits(codes);
        for (int i = 0; i < ROWS; i++)
            rows[i] += codes[i] >> 1 ^ -(codes[i] & 1);
    }
    for (int i = 0; i < ROWS; i++)
        store(band->now[i] + x, rows[i]);
    return packed + count * WIDTH;
}

uint8_t *pc_pack_plane_delta(struct pc_plane_delta plane, uint8_t *packed)
{
    for (int top = 0; top < plane.height; top += ROWS) {
        const struct band band = band_at(plane, top);
        for (int x = 0; x < plane.width; x += WIDTH) {
            prefetch_below(plane, top, x);
            packed = pack_block(&band, x, packed);
        }
    }
    return packed;
}

const uint8_t *pc_unpack_plane_delta(struct pc_plane_delta plane, const uint8_t *packed)
{
    for (int top = 0; top < plane.height; top += ROWS) {
        const struct band band = band_at(plane, top);
        for (int x = 0; x < plane.width; x += WIDTH) {
            prefetch_below(plane, top, x);
            packed = unpack_block(&band, x, packed);
        }
    }
    return packed;
}
