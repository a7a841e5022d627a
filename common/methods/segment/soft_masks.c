#include "methods/segment/soft_masks.h"

#include "base/machine.h"
#include "base/memory.h"
#include "image/mask.h"
#include "methods/segment/components.h"
#include "methods/segment/guided_filter.h"
#include "methods/segment/voting.h"

/* In metres: a third of a wrist's width, and about what the network resolves of a person. */
static const float VOXEL = 0.02F;
static const float LEAST_VOXEL_PIXELS = 1.5F;

/* The guided filter's cell, in voxels. It can move an outline by about as much. */
static const float CELL_SIDE = 1.5F;

enum {
    LEVELS_PER_VOXEL = 50, /* the volume counts as subject where it is three voxels thick */
    SHARPENING_ROUNDS = 3,
};

/* One thread's scratch space. */
struct workspace {
    struct pc_image prior;
    struct pc_guided_filter filter;
    struct pc_mask_components components;
    int *areas; /* of each component */
};

struct pc_mask_refiner {
    struct pc_voting *voting;
    struct pc_image_set joined;
    int thread_count;
    struct workspace *workspaces;
};

bool pc_shows_anyone(const struct pc_image_set *soft_masks)
{
    for (int c = 0; c < soft_masks->count; c++) {
        const struct pc_image *soft = &soft_masks->images[c];
        for (size_t i = 0, count = pc_image_bytes(soft); i < count; i++)
            if (soft->pixels[i] > 127)
                return true;
    }
    return false;
}

bool pc_check_soft_masks(const struct pc_image_set *soft_masks, const char *path,
                         struct pc_error *err)
{
    for (int c = 0; c < soft_masks->count; c++)
        if (soft_masks->images[c].kind == PC_RGB)
            return pc_fail(err, "%s: frame %d: camera %s is in colour, but a soft mask is grey",
                           path, soft_masks->frame, soft_masks->images[c].camera);
    return true;
}

struct pc_mask_refiner *pc_mask_refiner_new(const struct pc_cameras *cameras)
{
    float pixel = pc_cameras_pixel_size(cameras, pc_cameras_focus(cameras));
    struct pc_mask_refiner *refiner = PC_NEW(struct pc_mask_refiner, 1);
    refiner->voting = pc_voting_new(cameras, pc_maxf(VOXEL, LEAST_VOXEL_PIXELS * pixel));
    refiner->thread_count = pc_thread_count();
    refiner->workspaces = PC_NEW(struct workspace, refiner->thread_count);
    return refiner;
}

void pc_mask_refiner_free(struct pc_mask_refiner *refiner)
{
    if (!refiner)
        return;
    for (int i = 0; i < refiner->thread_count; i++) {
        struct workspace *work = &refiner->workspaces[i];
        pc_image_free(&work->prior);
        PC_FREE(work->filter.cells, work->components.runs, work->areas);
    }
    pc_voting_free(refiner->voting);
    pc_image_set_free(&refiner->joined);
    PC_FREE(refiner->workspaces, refiner);
}

static void clear_window(struct pc_image *image, const struct pc_image *picture,
                         struct pc_window window)
{
    pc_image_shape_window(image, PC_GREY, picture->full_width, picture->full_height,
                          pc_window_overlap(window, picture->window));
    pc_image_label(image, picture->frame, picture->camera);
    PC_ZERO(image->pixels, pc_image_bytes(image));
}

static void raise_to(struct pc_image *image, const struct pc_image *other)
{
    struct pc_window both = pc_window_overlap(image->window, other->window);
    for (int y = both.top; y < both.top + both.height; y++) {
        uint8_t *restrict to = pc_pixel(image, both.left, y);
        const uint8_t *restrict from = pc_pixel(other, both.left, y);
        for (int i = 0; i < both.width; i++)
            to[i] = to[i] > from[i] ? to[i] : from[i];
    }
}

static void join(const struct pc_image *picture, const struct pc_image *soft,
                 const struct pc_image *subtracted, struct pc_image *joined)
{
    clear_window(joined, picture,
                 subtracted ? pc_window_union(soft->window, subtracted->window) : soft->window);
    raise_to(joined, soft);
    if (subtracted)
        raise_to(joined, subtracted);
}

