#include "mesh/mesh.h"

#include "base/memory.h"
#include "mesh/normals.h"

void pc_mesh_resize(struct pc_mesh *mesh, int vertex_count, int triangle_count)
{
    mesh->vertex_count = vertex_count;
    mesh->triangle_count = triangle_count;
    PC_RESERVE(mesh->positions, vertex_count);
    PC_RESERVE(mesh->triangles, triangle_count);
    if (mesh->has_normals)
        PC_RESERVE(mesh->normals, vertex_count);
    if (mesh->has_colours)
        PC_RESERVE(mesh->colours, vertex_count);
    if (mesh->has_uvs)
        PC_RESERVE(mesh->uvs, 3 * triangle_count);
    if (mesh->has_polygons)
        PC_RESERVE(mesh->continues, triangle_count);
}

void pc_mesh_copy(struct pc_mesh *to, const struct pc_mesh *from)
{
    to->frame = from->frame;
    to->has_normals = from->has_normals;
    to->has_colours = from->has_colours;
    to->has_uvs = from->has_uvs;
    to->has_polygons = from->has_polygons;
    pc_mesh_resize(to, from->vertex_count, from->triangle_count);
    PC_COPY(to->positions, from->positions, from->vertex_count);
    PC_COPY(to->triangles, from->triangles, from->triangle_count);
    if (from->has_normals)
        PC_COPY(to->normals, from->normals, from->vertex_count);
    if (from->has_colours)
        PC_COPY(to->colours, from->colours, from->vertex_count);
    if (from->has_uvs)
        PC_COPY(to->uvs, from->uvs, 3 * from->triangle_count);
    if (from->has_polygons)
        PC_COPY(to->continues, from->continues, from->triangle_count);
}

void pc_mesh_free(struct pc_mesh *mesh)
{
    PC_FREE(mesh->positions, mesh->triangles, mesh->normals, mesh->colours, mesh->uvs,
            mesh->continues);
    *mesh = (struct pc_mesh){0};
}

bool pc_mesh_check(const struct pc_mesh *mesh, struct pc_error *err)
{
    for (int v = 0; v < mesh->vertex_count; v++) {
        if (!pc_is_finite(mesh->positions[v]))
            return pc_fail(err, "vertex %d is not a finite number (NaN or infinity)", v);
        if (mesh->has_normals && !pc_is_finite(mesh->normals[v]))
            return pc_fail(err, "the normal of vertex %d is not a finite number", v);
    }
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            if ((unsigned)mesh->triangles[t].corner[c] >= (unsigned)mesh->vertex_count)
                return pc_fail(err, "triangle %d names vertex %d, but there are only %d vertices",
                               t, mesh->triangles[t].corner[c], mesh->vertex_count);
    return true;
}

bool pc_mesh_same_topology(const struct pc_mesh *a, const struct pc_mesh *b)
{
    size_t bytes = (size_t)a->triangle_count * sizeof *a->triangles;
    return a->vertex_count == b->vertex_count && a->triangle_count == b->triangle_count &&
           (bytes == 0 || memcmp(a->triangles, b->triangles, bytes) == 0);
}

void pc_mesh_update_normals(struct pc_mesh *mesh)
{
    mesh->has_normals = true;
    PC_RESERVE(mesh->normals, mesh->vertex_count);
    PC_DISPATCH(pc_normals_kernel)(mesh);
}

void pc_mesh_vertex_areas(const struct pc_mesh *mesh, float *areas)
{
    PC_ZERO(areas, mesh->vertex_count);
    for (int t = 0; t < mesh->triangle_count; t++) {
        float third = pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[t])) / 6;
        for (int c = 0; c < 3; c++)
            areas[mesh->triangles[t].corner[c]] += third;
    }
}

float pc_mesh_area(const struct pc_mesh *mesh)
{
    double twice = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        twice += pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[t]));
    return (float)(twice / 2);
}

/* Over every step-th triangle. */
static float mean_edge(const struct pc_mesh *mesh, int step)
{
    double sum = 0;
    int count = 0;
    for (int t = 0; t < mesh->triangle_count; t += step, count += 3) {
        const int *corner = mesh->triangles[t].corner;
        for (int c = 0; c < 3; c++)
            sum += pc_distance(mesh->positions[corner[c]], mesh->positions[corner[(c + 1) % 3]]);
    }
    return (float)(sum / pc_max(count, 1));
}

float pc_mesh_mean_edge(const struct pc_mesh *mesh)
{
    return mean_edge(mesh, 1);
}

float pc_mesh_sampled_edge(const struct pc_mesh *mesh)
{
    return mean_edge(mesh, mesh->triangle_count / 1000 | 1);
}

float pc_mesh_volume(const struct pc_mesh *mesh)
{
    double sixfold = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        pc_triangle triangle = mesh->triangles[t];
        pc_vec3 offset = pc_sub(mesh->positions[triangle.corner[0]], mesh->positions[0]);
        sixfold += pc_dot(offset, pc_triangle_normal(mesh->positions, triangle));
    }
    return (float)(sixfold / 6);
}

void pc_mesh_lerp(struct pc_mesh *mesh, const struct pc_mesh *other, float share)
{
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->positions[v] = pc_lerp(mesh->positions[v], other->positions[v], share);
    if (mesh->has_normals)
        pc_mesh_update_normals(mesh);
}

void pc_mesh_append(struct pc_mesh *mesh, const struct pc_mesh *piece)
{
    int first_vertex = mesh->vertex_count, first_triangle = mesh->triangle_count;
    pc_mesh_resize(mesh, first_vertex + piece->vertex_count,
                   first_triangle + piece->triangle_count);
    for (int v = 0; v < piece->vertex_count; v++)
        mesh->positions[first_vertex + v] = piece->positions[v];
    for (int t = 0; t < piece->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            mesh->triangles[first_triangle + t].corner[c] =
                first_vertex + piece->triangles[t].corner[c];
}

void pc_mesh_keep_vertices(struct pc_mesh *mesh, const bool *keep)
{
    int *renumbered = PC_NEW(int, mesh->vertex_count), vertex_count = 0, triangle_count = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        if (!keep[v])
            continue;
        int to = renumbered[v] = vertex_count++;
        mesh->positions[to] = mesh->positions[v];
        if (mesh->has_normals)
            mesh->normals[to] = mesh->normals[v];
        if (mesh->has_colours)
            mesh->colours[to] = mesh->colours[v];
    }
    for (int t = 0; t < mesh->triangle_count; t++) {
        pc_triangle old = mesh->triangles[t];
        if (!keep[old.corner[0]] || !keep[old.corner[1]] || !keep[old.corner[2]])
            continue;
        for (int c = 0; c < 3; c++) {
            mesh->triangles[triangle_count].corner[c] = renumbered[old.corner[c]];
            if (mesh->has_uvs)
                mesh->uvs[3 * triangle_count + c] = mesh->uvs[3 * t + c];
        }
        triangle_count++;
    }
    pc_mesh_resize(mesh, vertex_count, triangle_count);
    free(renumbered);
}

static float linear_from_srgb(uint8_t level)
{
    float share = (float)level / 255;
    return share <= 0.04045F ? share / 12.92F : powf((share + 0.055F) / 1.055F, 2.4F);
}

pc_vec3 pc_linear_colour(pc_colour colour)
{
    return (pc_vec3){linear_from_srgb(colour.red), linear_from_srgb(colour.green),
                     linear_from_srgb(colour.blue)};
}
