#include "mesh/sdf.h"

#include "base/memory.h"
#include "mesh/isosurface.h"
#include "mesh/topology.h"

/* Enough to open up the slivers that marching cubes leaves. */
enum { RELAXATIONS = 5 };

/* Only the sign matters away from the surface, so one sample serves all within its distance. */
static void sample_row(struct pc_sdf sdf, pc_vec3 start, float spacing, int count, float *values)
{
    for (int i = 0; i < count;) {
        float value =
            -sdf.distance(sdf.context, (pc_vec3){start.x + spacing * (float)i, start.y, start.z});
        int cleared = pc_max((int)(fabsf(value) / (1.5F * spacing)), 1);
        for (int end = pc_min(i + cleared, count); i < end; i++)
            values[i] = value;
    }
}

static void march(struct pc_sdf sdf, pc_box box, float spacing, struct pc_mesh *mesh)
{
    /* A margin of at least a cell, and a lattice that is symmetric about the box's centre. */
    int size[3];
    for (int axis = 0; axis < 3; axis++)
        size[axis] = (int)(pc_component(pc_sub(box.high, box.low), axis) / spacing) + 4;
    pc_vec3 extent = {(float)size[0] - 1, (float)size[1] - 1, (float)size[2] - 1};
    pc_vec3 origin = pc_add_scaled(pc_box_middle(box), extent, -spacing / 2);

    float *values = PC_NEW(float, size[0] * size[1] * size[2]);
#pragma omp parallel for schedule(dynamic)
    for (int k = 0; k < size[2]; k++)
        for (int j = 0; j < size[1]; j++)
            sample_row(sdf, pc_add_scaled(origin, (pc_vec3){0, (float)j, (float)k}, spacing),
                       spacing, size[0], &values[(k * size[1] + j) * size[0]]);

    struct pc_isosurface *surface = pc_isosurface_new();
    pc_isosurface_begin(surface, mesh, origin, spacing);
    pc_isosurface_add(surface, (const int[3]){0}, size, values);
    pc_isosurface_free(surface);
    free(values);
}

/* A coarse lattice can cut off the tip of something thin. */
static void keep_largest_component(struct pc_mesh *mesh)
{
    int *components = PC_NEW(int, mesh->vertex_count);
    int *sizes = PC_NEW(int, pc_mesh_components(mesh, components)), largest = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (++sizes[components[v]] > sizes[largest])
            largest = components[v];
    bool *keep = PC_NEW(bool, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        keep[v] = components[v] == largest;
    pc_mesh_keep_vertices(mesh, keep);
    PC_FREE(components, sizes, keep);
}

/* Each vertex moves most of the way to its neighbours' mean, and then back onto the surface. */
static void relax(struct pc_sdf sdf, const struct pc_csr *neighbours, struct pc_mesh *mesh,
                  pc_vec3 *moved)
{
    const float share = 0.7F;
    pc_mesh_update_normals(mesh);
#pragma omp parallel for
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 mean = pc_mean_of_neighbours(neighbours, mesh->positions, v);
        pc_vec3 point = pc_lerp(mesh->positions[v], mean, share);
        moved[v] = pc_add_scaled(point, mesh->normals[v], -sdf.distance(sdf.context, point));
    }
    PC_COPY(mesh->positions, moved, mesh->vertex_count);
}

void pc_mesh_from_sdf(struct pc_sdf sdf, pc_box box, float edge, struct pc_mesh *mesh)
{
    march(sdf, box, edge, mesh);
    keep_largest_component(mesh);
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(mesh, &neighbours);
    pc_vec3 *moved = PC_NEW(pc_vec3, mesh->vertex_count);
    for (int round = 0; round < RELAXATIONS; round++)
        relax(sdf, &neighbours, mesh, moved);
    free(moved);
    pc_csr_free(&neighbours);
}
