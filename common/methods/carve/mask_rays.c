#include "methods/carve/mask_rays.h"

#include "base/memory.h"

/* In voxels. A ray is wide enough to hold some however the lattice is turned, and deep inside the
 * mask it asks only for a thin part. */
static const float RAY_WIDTH = 1.2F, MOST_WANTED = 0.7F;

/* Ray 0 takes the voxels that are out of view or far outside, and wants nothing. */
static void init_grid(struct pc_ray_grid *grid, const struct pc_volume *volume,
                      const struct pc_mask_cones *cones, int c, const float *hull)
{
    const struct pc_camera *camera = &cones->cameras->items[c];
    pc_vec3 *projected = PC_NEW(pc_vec3, volume->count);
    pc_project_points(camera, volume->centres, volume->count, projected);
    float *own = PC_NEW(float, volume->count);
    pc_mask_cones_sample(cones, (struct pc_cone_query){c, c + 1, 1, -1}, volume->centres,
                         volume->count, own);
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < volume->count; i++)
        if (pc_in_view(camera, projected[i], 0))
            box = pc_box_with(box, projected[i]);
    bool sees_any = box.low.z <= box.high.z;
    float pixels = RAY_WIDTH * volume->voxel * pc_camera_focal(camera) / pc_box_middle(box).z;
    float scale = 1 / pc_maxf(pixels, 1);
    int width = sees_any ? (int)((box.high.x - box.low.x) * scale) + 1 : 0;
    int height = sees_any ? (int)((box.high.y - box.low.y) * scale) + 1 : 0;

    grid->count = 1 + width * height;
    grid->ray_of_voxel = PC_NEW(int, volume->count);
    grid->wanted = PC_NEW(float, grid->count);
    grid->shortfalls = PC_NEW(float, grid->count);
    for (int r = 0; r < grid->count; r++)
        grid->wanted[r] = -INFINITY;
    for (int i = 0; i < volume->count; i++) {
        if (!pc_in_view(camera, projected[i], 0))
            continue;
        pc_vec3 at = pc_scale(pc_sub(projected[i], box.low), scale);
        int r = grid->ray_of_voxel[i] = 1 + (int)at.y * width + (int)at.x;
        if (hull[i] > 0 && own[i] > 0) /* a hull may overrule a mask */
            grid->wanted[r] = pc_maxf(grid->wanted[r], pc_minf(hull[i], MOST_WANTED));
    }
    PC_FREE(projected, own);
}

void pc_mask_rays_init(struct pc_mask_rays *rays, const struct pc_volume *volume,
                       const struct pc_mask_cones *cones, const float *hull)
{
    rays->volume = volume;
    rays->camera_count = cones->cameras->count;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < rays->camera_count; c++)
        init_grid(&rays->grids[c], volume, cones, c, hull);
}

void pc_mask_rays_free(struct pc_mask_rays *rays)
{
    for (struct pc_ray_grid *grid = rays->grids; grid < rays->grids + rays->camera_count; grid++)
        PC_FREE(grid->ray_of_voxel, grid->wanted, grid->shortfalls);
}

void pc_mask_rays_shortfall(struct pc_mask_rays *rays, const float *field, float falloff,
                            float *shortfalls)
{
    int count = rays->volume->count;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < rays->camera_count; c++) {
        struct pc_ray_grid *grid = &rays->grids[c];
        float *highest = grid->shortfalls;
        for (int r = 0; r < grid->count; r++)
            highest[r] = -PC_VOLUME_BAND;
        for (int i = 0; i < count; i++)
            highest[grid->ray_of_voxel[i]] = pc_maxf(highest[grid->ray_of_voxel[i]], field[i]);
        for (int r = 0; r < grid->count; r++)
            grid->shortfalls[r] = grid->wanted[r] > highest[r]
                                      ? grid->wanted[r] - (1 + falloff) * highest[r]
                                      : -INFINITY;
    }
#pragma omp parallel for
    for (int i = 0; i < count; i++) {
        float most = -INFINITY;
        for (const struct pc_ray_grid *grid = rays->grids; grid < rays->grids + rays->camera_count;
             grid++)
            most = pc_maxf(most, grid->shortfalls[grid->ray_of_voxel[i]]);
        shortfalls[i] = pc_maxf(most + falloff * field[i], 0);
    }
}
