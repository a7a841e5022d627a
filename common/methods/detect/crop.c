#include "methods/detect/crop.h"

#include "base/memory.h"
#include "image/sample.h"
#include "math/float4.h"

static inline pc_float4 rgb_at(const uint8_t *pixel)
{
    return (pc_float4){pixel[0], pixel[1], pixel[2], 0};
}

static inline pc_float4 sample(const struct pc_image *picture, float x, float y)
{
    struct pc_window window = picture->window;
    x -= (float)window.left;
    y -= (float)window.top;
    if (!(x >= 0 && y >= 0 && x < (float)window.width - 1 && y < (float)window.height - 1))
        return (pc_float4){0};
    struct pc_bilinear at = pc_bilinear_at(x, y);
    const uint8_t *above =
        picture->pixels + 3 * ((size_t)at.j * (size_t)window.width + (size_t)at.i);
    const uint8_t *below = above + 3 * window.width;
    pc_float4 top = rgb_at(above) + (rgb_at(above + 3) - rgb_at(above)) * at.u;
    pc_float4 bottom = rgb_at(below) + (rgb_at(below + 3) - rgb_at(below)) * at.u;
    return top + (bottom - top) * at.v;
}

/* Where a value stands for many pixels, two bilinear samples on its diagonal lessen the aliasing,
 * which would make landmarks jitter. */
void pc_sample_crop(const struct pc_image *picture, struct pc_crop crop, int side, float black,
                    float *values)
{
    float unit = 1 / (float)side;
    bool is_dense = 2 * pc_crop_radius(crop) * unit > 2.5F;
    pc_vec2 step = {-2 * unit * crop.up.y, 2 * unit * crop.up.x};
    pc_vec2 aside = {(step.x - step.y) / 4, (step.x + step.y) / 4};
    for (int row = 0; row < side; row++) {
        pc_vec2 start = pc_crop_pixel(crop, unit / 2, ((float)row + 0.5F) * unit);
        for (int column = 0; column < side; column++, values += 3) {
            float x = start.x + (float)column * step.x, y = start.y + (float)column * step.y;
            pc_float4 rgb = is_dense ? 0.5F * (sample(picture, x - aside.x, y - aside.y) +
                                               sample(picture, x + aside.x, y + aside.y))
                                     : sample(picture, x, y);
            rgb = black + rgb * ((1 - black) / 255);
            memcpy(values, &rgb, 3 * sizeof *values);
        }
    }
}

/* Below this logit a pixel's probability rounds to 0. */
static const float LEAST_LOGIT = -6;

static struct pc_window window_of(const float *logits, int side, struct pc_crop crop,
                                  const struct pc_image *mask)
{
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < side * side; i++)
        if (logits[i] > LEAST_LOGIT) {
            int row = i / side, column = i % side;
            pc_vec2 at = pc_crop_pixel(crop, (float)column / (float)side, (float)row / (float)side);
            box = pc_box_with(box, (pc_vec3){at.x, at.y, 0});
        }
    if (!(box.low.x <= box.high.x))
        return (struct pc_window){0};
    struct pc_window window = {(int)box.low.x, (int)box.low.y, (int)(box.high.x - box.low.x),
                               (int)(box.high.y - box.low.y)};
    return pc_window_overlap(
        pc_window_grown(window, 2 + (int)(4 * pc_crop_radius(crop) / (float)side)),
        (struct pc_window){0, 0, mask->full_width, mask->full_height});
}

static void grow_to_hold(struct pc_image *mask, struct pc_window window)
{
    struct pc_image old = *mask;
    window = pc_window_union(window, old.window);
    mask->pixels = NULL;
    pc_image_shape_window(mask, PC_GREY, old.full_width, old.full_height, window);
    PC_ZERO(mask->pixels, pc_image_bytes(mask));
    for (int y = old.window.top; old.window.width && y < old.window.top + old.window.height; y++)
        PC_COPY(pc_pixel(mask, old.window.left, y), pc_pixel(&old, old.window.left, y),
                old.window.width);
    free(old.pixels);
}

void pc_paste_logits(const float *logits, int side, struct pc_crop crop, struct pc_image *soft_mask)
{
    struct pc_window window = window_of(logits, side, crop, soft_mask);
    if (!window.width)
        return;
    grow_to_hold(soft_mask, window);
    float half = (float)side / 2, scale = half / pc_square(pc_crop_radius(crop));
    for (int y = window.top; y < window.top + window.height; y++)
        for (int x = window.left; x < window.left + window.width; x++) {
            float dx = (float)x - crop.centre.x, dy = (float)y - crop.centre.y;
            float u = half - 0.5F + scale * (dy * crop.up.x - dx * crop.up.y);
            float v = half - 0.5F - scale * (dx * crop.up.x + dy * crop.up.y);
            if (!(u >= 0 && v >= 0 && u < (float)side - 1 && v < (float)side - 1))
                continue;
            struct pc_bilinear at = pc_bilinear_at(u, v);
            const float *near = logits + at.j * side + at.i;
            float logit = pc_bilinear_blend(at, near[0], near[1], near[side], near[side + 1]);
            uint8_t *pixel = pc_pixel(soft_mask, x, y);
            if (logit > LEAST_LOGIT)
                *pixel = (uint8_t)pc_max(*pixel, (int)(255 / (1 + pc_lanes_exp(-logit)) + 0.5F));
        }
}
