/* The field. A camera's opinion of a point is the share of the subject in a box of pixels around
 * it, a little wider than a voxel: a ramp across the outline, which places the surface between
 * samples. A camera that does not have the point in its picture has no opinion. The field is the
 * lowest opinion, after leaving out as many as may be wrong, less one half. */
#include "camera/camera_lanes.h"
#include "hull/carve.h"

/* Half the box, in voxels. Narrower, the ramp would not span two samples; wider, it would erode. */
static const float FILTER_REACH = 0.75F;

/* One camera in this many may be wrong. With fewer, each alone carves too much to be overruled. */
static const float VIEWS_PER_MISTAKE = 10;

static pc_floats tolerance_for(const struct pc_carving *carving, pc_floats views)
{
    if (carving->tolerance >= 0)
        return pc_splat((float)carving->tolerance);
    return pc_lanes_min(pc_lanes_floor((views + 0.5F) / VIEWS_PER_MISTAKE),
                        pc_splat(PC_MOST_TOLERANCE));
}

static pc_floats count(pc_mask mask)
{
    return pc_select(mask, pc_splat(1), pc_splat(0));
}

/* The table's line nearest to a position along one axis, within the picture. */
static pc_floats nearest_line(pc_floats pixel, int shrink, int size)
{
    float scale = 1 / (float)shrink;
    return pc_lanes_floor(
        pc_lanes_clamp((pixel + 0.5F) * scale + 0.5F, 0, ceilf((float)size * scale)));
}

static pc_ints table_index(pc_floats line, int first, int count)
{
    return pc_to_ints(pc_lanes_clamp(line - (float)first, 0, (float)count));
}

/* The subject's share of the pixels within (reach_x, reach_y) of a position. */
static inline pc_floats coverage(const struct pc_silhouette *silhouette, pc_lanes3 pixel,
                                 pc_floats reach_x, pc_floats reach_y)
{
    int shrink = silhouette->shrink, width = silhouette->camera->width,
        height = silhouette->camera->height;
    struct pc_window window = silhouette->window;
    pc_floats left = nearest_line(pixel.x - reach_x, shrink, width);
    pc_floats right = nearest_line(pixel.x + reach_x, shrink, width);
    pc_floats top = nearest_line(pixel.y - reach_y, shrink, height);
    pc_floats bottom = nearest_line(pixel.y + reach_y, shrink, height);
    pc_floats area =
        (pc_lanes_min(right * (float)shrink, pc_splat((float)width)) - left * (float)shrink) *
        (pc_lanes_min(bottom * (float)shrink, pc_splat((float)height)) - top * (float)shrink);

    pc_ints x0 = table_index(left, window.left, window.width);
    pc_ints x1 = table_index(right, window.left, window.width);
    pc_ints y0 = table_index(top, window.top, window.height) * (window.width + 1);
    pc_ints y1 = table_index(bottom, window.top, window.height) * (window.width + 1);
    const int32_t *sums = silhouette->sums;
    pc_ints subject = pc_gather_ints(sums, y1 + x1) - pc_gather_ints(sums, y1 + x0) -
                      pc_gather_ints(sums, y0 + x1) + pc_gather_ints(sums, y0 + x0);
    return pc_to_floats(subject) / pc_lanes_max(area, pc_splat(1));
}

static pc_lanes3 lattice_point(const struct pc_carving *carving, pc_lanes3 at)
{
    return pc_add_scaled3(pc_splat3(carving->origin), at, pc_splat(carving->voxel));
}

