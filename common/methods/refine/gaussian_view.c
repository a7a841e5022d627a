#include "methods/refine/gaussian_view.h"

#include "base/memory.h"
#include "gauss/colour.h"

/* A pair is dropped if its overlap stays below about this wherever the vertex goes. */
static const float MIN_OVERLAP = 0.01F;

/* -ln(MIN_OVERLAP): no overlap reaches further than d^2 / V of this. */
static const float FARTHEST_EXPONENT = 4.6F;

/* A vertex that could move through half of its depth is at the lens, and is left out. */
static const float MAX_RECESSION = 0.5F;

struct pc_gaussian_pair {
    float along, across_squared, factor;
    int image, log_side;
};

struct pc_paired_surface {
    int vertex, first_pair;
    float sigma, speed, recession;
};

/* Where a Surface Gaussian can go in the picture: `half_length` pixels each way from its place. */
struct path {
    struct pc_gaussian gaussian;
    pc_vec2 direction;
    float half_length;
};

/* Appends the pairs with one size of Image Gaussian, and returns the new count. */
static int pair_with_level(struct pc_gaussian_view *view, const struct pc_quadtree_level *level,
                           struct path path, const struct pc_gaussian_params *params, int count)
{
    struct pc_gaussian surface = path.gaussian;
    int log_side = __builtin_ctz((unsigned)level->side);
    float image_sigma = (float)level->side / 2;
    float inverse = 1 / (pc_square(surface.sigma) + pc_square(image_sigma));
    float image_factor = pc_overlap_image_factor(image_sigma, params->normalised);
    float peak = pc_overlap_model_factor(surface.sigma, params->normalised) * inverse;
    float radius = sqrtf(FARTHEST_EXPONENT / inverse), limit = params->pixel_limit;
    float wide = pc_minf(fabsf(path.direction.x) * path.half_length + radius, limit);
    float tall = pc_minf(fabsf(path.direction.y) * path.half_length + radius, limit);
    struct pc_window box =
        pc_quadtree_squares_within(level, (pc_vec2){surface.x - wide, surface.y - tall},
                                   (pc_vec2){surface.x + wide, surface.y + tall});
    struct pc_gaussian_pair *pairs = view->pairs;
    const struct pc_gaussian *images = view->tree.gaussians;
    float sharpness = 1 / params->colour_limit;
    for (int row = box.top; row < box.top + box.height; row++) {
        int end = pc_quadtree_first(level, box.left + box.width, row);
        for (int i = pc_quadtree_first(level, box.left, row); i < end; i++) {
            const struct pc_gaussian *image = &images[i];
            float dx = image->x - surface.x, dy = image->y - surface.y;
            float along = dx * path.direction.x + dy * path.direction.y;
            float across_squared = pc_square(dx * path.direction.y - dy * path.direction.x);
            float beyond = pc_maxf(fabsf(along) - path.half_length, 0);
            float factor =
                image_factor * pc_colour_similarity(surface.colour, image->colour, sharpness);
            /* (1 - x / 8)^8 is close enough to e^-x to choose by. */
            float fall = pc_maxf(1 - (across_squared + beyond * beyond) * inverse / 8, 0);
            float best = factor * peak * pc_square(pc_square(pc_square(fall)));
            pairs[count] = (struct pc_gaussian_pair){along, across_squared, factor, i, log_side};
            count += (best > MIN_OVERLAP) & (dx * dx + dy * dy <= limit * limit);
        }
    }
    return count;
}

/* Lists the Surface Gaussians that have a pair, and returns their count. */
static int find_pairs(struct pc_gaussian_view *view, const struct pc_gaussian_frame *frame, int c,
                      const pc_vec3 *colours, const struct pc_gaussian_params *params, float unit)
{
    const struct pc_camera *camera = &frame->cameras->items[c];
    const struct pc_vertex_visibility *visibility = &frame->visibilities[c];
    const struct pc_mesh *mesh = frame->mesh;
    float reach = params->reach * frame->sigma;
    PC_RESERVE(view->surfaces, visibility->seen_count);
    PC_RESERVE(view->pair_counts, visibility->seen_count);
    int surface_count = 0, pair_count = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 at = visibility->raster.projected[v];
        if (visibility->facing[v] <= 0 || !frame->movable[v] || reach > MAX_RECESSION * at.z)
            continue;
        pc_vec3 motion =
            pc_apply(pc_project_jacobian(camera, mesh->positions[v]), mesh->normals[v]);
        float speed = sqrtf(pc_square(motion.x) + pc_square(motion.y));
        struct path path = {
            .gaussian = {at.x, at.y, pc_projected_sigma(camera, frame->sigma, at.z), colours[v]},
            .direction =
                speed > 0 ? (pc_vec2){motion.x / speed, motion.y / speed} : (pc_vec2){1, 0},
            .half_length = speed * reach,
        };
        int first_pair = pair_count;
        PC_RESERVE(view->pairs, pair_count + view->tree.count);
        for (int l = 0; l < view->tree.level_count; l++)
            pair_count = pair_with_level(view, &view->tree.levels[l], path, params, pair_count);
        view->surfaces[surface_count] = (struct pc_paired_surface){
            v, first_pair, path.gaussian.sigma, speed * unit, motion.z / at.z * unit};
        view->pair_counts[surface_count] = pair_count - first_pair;
        surface_count += pair_count > first_pair;
    }
    return surface_count;
}

