#include "methods/detect/crop.h"

#include "base/memory.h"
#include "image/sample.h"

/* Smaller pictures have too few samples to interpolate. */
enum { LEAST_SIDE = 8 };

/* From the picture to its planes, for a step, or with the picture's last pixel for a place. */
static pc_vec2 unturned(pc_vec2 vector, enum pc_turn turn, pc_vec2 last)
{
    vector.x = turn & PC_FLIP_X ? last.x - vector.x : vector.x;
    vector.y = turn & PC_FLIP_Y ? last.y - vector.y : vector.y;
    return turn & PC_TRANSPOSE ? (pc_vec2){vector.y, vector.x} : vector;
}

/* A sample of chroma lies in the middle of its pixels. It is smooth enough not to alias. */
static struct pc_sample_grid chroma_grid(struct pc_sample_grid luma,
                                         const struct pc_yuv_planes *yuv, int plane)
{
    float x = 1 / (float)(1 << yuv->x_shift), y = 1 / (float)(1 << yuv->y_shift);
    return (struct pc_sample_grid){
        yuv->planes[plane],
        luma.width >> yuv->x_shift,
        luma.height >> yuv->y_shift,
        1,
        yuv->strides[plane],
        {(luma.first.x + 0.5F) * x - 0.5F, (luma.first.y + 0.5F) * y - 0.5F},
        {luma.across.x * x, luma.across.y * y},
        {luma.down.x * x, luma.down.y * y},
        .is_sparse = false};
}

/* These two get a grid that has only its places in the whole picture. */
static struct pc_sampling in_planes(const struct pc_image *picture, struct pc_sample_grid grid)
{
    const struct pc_decoded_picture *decoded = picture->decoded;
    const struct pc_yuv_planes *yuv = &decoded->yuv;
    pc_vec2 last = {(float)picture->full_width - 1, (float)picture->full_height - 1};
    grid = (struct pc_sample_grid){yuv->planes[0],
                                   decoded->width,
                                   decoded->height,
                                   1,
                                   yuv->strides[0],
                                   unturned(grid.first, decoded->turn, last),
                                   unturned(grid.across, decoded->turn, (pc_vec2){0}),
                                   unturned(grid.down, decoded->turn, (pc_vec2){0}),
                                   grid.is_sparse};
    return (struct pc_sampling){
        {grid, chroma_grid(grid, yuv, 1), chroma_grid(grid, yuv, 2)}, yuv->rgb_from_yuv, yuv->zero};
}

static struct pc_sampling in_pixels(const struct pc_image *picture, struct pc_sample_grid grid)
{
    const float level = 1.0F / 255;
    struct pc_window window = picture->window;
    struct pc_sampling sampling = {
        .rgb_from_samples = {{level, 0, 0}, {0, level, 0}, {0, 0, level}}};
    pc_vec2 first = {grid.first.x - (float)window.left, grid.first.y - (float)window.top};
    for (int k = 0; k < 3; k++)
        sampling.grids[k] = (struct pc_sample_grid){
            picture->pixels + k, window.width, window.height, 3, 3 * window.width, first,
            grid.across,         grid.down,    grid.is_sparse};
    return sampling;
}

static struct pc_window window_round(struct pc_crop crop)
{
    const float far = 1e6F;
    int reach = (int)pc_clampf(fabsf(crop.up.x) + fabsf(crop.up.y), 0, far) + 2;
    return pc_window_grown((struct pc_window){(int)pc_clampf(crop.centre.x, -far, far),
                                              (int)pc_clampf(crop.centre.y, -far, far), 1, 1},
                           reach);
}

void pc_sample_crop(const struct pc_image *picture, const struct pc_sampled_crop *sampled)
{
    struct pc_crop crop = sampled->crop;
    float unit = 1 / (float)sampled->side, right = sampled->is_mirrored ? -2 * unit : 2 * unit;
    struct pc_sample_grid grid = {
        .first = pc_crop_pixel(crop, sampled->is_mirrored ? 1 - unit / 2 : unit / 2, unit / 2),
        .across = {-right * crop.up.y, right * crop.up.x},
        .down = {-2 * unit * crop.up.x, -2 * unit * crop.up.y},
        .is_sparse = 2 * pc_crop_radius(crop) * unit > 2.5F};
    struct pc_image part = {0};
    bool is_planar = pc_has_plain_planes(picture) &&
                     pc_min(picture->full_width, picture->full_height) >= LEAST_SIDE;
    if (!is_planar)
        picture = pc_picture_part(picture, window_round(crop), &part);
    if (is_planar || pc_min(picture->window.width, picture->window.height) >= LEAST_SIDE) {
        struct pc_sampling sampling = (is_planar ? in_planes : in_pixels)(picture, grid);
        PC_DISPATCH(pc_sample_crop_kernel)(&sampling, sampled);
    } else {
        for (int i = 0; i < 3 * sampled->side * sampled->side; i++)
            sampled->values[i] = sampled->black;
    }
    pc_image_free(&part);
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
    const struct pc_sampled_crop sampled = {crop, .side = side};
    for (int y = window.top; y < window.top + window.height; y++)
        for (int x = window.left; x < window.left + window.width; x++) {
            pc_vec2 place = pc_place_in_crop(&sampled, (pc_vec2){(float)x, (float)y});
            float u = place.x, v = place.y;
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
