#include "methods/stereo/match.h"

#include "base/memory.h"
#include "methods/stereo/tile.h"

/* The sweep is at the first level at which the subject's picture has no more cells than this. */
enum { SWEPT_CELLS = 12000 };

/* In cells: how far a pass grows into holes, and how much parallax it can amend either way. */
enum { GROWTH = 4, REACH = 2 };

static const float MOST_MISFIT = 0.4F;

/* In cells of parallax: between the two cameras' findings, and between neighbours on one surface.
 */
static const float AGREEMENT = 1, JUMP = 2;

struct pass {
    const struct pc_pair_matcher *matcher;
    float unit; /* the nearness that makes a cell of parallax */
    float first, step;
    int tries;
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
    for (struct pc_stereo_view *eye = matcher->eyes; eye < matcher->eyes + 2; eye++) {
        pc_bandpass_free(&eye->bands);
        PC_FREE(eye->depths.inverse_depth, eye->spare.inverse_depth);
    }
    free(matcher->tiles);
}

static pc_vec2 ray_of(const struct pc_stereo_view *eye, int finest, int i, int j)
{
    int up = eye->depths.level - finest, width = ((eye->camera->width - 1) >> finest) + 1;
    return eye->rays[(ptrdiff_t)(j << up) * width + (i << up)];
}

static void swap(struct pc_stereo_view *eye)
{
    struct pc_depth_map held = eye->depths;
    eye->depths = eye->spare;
    eye->spare = held;
}

/* False if it has no cell to match. */
static bool fill_tile(struct pc_stereo_tile *tile, const struct pc_stereo_view *eye, int finest)
{
    bool any = false;
    for (int j = 0; j < PC_STEREO_SIDE; j++)
        for (int i = 0; i < PC_STEREO_SIDE; i++)
            any |= (tile->inverse_depth[j * PC_STEREO_SIDE + i] =
                        pc_inverse_depth_at(&eye->depths, tile->left + i, tile->top + j)) > 0;
    for (int j = 0; any && j < PC_STEREO_SIDE; j++)
        for (int i = 0, at = j * PC_STEREO_SIDE; i < PC_STEREO_SIDE; i++, at++) {
            pc_vec2 ray = tile->inverse_depth[at] > 0
                              ? ray_of(eye, finest, tile->left + i, tile->top + j)
                              : (pc_vec2){0, 0};
            tile->ray_x[at] = ray.x;
            tile->ray_y[at] = ray.y;
        }
    return any;
}

/* Leaves out the tries that take the tile's middle out of the other picture, with room to spare. */
static void trim_tries(struct pc_stereo_tile *tile)
{
    float cell = 1 / tile->plane->scale, start = tile->first;
    int first = tile->tries, last = -1;
    for (int try = 0; try < tile->tries; try++) {
        pc_vec3 middle = {((float)tile->left + 0.5F * PC_STEREO_SIDE) * cell,
                          ((float)tile->top + 0.5F * PC_STEREO_SIDE) * cell,
                          1 / (start + (float)try * tile->step)};
        if (pc_in_view(tile->other, pc_project(tile->other, pc_unproject(tile->camera, middle)),
                       -0.5F * PC_STEREO_SIDE * cell)) {
            first = pc_min(first, try);
            last = try;
        }
    }
    tile->first = start + (float)first * tile->step;
    tile->tries = last - first + 1;
}

static void match_tile(const struct pass *pass, const struct pc_stereo_view *eye,
                       const struct pc_stereo_view *other, int left, int top)
{
    struct pc_stereo_tile *tile = &pass->matcher->tiles[pc_thread_index()];
    tile->camera = eye->camera;
    tile->other = other->camera;
    tile->plane = &eye->bands.levels[eye->depths.level];
    tile->other_plane = &other->bands.levels[eye->depths.level];
    tile->left = left - PC_STEREO_MARGIN;
    tile->top = top - PC_STEREO_MARGIN;
    tile->first = pass->first;
    tile->step = pass->step;
    tile->tries = pass->tries;
    tile->shuns_edges = eye->depths.level == pass->matcher->finest;
    if (!fill_tile(tile, eye, pass->matcher->finest))
        return;
    if (pass->first > 0)
        trim_tries(tile);
    PC_DISPATCH(pc_tile_kernel)(tile);
    for (int j = top; j < pc_min(top + PC_STEREO_INSIDE, eye->depths.height); j++)
        for (int i = left; i < pc_min(left + PC_STEREO_INSIDE, eye->depths.width); i++) {
            int at = (j - tile->top) * PC_STEREO_SIDE + i - tile->left;
            if (tile->inverse_depth[at] > 0 && tile->misfit[at] < MOST_MISFIT)
                eye->spare.inverse_depth[(ptrdiff_t)j * eye->depths.width + i] =
                    pc_maxf(tile->inverse_depth[at] + tile->addition[at], 0);
        }
}

static void match(const struct pass *pass, struct pc_stereo_view *eye,
                  const struct pc_stereo_view *other)
{
    pc_depth_clear(&eye->spare, eye->camera, eye->depths.level);
#pragma omp parallel for collapse(2) schedule(dynamic)
    for (int top = 0; top < eye->depths.height; top += PC_STEREO_INSIDE)
        for (int left = 0; left < eye->depths.width; left += PC_STEREO_INSIDE)
            match_tile(pass, eye, other, left, top);
}

