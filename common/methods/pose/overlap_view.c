#include "methods/pose/overlap_view.h"

#include "base/lanes.h"
#include "base/memory.h"
#include "gauss/colour.h"
#include "methods/pose/paper_rays.h"

static const float leeway = 0.08F; /* of the body's size: how far a Gaussian may go in a frame */
static const float reach = 2.5F;   /* sigmas */
static const float fuse = 0.005F;

/* A larger square would be wider than a limb. Tiles are cut from blocks of this many smallest. */
enum { LEVELS = 2, BLOCK_SIDE = 6 };

static float similarity(const struct pc_overlap_view *view,
                        const struct pc_paper_pose_params *params, const struct pc_gaussian *model,
                        const struct pc_gaussian *image)
{
    float distance_squared = pc_square(model->x - image->x) + pc_square(model->y - image->y);
    if (model->sigma == 0 ||
        distance_squared > pc_square(reach * model->sigma + leeway * view->span))
        return 0;
    return pc_colour_similarity(model->colour,
                                pc_discount_value(image->colour, PC_OVERLAP_VALUE_SCALE),
                                1 / pc_square(params->tolerance));
}

/* Lists the Image Gaussians that match some model, block by block along rows that run to and fro.
 */
static void sort_into_blocks(struct pc_overlap_view *view,
                             const struct pc_paper_pose_params *params)
{
    const struct pc_quadtree_level *leaves = &view->tree.levels[0];
    int columns = leaves->grid.width / BLOCK_SIDE + 1, rows = leaves->grid.height / BLOCK_SIDE + 1;
    PC_RESERVE(view->block_of, view->tree.count);
    for (int i = 0; i < view->tree.count; i++) {
        const struct pc_gaussian *image = &view->tree.gaussians[i];
        bool matches = false;
        for (int m = 0; m < view->model_count && !matches; m++)
            matches = similarity(view, params, &view->models[m].gaussian, image) > 0;
        int column = ((int)image->x / leaves->side - leaves->grid.left) / BLOCK_SIDE;
        int row = ((int)image->y / leaves->side - leaves->grid.top) / BLOCK_SIDE;
        view->block_of[i] =
            matches ? row * columns + (row % 2 ? columns - 1 - column : column) : -1;
    }
    pc_csr_from_keys(&view->blocks, rows * columns, view->block_of, view->tree.count);
}

static void add_tile(struct pc_overlap_view *view, const struct pc_paper_pose_params *params,
                     const int *members, int count, int first_pair)
{
    struct pc_image_tile *tile = &view->tiles[view->tile_count++];
    *tile = (struct pc_image_tile){.first_pair = first_pair};
    pc_box box = PC_EMPTY_BOX;
    for (int lane = 0; lane < count; lane++) {
        const struct pc_gaussian *image = &view->tree.gaussians[members[lane]];
        tile->x[lane] = image->x;
        tile->y[lane] = image->y;
        tile->variance[lane] = pc_square(image->sigma);
        tile->area[lane] = pc_square(2 * image->sigma / view->span);
        tile->widest = pc_maxf(tile->widest, tile->variance[lane]);
        box = pc_box_with(box, (pc_vec3){image->x, image->y, 0});
    }
    tile->low = (pc_vec2){box.low.x, box.low.y};
    tile->high = (pc_vec2){box.high.x, box.high.y};

    PC_RESERVE(view->pairs, first_pair + view->model_count);
    for (int m = 0; m < view->model_count; m++) {
        const struct pc_gaussian *model = &view->models[m].gaussian;
        struct pc_tile_pair pair = {.model = m};
        bool any = false;
        for (int lane = 0; lane < count; lane++) {
            const struct pc_gaussian *image = &view->tree.gaussians[members[lane]];
            pair.factor[lane] = similarity(view, params, model, image) *
                                pc_overlap_image_factor(image->sigma, params->normalised) *
                                pc_overlap_model_factor(model->sigma, params->normalised);
            any = any || pair.factor[lane] > 0;
        }
        if (any)
            view->pairs[first_pair + tile->pair_count++] = pair;
    }
}

