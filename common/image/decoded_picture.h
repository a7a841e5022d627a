/* A picture that is still in its decoder's planes. Most stages look only at the subject, so they
 * ask a reader for such pictures, which come with an empty window, and convert what they use. The
 * functions here also take any other picture, and leave it as it is. pc_image_crop converts what it
 * keeps, and drops the planes. */
#pragma once

#include <stdatomic.h>

#include "image/from_yuv.h"
#include "image/turn.h"

/* Shared by the copies of an image, and freed with the last. */
struct pc_decoded_picture {
    struct pc_yuv_planes yuv;
    int width, height; /* of the first plane */
    enum pc_turn turn; /* from the planes to the picture */
    atomic_int users;
    void (*free)(struct pc_decoded_picture *decoded);
};

/* All that can be had of the picture. */
static inline struct pc_window pc_picture_extent(const struct pc_image *picture)
{
    return picture->decoded ? (struct pc_window){0, 0, picture->full_width, picture->full_height}
                            : picture->window;
}

/* True if it has planes of 8 bits that need no tone mapping, and so can be averaged as they are. */
static inline bool pc_has_plain_planes(const struct pc_image *picture)
{
    const struct pc_decoded_picture *decoded = picture->decoded;
    return decoded && decoded->yuv.depth == 8 && decoded->yuv.transfer == PC_SDR;
}

/* If it has such planes, and the first is luma: makes `luma` a grey picture that borrows that plane
 * as it lies, with its own levels, and with any padding in its window. */
bool pc_borrow_luma(const struct pc_image *picture, struct pc_image *luma);

/* True if it has such a plane, and that needs no turn. */
static inline bool pc_has_luma_plane(const struct pc_image *picture)
{
    return pc_borrow_luma(picture, &(struct pc_image){0}) && picture->decoded->turn == PC_UNTURNED;
}

/* Makes the picture's window hold `window`, as far as that is within its extent. It need not keep
 * what it held before. */
void pc_convert_window(struct pc_image *picture, struct pc_window window);

/* The same for a picture that others are reading: gives either that, or `scratch`. */
const struct pc_image *pc_picture_part(const struct pc_image *picture, struct pc_window window,
                                       struct pc_image *scratch);

/* Where a window of a picture lies in its planes, which it must have. */
struct pc_window pc_window_in_planes(const struct pc_image *picture, struct pc_window window);

/* Converts a window of the planes as they lie, without the turn. Its left side may move out by a
 * pixel. */
void pc_convert_planes(const struct pc_decoded_picture *decoded, struct pc_window window,
                       struct pc_image *part);