/* From the two eyes' findings, in `spare`, into this one's `depths`. */
static void cross_check(const struct pass *pass, const struct pc_stereo_view *eye,
                        const struct pc_stereo_view *other)
{
    const struct pc_camera *camera = eye->camera;
    const int level = eye->depths.level;
    const float scale = 1 / (float)(1 << level), most = AGREEMENT * pass->unit;
#pragma omp parallel for schedule(dynamic, 8)
    for (int j = 0; j < eye->depths.height; j++)
        for (int i = 0; i < eye->depths.width; i++) {
            ptrdiff_t at = (ptrdiff_t)j * eye->depths.width + i;
            float inverse_depth = eye->spare.inverse_depth[at];
            eye->depths.inverse_depth[at] = 0;
            if (inverse_depth <= 0 || (eye->mask && !pc_mask_at(eye->mask, i << level, j << level)))
                continue;
            pc_vec2 ray = ray_of(eye, pass->matcher->finest, i, j);
            pc_vec3 along =
                pc_apply_transposed(camera->camera_from_world, (pc_vec3){ray.x, ray.y, 1});
            pc_vec3 there =
                pc_project(other->camera, pc_add_scaled(camera->centre, along, 1 / inverse_depth));
            float theirs = pc_in_view(other->camera, there, 0)
                               ? pc_inverse_depth_at(&other->spare, (int)(there.x * scale + 0.5F),
                                                     (int)(there.y * scale + 0.5F))
                               : 0;
            if (theirs > 0 && fabsf(theirs - 1 / there.z) < most)
                eye->depths.inverse_depth[at] = inverse_depth;
        }
}

static void run_pass(struct pc_stereo_view eyes[2], const struct pass *pass)
{
    for (int e = 0; e < 2; e++)
        match(pass, &eyes[e], &eyes[!e]);
    for (int e = 0; e < 2; e++)
        cross_check(pass, &eyes[e], &eyes[!e]);
}

static void smooth(struct pc_stereo_view eyes[2], float unit, int times, bool grows)
{
    for (int turn = 0; turn < 2 * times; turn++) {
        pc_depth_smooth(&eyes[turn % 2].depths, JUMP * unit, grows, &eyes[turn % 2].spare);
        swap(&eyes[turn % 2]);
    }
}

/* All cells start at infinity, which is the least positive nearness. */
static void sweep(struct pc_pair_matcher *matcher, const struct pc_stereo_pair *pair, int level,
                  float unit)
{
    for (struct pc_stereo_view *eye = matcher->eyes; eye < matcher->eyes + 2; eye++) {
        pc_depth_clear(&eye->depths, eye->camera, level);
        for (int j = 0; j < eye->depths.height; j++)
            for (int i = 0; i < eye->depths.width; i++)
                if (!eye->mask || pc_mask_at(eye->mask, i << level, j << level))
                    eye->depths.inverse_depth[(ptrdiff_t)j * eye->depths.width + i] = 1e-20F;
    }
    const float most_tries = 4096;
    float first = pc_maxf(1 / pair->far, unit / 2), tries = (1 / pair->near - first) / unit + 2;
    run_pass(matcher->eyes,
             &(struct pass){matcher, unit, first, unit, (int)pc_clampf(tries, 0, most_tries)});
}

static void amend(struct pc_pair_matcher *matcher, float unit)
{
    smooth(matcher->eyes, unit, GROWTH, true);
    run_pass(matcher->eyes, &(struct pass){matcher, unit, -REACH * unit, unit, 2 * REACH + 1});
}

static void enlarge(struct pc_stereo_view *eye, float unit)
{
    pc_depth_clear(&eye->spare, eye->camera, eye->depths.level - 1);
    pc_depth_upsample(&eye->depths, JUMP * unit, &eye->spare);
    swap(eye);
    pc_depth_clear(&eye->spare, eye->camera, eye->depths.level);
}

void pc_match_pair(struct pc_pair_matcher *matcher, const struct pc_stereo_pair *pair,
                   const struct pc_image *const pictures[2])
{
    struct pc_stereo_view *eyes = matcher->eyes;
    int level = matcher->finest, built = 0;
    PC_RESERVE(matcher->tiles, pc_thread_count());
#pragma omp parallel for reduction(+ : built)
    for (int e = 0; e < 2; e++) {
        const int margin = 32;
        struct pc_window window =
            eyes[e].mask ? pc_window_grown(eyes[e].mask->window, margin) : pictures[e]->window;
        built += pc_bandpass_build(&eyes[e].bands, pictures[e], window, matcher->finest);
        pc_depth_clear(&eyes[e].depths, eyes[e].camera, matcher->finest);
    }
    if (built < 2)
        return;
    while (level + 1 < PC_BANDPASS_LEVELS &&
           eyes[0].bands.levels[level].width * eyes[0].bands.levels[level].height > SWEPT_CELLS)
        level++;
    float focal = pc_maxf(pc_camera_focal(eyes[0].camera), pc_camera_focal(eyes[1].camera));
    float unit =
        (float)(1 << level) / (focal * pc_distance(eyes[0].camera->centre, eyes[1].camera->centre));
    sweep(matcher, pair, level, unit);
    smooth(eyes, unit, 2, false);
    amend(matcher, unit);
    for (; level > matcher->finest; level--) {
        smooth(eyes, unit, 1, true);
        for (int e = 0; e < 2; e++)
            enlarge(&eyes[e], unit);
        unit /= 2;
        amend(matcher, unit);
        if (level - 1 > matcher->finest)
            amend(matcher, unit);
    }
    smooth(eyes, unit, 3, false);
}