void pc_overlap_view_set(struct pc_overlap_view *view, const struct pc_paper_pose_params *params,
                         const struct pc_view *input, const struct pc_blob *blobs, int count,
                         float size)
{
    const struct pc_camera *camera = &input->camera;
    const struct pc_image *picture = input->picture, *mask = input->mask;
    view->camera = camera;
    view->normalised = params->normalised;
    view->model_count = count;
    view->tile_count = 0;
    view->span = 1;
    PC_RESERVE(view->models, count);
    PC_RESERVE(view->overlaps, count);
    PC_RESERVE(view->by_centres, count);
    struct pc_window window = pc_paper_search_window(camera, blobs, count, size, &view->span);
    for (int m = 0; m < count; m++) {
        pc_vec3 at = pc_project(camera, blobs[m].centre);
        float sigma =
            at.z > 2 * leeway * size ? pc_projected_sigma(camera, blobs[m].sigma, at.z) : 0;
        view->models[m].gaussian = (struct pc_gaussian){at.x, at.y, sigma, blobs[m].colour};
    }
    int depth = pc_quadtree_depth_for(picture, view->span / (float)params->rays_per_size);
    pc_quadtree_build(&view->tree, picture, mask, window,
                      (struct pc_quadtree_params){depth, fuse, LEVELS});
    if (!view->tree.count)
        return;

    sort_into_blocks(view, params);
    int total = view->blocks.start[view->blocks.count];
    PC_RESERVE(view->tiles, pc_padded(total) / PC_MAX_LANES);
    for (int first = 0, pair_count = 0; first < total; first += PC_MAX_LANES) {
        add_tile(view, params, &view->blocks.items[first], pc_min(total - first, PC_MAX_LANES),
                 pair_count);
        pair_count += view->tiles[view->tile_count - 1].pair_count;
    }
}

void pc_overlap_view_free(struct pc_overlap_view *view)
{
    pc_quadtree_free(&view->tree);
    pc_csr_free(&view->blocks);
    PC_FREE(view->models, view->tiles, view->pairs, view->overlaps, view->by_centres,
            view->block_of);
    *view = (struct pc_overlap_view){0};
}

void pc_overlap_view_evaluate(struct pc_overlap_view *view, const struct pc_blob *blobs)
{
    for (int m = 0; m < view->model_count; m++) {
        struct pc_gaussian moved = view->models[m].gaussian;
        pc_vec3 at = pc_project(view->camera, blobs[m].centre);
        moved.x = at.x;
        moved.y = at.y;
        view->models[m] = (struct pc_model_gaussian){.gaussian = moved};
    }
    float covered[PC_MAX_LANES] = {0};
    PC_DISPATCH(pc_cover_kernel)(view, covered);
    view->covered = pc_lanes_total(covered);
    for (int m = 0; m < view->model_count; m++) {
        pc_vec3 by_pixel = {pc_lanes_total(view->models[m].by_x),
                            pc_lanes_total(view->models[m].by_y), 0};
        bool has_gradient = by_pixel.x != 0 || by_pixel.y != 0; /* else it may have no Jacobian */
        view->by_centres[m] =
            has_gradient
                ? pc_apply_transposed(pc_project_jacobian(view->camera, blobs[m].centre), by_pixel)
                : by_pixel;
    }
}

/* Over a picture of its own colour, a Gaussian's overlaps add up to pi times both factors. */
float pc_overlap_view_match(const struct pc_overlap_view *view, int model)
{
    const struct pc_model_gaussian *own = &view->models[model];
    float image_sigma = (float)view->tree.levels[0].side; /* of squares that have fused */
    float whole = (float)M_PI * pc_overlap_image_factor(image_sigma, view->normalised) *
                  pc_overlap_model_factor(own->gaussian.sigma, view->normalised) /
                  pc_square(view->span);
    return whole > 0 ? pc_lanes_total(own->matched) / whole : 0;
}
