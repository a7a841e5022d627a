/* An edge-function rasteriser. Triangles are set up in batches, one in each lane. Most triangles of
 * a dense mesh have a few cells in their boxes: these stay in their lanes, walk their boxes
 * together and queue the cells that they cover, for a depth test without branches. A large triangle
 * is filled alone, with a run of its cells in the lanes. The nearest triangle wins a cell, and of
 * equals the first, so the way that each is drawn changes nothing. */
#include "base/memory.h"
#include "math/lanes3.h"
#include "render/raster.h"

/* Keeps rounding from opening pinholes along shared edges. */
static const float EDGE_SLACK = 1e-5F;

/* The most cells in the box of a small triangle, and the fragments that make a depth test due. */
enum { SMALL_BOX = 16, ENOUGH_FRAGMENTS = 256 };
enum { MOST_FRAGMENTS = ENOUGH_FRAGMENTS + (SMALL_BOX + 1) * PC_LANES };

/* A function of the offset (x, y) from a triangle's first corner: x per_x + y per_y. */
struct gradient {
    pc_floats per_x, per_y;
};

struct batch {
    pc_floats left, right, top, bottom;                    /* whole numbers */
    pc_floats x, y, inverse_depth;                         /* of the first corner */
    struct gradient second, third, inverse_depth_gradient; /* of two barycentrics, and 1 / z */
};

/* Depths are the bits of positive floats, which sort as the floats do. */
struct fragments {
    int32_t cells[MOST_FRAGMENTS], inverse_depths[MOST_FRAGMENTS], triangles[MOST_FRAGMENTS];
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
static PC_INLINE pc_mask span(pc_floats a, pc_floats b, pc_floats c, int size, pc_floats *first,
                              pc_floats *last)
{
    pc_floats low = pc_lanes_clamp(pc_lanes_min(a, pc_lanes_min(b, c)), 0, (float)size);
    pc_floats high = pc_lanes_clamp(pc_lanes_max(a, pc_lanes_max(b, c)), -1, (float)size - 1);
    *first = -pc_lanes_floor(-low);
    *last = pc_lanes_floor(high);
    return pc_at_most(*first, *last);
}

/* Finds the triangles that may cover a cell. False if there is none. */
static PC_INLINE bool set_up(const struct pc_raster *raster, const pc_triangle *triangles,
                             struct batch *batch, pc_mask *drawn)
{
    pc_lanes3 a = load_corner(raster, triangles, 0), b = load_corner(raster, triangles, 1),
              c = load_corner(raster, triangles, 2);
    pc_lanes3 u = pc_sub3(b, a), v = pc_sub3(c, a);

    /* With y down, a triangle that faces the camera has a negative area. */
    pc_floats area = u.x * v.y - v.x * u.y;
    *drawn = pc_less(raster->cull_backs ? area : -pc_lanes_abs(area), pc_splat(0));
    if (!pc_any(*drawn))
        return false;
    *drawn &= pc_less(pc_splat(0), pc_lanes_min(a.z, pc_lanes_min(b.z, c.z))) &
              span(a.x, b.x, c.x, raster->window.width, &batch->left, &batch->right) &
              span(a.y, b.y, c.y, raster->window.height, &batch->top, &batch->bottom);
    if (!pc_any(*drawn))
        return false;

