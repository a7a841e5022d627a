/* By Bayes' rule, the odds that a pixel of colour c inside the outline is background are
 *     prior(distance from an edge) * B(c) / S(c).
 * S is the histogram of the colours inside the outline, and favours those far inside. B is an even
 * mixture of the histogram of those outside, which serves for leaves and for cameras that move, and
 * of a Gaussian round the plate: the pixel's mean colour in the frames that leave it free. */
#include "methods/texture/background.h"

#include "base/memory.h"

enum { BIN_BITS = 4, SIDE = 1 << BIN_BITS, BINS = SIDE * SIDE * SIDE };

enum { SAMPLE_STEP = 2 }; /* pixels between those that are learnt from */

/* The prior odds fall from the first at an edge to the second at the reach, a share of the body's
 * size. The second is so low that black print is safe from a black wall. */
static const float EDGE_ODDS = 1, INNER_ODDS = 0.02F, REACH = 0.035F;

/* No colour is quite impossible for the subject. */
static const float MOST_RATIO = 2000;

/* The plate's variance in levels of 255, and what such a Gaussian puts in the bin at its middle. */
static const float PLATE_VARIANCE = 100, PLATE_PEAK = 0.26F;

struct pc_background_model {
    float subject[BINS], behind[BINS];
    float reach;             /* in pixels */
    struct pc_window window; /* of the plate, in steps */
    struct plate_pixel {
        uint16_t sums[3], count;
    } * plate; /* NULL if the camera moves */
};

static int bin_of(uint32_t pixel)
{
    int bin = 0;
    for (int k = 0; k < 3; k++)
        bin = bin * SIDE + (int)((pixel >> 8 * k & 255) >> (8 - BIN_BITS));
    return bin;
}

/* Smooths it along each axis, so that a colour's bin hardly matters, and makes its sum 1. */
static void finish_histogram(float bins[BINS])
{
    float before[BINS], total = 1e-6F;
    for (int step = 1; step < BINS; step *= SIDE) {
        PC_COPY(before, bins, BINS);
        for (int i = 0; i < BINS; i++) {
            int place = i / step % SIDE;
            bins[i] = 6 * before[i] + before[place > 0 ? i - step : i] +
                      before[place < SIDE - 1 ? i + step : i];
        }
    }
    for (int i = 0; i < BINS; i++)
        total += bins[i];
    for (int i = 0; i < BINS; i++)
        bins[i] /= total;
}

static struct plate_pixel *plate_at(const struct pc_background_model *background,
                                    const struct pc_texture_view *view, int x, int y)
{
    struct pc_window whole = background->window;
    int i = (x + view->window.left) / SAMPLE_STEP, j = (y + view->window.top) / SAMPLE_STEP;
    return &background->plate[(j - whole.top) * whole.width + i - whole.left];
}

/* 0 at an edge, and 1 from the reach on. */
static float depth_inside(const struct pc_background_model *background,
                          const struct pc_texture_view *view, uint32_t pixel)
{
    return pc_minf(pc_view_edge_pixels(view, (int)(pixel >> 24)) / background->reach, 1);
}

static bool is_free(const struct pc_texture_view *view, int x, int y)
{
    int cell = pc_raster_find(&view->depths, (float)(x + view->window.left),
                              (float)(y + view->window.top));
    return cell < 0 || view->depths.inverse_depth[cell] == 0;
}

static void learn(struct pc_background_model *background, const struct pc_texture_view *view)
{
    const struct pc_view_level *level = view->levels;
    for (int y = 0; y < level->height; y += SAMPLE_STEP)
        for (int x = 0; x < level->width; x += SAMPLE_STEP) {
            uint32_t pixel = level->pixels[y * level->width + x];
            if (pixel >> 24) {
                float depth = depth_inside(background, view, pixel);
                background->subject[bin_of(pixel)] += depth * depth * depth;
            } else if (is_free(view, x, y)) {
                background->behind[bin_of(pixel)]++;
                if (!background->plate)
                    continue;
                struct plate_pixel *plate = plate_at(background, view, x, y);
                for (int k = 0; k < 3; k++)
                    plate->sums[k] = (uint16_t)(plate->sums[k] + (pixel >> 8 * k & 255));
                plate->count++;
            }
        }
}

