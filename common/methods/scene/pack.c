/* Greedy maximum coverage. Each voxel inside the mesh has a candidate: the sphere round it that
 * touches the surface. The one that covers the most uncovered voxels is taken next. Gains can only
 * fall, so they are evaluated lazily: most are already below the best. */
#include "methods/scene/pack.h"

#include "base/memory.h"
#include "mesh/nearest.h"

enum { LEAST_INNER_VOXELS = 12000, VOXELS_PER_SPHERE = 40, LONGEST_SIDE = 256 };

struct voxel {
    int x, y, z;
    float radius; /* in voxels */
    int gain;     /* an upper bound */
    pc_vec3 colour;
};

struct grid {
    pc_vec3 origin; /* the middle of the first voxel */
    float side;
    int width, height, depth;
    int *uncovered; /* for each voxel: 1 + its index in `inner`; 0 if outside or covered */
    int inner_count;
    struct voxel *inner;
};

static int *column_of(const struct grid *grid, int x, int y)
{
    return grid->uncovered + ((ptrdiff_t)y * grid->width + x) * grid->depth;
}

static pc_vec3 middle_of(const struct grid *grid, int x, int y, int z)
{
    return pc_add_scaled(grid->origin, (pc_vec3){(float)x, (float)y, (float)z}, grid->side);
}

static double edge_function(pc_vec3 a, pc_vec3 b, double x, double y)
{
    return (a.x - x) * (b.y - y) - (a.y - y) * (b.x - x);
}

/* Counts 1 or -1 in the first voxel past the triangle, in each column that crosses it. */
static void mark_crossings(struct grid *grid, const struct pc_mesh *mesh, pc_triangle triangle)
{
    pc_vec3 at[3];
    for (int i = 0; i < 3; i++)
        at[i] = pc_scale(pc_sub(mesh->positions[triangle.corner[i]], grid->origin), 1 / grid->side);
    pc_box box = pc_box_of(at, 3);
    for (int y = (int)box.low.y; y <= (int)box.high.y; y++)
        for (int x = (int)box.low.x; x <= (int)box.high.x; x++) {
            double px = x + M_SQRT2 * 1e-4, py = y + M_PI * 1e-4; /* off any edge */
            double a = edge_function(at[1], at[2], px, py), b = edge_function(at[2], at[0], px, py);
            double c = edge_function(at[0], at[1], px, py);
            if (a * b <= 0 || b * c <= 0)
                continue;
            double z = (a * at[0].z + b * at[1].z + c * at[2].z) / (a + b + c);
            column_of(grid, x, y)[pc_clamp((int)z + 1, 0, grid->depth - 1)] += a > 0 ? 1 : -1;
        }
}

/* A voxel is inside if its winding number is non-zero from both ends of its column, so a hole in
 * the mesh leaves no streak. */
static void find_inside(struct grid *grid, int x, int y)
{
    int *column = column_of(grid, x, y), total = 0, winding = 0;
    for (int z = 0; z < grid->depth; z++)
        total += column[z];
    for (int z = 0; z < grid->depth; z++) {
        winding += column[z];
        column[z] = 0;
        if (winding == 0 || winding == total)
            continue;
        PC_RESERVE(grid->inner, grid->inner_count + 1);
        grid->inner[grid->inner_count++] = (struct voxel){.x = x, .y = y, .z = z};
        column[z] = grid->inner_count;
    }
}

static void voxelise(struct grid *grid, const struct pc_mesh *mesh, pc_box box, float side)
{
    pc_vec3 extent = pc_sub(box.high, box.low), counts = pc_scale(extent, 1 / side);
    grid->side = side;
    grid->width = (int)counts.x + 3;
    grid->height = (int)counts.y + 3;
    grid->depth = (int)counts.z + 3;
    pc_vec3 spans = {(float)grid->width - 1, (float)grid->height - 1, (float)grid->depth - 1};
    grid->origin = pc_add_scaled(pc_box_middle(box), spans, -side / 2);
    grid->inner_count = 0;
    free(grid->uncovered);
    grid->uncovered = PC_NEW(int, grid->width * grid->height * grid->depth);
    for (int t = 0; t < mesh->triangle_count; t++)
        mark_crossings(grid, mesh, mesh->triangles[t]);
    for (int y = 0; y < grid->height; y++)
        for (int x = 0; x < grid->width; x++)
            find_inside(grid, x, y);
}

