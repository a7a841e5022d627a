#include "methods/stereo/tsdf.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "mesh/topology.h"

enum { BLOCK = 8, SIDE = BLOCK + 1, SAMPLES = SIDE * SIDE * SIDE, BATCH = 256 };
enum { CELLS_IN_VOXEL = 4, LATTICE = 1 << 20 };

/* In voxels: how far from a depth map's surface its weight falls to 0. */
static const float TRUNCATION = 2.5F;

/* Components with fewer vertices are false matches. */
enum { MIN_COMPONENT = 60 };

struct pc_tsdf_block {
    int first[3];
};

struct lattice {
    pc_vec3 origin;
    float voxel;
};

void pc_tsdf_free(struct pc_tsdf *tsdf)
{
    pc_isosurface_free(tsdf->surface);
    pc_key_table_free(&tsdf->table);
    PC_FREE(tsdf->blocks, tsdf->points, tsdf->values, tsdf->components, tsdf->sizes, tsdf->keep);
}

/* Every few cells, and beside them, in `values`, what so many cells span there. */
static int gather_points(struct pc_tsdf *tsdf, const struct pc_cameras *cameras,
                         const struct pc_depth_map *maps)
{
    int count = 0;
    for (int c = 0; c < cameras->count; c++)
        for (int j = 0; j < maps[c].height; j += CELLS_IN_VOXEL) {
            PC_RESERVE(tsdf->points, count + maps[c].width);
            PC_RESERVE(tsdf->values, count + maps[c].width);
            for (int i = 0, level = maps[c].level; i < maps[c].width; i += CELLS_IN_VOXEL) {
                float inverse_depth = pc_inverse_depth_at(&maps[c], i, j);
                if (inverse_depth <= 0)
                    continue;
                pc_vec3 cell = {(float)(i << level), (float)(j << level), 1 / inverse_depth};
                tsdf->points[count] = pc_unproject(&cameras->items[c], cell);
                tsdf->values[count++] =
                    cell.z * (float)(CELLS_IN_VOXEL << level) / pc_camera_focal(&cameras->items[c]);
            }
        }
    return count;
}

/* Those within a voxel of the point. */
static void add_blocks(struct pc_tsdf *tsdf, struct lattice lattice, pc_vec3 point)
{
    pc_vec3 at = pc_scale(pc_sub(point, lattice.origin), 1 / lattice.voxel);
    if (!(pc_minf(pc_minf(at.x, at.y), at.z) > 1 &&
          pc_maxf(pc_maxf(at.x, at.y), at.z) < LATTICE - 2 * BLOCK))
        return;
    for (int z = (int)(at.z - 1) / BLOCK; z <= (int)(at.z + 1) / BLOCK; z++)
        for (int y = (int)(at.y - 1) / BLOCK; y <= (int)(at.y + 1) / BLOCK; y++)
            for (int x = (int)(at.x - 1) / BLOCK; x <= (int)(at.x + 1) / BLOCK; x++) {
                int number = pc_key_number(&tsdf->table,
                                           ((uint64_t)z << 20 | (uint64_t)y) << 20 | (uint64_t)x);
                PC_RESERVE(tsdf->blocks, number + 1);
                tsdf->blocks[number] = (struct pc_tsdf_block){{BLOCK * x, BLOCK * y, BLOCK * z}};
            }
}

/* The distance along the ray, times the cosine of the surface's slant, is that along its normal.
 * Slanted views count less. */
static void add_view(const struct pc_camera *camera, const struct pc_depth_map *map,
                     float truncation, const pc_vec3 *points, float *sums, float *weights)
{
    pc_vec3 projected[SAMPLES];
    pc_project_points(camera, points, SAMPLES, projected);
    const float span = (float)(2 << map->level), focal = pc_camera_focal(camera);
    for (int s = 0; s < SAMPLES; s++) {
        pc_vec3 p = projected[s];
        float inverse_depth = p.z > 0 ? pc_sample_inverse_depth(map, p.x, p.y) : 0;
        if (inverse_depth <= 0 || fabsf(p.z * inverse_depth - 1) > 3 * truncation * inverse_depth)
            continue;
        float across = pc_sample_inverse_depth(map, p.x + span, p.y) -
                       pc_sample_inverse_depth(map, p.x - span, p.y);
        float down = pc_sample_inverse_depth(map, p.x, p.y + span) -
                     pc_sample_inverse_depth(map, p.x, p.y - span);
        float slope_squared =
            (across * across + down * down) * pc_square(focal / (2 * span * inverse_depth));
        float cosine = pc_maxf(1 / sqrtf(1 + slope_squared), 0.3F),
              behind = (p.z - 1 / inverse_depth) * cosine;
        float weight = pc_square(cosine * pc_maxf(1 - pc_square(behind / truncation), 0));
        sums[s] += weight * behind;
        weights[s] += weight;
    }
}