    pc_floats inverse = 1.0F / area, inverse_depth = 1.0F / a.z;
    pc_floats change_b = 1.0F / b.z - inverse_depth, change_c = 1.0F / c.z - inverse_depth;
    batch->x = a.x, batch->y = a.y, batch->inverse_depth = inverse_depth;
    batch->second = (struct gradient){v.y * inverse, -v.x * inverse};
    batch->third = (struct gradient){-u.y * inverse, u.x * inverse};
    batch->inverse_depth_gradient = (struct gradient){(v.y * change_b - u.y * change_c) * inverse,
                                                      (u.x * change_c - v.x * change_b) * inverse};
    return true;
}

/* Whether each lane's triangle covers its cell, and how near. */
static PC_INLINE pc_mask covers(const struct batch *batch, pc_floats column, pc_floats row,
                                pc_floats *inverse_depth)
{
    pc_floats x = column - batch->x, y = row - batch->y;
    pc_floats second = x * batch->second.per_x + y * batch->second.per_y;
    pc_floats third = x * batch->third.per_x + y * batch->third.per_y;
    *inverse_depth = x * batch->inverse_depth_gradient.per_x +
                     (y * batch->inverse_depth_gradient.per_y + batch->inverse_depth);
    return pc_at_most(pc_splat(-EDGE_SLACK),
                      pc_lanes_min(pc_lanes_min(second, third), 1.0F - second - third));
}

/* Queues the fragments of small triangles after `count` others, and returns the new count. */
static PC_INLINE int walk(const struct batch *batch, pc_mask walking, pc_ints triangles, int stride,
                          struct fragments *fragments, int count)
{
    pc_floats column = batch->left, row = batch->top, inverse_depth;
    while (pc_any(walking)) {
        pc_mask covered = walking & covers(batch, column, row, &inverse_depth);
        covered &= pc_less(pc_splat(0), inverse_depth);
        pc_store_compressed(&fragments->cells[count], covered,
                            pc_to_ints(row) * stride + pc_to_ints(column));
        pc_store_compressed(&fragments->inverse_depths[count], covered,
                            pc_bits_of_floats(inverse_depth));
        pc_store_compressed(&fragments->triangles[count], covered, triangles);
        count += pc_mask_count(covered);

        pc_mask stays_in_row = pc_less(column, batch->right);
        column = pc_select(stays_in_row, column + 1.0F, batch->left);
        row = pc_select(stays_in_row, row, row + 1.0F);
        walking &= pc_at_most(row, batch->bottom);
    }
    return count;
}

/* Greater for the one that wins a cell. */
static inline uint64_t rank(int32_t inverse_depth, int32_t triangle)
{
    return (uint64_t)(uint32_t)inverse_depth << 32 | ~(uint32_t)triangle;
}

static void test_depths(const struct pc_raster *raster, const struct fragments *fragments,
                        int count)
{
    float *inverse_depth = raster->inverse_depth;
    int32_t *triangles = raster->triangles;
    for (int i = 0; i < count; i++) {
        int32_t cell = fragments->cells[i], bits;
        memcpy(&bits, &inverse_depth[cell], sizeof bits);
        uint64_t old = rank(bits, triangles[cell]);
        uint64_t best = rank(fragments->inverse_depths[i], fragments->triangles[i]);
        best = old > best ? old : best;
        bits = (int32_t)(best >> 32);
        memcpy(&inverse_depth[cell], &bits, sizeof bits);
        triangles[cell] = (int32_t)~best;
    }
}

static PC_INLINE float lane(const pc_floats *values, int k)
{
    float value;
    memcpy(&value, (const float *)values + k, sizeof value);
    return value;
}

static PC_INLINE struct gradient splat_gradient(const struct gradient *gradient, int k)
{
    return (struct gradient){pc_splat(lane(&gradient->per_x, k)),
                             pc_splat(lane(&gradient->per_y, k))};
}

/* The triangle of lane k, which comes after all those in the z-buffer. */
static void fill(const struct pc_raster *raster, const struct batch *batch, int k, int triangle)
{
    const struct batch one = {.x = pc_splat(lane(&batch->x, k)),
                              .y = pc_splat(lane(&batch->y, k)),
                              .inverse_depth = pc_splat(lane(&batch->inverse_depth, k)),
                              .second = splat_gradient(&batch->second, k),
                              .third = splat_gradient(&batch->third, k),
                              .inverse_depth_gradient =
                                  splat_gradient(&batch->inverse_depth_gradient, k)};
    float *inverse_depth = raster->inverse_depth;
    int32_t *triangles = raster->triangles;
    float left = lane(&batch->left, k), right = lane(&batch->right, k), top = lane(&batch->top, k);
    int stride = raster->stride, last_row = (int)lane(&batch->bottom, k) * stride;
    for (int i = (int)left / PC_LANES * PC_LANES; i <= (int)right; i += PC_LANES) {
        pc_floats column = pc_to_floats(pc_lane_numbers() + i), row = pc_splat(top), here;
        pc_mask in_box = pc_at_most(pc_splat(left), column) & pc_at_most(column, pc_splat(right));
        for (int cell = (int)top * stride + i; cell <= last_row + i; cell += stride) {
            pc_floats old = pc_load(&inverse_depth[cell]);
            pc_mask wins = in_box & covers(&one, column, row, &here);
            wins &= pc_less(old, here);
            pc_store(&inverse_depth[cell], pc_select(wins, here, old));
            pc_store_ints(&triangles[cell], pc_select_ints(wins, pc_splat_int(triangle),
                                                           pc_load_ints(&triangles[cell])));
            row += 1;
        }
    }
}

void PC_KERNEL(pc_raster_kernel)(struct pc_raster *raster, const struct pc_mesh *mesh)
{
    const struct pc_raster target = *raster; /* a copy that the stores cannot alias */
    struct fragments fragments = {0};
    int whole = mesh->triangle_count / PC_LANES * PC_LANES, count = 0;
    pc_triangle last[PC_LANES] = {0}; /* padded with triangles of no area */
    PC_COPY(last, mesh->triangles + whole, mesh->triangle_count - whole);
    for (int first = 0; first < mesh->triangle_count; first += PC_LANES) {
        struct batch batch;
        pc_mask drawn;
        if (!set_up(&target, first < whole ? &mesh->triangles[first] : last, &batch, &drawn))
            continue;
        pc_mask is_small =
            pc_at_most((batch.right - batch.left + 1.0F) * (batch.bottom - batch.top + 1.0F),
                       pc_splat(SMALL_BOX));
        unsigned large = pc_mask_bits(drawn & pc_not(is_small));
        if (large) {
            const struct batch stored = batch; /* so that the other stays in registers */
            for (; large; large &= large - 1)
                fill(&target, &stored, __builtin_ctz(large), first + __builtin_ctz(large));
        }
        count = walk(&batch, drawn & is_small, pc_lane_numbers() + first, target.stride, &fragments,
                     count);
        if (count >= ENOUGH_FRAGMENTS) {
            test_depths(&target, &fragments, count);
            count = 0;
        }
    }
    test_depths(&target, &fragments, count);
}

void PC_KERNEL(pc_projected_box_kernel)(const pc_vec3 *projected, int count, pc_box *box)
{
    pc_floats left = pc_splat(INFINITY), top = left, right = -left, bottom = -left;
    for (int v = 0; v < count; v += PC_LANES) {
        pc_lanes3 at = pc_load3_some(&projected[v], count - v);
        pc_mask is_ahead = pc_less(pc_splat(0), at.z);
        left = pc_select(is_ahead, pc_lanes_min(at.x, left), left);
        top = pc_select(is_ahead, pc_lanes_min(at.y, top), top);
        right = pc_select(is_ahead, pc_lanes_max(at.x, right), right);
        bottom = pc_select(is_ahead, pc_lanes_max(at.y, bottom), bottom);
    }
    *box = PC_EMPTY_BOX;
    for (int k = 0; k < PC_LANES; k++)
        if (lane(&left, k) <= lane(&right, k))
            *box = pc_box_with(pc_box_with(*box, (pc_vec3){lane(&left, k), lane(&top, k), 0}),
                               (pc_vec3){lane(&right, k), lane(&bottom, k), 0});
}