static pc_vec3 colour_at(const struct pc_mesh *mesh, struct pc_surface_point at)
{
    if (!mesh->has_colours)
        return (pc_vec3){1, 1, 1};
    pc_vec3 sum = {0};
    for (int i = 0; i < 3; i++)
        sum =
            pc_add_scaled(sum, pc_colour_vector(mesh->colours[mesh->triangles[at.item].corner[i]]),
                          pc_component(at.weights, i) / 255);
    return sum;
}

static void make_candidates(struct grid *grid, const struct pc_mesh *mesh)
{
    struct pc_nearest nearest = {0};
    pc_nearest_build(&nearest, mesh);
#pragma omp parallel for schedule(dynamic, 256)
    for (int i = 0; i < grid->inner_count; i++) {
        struct voxel *own = &grid->inner[i];
        struct pc_surface_point at =
            pc_nearest_find(&nearest, middle_of(grid, own->x, own->y, own->z), -1);
        own->radius = pc_maxf(sqrtf(at.distance_squared) / grid->side, 0.5F);
        own->gain = (int)(4 * PC_PI / 3 * powf(own->radius + 1, 3));
        own->colour = colour_at(mesh, at);
    }
    pc_nearest_free(&nearest);
}

/* Counts the uncovered voxels in a sphere. Given `colours` to add theirs to, it covers them. */
static int count_uncovered(struct grid *grid, const struct voxel *sphere, pc_vec3 *colours)
{
    int reach = (int)sphere->radius, count = 0;
    for (int y = pc_max(sphere->y - reach, 0); y <= pc_min(sphere->y + reach, grid->height - 1);
         y++)
        for (int x = pc_max(sphere->x - reach, 0); x <= pc_min(sphere->x + reach, grid->width - 1);
             x++) {
            float squared_half = pc_square(sphere->radius) - pc_square((float)(x - sphere->x)) -
                                 pc_square((float)(y - sphere->y));
            int half = squared_half < 0 ? -1 : (int)sqrtf(squared_half),
                *column = column_of(grid, x, y);
            int last = pc_min(sphere->z + half, grid->depth - 1);
            for (int z = pc_max(sphere->z - half, 0); z <= last; z++) {
                count += column[z] != 0;
                if (colours && column[z]) {
                    *colours = pc_add(*colours, grid->inner[column[z] - 1].colour);
                    column[z] = 0;
                }
            }
        }
    return count;
}

static const struct voxel *best_sphere(struct grid *grid)
{
    const struct voxel *best = NULL;
    for (struct voxel *own = grid->inner; own < grid->inner + grid->inner_count; own++) {
        int to_beat = best ? best->gain : 0;
        if (own->gain > to_beat)
            own->gain = count_uncovered(grid, own, NULL);
        if (own->gain > to_beat)
            best = own;
    }
    return best;
}

bool pc_pack_mesh(const struct pc_mesh *mesh, int count, struct pc_softness softness, int object,
                  struct pc_medium *medium, struct pc_error *err)
{
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    float finest = pc_distance(box.low, box.high) / LONGEST_SIDE;
    struct grid grid = {0};
    int wanted = pc_max(LEAST_INNER_VOXELS, VOXELS_PER_SPHERE * count);
    enum { HALVINGS_OF_VOLUME = 12 };
    for (int left = HALVINGS_OF_VOLUME;
         mesh->triangle_count && finest > 0 && left >= 0 && grid.inner_count < wanted; left--)
        voxelise(&grid, mesh, box, finest * exp2f((float)left / 3));
    if (grid.inner_count)
        make_candidates(&grid, mesh);
    else
        pc_fail(err, "the mesh encloses no volume; it must be a closed surface");

    for (const struct voxel *best; count > 0 && (best = best_sphere(&grid)); count--) {
        pc_vec3 colours = {0};
        int covered = count_uncovered(&grid, best, &colours);
        pc_medium_add(medium,
                      pc_blob_of_sphere(middle_of(&grid, best->x, best->y, best->z),
                                        best->radius * grid.side,
                                        pc_scale(colours, 1 / (float)covered), softness),
                      object);
    }
    PC_FREE(grid.uncovered, grid.inner);
    return !pc_failed(err);
}
