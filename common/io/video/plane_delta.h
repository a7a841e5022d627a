/* A plane of bytes as its difference from an earlier one, without loss. Decoded video shrinks to
 * between a tenth and a third, at about the speed of a copy. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Rows are read and written up to a multiple of this many bytes. */
enum { PC_DELTA_BLOCK_WIDTH = 16 };

struct pc_plane_delta {
    int width, height;     /* in bytes and rows */
    uint8_t *now, *before; /* may be the same; a NULL `before` is all zero */
    ptrdiff_t now_stride, before_stride;
};

/* What the packed bytes need for either function, though they may end sooner. */
size_t pc_plane_delta_bound(int width, int height);

/* Each gives the end of the packed bytes. The second writes `now`. */
uint8_t *pc_pack_plane_delta(struct pc_plane_delta plane, uint8_t *packed);
const uint8_t *pc_unpack_plane_delta(struct pc_plane_delta plane, const uint8_t *packed);
