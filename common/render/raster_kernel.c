/* An edge-function rasteriser. Two passes over each batch of triangles: set them up, a triangle in
 * each lane; then fill those that can cover a cell, a run of cells in each lane. */
#include "base/memory.h"
#include "math/lanes3.h"
#include "render/raster.h"

/* Keeps rounding from opening pinholes along shared edges. */
static const float EDGE_SLACK = 1e-5F;

/* A function of the offset (x, y) from a triangle's first corner: x per_x + y per_y. */
struct gradient {
    float per_x[PC_LANES], per_y[PC_LANES];
};

struct batch {
    int32_t left[PC_LANES], right[PC_LANES], top[PC_LANES], bottom[PC_LANES];
    float x[PC_LANES], y[PC_LANES], inverse_depth[PC_LANES]; /* of the first corner */
    struct gradient second, third, inverse_depth_gradient;   /* of two barycentrics, and 1 / z */
};

/* In cells from the window's corner. */
static PC_INLINE pc_lanes3 load_corner(const struct pc_raster *raster, const pc_triangle *triangles,
                                       int c)
{
    pc_lanes3 p = pc_gather3(raster->projected, (const int32_t *)triangles + c, 3);
    float scale = 1 / (float)raster->shrink;
    return (pc_lanes3){p.x * scale - (float)raster->window.left,
                       p.y * scale - (float)raster->window.top, p.z};
}

/* The whole numbers in [0, size) that lie between the least and the greatest of a, b and c. */
static PC_INLINE pc_mask span(pc_floats a, pc_floats b, pc_floats c, int size, int32_t *first,
                              int32_t *last)
{
    pc_floats low = pc_lanes_clamp(pc_lanes_min(a, pc_lanes_min(b, c)), 0, (float)size);
    pc_floats high = pc_lanes_clamp(pc_lanes_max(a, pc_lanes_max(b, c)), -1, (float)size - 1);
    low = -pc_lanes_floor(-low);
    high = pc_lanes_floor(high);
    pc_store_ints(first, pc_to_ints(low));
    pc_store_ints(last, pc_to_ints(high));
    return pc_at_most(low, high);
}

/* Most triangles of a dense mesh have one cell or none in their box. The test is that of fill(). */
static pc_mask may_cover(const struct batch *batch)
{
    pc_ints left = pc_load_ints(batch->left), top = pc_load_ints(batch->top);
    pc_ints more = pc_load_ints(batch->right) - left + pc_load_ints(batch->bottom) - top;
    pc_floats x = pc_to_floats(left) - pc_load(batch->x), y = pc_to_floats(top) - pc_load(batch->y);
    pc_floats second = x * pc_load(batch->second.per_x) + y * pc_load(batch->second.per_y);
    pc_floats third = x * pc_load(batch->third.per_x) + y * pc_load(batch->third.per_y);
    pc_floats least = pc_lanes_min(pc_lanes_min(second, third), 1.0F - second - third);
    return pc_less(pc_splat(0), pc_to_floats(more)) | pc_at_most(pc_splat(-EDGE_SLACK), least);
}

/* Returns a bit for each triangle that is worth filling. */
static PC_INLINE unsigned set_up(const struct pc_raster *raster, const pc_triangle *triangles,
                                 struct batch *batch)
{
    pc_lanes3 a = load_corner(raster, triangles, 0), b = load_corner(raster, triangles, 1),
              c = load_corner(raster, triangles, 2);
    pc_lanes3 u = pc_sub3(b, a), v = pc_sub3(c, a);

    /* With y down, a triangle that faces the camera has a negative area. */
    pc_floats area = u.x * v.y - v.x * u.y;
    pc_mask drawn = pc_less(raster->cull_backs ? area : -pc_lanes_abs(area), pc_splat(0)) &
                    pc_less(pc_splat(0), pc_lanes_min(a.z, pc_lanes_min(b.z, c.z))) &
                    span(a.x, b.x, c.x, raster->window.width, batch->left, batch->right) &
                    span(a.y, b.y, c.y, raster->window.height, batch->top, batch->bottom);
    if (!pc_any(drawn))
        return 0;

    pc_floats inverse = 1.0F / area, inverse_depth = 1.0F / a.z;
    pc_floats change_b = 1.0F / b.z - inverse_depth, change_c = 1.0F / c.z - inverse_depth;
    pc_store(batch->x, a.x);
    pc_store(batch->y, a.y);
    pc_store(batch->inverse_depth, inverse_depth);
    pc_store(batch->second.per_x, v.y * inverse);
    pc_store(batch->second.per_y, -v.x * inverse);
    pc_store(batch->third.per_x, -u.y * inverse);
    pc_store(batch->third.per_y, u.x * inverse);
    pc_store(batch->inverse_depth_gradient.per_x, (v.y * change_b - u.y * change_c) * inverse);
    pc_store(batch->inverse_depth_gradient.per_y, (u.x * change_c - v.x * change_b) * inverse);
    return pc_mask_bits(drawn & may_cover(batch));
}

static void fill(const struct pc_raster *raster, const struct batch *batch, int k, int triangle)
{
    float *inverse_depth = raster->inverse_depth;
    int32_t *triangles = raster->triangles;
    int stride = raster->stride, left = batch->left[k], right = batch->right[k];
    int top = batch->top[k], bottom = batch->bottom[k];
    for (int i = left / PC_LANES * PC_LANES; i <= right; i += PC_LANES) {
        pc_floats column = pc_to_floats(pc_lane_numbers() + i), x = column - batch->x[k];
        pc_mask in_box =
            pc_at_most(pc_splat((float)left), column) & pc_at_most(column, pc_splat((float)right));
        pc_floats row = pc_splat((float)top);
        for (int cell = top * stride + i; cell <= bottom * stride + i; cell += stride) {
            pc_floats y = row - batch->y[k];
            row += 1;
            pc_floats second = x * batch->second.per_x[k] + y * batch->second.per_y[k];
            pc_floats third = x * batch->third.per_x[k] + y * batch->third.per_y[k];
            pc_floats inverse_depth_here =
                x * batch->inverse_depth_gradient.per_x[k] +
                (y * batch->inverse_depth_gradient.per_y[k] + batch->inverse_depth[k]);
            pc_floats least = pc_lanes_min(pc_lanes_min(second, third), 1.0F - second - third);
            pc_floats old = pc_load(&inverse_depth[cell]);
            pc_mask wins = in_box & pc_at_most(pc_splat(-EDGE_SLACK), least) &
                           pc_less(old, inverse_depth_here);
            pc_store(&inverse_depth[cell], pc_select(wins, inverse_depth_here, old));
            pc_store_ints(&triangles[cell], pc_select_ints(wins, pc_splat_int(triangle),
                                                           pc_load_ints(&triangles[cell])));
        }
    }
}

void PC_KERNEL(pc_raster_kernel)(struct pc_raster *raster, const struct pc_mesh *mesh)
{
    struct batch batch;
    int whole = mesh->triangle_count / PC_LANES * PC_LANES;
    pc_triangle last[PC_LANES] = {0}; /* padded with triangles of no area */
    PC_COPY(last, mesh->triangles + whole, mesh->triangle_count - whole);
    for (int first = 0; first < mesh->triangle_count; first += PC_LANES)
        for (unsigned left = set_up(raster, first < whole ? &mesh->triangles[first] : last, &batch);
             left; left &= left - 1) {
            int k = __builtin_ctz(left);
            fill(raster, &batch, k, first + k);
        }
}
