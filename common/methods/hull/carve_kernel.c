/* The field that hull.c defines, and conservative tests of whole cubes against it. */
#include "base/limits.h"
#include "camera/camera_lanes.h"
#include "image/sample.h"
#include "methods/hull/carve.h"

/* One camera in this many may be wrong. With fewer, each alone carves too much to be ignored. */
static const float VIEWS_PER_OUTLIER = 10;

static pc_floats tolerance_for(const struct pc_carving *carving, pc_floats views)
{
    if (carving->tolerance >= 0)
        return pc_splat((float)carving->tolerance);
    return pc_lanes_min(pc_lanes_floor((views + 0.5F) / VIEWS_PER_OUTLIER),
                        pc_splat(PC_MAX_HULL_TOLERANCE));
}

static pc_floats count(pc_mask mask)
{
    return pc_select(mask, pc_splat(1), pc_splat(0));
}

/* A pixel coordinate in cells, whose centres lie on whole numbers. */
static pc_floats in_cells(pc_floats pixel, int shrink)
{
    return (pixel + 0.5F) * (1 / (float)shrink) - 0.5F;
}

/* The first of the picture's cells whose centre is past a coordinate. */
static pc_floats cell_after(pc_floats pixel, int shrink, int size)
{
    int cells = (size + shrink - 1) / shrink;
    return pc_lanes_floor(pc_lanes_clamp(in_cells(pixel, shrink) + 1.0F, 0, (float)cells));
}

static pc_ints table_index(pc_floats cell, int first, int count)
{
    return pc_to_ints(pc_lanes_clamp(cell - (float)first, 0, (float)count));
}

/* 0 if all the cells centred in a box of pixels are empty, and 1 if all are full. */
static pc_floats fullness(const struct pc_silhouette *silhouette, pc_lanes3 low, pc_lanes3 high)
{
    const struct pc_camera *camera = silhouette->camera;
    int shrink = silhouette->shrink;
    struct pc_window window = silhouette->window;
    pc_floats left = cell_after(low.x, shrink, camera->width),
              right = cell_after(high.x, shrink, camera->width);
    pc_floats top = cell_after(low.y, shrink, camera->height),
              bottom = cell_after(high.y, shrink, camera->height);
    pc_ints x0 = table_index(left, window.left, window.width);
    pc_ints x1 = table_index(right, window.left, window.width);
    pc_ints y0 = table_index(top, window.top, window.height) * (window.width + 1);
    pc_ints y1 = table_index(bottom, window.top, window.height) * (window.width + 1);
    const int32_t *sums = silhouette->sums;
    pc_ints sum = pc_gather_ints(sums, y1 + x1) - pc_gather_ints(sums, y1 + x0) -
                  pc_gather_ints(sums, y0 + x1) + pc_gather_ints(sums, y0 + x0);
    return pc_to_floats(sum) / pc_lanes_max(2.0F * (right - left) * (bottom - top), pc_splat(1));
}

/* Bilinear, from 0 to 1. */
static inline pc_floats coverage_at(const struct pc_silhouette *silhouette, pc_lanes3 pixel)
{
    struct pc_window window = silhouette->window;
    struct pc_lanes_bilinear at =
        pc_lanes_bilinear_clamped(in_cells(pixel.x, silhouette->shrink) - (float)window.left,
                                  in_cells(pixel.y, silhouette->shrink) - (float)window.top,
                                  (float)window.width - 1, (float)window.height - 1);
    pc_ints four = pc_gather_bytes(silhouette->pairs, 2 * (at.j * (window.width + 1) + at.i));
    struct pc_lanes_sample coverage =
        pc_lanes_blend(at, pc_lanes_byte(four, 0), pc_lanes_byte(four, 2), pc_lanes_byte(four, 1),
                       pc_lanes_byte(four, 3));
    return coverage.value * (1.0F / 255);
}

static pc_lanes3 lattice_point(const struct pc_carving *carving, pc_lanes3 at)
{
    return pc_add_scaled3(pc_splat3(carving->origin), at, pc_splat(carving->voxel));
}

/* True where a lattice position is no more than `margin` voxels from a wall. */
static pc_mask near_wall(const struct pc_carving *carving, pc_lanes3 at, float margin)
{
    return pc_at_most(pc_lanes_min(at.x, pc_lanes_min(at.y, at.z)), pc_splat(margin)) |
           pc_at_most(pc_splat((float)carving->side - margin),
                      pc_lanes_max(at.x, pc_lanes_max(at.y, at.z)));
}

