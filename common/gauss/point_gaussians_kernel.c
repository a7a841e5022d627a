/* A point Gaussian in each lane. With d its offset to an Image Gaussian and V the sum of their
 * variances, the gradient of an overlap o by its place in pixels is 2 o d / V. */
#include "gauss/point_gaussians.h"
#include "math/lanes3.h"

static void evaluate_lanes(struct pc_point_gaussian_block *block, int lane,
                           const struct pc_overlap_row *rows, const pc_vec3 *points)
{
    pc_lanes3 by_x = pc_load3_soa(&block->by_x[0][lane], PC_MAX_LANES),
              by_y = pc_load3_soa(&block->by_y[0][lane], PC_MAX_LANES);
    pc_lanes3 moved = pc_sub3(pc_gather3(points, &block->points[lane], 1),
                              pc_load3_soa(&block->origin[0][lane], PC_MAX_LANES));
    pc_floats x = pc_dot3(by_x, moved), y = pc_dot3(by_y, moved);
    pc_floats variance = pc_load(&block->variance[lane]);
    pc_floats overlap_sum = pc_splat(0), by_pixel_x = overlap_sum, by_pixel_y = overlap_sum;
    for (int r = block->first_row; r < block->first_row + block->row_count; r++) {
        pc_floats dx = pc_load(&rows[r].x[lane]) - x, dy = pc_load(&rows[r].y[lane]) - y;
        struct pc_overlap overlap = pc_overlap_of(pc_load(&rows[r].factor[lane]), dx * dx + dy * dy,
                                                  variance, pc_load(&rows[r].variance[lane]), true);
        pc_floats scale = -2.0F * overlap.value * overlap.by_distance_squared;
        overlap_sum += overlap.value;
        by_pixel_x += scale * dx;
        by_pixel_y += scale * dy;
    }
    pc_store(&block->overlap_sum[lane], overlap_sum);
    pc_store(&block->gradient[0][lane], by_x.x * by_pixel_x + by_y.x * by_pixel_y);
    pc_store(&block->gradient[1][lane], by_x.y * by_pixel_x + by_y.y * by_pixel_y);
    pc_store(&block->gradient[2][lane], by_x.z * by_pixel_x + by_y.z * by_pixel_y);
}

void PC_KERNEL(pc_point_gaussians_kernel)(struct pc_point_gaussians *models, const pc_vec3 *points)
{
    for (int b = 0; b < pc_padded(models->count) / PC_MAX_LANES; b++)
        for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES)
            evaluate_lanes(&models->blocks[b], lane, models->rows, points);
}
