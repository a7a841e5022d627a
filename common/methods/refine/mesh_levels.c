#include "methods/refine/mesh_levels.h"

#include "base/memory.h"

enum { MIN_TRIANGLES = 2500 }; /* with fewer, a body loses its limbs */

void pc_mesh_levels_init(struct pc_mesh_levels *levels, const struct pc_mesh *mesh,
                         const struct pc_subdivision *stencil, const bool *movable,
                         const struct pc_cameras *cameras)
{
    *levels = (struct pc_mesh_levels){cameras, stencil, .count = PC_GIVEN_LEVEL + 1};
    pc_displacement_init(&levels->items[PC_GIVEN_LEVEL].map, mesh, movable);
    if (stencil->levels == 0)
        return;
    struct pc_mesh subdivided = {0};
    pc_subdivide(stencil, mesh, &subdivided);
    pc_displacement_init(&levels->items[PC_SUBDIVIDED_LEVEL].map, &subdivided, movable);
    pc_mesh_free(&subdivided);
}

void pc_mesh_levels_free(struct pc_mesh_levels *levels)
{
    for (struct pc_mesh_level *level = levels->items; level < levels->items + levels->count;
         level++) {
        pc_displacement_free(&level->map);
        pc_contour_mesh_free(&level->contour_mesh);
        pc_coarsening_free(&level->coarsening);
        pc_triangle_batches_free(&level->batches);
        if (level > &levels->items[PC_GIVEN_LEVEL])
            PC_FREE(level->movable, level->shifts.items);
    }
}

void pc_mesh_levels_start(struct pc_mesh_levels *levels, const struct pc_mesh *mesh,
                          const struct pc_vertex_shifts *shifts)
{
    levels->current = PC_GIVEN_LEVEL;
    for (int i = 0; i < levels->count; i++)
        levels->items[i].is_measured = false;
    for (int i = 0; i <= PC_GIVEN_LEVEL; i++)
        levels->items[i].shifts = shifts ? *shifts : (struct pc_vertex_shifts){0};
    struct pc_displacement_map *map = &levels->items[PC_GIVEN_LEVEL].map;
    PC_COPY(map->base.positions, mesh->positions, mesh->vertex_count);
    PC_COPY(map->base.normals, mesh->normals, mesh->vertex_count);
    pc_displacement_start(map, pc_cameras_pixel_size(levels->cameras, pc_mesh_middle(mesh)));

    /* Weighted by area, so that a finely meshed face does not speak for the body. */
    double sum = 0, squares = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        float area = pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[t])) / 2;
        sum += area;
        squares += area * area;
    }
    levels->area = (float)sum;
    levels->triangle_area = sum > 0 ? (float)(squares / sum) / pc_square(map->unit) : INFINITY;
}

static void add_level(struct pc_mesh_levels *levels)
{
    struct pc_mesh_level *level = &levels->items[levels->count++];
    const struct pc_displacement_map *finer = &level[-1].map;
    struct pc_mesh coarse = {0};
    pc_coarsening_init(&level->coarsening, &finer->base, &finer->laplacian.neighbours, &coarse);
    pc_coarsen(&level->coarsening, &finer->base, &coarse);
    level->movable = PC_NEW(bool, coarse.vertex_count);
    for (int v = 0; v < coarse.vertex_count; v++)
        level->movable[v] = finer->movable[level->coarsening.seeds[v]];
    pc_displacement_init(&level->map, &coarse, level->movable);
    pc_mesh_free(&coarse);
}

static bool is_fine_enough(const struct pc_mesh_levels *levels, int level, float max_area)
{
    int count = levels->items[level].map.base.triangle_count;
    return count >= MIN_TRIANGLES &&
           levels->triangle_area * (float)levels->items[PC_GIVEN_LEVEL].map.base.triangle_count <=
               max_area * (float)count;
}

void pc_mesh_levels_coarsen(struct pc_mesh_levels *levels, float max_area)
{
    /* No level is built unless one with half the triangles would do. */
    while (levels->current + 1 < PC_MESH_LEVELS &&
           is_fine_enough(levels, levels->current, max_area / 2)) {
        if (levels->current + 1 == levels->count)
            add_level(levels);
        if (!is_fine_enough(levels, levels->current + 1, max_area))
            return;
        struct pc_mesh_level *level = &levels->items[++levels->current], *finer = level - 1;
        pc_coarsen(&level->coarsening, &finer->map.base, &level->map.base);
        pc_displacement_start(&level->map, finer->map.unit);
        pc_pick_vertex_shifts(&finer->shifts, level->coarsening.seeds, level->map.base.vertex_count,
                              &level->shifts);
    }
}

static struct pc_vertex_field heights_of(const struct pc_displacement_map *map)
{
    return (struct pc_vertex_field){map->base.positions, &map->laplacian.neighbours, map->heights};
}

void pc_mesh_levels_refine(struct pc_mesh_levels *levels, float max_area)
{
    int from = levels->current;
    while (levels->current > PC_GIVEN_LEVEL && !is_fine_enough(levels, levels->current, max_area)) {
        struct pc_mesh_level *level = &levels->items[levels->current--];
        struct pc_displacement_map *finer = &level[-1].map;
        pc_prolong(&level->coarsening, heights_of(&level->map), heights_of(finer));
        for (int v = 0; v < finer->base.vertex_count; v++) {
            finer->heights[v] = finer->movable[v] ? finer->heights[v] : 0;
            finer->mean_hessians[v] = level->map.mean_hessians[level->coarsening.cluster_of[v]];
        }
    }
    if (levels->current != from)
        pc_displacement_apply(&levels->items[levels->current].map);
}

void pc_mesh_levels_subdivide(struct pc_mesh_levels *levels)
{
    pc_mesh_levels_refine(levels, 0);
    const struct pc_subdivision *stencil = levels->stencil;
    const struct pc_displacement_map *coarse = &levels->items[PC_GIVEN_LEVEL].map;
    struct pc_displacement_map *fine = &levels->items[levels->current = PC_SUBDIVIDED_LEVEL].map;
    pc_subdivide(stencil, &coarse->base, &fine->base);
    pc_displacement_start(fine, coarse->unit);
    int given = coarse->base.vertex_count;
    PC_COPY(fine->heights, coarse->heights, given);
    for (int v = given; v < stencil->vertex_count; v++) {
        struct pc_edge_ends ends = stencil->parents[v - given];
        fine->heights[v] =
            fine->movable[v] ? (fine->heights[ends.first] + fine->heights[ends.second]) / 2 : 0;
    }
    pc_displacement_apply(fine);
}

struct pc_mesh_level *pc_mesh_levels_prepare(struct pc_mesh_levels *levels)
{
    struct pc_mesh_level *level = &levels->items[levels->current];
    if (!level->contour_mesh.mesh)
        pc_contour_mesh_init(&level->contour_mesh, &level->map.mesh, levels->cameras);
    if (!level->is_measured)
        pc_displacement_measure(&level->map);
    level->is_measured = true;
    return level;
}
