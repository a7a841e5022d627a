/* Pictures and masks. Either may be a window: the part of a camera's picture that matters. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/limits.h"
#include "math/vector.h"

/* A rectangle of pixels, in the coordinates of the whole picture. */
struct pc_window {
    int left, top, width, height;
};

enum pc_pixel_kind {
    PC_MASK, /* a byte a pixel: 255 for the subject, else 0; all 0 outside the window */
    PC_GREY,
    PC_RGB,
};

/* What a reader is to make of a file's pixels. */
enum pc_read_as {
    PC_AS_STORED,
    PC_AS_PICTURES,   /* RGB */
    PC_AS_MASKS,      /* cropped to about the subject's box */
    PC_AS_ALPHA,      /* the same, from a picture's alpha */
    PC_AS_SOFT_MASKS, /* in a stream: masks, but grey ones stay grey */
    PC_AS_DECODED,    /* in a clip: RGB, but left in the decoder's planes if it has any */
};

struct pc_image {
    enum pc_pixel_kind kind;
    int full_width, full_height;
    struct pc_window window;
    uint8_t *pixels; /* the window's rows, unpadded; 64 bytes past the end may be read */
    int frame;       /* -1 if unknown */
    char camera[PC_NAME_SIZE];
    struct pc_decoded_picture *decoded; /* usually NULL: see image/decoded_picture.h */
};

/* One image from each camera at one frame, in the cameras' order. */
struct pc_image_set {
    int frame, count;
    struct pc_image *images;
};

static inline int pc_channels(const struct pc_image *image)
{
    return image->kind == PC_RGB ? 3 : 1;
}

static inline size_t pc_image_bytes(const struct pc_image *image)
{
    return (size_t)image->window.width * (size_t)image->window.height * (size_t)pc_channels(image);
}

static inline bool pc_window_holds(struct pc_window window, int x, int y)
{
    return (unsigned)(x - window.left) < (unsigned)window.width &&
           (unsigned)(y - window.top) < (unsigned)window.height;
}

/* (x, y) is in the whole picture's coordinates, and must lie in the window. */
static inline uint8_t *pc_pixel(const struct pc_image *image, int x, int y)
{
    ptrdiff_t index =
        (ptrdiff_t)(y - image->window.top) * image->window.width + x - image->window.left;
    return image->pixels + index * pc_channels(image);
}

static inline bool pc_mask_at(const struct pc_image *mask, int x, int y)
{
    return pc_window_holds(mask->window, x, y) && *pc_pixel(mask, x, y);
}

/* What the two have in common; all zero if nothing. */
struct pc_window pc_window_overlap(struct pc_window a, struct pc_window b);
/* The least window that holds both. One of no width holds nothing. */
struct pc_window pc_window_union(struct pc_window a, struct pc_window b);
struct pc_window pc_window_grown(struct pc_window window, int margin);

/* For a reader, before it takes any memory. */
bool pc_check_picture_size(long width, long height, struct pc_error *err);

/* True if one size is the other scaled, with each side rounded. */
bool pc_is_even_scaling(int width, int height, int other_width, int other_height);

/* True if they differ only as 1080 and 1088 do, by a codec's rounding up to whole blocks. */
bool pc_is_block_rounding(int width, int height, int other_width, int other_height);

/* An image starts zeroed. These size it, reusing its memory, and leave the pixels unset. They
 * drop any planes. */
void pc_image_shape(struct pc_image *image, enum pc_pixel_kind kind, int width, int height);
void pc_image_shape_window(struct pc_image *image, enum pc_pixel_kind kind, int full_width,
                           int full_height, struct pc_window window);

void pc_image_label(struct pc_image *image, int frame, const char *camera);
void pc_image_copy(struct pc_image *to, const struct pc_image *from);
void pc_image_free(struct pc_image *image);

/* Cuts the image down to what it has in common with `window`. */
void pc_image_crop(struct pc_image *image, struct pc_window window);

/* Turns a grey picture or a mask into RGB. */
void pc_image_to_rgb(struct pc_image *image);

/* Bilinear, 0 to 255, clamped to the window. The picture is RGB and its window not empty. */
pc_vec3 pc_sample_rgb(const struct pc_image *picture, float x, float y);

/* A set starts zeroed, and keeps its images' memory when shaped again. */
void pc_image_set_shape(struct pc_image_set *views, int count);
void pc_image_set_copy(struct pc_image_set *to, const struct pc_image_set *from);
void pc_image_set_free(struct pc_image_set *views);
