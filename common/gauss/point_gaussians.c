#include "gauss/point_gaussians.h"

#include "base/memory.h"

/* Squares of up to about twice a point Gaussian's sigma. Larger ones would make its value
 * ripple. */
enum { LEVELS = 2 };
static const float side_in_sigmas = 0.8F, fuse = 0.005F;

static const float least_similarity = 0.02F;

struct pc_quadtree_params pc_quadtree_params_for(const struct pc_image *picture, float sigma)
{
    return (struct pc_quadtree_params){pc_quadtree_depth_for(picture, side_in_sigmas * sigma), fuse,
                                       LEVELS};
}

static void put_vector(float to[3][PC_MAX_LANES], int lane, pc_vec3 vector)
{
    for (int axis = 0; axis < 3; axis++)
        to[axis][lane] = pc_component(vector, axis);
}

static struct pc_point_gaussian_block *last_block(struct pc_point_gaussians *models)
{
    int b = models->count / PC_MAX_LANES;
    if (models->count % PC_MAX_LANES == 0) {
        PC_RESERVE(models->blocks, b + 1);
        int first_row = b ? models->blocks[b - 1].first_row + models->blocks[b - 1].row_count : 0;
        models->blocks[b] = (struct pc_point_gaussian_block){.first_row = first_row};
        for (int lane = 0; lane < PC_MAX_LANES; lane++)
            models->blocks[b].variance[lane] = 1;
    }
    return &models->blocks[b];
}

/* Puts the pairs with one size of Image Gaussian in a lane's rows from `count` on, and returns the
 * new count. */
static int pair_with_level(struct pc_point_gaussians *models, struct pc_point_gaussian_block *block,
                           const struct pc_point_gaussian *model, const struct pc_quadtree *tree,
                           const struct pc_quadtree_level *level, struct pc_colour_match match,
                           int count)
{
    const struct pc_gaussian own = model->gaussian;
    int lane = models->count % PC_MAX_LANES;
    float reach = PC_OVERLAP_REACH * own.sigma, sigma = (float)level->side / 2;
    float factor = model->weight * pc_overlap_image_factor(sigma, true) *
                   pc_overlap_model_factor(own.sigma, true) * sigma / (own.sigma * (float)M_PI_2);
    struct pc_window box = pc_quadtree_squares_within(
        level, (pc_vec2){own.x - reach, own.y - reach}, (pc_vec2){own.x + reach, own.y + reach});
    PC_RESERVE(models->rows, block->first_row + count + box.width * box.height);
    struct pc_overlap_row *rows = &models->rows[block->first_row];
    for (int row = box.top; row < box.top + box.height; row++) {
        int end = pc_quadtree_first(level, box.left + box.width, row);
        for (int i = pc_quadtree_first(level, box.left, row); i < end; i++) {
            const struct pc_gaussian *image = &tree->gaussians[i];
            float x = image->x - own.x, y = image->y - own.y;
            float similarity = pc_match_colours(match, own.colour, image->colour);
            similarity = model->is_inverted ? 1 - similarity : similarity;
            if (similarity < least_similarity || x * x + y * y > reach * reach)
                continue;
            if (count == block->row_count)
                rows[block->row_count++] = (struct pc_overlap_row){0};
            rows[count].x[lane] = x;
            rows[count].y[lane] = y;
            rows[count].variance[lane] = sigma * sigma;
            rows[count++].factor[lane] = factor * similarity;
        }
    }
    return count;
}

void pc_point_gaussians_add(struct pc_point_gaussians *models,
                            const struct pc_point_gaussian *model, const struct pc_quadtree *tree,
                            struct pc_colour_match match)
{
    struct pc_point_gaussian_block *block = last_block(models);
    int lane = models->count % PC_MAX_LANES, count = 0;
    for (int l = 0; l < tree->level_count; l++)
        count = pair_with_level(models, block, model, tree, &tree->levels[l], match, count);
    block->points[lane] = model->point;
    block->variance[lane] = pc_square(model->gaussian.sigma);
    put_vector(block->origin, lane, model->origin);
    put_vector(block->by_x, lane, model->by_x);
    put_vector(block->by_y, lane, model->by_y);
    models->count++;
}

void pc_point_gaussians_add_border(struct pc_point_gaussians *models,
                                   struct pc_point_gaussian model, pc_vec2 outwards,
                                   const pc_vec3 *background, const struct pc_quadtree *tree,
                                   struct pc_colour_match match)
{
    struct pc_point_gaussian outside = model;
    float sigma = model.gaussian.sigma;
    model.gaussian.x -= sigma * outwards.x;
    model.gaussian.y -= sigma * outwards.y;
    outside.gaussian.x += sigma * outwards.x;
    outside.gaussian.y += sigma * outwards.y;
    outside.is_inverted = !background;
    if (background)
        outside.gaussian.colour = *background;
    pc_point_gaussians_add(models, &model, tree, match);
    pc_point_gaussians_add(models, &outside, tree, match);
}

void pc_point_gaussians_evaluate(struct pc_point_gaussians *models, const pc_vec3 *points)
{
    PC_DISPATCH(pc_point_gaussians_kernel)(models, points);
}

double pc_point_gaussians_total(const struct pc_point_gaussians *models, pc_vec3 *gradient)
{
    double total = 0;
    for (int s = 0; s < models->count; s++) {
        const struct pc_point_gaussian_block *block = &models->blocks[s / PC_MAX_LANES];
        int lane = s % PC_MAX_LANES;
        pc_vec3 *sum = &gradient[block->points[lane]];
        total += block->overlap_sum[lane];
        *sum = pc_add(*sum, (pc_vec3){block->gradient[0][lane], block->gradient[1][lane],
                                      block->gradient[2][lane]});
    }
    return total;
}

void pc_point_gaussians_free(struct pc_point_gaussians *models)
{
    PC_FREE(models->blocks, models->rows);
    *models = (struct pc_point_gaussians){0};
}
