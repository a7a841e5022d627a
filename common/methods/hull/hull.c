/* The hull is the zero level of the field
 *
 *     f(x) = (the (t + 1)-th lowest of s_c(x), over the n cameras c that have x in view) - 1/2,
 *
 * where s_c is the bilinear coverage of camera c's mask, from 0 to 1. Its ramp across the outline
 * places the surface between samples. The tolerance t is the number of masks that may be wrong: by
 * default n / 10 and at most 3, never above n - min_views. With n < min_views, x is outside.
 *
 * An octree starts from one cube that holds all the cameras. It is split wherever the surface may
 * cross it, down to blocks of a few voxels. Only those are sampled, and only in the cameras that
 * see an outline there. So the work follows the subject's area, and needs no bounding box. */
#include "methods/hull/hull.h"

#include "base/memory.h"
#include "image/mask.h"
#include "math/statistics.h"
#include "mesh/isosurface.h"
#include "mesh/taubin.h"
#include "methods/hull/carve.h"
#include "methods/hull/ghosts.h"

/* A voxel is this share of what a picture spans, but no finer than the masks can tell. */
static const float VOXELS_ACROSS_VIEW = 260, MIN_PIXELS_PER_VOXEL = 2.25F;

/* A silhouette's cell, in voxels. Less, and its ramp would not span two samples; more erodes. */
static const float CELL_SIZE = 0.7F;

/* The first cube reaches this many times as far from the focus as the farthest camera. */
static const float VOLUME_REACH = 1.5F;

/* One round of smoothing evens out the lattice's slivers and steps. */
static const float TAUBIN_LAMBDA = 0.8F, TAUBIN_MU = -0.6F;

/* Coarse voxels are this much larger. They serve if the largest component still has a few vertices
 * for each of a tracker's surfels, which are a share of its size apart. */
static const float COARSE_FACTOR = 1.5F;
enum { LEAST_COARSE_VERTICES = 5000 };

enum {
    LONGEST_SIDE = 1 << 19,
    MAX_CUBES = 1 << 19, /* about 400 MB of samples and mesh */
};

struct cube_list {
    int count;
    struct pc_cubes *packs;
};

struct block {
    int corner[3];
    const int32_t *classes;
    bool is_crossed;
    float values[PC_BLOCK_SAMPLES];
};

struct pc_hull {
    const struct pc_cameras *cameras;
    int min_views; /* while no camera is left out */
    struct pc_carving carving;
    struct cube_list cubes, children;
    int32_t *classes;
    struct block *blocks;
    struct pc_isosurface *surface;
    struct pc_ghost_filter ghosts;
    pc_float4 *neighbour_sums;
    int largest_component;  /* of the last frame, in vertices */
    struct pc_hull *coarse; /* made when first wanted */
};

struct pc_hull_params pc_hull_defaults(void)
{
    return (struct pc_hull_params){.tolerance = -1};
}

static float default_voxel(const struct pc_cameras *cameras, pc_vec3 focus)
{
    float sides[PC_MAX_CAMERAS];
    for (int c = 0; c < cameras->count; c++)
        sides[c] = (float)pc_min(cameras->items[c].width, cameras->items[c].height);
    float pixels = pc_quantile(sides, cameras->count, 0.5F) / VOXELS_ACROSS_VIEW;
    return pc_maxf(pixels, MIN_PIXELS_PER_VOXEL) * pc_cameras_pixel_size(cameras, focus);
}

/* The largest row sum of the lens's Jacobian over the picture's rays, measured by differences. */
static float lens_stretch(const struct pc_camera *camera)
{
    enum { STEPS = 12 };
    pc_vec2 low = camera->ray_low;
    pc_vec2 step = {(camera->ray_high.x - low.x) / STEPS, (camera->ray_high.y - low.y) / STEPS};
    float most = 1, delta = 1e-2F;
    for (int j = 0; j <= STEPS; j++)
        for (int i = 0; i <= STEPS; i++) {
            pc_vec2 ray = {low.x + (float)i * step.x, low.y + (float)j * step.y};
            pc_vec2 here = pc_camera_pixel(camera, ray);
            pc_vec2 right = pc_camera_pixel(camera, (pc_vec2){ray.x + delta, ray.y});
            pc_vec2 below = pc_camera_pixel(camera, (pc_vec2){ray.x, ray.y + delta});
            most = pc_maxf(most, (fabsf(right.x - here.x) + fabsf(below.x - here.x)) /
                                     (delta * camera->fx));
            most = pc_maxf(most, (fabsf(right.y - here.y) + fabsf(below.y - here.y)) /
                                     (delta * camera->fy));
        }
    return most;
}