static void agree_with(const struct pc_volume_view *volume, struct pc_image *mask)
{
    struct pc_window window = mask->window;
    for (int y = window.top; y < window.top + window.height; y++) {
        const uint8_t *thickness = pc_pixel(&volume->thickness, window.left, y);
        const uint8_t *vicinity = pc_pixel(&volume->vicinity, window.left, y);
        uint8_t *row = pc_pixel(mask, window.left, y);
        for (int i = 0; i < window.width; i++)
            row[i] =
                (uint8_t)(vicinity[i] ? pc_clamp(LEVELS_PER_VOXEL * thickness[i], row[i], 255) : 0);
    }
}

/* After each filtering the contrast is raised again, and the first mask settles what is in doubt.
 */
static void sharpen(struct workspace *work, const struct pc_image *picture, int side,
                    struct pc_image *mask)
{
    pc_image_copy(&work->prior, mask);
    size_t count = pc_image_bytes(mask);
    for (int round = 0; round < SHARPENING_ROUNDS; round++) {
        pc_guided_filter(&work->filter, picture, side, mask);
        for (size_t i = 0; i < count; i++)
            mask->pixels[i] = (uint8_t)pc_clamp(
                128 + 3 * (mask->pixels[i] - 128) + (work->prior.pixels[i] - 128) / 2, 0, 255);
    }
}

static void flip_small_components(struct workspace *work, uint8_t value, int least_area,
                                  struct pc_image *mask)
{
    struct pc_mask_components *found = &work->components;
    int width = mask->window.width;
    pc_find_mask_components(found, mask->pixels, width, mask->window.height, value);
    PC_RESERVE(work->areas, found->count);
    PC_ZERO(work->areas, found->count);
    for (int r = 0; r < found->run_count; r++)
        work->areas[found->runs[r].component] += found->runs[r].end - found->runs[r].start;
    for (int r = 0; r < found->run_count; r++) {
        struct pc_run run = found->runs[r];
        if (work->areas[run.component] < least_area)
            memset(&mask->pixels[run.row * width + run.start], 255 - value,
                   (size_t)(run.end - run.start));
    }
}

static void refine_view(struct workspace *work, const struct pc_image *picture,
                        const struct pc_image *joined, const struct pc_volume_view *volume,
                        struct pc_image *mask)
{
    clear_window(mask, picture, volume->thickness.window);
    raise_to(mask, joined);
    agree_with(volume, mask);
    int side = pc_max((int)(CELL_SIDE * volume->voxel_pixels + 0.5F), 1);
    sharpen(work, picture, side, mask);
    for (size_t i = 0, count = pc_image_bytes(mask); i < count; i++)
        mask->pixels[i] = mask->pixels[i] > 127 ? 255 : 0;
    mask->kind = PC_MASK;
    flip_small_components(work, 0, side * side, mask);
    flip_small_components(work, 255, side * side, mask);
    pc_mask_crop(mask);
}

void pc_refine_masks(struct pc_mask_refiner *refiner, const struct pc_image_set *pictures,
                     const struct pc_image_set *soft_masks, bool has_masks,
                     struct pc_image_set *masks)
{
    if (has_masks && !pc_shows_anyone(soft_masks))
        return;
    pc_image_set_shape(&refiner->joined, pictures->count);
    pc_image_set_shape(masks, pictures->count);
    masks->frame = pictures->frame;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < pictures->count; c++)
        join(&pictures->images[c], &soft_masks->images[c], has_masks ? &masks->images[c] : NULL,
             &refiner->joined.images[c]);
    const struct pc_volume_view *volume = pc_vote(refiner->voting, &refiner->joined);
#pragma omp parallel for schedule(dynamic) num_threads(refiner->thread_count)
    for (int c = 0; c < pictures->count; c++)
        refine_view(&refiner->workspaces[pc_thread_index()], &pictures->images[c],
                    &refiner->joined.images[c], &volume[c], &masks->images[c]);
}
