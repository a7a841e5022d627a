#include "image/image.h"

#include <stdio.h>

#include "base/memory.h"
#include "image/decoded_picture.h"
#include "image/sample.h"

enum { READ_SLACK = 64 };

struct pc_window pc_window_overlap(struct pc_window a, struct pc_window b)
{
    int left = pc_max(a.left, b.left), top = pc_max(a.top, b.top);
    int right = pc_min(a.left + a.width, b.left + b.width);
    int bottom = pc_min(a.top + a.height, b.top + b.height);
    if (right <= left || bottom <= top)
        return (struct pc_window){0};
    return (struct pc_window){left, top, right - left, bottom - top};
}

struct pc_window pc_window_union(struct pc_window a, struct pc_window b)
{
    if (!a.width || !b.width)
        return a.width ? a : b;
    int left = pc_min(a.left, b.left), top = pc_min(a.top, b.top);
    return (struct pc_window){left, top, pc_max(a.left + a.width, b.left + b.width) - left,
                              pc_max(a.top + a.height, b.top + b.height) - top};
}

struct pc_window pc_window_grown(struct pc_window window, int margin)
{
    return (struct pc_window){window.left - margin, window.top - margin, window.width + 2 * margin,
                              window.height + 2 * margin};
}

static void drop_planes(struct pc_image *image)
{
    if (image->decoded && atomic_fetch_sub(&image->decoded->users, 1) == 1)
        image->decoded->free(image->decoded);
    image->decoded = NULL;
}

void pc_image_shape(struct pc_image *image, enum pc_pixel_kind kind, int width, int height)
{
    pc_image_shape_window(image, kind, width, height, (struct pc_window){0, 0, width, height});
}

void pc_image_shape_window(struct pc_image *image, enum pc_pixel_kind kind, int full_width,
                           int full_height, struct pc_window window)
{
    drop_planes(image);
    image->kind = kind;
    image->full_width = full_width;
    image->full_height = full_height;
    image->window = window;
    PC_RESERVE(image->pixels, pc_image_bytes(image) + READ_SLACK);
}

bool pc_check_picture_size(long width, long height, struct pc_error *err)
{
    return (width >= 1 && height >= 1 && width <= PC_MAX_IMAGE_SIDE &&
            height <= PC_MAX_IMAGE_SIDE) ||
           pc_fail(err, "a picture of %ld x %ld is outside the limits of 1 and %d a side", width,
                   height, PC_MAX_IMAGE_SIDE);
}

/* Codecs want even sides, so the smaller picture's may each be off by one. A side that has kept its
 * length shows that the other was cropped. */
bool pc_is_even_scaling(int width, int height, int other_width, int other_height)
{
    return other_width > 0 && (width == other_width) == (height == other_height) &&
           abs(width * other_height - height * other_width) <=
               pc_max(pc_max(width, height), pc_max(other_width, other_height));
}

static bool rounds_to(int side, int other)
{
    enum { BLOCK = 16 };
    return side == other || (abs(side - other) <= BLOCK / 2 && pc_max(side, other) % BLOCK == 0);
}

bool pc_is_block_rounding(int width, int height, int other_width, int other_height)
{
    return rounds_to(width, other_width) && rounds_to(height, other_height);
}

void pc_image_label(struct pc_image *image, int frame, const char *camera)
{
    image->frame = frame;
    if (camera != image->camera)
        snprintf(image->camera, sizeof image->camera, "%s", camera);
}

void pc_image_copy(struct pc_image *to, const struct pc_image *from)
{
    pc_image_shape_window(to, from->kind, from->full_width, from->full_height, from->window);
    pc_image_label(to, from->frame, from->camera);
    PC_COPY(to->pixels, from->pixels, pc_image_bytes(from));
    if ((to->decoded = from->decoded))
        atomic_fetch_add(&to->decoded->users, 1);
}

void pc_image_free(struct pc_image *image)
{
    drop_planes(image);
    free(image->pixels);
    *image = (struct pc_image){0};
}

void pc_image_crop(struct pc_image *image, struct pc_window window)
{
    pc_convert_window(image, window);
    drop_planes(image);
    window = pc_window_overlap(window, image->window);
    size_t row_bytes = (size_t)window.width * (size_t)pc_channels(image);
    for (int y = 0; y < window.height; y++)
        memmove(image->pixels + (size_t)y * row_bytes, pc_pixel(image, window.left, window.top + y),
                row_bytes);
    image->window = window;
}

void pc_image_to_rgb(struct pc_image *image)
{
    if (image->kind == PC_RGB)
        return;
    size_t count = pc_image_bytes(image);
    pc_image_shape_window(image, PC_RGB, image->full_width, image->full_height, image->window);
    while (count--)
        memset(&image->pixels[3 * count], image->pixels[count], 3);
}

pc_vec3 pc_sample_rgb(const struct pc_image *picture, float x, float y)
{
    struct pc_window window = picture->window;
    int right = window.left + window.width - 1, bottom = window.top + window.height - 1;
    struct pc_bilinear at = pc_bilinear_at(pc_clampf(x, (float)window.left, (float)right),
                                           pc_clampf(y, (float)window.top, (float)bottom));
    const uint8_t *a = pc_pixel(picture, at.i, at.j), *c = at.j < bottom ? a + 3 * window.width : a;
    int next = at.i < right ? 3 : 0;
    float rgb[3];
    for (int k = 0; k < 3; k++)
        rgb[k] = pc_bilinear_blend(at, a[k], a[next + k], c[k], c[next + k]);
    return (pc_vec3){rgb[0], rgb[1], rgb[2]};
}

void pc_image_set_shape(struct pc_image_set *views, int count)
{
    for (int i = count; i < views->count; i++)
        pc_image_free(&views->images[i]);
    PC_RESERVE(views->images, count);
    for (int i = views->count; i < count; i++)
        views->images[i] = (struct pc_image){0};
    views->count = count;
}

void pc_image_set_copy(struct pc_image_set *to, const struct pc_image_set *from)
{
    pc_image_set_shape(to, from->count);
    to->frame = from->frame;
    for (int c = 0; c < from->count; c++)
        pc_image_copy(&to->images[c], &from->images[c]);
}

void pc_image_set_free(struct pc_image_set *views)
{
    for (int i = 0; i < views->count; i++)
        pc_image_free(&views->images[i]);
    free(views->images);
    *views = (struct pc_image_set){0};
}