struct pc_hull *pc_hull_new(const struct pc_cameras *cameras, struct pc_hull_params params,
                            struct pc_error *err)
{
    int min_views =
        params.min_views ? params.min_views : pc_min(cameras->count, pc_max(3, cameras->count / 4));
    if (cameras->count < pc_max(min_views, 2)) {
        pc_fail(err, "a hull needs %d cameras, and there are %d", pc_max(min_views, 2),
                cameras->count);
        return NULL;
    }
    pc_vec3 focus = pc_cameras_focus(cameras);
    float voxel = params.voxel > 0 ? params.voxel : default_voxel(cameras, focus), reach = 0;
    for (int c = 0; c < cameras->count; c++)
        reach = pc_maxf(reach, VOLUME_REACH * pc_distance(cameras->items[c].centre, focus));
    if (!(voxel > 0 && 2 * reach / voxel <= LONGEST_SIDE)) {
        pc_fail(err, "voxels of %g m do not suit a rig that reaches %g m", (double)voxel,
                (double)reach);
        return NULL;
    }

    struct pc_hull *hull = PC_NEW(struct pc_hull, 1);
    hull->cameras = cameras;
    hull->min_views = min_views;
    hull->surface = pc_isosurface_new();
    int side = 4 * PC_BLOCK_CELLS;
    while ((float)side * voxel < 2 * reach)
        side *= 2;
    hull->carving = (struct pc_carving){
        .camera_count = cameras->count,
        .silhouettes = PC_NEW(struct pc_silhouette, cameras->count),
        .origin = pc_add_scaled(focus, (pc_vec3){1, 1, 1}, -0.5F * (float)side * voxel),
        .side = side,
        .voxel = voxel,
        .tolerance = params.tolerance,
        .min_views = min_views,
    };
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        float pixels = voxel * pc_camera_focal(camera) / pc_distance(camera->centre, focus);
        hull->carving.silhouettes[c] = (struct pc_silhouette){
            .camera = camera,
            .lens_stretch = lens_stretch(camera),
            .shrink = (int)pc_clampf(CELL_SIZE * pixels + 0.5F, 1, PC_MAX_SILHOUETTE_SHRINK),
        };
    }
    return hull;
}

void pc_hull_free(struct pc_hull *hull)
{
    if (!hull)
        return;
    for (int c = 0; c < hull->cameras->count; c++)
        pc_silhouette_free(&hull->carving.silhouettes[c]);
    pc_hull_free(hull->coarse);
    pc_isosurface_free(hull->surface);
    pc_ghost_filter_free(&hull->ghosts);
    PC_FREE(hull->carving.silhouettes, hull->cubes.packs, hull->children.packs, hull->classes,
            hull->blocks, hull->neighbour_sums, hull);
}

static void add_cube(struct cube_list *list, int x, int y, int z)
{
    int pack = list->count / PC_MAX_LANES, lane = list->count++ % PC_MAX_LANES;
    if (lane == 0) {
        PC_RESERVE(list->packs, pack + 1);
        PC_ZERO(&list->packs[pack], 1);
    }
    list->packs[pack].x[lane] = x;
    list->packs[pack].y[lane] = y;
    list->packs[pack].z[lane] = z;
}

static int32_t *classes_of_pack(const struct pc_hull *hull, int pack)
{
    return hull->classes + (size_t)pack * PC_MAX_LANES * (size_t)hull->cameras->count;
}

static void classify(struct pc_hull *hull, int side)
{
    int pack_count = pc_padded(hull->cubes.count) / PC_MAX_LANES;
    PC_RESERVE(hull->classes, (size_t)pack_count * PC_MAX_LANES * (size_t)hull->cameras->count);
#pragma omp parallel for if (pack_count > 128)
    for (int p = 0; p < pack_count; p++)
        PC_DISPATCH(pc_classify_cubes)
    (&hull->carving, side, &hull->cubes.packs[p], classes_of_pack(hull, p));
}

static void split(struct pc_hull *hull, int half)
{
    hull->children.count = 0;
    for (int i = 0; i < hull->cubes.count; i++) {
        const struct pc_cubes *pack = &hull->cubes.packs[i / PC_MAX_LANES];
        int lane = i % PC_MAX_LANES;
        for (int child = 0; child < 8 && pack->on_surface[lane]; child++)
            add_cube(&hull->children, pack->x[lane] + half * (child & 1),
                     pack->y[lane] + half * (child >> 1 & 1), pack->z[lane] + half * (child >> 2));
    }
    struct cube_list parents = hull->cubes;
    hull->cubes = hull->children;
    hull->children = parents;
}

static bool find_cubes(struct pc_hull *hull, struct pc_error *err)
{
    hull->cubes.count = 0;
    add_cube(&hull->cubes, 0, 0, 0);
    for (int side = hull->carving.side;; side /= 2) {
        classify(hull, side);
        if (side == PC_BLOCK_CELLS)
            return true;
        split(hull, side / 2);
        if (hull->cubes.count > MAX_CUBES)
            return pc_fail(err,
                           "the hull is too large for voxels of %.2g m: are the masks inverted?",
                           (double)hull->carving.voxel);
    }
}

