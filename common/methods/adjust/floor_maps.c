#include "methods/adjust/floor_maps.h"

#include "base/memory.h"
#include "image/decoded_picture.h"

/* A pixel may span so many texels along the line of sight. */
static const float MOST_STRETCH = 2.5F;

/* In texels: the box whose mean is taken away, and that over which contrast is evened. */
enum { BAND_RADIUS = 3, CONTRAST_RADIUS = 6 };

/* Grey levels of contrast below which a floor is taken to be plain, and is not amplified. */
static const float NOISE = 1;

/* Box means over a plane of grey levels, whose rows are `stride` apart. */
static void shrink_plane(const uint8_t *plane, ptrdiff_t stride, int shrink, struct pc_image *still)
{
    int width = still->full_width, length = width * shrink;
    int *sums = PC_NEW(int, length);
    float share = 1 / (float)(shrink * shrink);
    for (int y = 0; y < still->full_height; y++) {
        PC_ZERO(sums, length);
        for (int j = 0; j < shrink; j++, plane += stride)
            for (int i = 0; i < length; i++)
                sums[i] += plane[i];
        for (int j = 1; j < shrink; j++)
            for (ptrdiff_t x = 0; x < width; x++)
                sums[x * shrink] += sums[x * shrink + j];
        uint8_t *row = pc_pixel(still, 0, y);
        for (ptrdiff_t x = 0; x < width; x++)
            row[x] = (uint8_t)((float)sums[x * shrink] * share + 0.5F);
    }
    free(sums);
}

/* The decoder's luma serves as well as any other grey. */
static void shrink_luma(const struct pc_image *picture, struct pc_window window, int shrink,
                        struct pc_image *still)
{
    const struct pc_yuv_planes *yuv = &picture->decoded->yuv;
    window = pc_window_in_planes(picture, window);
    pc_image_shape(still, PC_GREY, window.width / shrink, window.height / shrink);
    shrink_plane(yuv->planes[0] + (ptrdiff_t)window.top * yuv->strides[0] + window.left,
                 yuv->strides[0], shrink, still);
    pc_image_turn(still, picture->decoded->turn);
}

static void shrink_rgb(const struct pc_image *picture, struct pc_window window, int shrink,
                       struct pc_image *still)
{
    struct pc_image part = {0};
    picture = pc_picture_part(picture, window, &part);
    uint8_t *greys = PC_NEW(uint8_t, (ptrdiff_t)window.width * window.height), *grey = greys;
    for (int y = 0; y < window.height; y++) {
        const uint8_t *rgb = pc_pixel(picture, 0, y);
        for (int x = 0; x < window.width; x++, rgb += 3)
            *grey++ = (uint8_t)((rgb[0] + 2 * rgb[1] + rgb[2] + 2) / 4);
    }
    pc_image_shape(still, PC_GREY, window.width / shrink, window.height / shrink);
    shrink_plane(greys, window.width, shrink, still);
    pc_image_free(&part);
    free(greys);
}

void pc_stills_add(struct pc_stills *stills, const struct pc_image *picture, int shrink)
{
    struct pc_image *still = &stills->images[stills->count++];
    struct pc_window window = {0, 0, picture->full_width / shrink * shrink,
                               picture->full_height / shrink * shrink};
    stills->shrink = shrink;
    if (pc_has_plain_planes(picture))
        shrink_luma(picture, window, shrink, still);
    else
        shrink_rgb(picture, window, shrink, still);
}

void pc_stills_merge(struct pc_stills *stills)
{
    size_t size = pc_image_bytes(stills->images);
    for (int unsorted = stills->count; unsorted > stills->count / 2; unsorted--)
        for (int k = 1; k < unsorted; k++) {
            uint8_t *restrict low = stills->images[k - 1].pixels, *restrict high =
                                                                      stills->images[k].pixels;
            for (size_t i = 0; i < size; i++) {
                uint8_t a = low[i], b = high[i];
                low[i] = a < b ? a : b;
                high[i] = a < b ? b : a;
            }
        }
    if (stills->count > 1)
        PC_COPY(stills->images[0].pixels, stills->images[stills->count / 2].pixels, size);
    for (; stills->count > 1; stills->count--)
        pc_image_free(&stills->images[stills->count - 1]);
}

void pc_stills_free(struct pc_stills *stills)
{
    for (int k = 0; k < stills->count; k++)
        pc_image_free(&stills->images[k]);
}

pc_vec3 pc_floor_point(const struct pc_floor_grid *grid, float x, float y)
{
    float middle = (float)(grid->side - 1) / 2;
    pc_vec3 right = pc_perpendicular(grid->up), ahead = pc_cross(grid->up, right);
    return pc_add_scaled(pc_add_scaled(grid->middle, right, (x - middle) * grid->texel), ahead,
                         (y - middle) * grid->texel);
}