/* Idle lanes add to a sum each, since additions to a single one would wait for one another. */
static void fill_lane(struct pc_gaussian_view *view, struct pc_surface_block *block, int lane,
                      struct pc_paired_surface surface, int pair_count)
{
    block->sigma[lane] = surface.sigma;
    block->speed[lane] = surface.speed;
    block->recession[lane] = surface.recession;
    for (int r = 0; r < block->row_count; r++) {
        struct pc_pair_row *row = &view->rows[block->first_row + r];
        bool idle = r >= pair_count;
        struct pc_gaussian_pair pair =
            idle ? (struct pc_gaussian_pair){0} : view->pairs[surface.first_pair + r];
        if (!idle && !view->covered_number[pair.image])
            view->covered_number[pair.image] = PC_MAX_LANES + view->covered_count++;
        row->along[lane] = pair.along;
        row->across_squared[lane] = pair.across_squared;
        row->factor[lane] = pair.factor;
        int image = idle ? lane : view->covered_number[pair.image];
        row->image_and_side[lane] = image << PC_SIDE_BITS | pair.log_side;
    }
}

/* Sorts the Surface Gaussians by their number of pairs, so that few lanes idle. */
static void pack_blocks(struct pc_gaussian_view *view, int surface_count)
{
    int max_pairs = 0;
    for (int s = 0; s < surface_count; s++)
        max_pairs = pc_max(max_pairs, view->pair_counts[s]);
    pc_csr_from_keys(&view->by_pair_count, max_pairs + 1, view->pair_counts, surface_count);
    const int *order = view->by_pair_count.items;

    view->block_count = pc_padded(surface_count) / PC_MAX_LANES;
    view->row_count = view->covered_count = 0;
    PC_RESERVE(view->vertices, pc_padded(surface_count));
    PC_RESERVE(view->gradient, pc_padded(surface_count));
    PC_RESERVE(view->blocks, view->block_count);
    PC_RESERVE(view->covered_number, view->tree.count);
    PC_ZERO(view->covered_number, view->tree.count);
    for (int b = 0; b < view->block_count; b++) {
        struct pc_surface_block *block = &view->blocks[b];
        int last = surface_count - 1 - b * PC_MAX_LANES;
        block->first_row = view->row_count;
        block->row_count = view->pair_counts[order[last]];
        view->row_count += block->row_count;
        PC_RESERVE(view->rows, view->row_count + PC_ROWS_AHEAD);
        for (int lane = 0; lane < PC_MAX_LANES; lane++) {
            /* The order is not that of memory, so the next block's pairs are prefetched. */
            int upcoming = order[pc_max(last - PC_MAX_LANES - lane, 0)];
            __builtin_prefetch(&view->pairs[view->surfaces[upcoming].first_pair]);
            int s = order[pc_max(last - lane, 0)];
            view->vertices[b * PC_MAX_LANES + lane] = view->surfaces[s].vertex;
            fill_lane(view, block, lane, view->surfaces[s],
                      lane <= last ? view->pair_counts[s] : 0);
        }
    }
    PC_RESERVE(view->coverage, PC_MAX_LANES + pc_padded(view->covered_count));
}

void pc_gaussian_view_pair(struct pc_gaussian_view *view, const struct pc_gaussian_frame *frame,
                           int camera, const pc_vec3 *colours,
                           const struct pc_gaussian_params *params, float unit)
{
    const struct pc_vertex_visibility *visibility = &frame->visibilities[camera];
    const struct pc_image *picture = &frame->pictures->images[camera];

    struct pc_window window = {0};
    if (visibility->seen_count > 0)
        window = pc_window_grown(visibility->raster.window, (int)params->pixel_limit);
    pc_quadtree_build(&view->tree, picture, frame->masks ? &frame->masks->images[camera] : NULL,
                      window, params->quadtree);
    view->normalised = params->normalised;
    pack_blocks(view, find_pairs(view, frame, camera, colours, params, unit));
}

void pc_gaussian_view_free(struct pc_gaussian_view *view)
{
    pc_quadtree_free(&view->tree);
    pc_csr_free(&view->by_pair_count);
    PC_FREE(view->blocks, view->rows, view->vertices, view->gradient, view->coverage,
            view->surfaces, view->pairs, view->pair_counts, view->covered_number);
    *view = (struct pc_gaussian_view){0};
}

double pc_gaussian_view_evaluate(struct pc_gaussian_view *view, const float *k,
                                 struct pc_gradient_row *derivatives)
{
    int padded_count = PC_MAX_LANES + pc_padded(view->covered_count);
    PC_ZERO(view->coverage, padded_count);
    PC_DISPATCH(pc_overlap_kernel)(view, k, derivatives);
    double totals[PC_MAX_LANES] = {0}, total = 0;
    for (int i = 0; i < padded_count; i += PC_MAX_LANES)
        for (int lane = 0; lane < PC_MAX_LANES; lane++)
            totals[lane] += view->coverage[i + lane];
    for (int lane = 0; lane < PC_MAX_LANES; lane++)
        total += totals[lane];
    return total;
}