/* True where a lattice position is no more than `gap` voxels from a wall. */
static pc_mask near_wall(const struct pc_carving *carving, pc_lanes3 at, float gap)
{
    return pc_at_most(pc_lanes_min(at.x, pc_lanes_min(at.y, at.z)), pc_splat(gap)) |
           pc_at_most(pc_splat((float)carving->side - gap),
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

/* What a camera can say of whole cubes, from a box of pixels that is sure to hold them. */
struct outlook {
    pc_mask unseen, all_seen, empty, full;
};

static struct outlook look_at_cubes(const struct pc_silhouette *silhouette, pc_lanes3 centre,
                                    float half)
{
    const struct pc_camera *camera = silhouette->camera;
    pc_mat3 axes = camera->camera_from_world;
    pc_lanes3 local = pc_lanes_local(camera, centre);
    pc_floats near = local.z - half * cube_reach(axes.z), far = local.z + half * cube_reach(axes.z);
    pc_floats least_depth = pc_splat(1e-4F * half);
    pc_floats per_near = 1.0F / pc_lanes_max(near, least_depth),
              per_far = 1.0F / pc_lanes_max(far, least_depth);
    struct ray_range x = rays_through(local.x, half * cube_reach(axes.x), per_near, per_far,
                                      camera->ray_low.x, camera->ray_high.x);
    struct ray_range y = rays_through(local.y, half * cube_reach(axes.y), per_near, per_far,
                                      camera->ray_low.y, camera->ray_high.y);

    pc_lanes3 pixel = pc_lanes_pixel(camera, (pc_lanes3){x.middle, y.middle, near});
    pc_floats wider = pc_lanes_max(x.half, y.half),
              rounding = pc_splat(1.5F * (float)silhouette->shrink);
    pc_floats bend = (silhouette->lens_stretch - 1) * wider;
    pc_floats reach_x = camera->fx * (x.half + bend) + rounding;
    pc_floats reach_y = camera->fy * (y.half + bend) + rounding;
    pc_floats share = coverage(silhouette, pixel, reach_x, reach_y);
    return (struct outlook){
        .unseen = pc_at_most(far, least_depth) | x.missed | y.missed,
        .all_seen =
            x.whole & y.whole &
            pc_lanes_in_view(camera, (pc_lanes3){pixel.x - reach_x, pixel.y - reach_y, near}, 0) &
            pc_lanes_in_view(camera, (pc_lanes3){pixel.x + reach_x, pixel.y + reach_y, near}, 0),
        .empty = pc_at_most(share, pc_splat(0)),
        .full = pc_at_most(pc_splat(1), share),
    };
}

void PC_KERNEL(pc_judge_cubes)(const struct pc_carving *carving, int side, struct pc_cubes *cubes,
                               int32_t *verdicts)
{
    float middle = (float)side / 2, half = (middle + FILTER_REACH / 2) * carving->voxel;
    pc_floats needed = pc_splat((float)carving->min_views);
    for (int i = 0; i < PC_MAX_LANES; i += PC_LANES) {
        pc_lanes3 at = {pc_to_floats(pc_load_ints(&cubes->x[i])) + middle,
                        pc_to_floats(pc_load_ints(&cubes->y[i])) + middle,
                        pc_to_floats(pc_load_ints(&cubes->z[i])) + middle};
        pc_lanes3 centre = lattice_point(carving, at);
        pc_floats may_see = {0}, may_agree = {0}, denies = {0}, agrees = {0};
        for (int c = 0; c < carving->camera_count; c++) {
            struct outlook look = look_at_cubes(&carving->silhouettes[c], centre, half);
            pc_mask seen = pc_not(look.unseen), inside = look.all_seen & look.full;
            may_see += count(seen);
            may_agree += count(seen & pc_not(look.empty));
            denies += count(look.all_seen & look.empty);
            agrees += count(inside);
            pc_ints verdict =
                pc_select_ints(inside, pc_splat_int(PC_INSIDE), pc_splat_int(PC_UNDECIDED));
            pc_store_ints(&verdicts[c * PC_MAX_LANES + i],
                          pc_select_ints(seen, verdict, pc_splat_int(PC_UNSEEN)));
        }
        pc_mask outside =
            pc_less(tolerance_for(carving, may_see), denies) | pc_less(may_agree, needed);
        pc_mask within = pc_at_most(needed, agrees) & pc_not(near_wall(carving, at, middle)) &
                         pc_at_most(may_see - agrees, tolerance_for(carving, agrees));
        pc_store_ints(&cubes->on_surface[i],
                      pc_select_ints(outside | within, pc_splat_int(0), pc_splat_int(1)));
    }
}

/* The lowest opinions so far, in rising order. */
struct opinions {
    pc_floats lowest[PC_MOST_TOLERANCE + 1], views;
};

static void ask_camera(const struct pc_silhouette *silhouette, pc_lanes3 point, float voxel,
                       struct opinions *opinions)
{
    const struct pc_camera *camera = silhouette->camera;
    pc_lanes3 pixel = pc_lanes_project(camera, point);
    pc_mask seen = pc_lanes_in_view(camera, pixel, 0);
    pc_floats reach = pc_lanes_max(FILTER_REACH * voxel * pc_camera_focal(camera) / pixel.z,
                                   pc_splat((float)silhouette->shrink));
    pc_floats opinion = pc_select(seen, coverage(silhouette, pixel, reach, reach), pc_splat(1));
    opinions->views += count(seen);
    for (int rank = 0; rank <= PC_MOST_TOLERANCE; rank++) {
        pc_floats higher = pc_lanes_max(opinion, opinions->lowest[rank]);
        opinions->lowest[rank] = pc_lanes_min(opinion, opinions->lowest[rank]);
        opinion = higher;
    }
}

void PC_KERNEL(pc_sample_block)(const struct pc_carving *carving, const int corner[3],
                                const int32_t *verdicts, float values[PC_BLOCK_SAMPLES])
{
    enum { RUNS = PC_BLOCK_SAMPLES / PC_LANES };
    pc_lanes3 points[RUNS];
    struct opinions opinions[RUNS];
    float sure_views = 0;
    for (int c = 0; c < carving->camera_count; c++)
        sure_views += verdicts[c * PC_MAX_LANES] == PC_INSIDE;
    for (int run = 0; run < RUNS; run++) {
        pc_ints sample = pc_lane_numbers() + run * PC_LANES, row = sample / PC_BLOCK_SIDE;
        pc_lanes3 at = {pc_to_floats(sample % PC_BLOCK_SIDE + corner[0]),
                        pc_to_floats(row % PC_BLOCK_SIDE + corner[1]),
                        pc_to_floats(row / PC_BLOCK_SIDE + corner[2])};
        points[run] = lattice_point(carving, at);
        opinions[run].views = pc_splat(sure_views);
        for (int rank = 0; rank <= PC_MOST_TOLERANCE; rank++)
            opinions[run].lowest[rank] = count(pc_not(near_wall(carving, at, 0)));
    }

    for (int c = 0; c < carving->camera_count; c++)
        for (int run = 0; run < RUNS && verdicts[c * PC_MAX_LANES] == PC_UNDECIDED; run++)
            ask_camera(&carving->silhouettes[c], points[run], carving->voxel, &opinions[run]);

    for (int run = 0; run < RUNS; run++) {
        /* The cameras that are overruled must still leave enough that agree. */
        pc_floats spare = opinions[run].views - (float)carving->min_views;
        pc_floats overruled = pc_lanes_min(tolerance_for(carving, opinions[run].views), spare);
        pc_floats opinion = pc_splat(0);
        for (int rank = 0; rank <= PC_MOST_TOLERANCE; rank++)
            opinion = pc_select(pc_at_most(pc_splat((float)rank), overruled),
                                opinions[run].lowest[rank], opinion);
        pc_store(&values[run * PC_LANES], opinion - 0.5F);
    }
}
