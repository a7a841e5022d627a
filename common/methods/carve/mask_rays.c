#include "methods/carve/mask_rays.h"

#include "base/memory.h"

/* In voxels. A ray is wide enough to hold some however the lattice is turned, and deep inside the
 * mask it asks only for a thin part. */
static const float RAY_WIDTH = 1.2F, MOST_WANTED = 0.7F;

/* Keeps the cells that want anything, as rays. `cells` has each voxel's, or -1, and is used up. */
static void list_rays(struct pc_ray_grid *grid, const float *wanted, int cell_count, int *cells,
                      int voxel_count)
{
    int count = 0, *ray_of_cell = PC_NEW(int, cell_count);
    for (int cell = 0; cell < cell_count; cell++)
        ray_of_cell[cell] = wanted[cell] > 0 ? count++ : -1;
    for (int i = 0; i < voxel_count; i++)
        cells[i] = cells[i] < 0 ? -1 : ray_of_cell[cells[i]];
    *grid = (struct pc_ray_grid){.rays = PC_NEW(struct pc_mask_ray, count),
                                 .short_rays = PC_NEW(int, count)};
    pc_csr_from_keys(&grid->voxels, count, cells, voxel_count);
    for (int cell = 0, r = 0; cell < cell_count; cell++)
        if (wanted[cell] > 0) {
            grid->rays[r] = (struct pc_mask_ray){
                wanted[cell], .highest = grid->voxels.items[grid->voxels.start[r]]};
            r++;
        }
    free(ray_of_cell);
}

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

    int *cells = PC_NEW(int, volume->count);
    float *wanted = PC_NEW(float, width *height);
    for (int i = 0; i < volume->count; i++) {
        cells[i] = -1;
        if (!pc_in_view(camera, projected[i], 0))
            continue;
        pc_vec3 at = pc_scale(pc_sub(projected[i], box.low), scale);
        int cell = cells[i] = (int)at.y * width + (int)at.x;
        if (own[i] > 0) /* a hull may overrule a mask */
            wanted[cell] = pc_maxf(wanted[cell], pc_minf(hull[i], MOST_WANTED));
    }
    list_rays(grid, wanted, width * height, cells, volume->count);
    PC_FREE(projected, own, cells, wanted);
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
    for (struct pc_ray_grid *grid = rays->grids; grid < rays->grids + rays->camera_count; grid++) {
        pc_csr_free(&grid->voxels);
        PC_FREE(grid->rays, grid->short_rays);
    }
}

static void find_short_rays(struct pc_ray_grid *grid, const float *field, float falloff)
{
    const struct pc_csr *voxels = &grid->voxels;
    grid->short_count = 0;
    for (int r = 0; r < voxels->count; r++) {
        struct pc_mask_ray *ray = &grid->rays[r];
        int best = ray->highest;
        float highest = field[best];
        if (highest >= ray->wanted)
            continue;
        for (int n = voxels->start[r]; n < voxels->start[r + 1]; n++) {
            float value = field[voxels->items[n]];
            best = value > highest ? voxels->items[n] : best;
            highest = pc_maxf(highest, value);
        }
        ray->highest = best;
        ray->shortfall = ray->wanted - (1 + falloff) * pc_maxf(highest, -PC_VOLUME_BAND);
        if (highest < ray->wanted)
            grid->short_rays[grid->short_count++] = r;
    }
}

void pc_mask_rays_shortfall(struct pc_mask_rays *rays, const float *field, float falloff,
                            float *shortfalls)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < rays->camera_count; c++)
        find_short_rays(&rays->grids[c], field, falloff);
    PC_ZERO(shortfalls, rays->volume->count);
    for (const struct pc_ray_grid *grid = rays->grids; grid < rays->grids + rays->camera_count;
         grid++)
        for (const int *r = grid->short_rays; r < grid->short_rays + grid->short_count; r++) {
            float shortfall = grid->rays[*r].shortfall;
            for (int n = grid->voxels.start[*r]; n < grid->voxels.start[*r + 1]; n++) {
                int i = grid->voxels.items[n];
                shortfalls[i] = pc_maxf(shortfalls[i], shortfall + falloff * field[i]);
            }
        }
}