struct pc_background_model *pc_background_model_new(const struct pc_views *views, int camera)
{
    struct pc_background_model *background = PC_NEW(struct pc_background_model, 1);
    const struct pc_texture_view *end = views->items + views->count;
    struct pc_window all = {0};
    bool moves = false;
    for (const struct pc_texture_view *view = views->items; view < end; view++)
        if (view->camera_index == camera) {
            all = pc_window_union(all, view->window);
            moves = view->camera.path.count > 0;
            background->reach = pc_minf(REACH * views->body_size / views->pixel_size,
                                        pc_view_edge_pixels(view, PC_FARTHEST_EDGE));
        }
    background->window =
        (struct pc_window){all.left / SAMPLE_STEP, all.top / SAMPLE_STEP,
                           all.width / SAMPLE_STEP + 2, all.height / SAMPLE_STEP + 2};
    if (!moves)
        background->plate =
            PC_NEW(struct plate_pixel, background->window.width * background->window.height);
    for (const struct pc_texture_view *view = views->items; view < end; view++)
        if (view->camera_index == camera)
            learn(background, view);
    finish_histogram(background->subject);
    finish_histogram(background->behind);
    return background;
}

void pc_background_model_free(struct pc_background_model *background)
{
    if (background)
        PC_FREE(background->plate, background);
}

static float plate_likelihood(const struct plate_pixel *plate, uint32_t pixel)
{
    float distance = 0, per_count = 1 / (float)plate->count;
    for (int k = 0; k < 3; k++)
        distance += pc_square((float)(pixel >> 8 * k & 255) - (float)plate->sums[k] * per_count);
    /* Near enough to the Gaussian, and quicker. */
    return PLATE_PEAK * pc_square(pc_square(pc_maxf(1 - distance / (8 * PLATE_VARIANCE), 0)));
}

/* `plate` may be NULL. */
static float probability_of(const struct pc_background_model *background, uint32_t pixel,
                            const struct plate_pixel *plate, float prior)
{
    float behind = background->behind[bin_of(pixel)], subject = background->subject[bin_of(pixel)];
    if (plate && plate->count)
        behind = (behind + plate_likelihood(plate, pixel)) / 2;
    subject = pc_maxf(subject, behind * (1 / MOST_RATIO)) + 1e-9F;
    return subject / (subject + prior * behind);
}

/* Each byte becomes the least of itself and those `step` before and after it. */
static void erode(uint8_t *restrict bytes, uint8_t *restrict spare, int count, int step)
{
    PC_COPY(spare, bytes, pc_max(count, 0));
    for (int i = step; i < count - step; i++)
        bytes[i] = (uint8_t)pc_min(spare[i], pc_min(spare[i - step], spare[i + step]));
}

void pc_subject_probabilities(const struct pc_background_model *background,
                              const struct pc_texture_view *view, uint8_t *probabilities)
{
    const struct pc_view_level *level = view->levels;
    float priors[UINT8_MAX + 1]; /* by a pixel's top byte */
    for (uint32_t top = 0; top <= UINT8_MAX; top++)
        priors[top] = INNER_ODDS + EDGE_ODDS * (1 - depth_inside(background, view, top << 24));
    int width = level->width, phase = view->window.left % SAMPLE_STEP;
    for (int y = 0; y < level->height; y++) {
        const uint32_t *pixels = &level->pixels[y * width];
        const struct plate_pixel *plate =
            background->plate ? plate_at(background, view, 0, y) : NULL;
        uint8_t *restrict row = &probabilities[y * width];
        pc_fill_bytes(row, UINT8_MAX, (size_t)width);
        for (int x = 0; x < width; x++)
            if (pixels[x] >> 24)
                row[x] = (uint8_t)(UINT8_MAX *
                                   probability_of(background, pixels[x],
                                                  plate ? &plate[(x + phase) / SAMPLE_STEP] : NULL,
                                                  priors[pixels[x] >> 24]));
    }
    int count = level->width * level->height;
    uint8_t *spare = PC_NEW(uint8_t, count);
    erode(probabilities, spare, count, 1);
    erode(probabilities, spare, count, level->width);
    free(spare);
}
