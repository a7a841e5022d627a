#include "methods/stereo/match.h"

#include "base/memory.h"
#include "methods/stereo/tile.h"

/* The sweep is at the first level at which the subject's picture has no more cells than this. */
enum { SWEPT_CELLS = 12000 };

/* In cells: how far a pass grows into holes, and how much disparity it searches either way. */
enum { GROWTH = 4, SEARCH_RADIUS = 2 };

static const float MAX_COST = 0.4F;

/* In cells of disparity: between the two cameras' depths, and between neighbours on one surface. */
static const float CROSS_CHECK_LIMIT = 1, JUMP = 2;

struct pass {
    const struct pc_pair_matcher *matcher;
    float unit; /* the inverse depth that makes a cell of disparity */
    float first, step;
    int candidate_count;
};

pc_vec2 *pc_cell_rays(const struct pc_camera *camera, int level)
{
    int width = ((camera->width - 1) >> level) + 1, height = ((camera->height - 1) >> level) + 1;
    pc_vec2 *rays = PC_NEW(pc_vec2, (size_t)width * (size_t)height);
#pragma omp parallel for
    for (int j = 0; j < height; j++)
        for (int i = 0; i < width; i++)
            rays[(ptrdiff_t)j * width + i] =
                pc_camera_ray(camera, (pc_vec2){(float)(i << level), (float)(j << level)});
    return rays;
}

void pc_pair_matcher_free(struct pc_pair_matcher *matcher)
{
    for (struct pc_stereo_view *view = matcher->views; view < matcher->views + 2; view++) {
        pc_bandpass_free(&view->bands);
        PC_FREE(view->depths.inverse_depth, view->spare.inverse_depth);
    }
    free(matcher->tiles);
}

static pc_vec2 ray_of(const struct pc_stereo_view *view, int finest, int i, int j)
{
    int up = view->depths.level - finest, width = ((view->camera->width - 1) >> finest) + 1;
    return view->rays[(ptrdiff_t)(j << up) * width + (i << up)];
}

static void swap(struct pc_stereo_view *view)
{
    struct pc_depth_map held = view->depths;
    view->depths = view->spare;
    view->spare = held;
}

/* False if it has no cell to match. */
static bool fill_tile(struct pc_stereo_tile *tile, const struct pc_stereo_view *view, int finest)
{
    bool any = false;
    for (int j = 0; j < PC_STEREO_SIDE; j++)
        for (int i = 0; i < PC_STEREO_SIDE; i++)
            any |= (tile->inverse_depth[j * PC_STEREO_SIDE + i] =
                        pc_inverse_depth_at(&view->depths, tile->left + i, tile->top + j)) > 0;
    for (int j = 0; any && j < PC_STEREO_SIDE; j++)
        for (int i = 0, at = j * PC_STEREO_SIDE; i < PC_STEREO_SIDE; i++, at++) {
            pc_vec2 ray = tile->inverse_depth[at] > 0
                              ? ray_of(view, finest, tile->left + i, tile->top + j)
                              : (pc_vec2){0, 0};
            tile->ray_x[at] = ray.x;
            tile->ray_y[at] = ray.y;
        }
    return any;
}

/* Leaves out the candidates that take the tile's middle well out of the other picture. */
static void trim_candidates(struct pc_stereo_tile *tile)
{
    float cell = 1 / tile->plane->scale, start = tile->first;
    int first = tile->candidate_count, last = -1;
    for (int candidate = 0; candidate < tile->candidate_count; candidate++) {
        pc_vec3 middle = {((float)tile->left + 0.5F * PC_STEREO_SIDE) * cell,
                          ((float)tile->top + 0.5F * PC_STEREO_SIDE) * cell,
                          1 / (start + (float)candidate * tile->step)};
        if (pc_in_view(tile->other, pc_project(tile->other, pc_unproject(tile->camera, middle)),
                       -0.5F * PC_STEREO_SIDE * cell)) {
            first = pc_min(first, candidate);
            last = candidate;
        }
    }
    tile->first = start + (float)first * tile->step;
    tile->candidate_count = last - first + 1;
}