/* The rays along one axis that can meet a box of `reach` about a point, within the camera's own. */
struct ray_range {
    pc_floats middle, half;
    pc_mask missed, whole;
};

static struct ray_range rays_through(pc_floats centre, float reach, pc_floats per_near,
                                     pc_floats per_far, float least, float most)
{
    pc_floats low = pc_lanes_min((centre - reach) * per_near, (centre - reach) * per_far);
    pc_floats high = pc_lanes_max((centre + reach) * per_near, (centre + reach) * per_far);
    pc_floats from = pc_lanes_clamp(low, least, most), to = pc_lanes_clamp(high, least, most);
    return (struct ray_range){(from + to) * 0.5F, (to - from) * 0.5F, pc_at_most(to, from),
                              pc_at_most(from, low) & pc_at_most(high, to)};
}

/* How far a cube reaches from its centre along an axis, in half sides. */
static float cube_reach(pc_vec3 axis)
{
    return fabsf(axis.x) + fabsf(axis.y) + fabsf(axis.z);
}

/* Whole cubes in one camera, from a box of pixels that is sure to hold them. */
struct cube_test {
    pc_mask unseen, all_seen, empty, full;
};

static struct cube_test test_cubes(const struct pc_silhouette *silhouette, pc_lanes3 centre,
                                   float half)
{
    const struct pc_camera *camera = silhouette->camera;
    pc_mat3 axes = camera->camera_from_world;
    pc_lanes3 local = pc_lanes_local(camera, centre);
    pc_floats near = local.z - half * cube_reach(axes.z), far = local.z + half * cube_reach(axes.z);
    pc_floats min_depth = pc_splat(1e-4F * half);
    pc_floats per_near = 1.0F / pc_lanes_max(near, min_depth),
              per_far = 1.0F / pc_lanes_max(far, min_depth);
    struct ray_range x = rays_through(local.x, half * cube_reach(axes.x), per_near, per_far,
                                      camera->ray_low.x, camera->ray_high.x);
    struct ray_range y = rays_through(local.y, half * cube_reach(axes.y), per_near, per_far,
                                      camera->ray_low.y, camera->ray_high.y);

    pc_lanes3 pixel = pc_lanes_pixel(camera, (pc_lanes3){x.middle, y.middle, near});
    pc_floats wider = pc_lanes_max(x.half, y.half), ramp = pc_splat((float)silhouette->shrink);
    pc_floats bend = (silhouette->lens_stretch - 1) * wider;
    pc_floats reach_x = camera->fx * (x.half + bend) + ramp;
    pc_floats reach_y = camera->fy * (y.half + bend) + ramp;
    pc_lanes3 low = {pixel.x - reach_x, pixel.y - reach_y, near},
              high = {pixel.x + reach_x, pixel.y + reach_y, near};
    pc_floats share = fullness(silhouette, low, high);
    return (struct cube_test){
        .unseen = pc_at_most(far, min_depth) | x.missed | y.missed,
        .all_seen = x.whole & y.whole & pc_lanes_in_view(camera, low, 0) &
                    pc_lanes_in_view(camera, high, 0),
        .empty = pc_at_most(share, pc_splat(0)),
        .full = pc_at_most(pc_splat(1), share),
    };
}

void PC_KERNEL(pc_classify_cubes)(const struct pc_carving *carving, int side,
                                  struct pc_cubes *cubes, int32_t *classes)
{
    float middle = (float)side / 2, half = middle * carving->voxel;
    pc_floats needed = pc_splat((float)carving->min_views);
    for (int i = 0; i < PC_MAX_LANES; i += PC_LANES) {
        pc_lanes3 at = {pc_to_floats(pc_load_ints(&cubes->x[i])) + middle,
                        pc_to_floats(pc_load_ints(&cubes->y[i])) + middle,
                        pc_to_floats(pc_load_ints(&cubes->z[i])) + middle};
        pc_lanes3 centre = lattice_point(carving, at);
        pc_floats may_see = {0}, may_be_inside = {0}, outside_count = {0}, inside_count = {0};
        for (int c = 0; c < carving->camera_count; c++) {
            struct cube_test test = test_cubes(&carving->silhouettes[c], centre, half);
            pc_mask seen = pc_not(test.unseen), inside = test.all_seen & test.full;
            may_see += count(seen);
            may_be_inside += count(seen & pc_not(test.empty));
            outside_count += count(test.all_seen & test.empty);
            inside_count += count(inside);
            pc_ints cube_class =
                pc_select_ints(inside, pc_splat_int(PC_INSIDE), pc_splat_int(PC_UNDECIDED));
            pc_store_ints(&classes[c * PC_MAX_LANES + i],
                          pc_select_ints(seen, cube_class, pc_splat_int(PC_UNSEEN)));
        }
        pc_mask outside = pc_less(tolerance_for(carving, may_see), outside_count) |
                          pc_less(may_be_inside, needed);
        pc_mask within = pc_at_most(needed, inside_count) & pc_not(near_wall(carving, at, middle)) &
                         pc_at_most(may_see - inside_count, tolerance_for(carving, inside_count));
        pc_store_ints(&cubes->on_surface[i],
                      pc_select_ints(outside | within, pc_splat_int(0), pc_splat_int(1)));
    }
}