static float sample_still(const struct pc_stills *stills, pc_vec3 pixel)
{
    const struct pc_image *still = stills->images;
    int width = still->full_width;
    float scale = 1 / (float)stills->shrink;
    float x = pc_clampf((pixel.x + 0.5F) * scale - 0.5F, 0, (float)width - 1.01F),
          y = pc_clampf((pixel.y + 0.5F) * scale - 0.5F, 0, (float)still->full_height - 1.01F);
    const uint8_t *at = pc_pixel(still, (int)x, (int)y);
    float right = x - (float)(int)x, down = y - (float)(int)y;
    float upper = (float)at[0] + right * (float)(at[1] - at[0]),
          lower = (float)at[width] + right * (float)(at[width + 1] - at[width]);
    return upper + down * (lower - upper);
}

/* Each texel is the mean of 2 x 2 samples. */
static void rectify(const struct pc_floor_grid *grid, const struct pc_camera *camera,
                    const struct pc_stills *stills, float *greys, bool *is_seen)
{
    int side = grid->side;
    pc_vec3 *points = PC_NEW(pc_vec3, 2 * side), *pixels = PC_NEW(pc_vec3, 2 * side);
    float height = pc_dot(pc_sub(camera->centre, grid->middle), grid->up);
    float farthest_squared = MOST_STRETCH * grid->texel * pc_camera_focal(camera) * height;
    for (int row = 0; row < 2 * side; row++) {
        float y = (float)row / 2 - 0.25F;
        pc_vec3 first = pc_floor_point(grid, -0.25F, y),
                last = pc_floor_point(grid, (float)side - 0.75F, y);
        for (int i = 0; i < 2 * side; i++)
            points[i] = pc_lerp(first, last, (float)i / (float)(2 * side - 1));
        pc_project_points(camera, points, 2 * side, pixels);
        for (int i = 0; i < 2 * side; i++) {
            int texel = row / 2 * side + i / 2;
            is_seen[texel] = pc_in_view(camera, pixels[i], 1) &&
                             pc_distance_squared(points[i], camera->centre) < farthest_squared;
            greys[texel] += is_seen[texel] ? sample_still(stills, pixels[i]) / 4 : 0;
        }
    }
    PC_FREE(points, pixels);
}

/* Box means down the columns, written transposed. So two calls blur both ways. */
static void blur_columns(const float *from, int side, int radius, float *to)
{
    float *sums = PC_NEW(float, side), share = 1 / (float)(2 * radius + 1);
    for (int y = -2 * radius; y < side; y++) {
        const float *entering = &from[pc_clamp(y + radius, 0, side - 1) * side],
                    *leaving = &from[pc_clamp(y - radius, 0, side - 1) * side];
        for (int x = 0; x < side; x++)
            sums[x] += entering[x];
        for (int x = 0; y >= 0 && x < side; x++) {
            to[x * side + y] = sums[x] * share;
            sums[x] -= leaving[x];
        }
    }
    free(sums);
}

static void blur(const float *from, int side, int radius, float *spare, float *to)
{
    blur_columns(from, side, radius, spare);
    blur_columns(spare, side, radius, to);
}

int16_t *pc_map_floor(const struct pc_floor_grid *grid, const struct pc_camera *camera,
                      const struct pc_stills *stills)
{
    const float usual = 200; /* a texel's RMS */
    int side = grid->side, count = side * side;
    float *band = PC_NEW(float, 4 * count), *wide = band + count, *seen = wide + count,
          *spare = seen + count;
    bool *is_seen = PC_NEW(bool, count);
    int16_t *texels = PC_NEW(int16_t, count);
    rectify(grid, camera, stills, band, is_seen);
    for (int i = 0; i < count; i++)
        seen[i] = is_seen[i];
    blur(seen, side, BAND_RADIUS, spare, seen);
    blur(band, side, BAND_RADIUS, spare, wide);
    blur(band, side, 1, spare, band);
    for (int i = 0; i < count; i++) {
        is_seen[i] = seen[i] > 0.999F;
        band[i] = is_seen[i] ? band[i] - wide[i] : 0;
        wide[i] = pc_square(band[i]);
    }
    blur(wide, side, CONTRAST_RADIUS, spare, wide);
    for (int i = 0; i < count; i++) {
        float value = usual * band[i] / sqrtf(pc_maxf(wide[i], 0) + pc_square(NOISE));
        texels[i] = (int16_t)(is_seen[i] ? pc_clampf(value, -PC_MOST_TEXEL, PC_MOST_TEXEL)
                                         : PC_UNSEEN_TEXEL);
    }
    PC_FREE(band, is_seen);
    return texels;
}