static void match_tile(const struct pass *pass, const struct pc_stereo_view *view,
                       const struct pc_stereo_view *other, int left, int top)
{
    struct pc_stereo_tile *tile = &pass->matcher->tiles[pc_thread_index()];
    tile->camera = view->camera;
    tile->other = other->camera;
    tile->plane = &view->bands.levels[view->depths.level];
    tile->other_plane = &other->bands.levels[view->depths.level];
    tile->left = left - PC_STEREO_MARGIN;
    tile->top = top - PC_STEREO_MARGIN;
    tile->first = pass->first;
    tile->step = pass->step;
    tile->candidate_count = pass->candidate_count;
    tile->rejects_edges = view->depths.level == pass->matcher->finest;
    if (!fill_tile(tile, view, pass->matcher->finest))
        return;
    if (pass->first > 0)
        trim_candidates(tile);
    PC_DISPATCH(pc_tile_kernel)(tile);
    for (int j = top; j < pc_min(top + PC_STEREO_INSIDE, view->depths.height); j++)
        for (int i = left; i < pc_min(left + PC_STEREO_INSIDE, view->depths.width); i++) {
            int at = (j - tile->top) * PC_STEREO_SIDE + i - tile->left;
            if (tile->inverse_depth[at] > 0 && tile->cost[at] < MAX_COST)
                view->spare.inverse_depth[(ptrdiff_t)j * view->depths.width + i] =
                    pc_maxf(tile->inverse_depth[at] + tile->offset[at], 0);
        }
}

static void match(const struct pass *pass, struct pc_stereo_view *view,
                  const struct pc_stereo_view *other)
{
    pc_depth_clear(&view->spare, view->camera, view->depths.level);
#pragma omp parallel for collapse(2) schedule(dynamic)
    for (int top = 0; top < view->depths.height; top += PC_STEREO_INSIDE)
        for (int left = 0; left < view->depths.width; left += PC_STEREO_INSIDE)
            match_tile(pass, view, other, left, top);
}

/* The left-right check, from the two views' `spare` into this one's `depths`. */
static void cross_check(const struct pass *pass, const struct pc_stereo_view *view,
                        const struct pc_stereo_view *other)
{
    const struct pc_camera *camera = view->camera;
    const int level = view->depths.level;
    const float scale = 1 / (float)(1 << level), most = CROSS_CHECK_LIMIT * pass->unit;
#pragma omp parallel for schedule(dynamic, 8)
    for (int j = 0; j < view->depths.height; j++)
        for (int i = 0; i < view->depths.width; i++) {
            ptrdiff_t at = (ptrdiff_t)j * view->depths.width + i;
            float inverse_depth = view->spare.inverse_depth[at];
            view->depths.inverse_depth[at] = 0;
            if (inverse_depth <= 0 ||
                (view->mask && !pc_mask_at(view->mask, i << level, j << level)))
                continue;
            pc_vec2 ray = ray_of(view, pass->matcher->finest, i, j);
            pc_vec3 along =
                pc_apply_transposed(camera->camera_from_world, (pc_vec3){ray.x, ray.y, 1});
            pc_vec3 there =
                pc_project(other->camera, pc_add_scaled(camera->centre, along, 1 / inverse_depth));
            float theirs = pc_in_view(other->camera, there, 0)
                               ? pc_inverse_depth_at(&other->spare, (int)(there.x * scale + 0.5F),
                                                     (int)(there.y * scale + 0.5F))
                               : 0;
            if (theirs > 0 && fabsf(theirs - 1 / there.z) < most)
                view->depths.inverse_depth[at] = inverse_depth;
        }
}

