/* The overlaps of one camera and their gradient. With r = z0 / z = 1 / (1 + k recession):
 *
 *     travel = speed k r                      d travel / dk   = speed r^2
 *     sigma  = sigma0 r                       d ln sigma / dk = -recession r
 *     d^2    = (along - travel)^2 + across^2  d d^2 / dk      = -2 (along - travel) speed r^2
 *
 * and the chain rule on the derivatives of gauss/gaussian.h gives the paper's equation 15. */
#include "methods/refine/gaussian_view.h"

/* The displaced Surface Gaussians in a vector's lanes: what all their pairs share. */
struct surface_lanes {
    pc_floats travel, variance, factor;
    pc_floats distance_derivative; /* d d^2 / dk, over (along - travel) */
    pc_floats sigma_derivative;    /* d ln sigma / dk */
};

static struct surface_lanes displace(const struct pc_gaussian_view *view, int b, int lane,
                                     const float *displacements)
{
    const struct pc_surface_block *block = &view->blocks[b];
    pc_floats k = pc_gather_listed(displacements, &view->vertices[b * PC_MAX_LANES + lane]);
    pc_floats speed = pc_load(&block->speed[lane]), recession = pc_load(&block->recession[lane]);
    pc_floats r = 1.0F / (1.0F + k * recession), sigma = pc_load(&block->sigma[lane]) * r;
    return (struct surface_lanes){speed * k * r, sigma * sigma,
                                  pc_overlap_model_factor(sigma, view->normalised),
                                  -2.0F * speed * r * r, -recession * r};
}

/* (side / 2)^2, put together as a float's exponent. */
static pc_floats variance_of(pc_ints image_and_side)
{
    pc_ints log_side = image_and_side & ((1 << PC_SIDE_BITS) - 1);
    return pc_floats_from_bits((2 * log_side - 2 + 127) << 23);
}

static void overlap_row(const struct pc_pair_row *row, int lane,
                        const struct surface_lanes *surface_lanes, bool normalised, float *values,
                        struct pc_gradient_row *derivatives)
{
    pc_ints image_and_side = pc_load_ints(&row->image_and_side[lane]);
    pc_floats ahead = pc_load(&row->along[lane]) - surface_lanes->travel;
    struct pc_overlap overlap =
        pc_overlap_of(surface_lanes->factor * pc_load(&row->factor[lane]),
                      ahead * ahead + pc_load(&row->across_squared[lane]), surface_lanes->variance,
                      variance_of(image_and_side), normalised);
    pc_floats log_derivative =
        overlap.by_distance_squared * ahead * surface_lanes->distance_derivative +
        overlap.by_log_sigma * surface_lanes->sigma_derivative;
    pc_store(&values[lane], overlap.value);
    pc_store(&derivatives->derivative[lane], overlap.value * log_derivative);
    pc_store_ints(&derivatives->image[lane], image_and_side >> PC_SIDE_BITS);
}

static void prefetch_row(const struct pc_pair_row *row)
{
    enum { CACHE_LINE = 64 };
    for (size_t offset = 0; offset < sizeof *row; offset += CACHE_LINE)
        __builtin_prefetch((const char *)&row[PC_ROWS_AHEAD] + offset);
}

/* The sums are taken one pair at a time, in an order that no width of vector changes. */
static void add_coverage(const struct pc_gaussian_view *view, int b, const float *k,
                         struct pc_gradient_row *derivatives)
{
    enum { VECTORS = PC_MAX_LANES / PC_LANES, BATCH = 32 /* rows that stay in the first cache */ };
    struct surface_lanes surface_lanes[VECTORS];
    for (int i = 0; i < VECTORS; i++)
        surface_lanes[i] = displace(view, b, i * PC_LANES, k);
    const struct pc_pair_row *rows = view->rows;
    bool normalised = view->normalised;
    float values[BATCH][PC_MAX_LANES], *coverage = view->coverage;
    int end = view->blocks[b].first_row + view->blocks[b].row_count;
    for (int first = view->blocks[b].first_row; first < end; first += BATCH) {
        int last = pc_min(first + BATCH, end);
        for (int r = first; r < last; r++) {
            prefetch_row(&rows[r]);
            for (int i = 0; i < VECTORS; i++)
                overlap_row(&rows[r], i * PC_LANES, &surface_lanes[i], normalised,
                            values[r - first], &derivatives[r]);
        }
        for (int r = first; r < last; r++)
            for (int lane = 0; lane < PC_MAX_LANES; lane++)
                coverage[derivatives[r].image[lane]] += values[r - first][lane];
    }
}

/* An Image Gaussian that is wholly covered has no gradient (equation 16). */
static void sum_gradient(const struct pc_gaussian_view *view, int b,
                         const struct pc_gradient_row *derivatives)
{
    const struct pc_surface_block *block = &view->blocks[b];
    for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES) {
        pc_floats sum = pc_splat(0);
        for (int r = block->first_row; r < block->first_row + block->row_count; r++) {
            pc_floats coverage = pc_gather_listed(view->coverage, &derivatives[r].image[lane]);
            sum += pc_select(pc_less(coverage, pc_splat(1)),
                             pc_load(&derivatives[r].derivative[lane]), pc_splat(0));
        }
        pc_store(&view->gradient[b * PC_MAX_LANES + lane], sum);
    }
}

void PC_KERNEL(pc_overlap_kernel)(struct pc_gaussian_view *view, const float *k,
                                  struct pc_gradient_row *derivatives)
{
    for (int b = 0; b < view->block_count; b++)
        add_coverage(view, b, k, derivatives);
    for (int i = PC_MAX_LANES; i < PC_MAX_LANES + view->covered_count; i += PC_LANES)
        pc_store(&view->coverage[i], pc_lanes_min(pc_load(&view->coverage[i]), pc_splat(1)));
    for (int b = 0; b < view->block_count; b++)
        sum_gradient(view, b, derivatives);
}