static void sample(struct pc_hull *hull, struct pc_mesh *mesh)
{
    int count = 0;
    PC_RESERVE(hull->blocks, hull->cubes.count);
    for (int i = 0; i < hull->cubes.count; i++) {
        const struct pc_cubes *pack = &hull->cubes.packs[i / PC_MAX_LANES];
        int lane = i % PC_MAX_LANES;
        if (!pack->on_surface[lane])
            continue;
        struct block *block = &hull->blocks[count++];
        PC_COPY(block->corner, ((int[]){pack->x[lane], pack->y[lane], pack->z[lane]}), 3);
        block->classes = classes_of_pack(hull, i / PC_MAX_LANES) + lane;
    }
#pragma omp parallel for schedule(dynamic, 64)
    for (int b = 0; b < count; b++) {
        struct block *block = &hull->blocks[b];
        PC_DISPATCH(pc_sample_block)(&hull->carving, block->corner, block->classes, block->values);
        int inside = 0, samples = PC_BLOCK_SIDE * PC_BLOCK_SIDE * PC_BLOCK_SIDE;
        for (int i = 0; i < samples; i++)
            inside += block->values[i] > 0;
        block->is_crossed = inside > 0 && inside < samples;
    }

    const int size[3] = {PC_BLOCK_SIDE, PC_BLOCK_SIDE, PC_BLOCK_SIDE};
    pc_isosurface_begin(hull->surface, mesh, hull->carving.origin, hull->carving.voxel);
    for (int b = 0; b < count; b++)
        if (hull->blocks[b].is_crossed)
            pc_isosurface_add(hull->surface, hull->blocks[b].corner, size, hull->blocks[b].values);
}

static bool fail_empty(const struct pc_hull *hull, const struct pc_image_set *masks,
                       struct pc_error *err)
{
    int blank_count = 0, blank = 0;
    for (int c = masks->count - 1; c >= 0; c--)
        if (pc_mask_area(&masks->images[c]) == 0 && !hull->cameras->items[c].is_left_out) {
            blank_count++;
            blank = c;
        }
    if (blank_count == masks->count)
        return pc_fail(err, "the masks show no subject");
    if (blank_count)
        return pc_fail(err,
                       "the mask of camera %s shows no subject, so nothing is left of the hull",
                       hull->cameras->items[blank].name);
    return pc_fail(err, "the masks agree on no subject: do they fit the calibration?");
}

static bool fills_corners(const struct pc_image *mask)
{
    for (int corner = 0; corner < 4; corner++) {
        int x = corner & 1 ? mask->full_width - 1 : 0, y = corner & 2 ? mask->full_height - 1 : 0;
        if (!pc_window_holds(mask->window, x, y) || !*pc_pixel(mask, x, y))
            return false;
    }
    return true;
}

bool pc_hull_carve(struct pc_hull *hull, const struct pc_image_set *masks, struct pc_mesh *mesh,
                   struct pc_error *err)
{
    bool is_unbounded = true;
    int used_count = 0;
    for (int c = 0; c < masks->count; c++) {
        is_unbounded &= fills_corners(&masks->images[c]);
        used_count += !hull->cameras->items[c].is_left_out;
    }
    hull->carving.min_views = pc_min(hull->min_views, pc_max(used_count, 2));
    if (is_unbounded)
        return pc_fail(err,
                       "the subject fills every corner of every mask: are the masks inverted?");
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < masks->count; c++)
        pc_silhouette_fill(&hull->carving.silhouettes[c], &masks->images[c]);
    if (!find_cubes(hull, err))
        return false;
    sample(hull, mesh);
    mesh->frame = masks->frame;
    hull->largest_component =
        pc_drop_ghosts(&hull->ghosts, hull->cameras, hull->carving.voxel, mesh);
    pc_taubin_smooth(mesh, TAUBIN_LAMBDA, TAUBIN_MU,
                     PC_RESERVE(hull->neighbour_sums, mesh->vertex_count));
    pc_mesh_update_normals(mesh);
    return mesh->triangle_count > 0 || fail_empty(hull, masks, err);
}

/* The silhouettes keep their cells: larger ones would close the gaps between limbs. */
static struct pc_hull *new_coarse_hull(const struct pc_hull *fine)
{
    const struct pc_hull_params params = {COARSE_FACTOR * fine->carving.voxel,
                                          fine->carving.tolerance, fine->min_views};
    struct pc_hull *hull = pc_hull_new(fine->cameras, params, &(struct pc_error){0});
    for (int c = 0; hull && c < fine->cameras->count; c++)
        hull->carving.silhouettes[c].shrink = fine->carving.silhouettes[c].shrink;
    return hull;
}

bool pc_hull_carve_coarsely(struct pc_hull *hull, const struct pc_image_set *masks,
                            struct pc_mesh *mesh, struct pc_error *err)
{
    if (!hull->coarse)
        hull->coarse = new_coarse_hull(hull);
    struct pc_error ignored = {0}; /* the fine hull has the last word */
    return (hull->coarse && pc_hull_carve(hull->coarse, masks, mesh, &ignored) &&
            hull->coarse->largest_component >= LEAST_COARSE_VERTICES) ||
           pc_hull_carve(hull, masks, mesh, err);
}