static void run_pass(struct pc_stereo_view views[2], const struct pass *pass)
{
    for (int e = 0; e < 2; e++)
        match(pass, &views[e], &views[!e]);
    for (int e = 0; e < 2; e++)
        cross_check(pass, &views[e], &views[!e]);
}

static void smooth(struct pc_stereo_view views[2], float unit, int times, bool grows)
{
    for (int turn = 0; turn < 2 * times; turn++) {
        pc_depth_smooth(&views[turn % 2].depths, JUMP * unit, grows, &views[turn % 2].spare);
        swap(&views[turn % 2]);
    }
}

/* All cells start at infinity, as a tiny inverse depth: 0 would mean unknown. */
static void sweep(struct pc_pair_matcher *matcher, const struct pc_stereo_pair *pair, int level,
                  float unit)
{
    for (struct pc_stereo_view *view = matcher->views; view < matcher->views + 2; view++) {
        pc_depth_clear(&view->depths, view->camera, level);
        for (int j = 0; j < view->depths.height; j++)
            for (int i = 0; i < view->depths.width; i++)
                if (!view->mask || pc_mask_at(view->mask, i << level, j << level))
                    view->depths.inverse_depth[(ptrdiff_t)j * view->depths.width + i] = 1e-20F;
    }
    const float max_candidates = 4096;
    float first = pc_maxf(1 / pair->far, unit / 2),
          candidate_count = (1 / pair->near - first) / unit + 2;
    run_pass(matcher->views, &(struct pass){matcher, unit, first, unit,
                                            (int)pc_clampf(candidate_count, 0, max_candidates)});
}

static void refine(struct pc_pair_matcher *matcher, float unit)
{
    smooth(matcher->views, unit, GROWTH, true);
    run_pass(matcher->views,
             &(struct pass){matcher, unit, -SEARCH_RADIUS * unit, unit, 2 * SEARCH_RADIUS + 1});
}

static void upsample(struct pc_stereo_view *view, float unit)
{
    pc_depth_clear(&view->spare, view->camera, view->depths.level - 1);
    pc_depth_upsample(&view->depths, JUMP * unit, &view->spare);
    swap(view);
    pc_depth_clear(&view->spare, view->camera, view->depths.level);
}

void pc_match_pair(struct pc_pair_matcher *matcher, const struct pc_stereo_pair *pair,
                   const struct pc_image *const pictures[2])
{
    struct pc_stereo_view *views = matcher->views;
    int level = matcher->finest, built = 0;
    PC_RESERVE(matcher->tiles, pc_thread_count());
#pragma omp parallel for reduction(+ : built)
    for (int e = 0; e < 2; e++) {
        const int margin = 32;
        struct pc_window window =
            views[e].mask ? pc_window_grown(views[e].mask->window, margin) : pictures[e]->window;
        const struct pc_image *mask = matcher->isolates ? views[e].mask : NULL;
        built += pc_bandpass_build(&views[e].bands, pictures[e], mask, window, matcher->finest);
        pc_depth_clear(&views[e].depths, views[e].camera, matcher->finest);
    }
    if (built < 2)
        return;
    while (level + 1 < PC_BANDPASS_LEVELS &&
           views[0].bands.levels[level].width * views[0].bands.levels[level].height > SWEPT_CELLS)
        level++;
    float focal = pc_maxf(pc_camera_focal(views[0].camera), pc_camera_focal(views[1].camera));
    float unit = (float)(1 << level) /
                 (focal * pc_distance(views[0].camera->centre, views[1].camera->centre));
    sweep(matcher, pair, level, unit);
    smooth(views, unit, 2, false);
    refine(matcher, unit);
    for (; level > matcher->finest; level--) {
        smooth(views, unit, 1, true);
        for (int e = 0; e < 2; e++)
            upsample(&views[e], unit);
        unit /= 2;
        refine(matcher, unit);
        if (level - 1 > matcher->finest)
            refine(matcher, unit);
    }
    smooth(views, unit, 3, false);
}
