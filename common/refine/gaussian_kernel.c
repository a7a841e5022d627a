/* The overlaps of one camera and their gradient. With r = z0 / z = 1 / (1 + k recession):
 *
 *     travel = speed k r                      d travel / dk   = speed r^2
 *     sigma  = sigma0 r                       d ln sigma / dk = -recession r
 *     d^2    = (along - travel)^2 + across^2  d d^2 / dk      = -2 (along - travel) speed r^2
 *
 * and the chain rule on the derivatives of gauss/gaussian.h gives the paper's equation 15. */
#include "refine/gaussian_view.h"

static void overlap_lanes(const struct pc_surface_block *block, struct pc_pair_row *rows, int lane,
                          const float *displacements, bool normalised, int row_count,
                          float (*values)[PC_MAX_LANES])
{
    pc_floats k = pc_gather(displacements, pc_load_ints(&block->vertex[lane]));
    pc_floats speed = pc_load(&block->speed[lane]), recession = pc_load(&block->recession[lane]);
    pc_floats r = 1.0F / (1.0F + k * recession);
    pc_floats travel = speed * k * r, sigma = pc_load(&block->sigma[lane]) * r;
    pc_floats closing = -2.0F * speed * r * r, growth = -recession * r;
    pc_floats factor = pc_overlap_model_factor(sigma, normalised), variance = sigma * sigma;
    for (int i = 0; i < row_count; i++) {
        struct pc_pair_row *row = &rows[i];
        pc_floats ahead = pc_load(&row->along[lane]) - travel;
        struct pc_overlap overlap =
            pc_overlap_of(factor * pc_load(&row->factor[lane]),
                          ahead * ahead + pc_load(&row->across_squared[lane]), variance,
                          pc_load(&row->image_variance[lane]), normalised);
        pc_store(&values[i][lane], overlap.value);
        pc_store(&row->slope[lane], overlap.value * (overlap.by_distance_squared * ahead * closing +
                                                     overlap.by_log_sigma * growth));
    }
}

/* The sums are taken one pair at a time, in an order that no width of vector changes. */
static void add_coverage(const struct pc_gaussian_view *view, const struct pc_surface_block *block,
                         const float *k)
{
    enum { BATCH = 32 }; /* rows that stay in the first cache */
    float values[BATCH][PC_MAX_LANES], *coverage = view->coverage;
    for (int done = 0; done < block->row_count; done += BATCH) {
        struct pc_pair_row *rows = &view->rows[block->first_row + done];
        int count = pc_min(BATCH, block->row_count - done);
        for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES)
            overlap_lanes(block, rows, lane, k, view->normalised, count, values);
        for (int i = 0; i < count; i++)
            for (int lane = 0; lane < PC_MAX_LANES; lane++)
                coverage[rows[i].image[lane]] += values[i][lane];
    }
}

/* An Image Gaussian that is wholly covered pulls no further (equation 16). */
static void add_slopes(const struct pc_gaussian_view *view, struct pc_surface_block *block)
{
    const struct pc_pair_row *rows = &view->rows[block->first_row];
    for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES) {
        pc_floats sum = pc_splat(0);
        for (int i = 0; i < block->row_count; i++) {
            pc_floats coverage = pc_gather(view->coverage, pc_load_ints(&rows[i].image[lane]));
            sum += pc_select(pc_less(coverage, pc_splat(1)), pc_load(&rows[i].slope[lane]),
                             pc_splat(0));
        }
        pc_store(&block->gradient[lane], sum);
    }
}

void PC_KERNEL(pc_overlap_kernel)(struct pc_gaussian_view *view, const float *k)
{
    for (int b = 0; b < view->block_count; b++)
        add_coverage(view, &view->blocks[b], k);
    for (int b = view->block_count - 1; b >= 0; b--) /* the last are still in the cache */
        add_slopes(view, &view->blocks[b]);
}