/* The lowest coverages so far, in rising order, and the number of cameras that see the point. */
struct order_statistics {
    pc_floats lowest[PC_MAX_HULL_TOLERANCE + 1], views;
};

static PC_INLINE void add_camera(const struct pc_silhouette *silhouette, pc_lanes3 point, int ranks,
                                 struct order_statistics *ranked)
{
    const struct pc_camera *camera = silhouette->camera;
    pc_lanes3 pixel = pc_lanes_project(camera, point);
    pc_mask seen = pc_lanes_in_view(camera, pixel, 0);
    pc_floats coverage = pc_select(seen, coverage_at(silhouette, pixel), pc_splat(1));
    ranked->views += count(seen);
    for (int rank = 0; rank < ranks; rank++) {
        pc_floats higher = pc_lanes_max(coverage, ranked->lowest[rank]);
        ranked->lowest[rank] = pc_lanes_min(coverage, ranked->lowest[rank]);
        coverage = higher;
    }
}

/* The field at some points of a block, from the cameras that see an outline in it. */
static PC_INLINE pc_floats field_at(const struct pc_carving *carving, pc_lanes3 at,
                                    const int *undecided, int undecided_count, float sure_views,
                                    int ranks)
{
    pc_lanes3 point = lattice_point(carving, at);
    struct order_statistics ranked = {.views = pc_splat(sure_views)};
    for (int rank = 0; rank < ranks; rank++)
        ranked.lowest[rank] = count(pc_not(near_wall(carving, at, 0)));
    for (int i = 0; i < undecided_count; i++)
        add_camera(&carving->silhouettes[undecided[i]], point, ranks, &ranked);

    /* Ignoring cameras must still leave min_views that agree. */
    pc_floats spare = ranked.views - (float)carving->min_views;
    pc_floats ignored = pc_lanes_min(tolerance_for(carving, ranked.views), spare);
    pc_floats coverage = pc_splat(0);
    for (int rank = 0; rank < ranks; rank++)
        coverage =
            pc_select(pc_at_most(pc_splat((float)rank), ignored), ranked.lowest[rank], coverage);
    return coverage - 0.5F;
}

void PC_KERNEL(pc_sample_block)(const struct pc_carving *carving, const int corner[3],
                                const int32_t *classes, float values[PC_BLOCK_SAMPLES])
{
    int undecided[PC_MAX_CAMERAS], undecided_count = 0;
    float sure_views = 0;
    for (int c = 0; c < carving->camera_count; c++) {
        sure_views += classes[c * PC_MAX_LANES] == PC_INSIDE;
        undecided[undecided_count] = c;
        undecided_count += classes[c * PC_MAX_LANES] == PC_UNDECIDED;
    }
    bool is_tolerant = pc_any(pc_less(
        pc_splat(0), tolerance_for(carving, pc_splat(sure_views + (float)undecided_count))));
    for (int first = 0; first < PC_BLOCK_SAMPLES; first += PC_LANES) {
        pc_floats sample = pc_to_floats(pc_lane_numbers() + first);
        pc_floats row = pc_lanes_floor((sample + 0.5F) * (1.0F / PC_BLOCK_SIDE));
        pc_floats slice = pc_lanes_floor((row + 0.5F) * (1.0F / PC_BLOCK_SIDE));
        pc_lanes3 at = {sample - row * (float)PC_BLOCK_SIDE + (float)corner[0],
                        row - slice * (float)PC_BLOCK_SIDE + (float)corner[1],
                        slice + (float)corner[2]};
        pc_store(&values[first],
                 is_tolerant ? field_at(carving, at, undecided, undecided_count, sure_views,
                                        PC_MAX_HULL_TOLERANCE + 1)
                             : field_at(carving, at, undecided, undecided_count, sure_views, 1));
    }
}