/* NaN where no view has any weight. */
static void fill_block(const struct pc_cameras *cameras, const struct pc_depth_map *maps,
                       struct lattice lattice, const int first[3], float *values)
{
    pc_vec3 points[SAMPLES];
    float weights[SAMPLES] = {0};
    PC_ZERO(values, SAMPLES);
    for (int s = 0; s < SAMPLES; s++) {
        int x = first[0] + s % SIDE, y = first[1] + s / SIDE % SIDE,
            z = first[2] + s / (SIDE * SIDE);
        points[s] =
            pc_add_scaled(lattice.origin, (pc_vec3){(float)x, (float)y, (float)z}, lattice.voxel);
    }
    for (int c = 0; c < cameras->count; c++)
        if (maps[c].width > 0)
            add_view(&cameras->items[c], &maps[c], TRUNCATION * lattice.voxel, points, values,
                     weights);
    for (int s = 0; s < SAMPLES; s++)
        values[s] = weights[s] > 0 ? values[s] / weights[s] : NAN;
}

static void drop_small_components(struct pc_tsdf *tsdf, struct pc_mesh *surface)
{
    int count = pc_mesh_components(surface, PC_RESERVE(tsdf->components, surface->vertex_count));
    PC_RESERVE(tsdf->sizes, count);
    PC_RESERVE(tsdf->keep, surface->vertex_count);
    PC_ZERO(tsdf->sizes, count);
    for (int v = 0; v < surface->vertex_count; v++)
        tsdf->sizes[tsdf->components[v]]++;
    for (int v = 0; v < surface->vertex_count; v++)
        tsdf->keep[v] = tsdf->sizes[tsdf->components[v]] >= MIN_COMPONENT;
    pc_mesh_keep_vertices(surface, tsdf->keep);
}

/* Floats near the origin of the lattice are the finest, so it starts just below the points. */
static struct lattice lattice_for(struct pc_tsdf *tsdf, int count, float voxel)
{
    voxel = voxel > 0 ? voxel : pc_quantile(tsdf->values, count, 0.5F);
    pc_vec3 margin = {2 * voxel, 2 * voxel, 2 * voxel};
    return (struct lattice){pc_sub(pc_box_of(tsdf->points, count).low, margin), voxel};
}

void pc_fuse_depths(struct pc_tsdf *tsdf, const struct pc_cameras *cameras,
                    const struct pc_depth_map *maps, float voxel, struct pc_mesh *surface)
{
    int count = gather_points(tsdf, cameras, maps);
    struct lattice lattice = lattice_for(tsdf, count, voxel);
    if (!tsdf->surface)
        tsdf->surface = pc_isosurface_new();
    pc_isosurface_begin(tsdf->surface, surface, lattice.origin, lattice.voxel);
    pc_key_table_clear(&tsdf->table);
    for (int i = 0; i < count; i++)
        add_blocks(tsdf, lattice, tsdf->points[i]);
    PC_RESERVE(tsdf->values, BATCH * SAMPLES);
    for (int first = 0; first < tsdf->table.count; first += BATCH) {
        int batch = pc_min(tsdf->table.count - first, BATCH);
#pragma omp parallel for schedule(dynamic, 4)
        for (ptrdiff_t b = 0; b < batch; b++)
            fill_block(cameras, maps, lattice, tsdf->blocks[first + b].first,
                       &tsdf->values[b * SAMPLES]);
        for (ptrdiff_t b = 0; b < batch; b++)
            pc_isosurface_add(tsdf->surface, tsdf->blocks[first + b].first,
                              (int[]){SIDE, SIDE, SIDE}, &tsdf->values[b * SAMPLES]);
    }
    drop_small_components(tsdf, surface);
}
