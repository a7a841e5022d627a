/* The area that Model Gaussians cover, with an Image Gaussian in each lane. With o an overlap and V
 * its variance, do / dx = 2 o (x_image - x_model) / V, unless the Image Gaussian is wholly covered.
 */
#include "methods/pose/overlap_view.h"

static const float farthest_exponent = 9; /* leaves 1e-4 */

static bool is_near(const struct pc_image_tile *tile, const struct pc_gaussian *model)
{
    float dx = model->x - pc_clampf(model->x, tile->low.x, tile->high.x);
    float dy = model->y - pc_clampf(model->y, tile->low.y, tile->high.y);
    return dx * dx + dy * dy < farthest_exponent * (pc_square(model->sigma) + tile->widest);
}

static void add_to(float *sums, pc_floats values)
{
    pc_store(sums, pc_load(sums) + values);
}

/* Stores the overlaps of the pairs that are near, and returns their count. */
static int find_overlaps(struct pc_overlap_view *view, const struct pc_image_tile *tile,
                         float *sums)
{
    int count = 0;
    for (int p = tile->first_pair; p < tile->first_pair + tile->pair_count; p++) {
        const struct pc_tile_pair *pair = &view->pairs[p];
        const struct pc_gaussian model = view->models[pair->model].gaussian;
        if (!is_near(tile, &model))
            continue;
        struct pc_pair_overlap *overlap_of_pair = &view->overlaps[count++];
        overlap_of_pair->model = pair->model;
        for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES) {
            pc_floats dx = pc_load(&tile->x[lane]) - model.x,
                      dy = pc_load(&tile->y[lane]) - model.y;
            struct pc_overlap overlap = pc_overlap_of(
                pc_load(&pair->factor[lane]), dx * dx + dy * dy, pc_splat(pc_square(model.sigma)),
                pc_load(&tile->variance[lane]), false);
            pc_store(&overlap_of_pair->value[lane], overlap.value);
            pc_store(&overlap_of_pair->gradient[lane],
                     -2.0F * overlap.value * overlap.by_distance_squared);
            add_to(&sums[lane], overlap.value);
        }
    }
    return count;
}

void PC_KERNEL(pc_cover_kernel)(struct pc_overlap_view *view, float *covered)
{
    for (int t = 0; t < view->tile_count; t++) {
        const struct pc_image_tile *tile = &view->tiles[t];
        float sums[PC_MAX_LANES] = {0};
        int count = find_overlaps(view, tile, sums);
        for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES) {
            pc_floats sum = pc_load(&sums[lane]), area = pc_load(&tile->area[lane]);
            pc_floats x = pc_load(&tile->x[lane]), y = pc_load(&tile->y[lane]);
            pc_floats open_area = pc_select(pc_less(sum, pc_splat(1)), area, pc_splat(0));
            add_to(&covered[lane], area * pc_lanes_min(sum, pc_splat(1)));
            for (const struct pc_pair_overlap *overlap_of_pair = view->overlaps;
                 overlap_of_pair < view->overlaps + count; overlap_of_pair++) {
                struct pc_model_gaussian *model = &view->models[overlap_of_pair->model];
                pc_floats weight = open_area * pc_load(&overlap_of_pair->gradient[lane]);
                add_to(&model->by_x[lane], weight * (x - model->gaussian.x));
                add_to(&model->by_y[lane], weight * (y - model->gaussian.y));
                add_to(&model->matched[lane], area * pc_load(&overlap_of_pair->value[lane]));
            }
        }
    }
}
