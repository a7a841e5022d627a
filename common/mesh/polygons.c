#include "mesh/polygons.h"

#include "base/memory.h"
#include "math/key_table.h"
#include "mesh/orient.h"

/* The flag counts only where the triangles still form a fan, so edits of a mesh may ignore it. */
static bool continues_fan(const struct pc_mesh *mesh, int t)
{
    if (!mesh->has_polygons || t >= mesh->triangle_count || !mesh->continues[t])
        return false;
    const int *own = mesh->triangles[t].corner, *last = mesh->triangles[t - 1].corner;
    return own[0] == last[0] && own[1] == last[2];
}

struct pc_polygon pc_polygon_at(const struct pc_mesh *mesh, int triangle)
{
    struct pc_polygon polygon = {triangle, 3};
    while (continues_fan(mesh, triangle + polygon.corner_count - 2))
        polygon.corner_count++;
    return polygon;
}

static bool copy_if_alike(struct pc_mesh *mesh, const struct pc_mesh *from)
{
    if (!pc_mesh_same_topology(mesh, from))
        return false;
    mesh->has_polygons = from->has_polygons;
    mesh->has_uvs |= from->has_uvs;
    pc_mesh_resize(mesh, mesh->vertex_count, mesh->triangle_count);
    if (from->has_polygons)
        PC_COPY(mesh->continues, from->continues, mesh->triangle_count);
    if (from->has_uvs)
        PC_COPY(mesh->uvs, from->uvs, 3 * mesh->triangle_count);
    return true;
}

bool pc_copy_polygons(struct pc_mesh *mesh, const struct pc_mesh *from)
{
    if (copy_if_alike(mesh, from))
        return true;
    if (mesh->vertex_count != from->vertex_count || mesh->triangle_count != from->triangle_count)
        return false;
    struct pc_mesh oriented = {0}; /* as a tracker leaves a template that faces inwards */
    pc_mesh_copy(&oriented, from);
    pc_mesh_orient(&oriented);
    bool copied = copy_if_alike(mesh, &oriented);
    pc_mesh_free(&oriented);
    return copied;
}

struct corner {
    int vertex;
    pc_vec2 uv;
};

struct splitter {
    const struct pc_mesh *coarse;
    struct pc_mesh *fine;
    struct pc_key_table added; /* midpoints, by their edge or polygon */
};

static struct corner corner_of(const struct pc_mesh *mesh, struct pc_polygon polygon, int k)
{
    int corner = pc_polygon_corner(polygon, k % polygon.corner_count);
    return (struct corner){pc_corner_vertex(mesh, corner),
                           mesh->has_uvs ? mesh->uvs[corner] : (pc_vec2){0, 0}};
}

/* Of `count` corners from `first` on. The two sides of a seam come out at exactly one place. */
static struct corner middle_of(struct splitter *splitter, struct pc_polygon polygon, int first,
                               int count)
{
    const struct pc_mesh *coarse = splitter->coarse;
    struct pc_mesh *fine = splitter->fine;
    int a = corner_of(coarse, polygon, first).vertex,
        b = corner_of(coarse, polygon, first + 1).vertex;
    uint64_t key = count == 2 ? (uint64_t)pc_min(a, b) << 32 | (uint64_t)pc_max(a, b)
                              : ~(uint64_t)polygon.first_triangle;
    struct corner middle = {.vertex = coarse->vertex_count + pc_key_number(&splitter->added, key)};
    pc_vec3 position = {0}, colour = {0};
    float share = 1 / (float)count;
    for (int k = first; k < first + count; k++) {
        struct corner own = corner_of(coarse, polygon, k);
        position = pc_add(position, coarse->positions[own.vertex]);
        colour = coarse->has_colours ? pc_add(colour, pc_colour_vector(coarse->colours[own.vertex]))
                                     : colour;
        middle.uv = (pc_vec2){middle.uv.x + share * own.uv.x, middle.uv.y + share * own.uv.y};
    }
    pc_mesh_resize(fine, pc_max(fine->vertex_count, middle.vertex + 1), fine->triangle_count);
    fine->positions[middle.vertex] = pc_scale(position, share);
    if (fine->has_colours)
        fine->colours[middle.vertex] = pc_colour_of(pc_scale(colour, share));
    return middle;
}

static void add_triangle(struct pc_mesh *mesh, const struct corner corners[3], bool continues)
{
    int t = mesh->triangle_count;
    pc_mesh_resize(mesh, mesh->vertex_count, t + 1);
    mesh->continues[t] = continues;
    for (int c = 0; c < 3; c++) {
        mesh->triangles[t].corner[c] = corners[c].vertex;
        if (mesh->has_uvs)
            mesh->uvs[3 * t + c] = corners[c].uv;
    }
}

static void split(struct splitter *splitter, struct pc_polygon polygon)
{
    int count = polygon.corner_count;
    struct corner edges[3];
    for (int k = 0; k < count; k++) {
        struct corner own = corner_of(splitter->coarse, polygon, k);
        struct corner next = edges[k % 3] = middle_of(splitter, polygon, k, 2);
        struct corner last = middle_of(splitter, polygon, k + count - 1, 2);
        struct corner inner = count == 3 ? last : middle_of(splitter, polygon, 0, count);
        add_triangle(splitter->fine, (struct corner[]){own, next, inner}, false);
        if (count > 3)
            add_triangle(splitter->fine, (struct corner[]){own, inner, last}, true);
    }
    if (count == 3)
        add_triangle(splitter->fine, edges, false);
}

void pc_split_polygons(const struct pc_mesh *coarse, struct pc_mesh *fine)
{
    struct splitter splitter = {coarse, .fine = fine};
    pc_key_table_clear(&splitter.added);
    pc_mesh_copy(fine, coarse);
    fine->has_normals = false;
    fine->has_polygons = true;
    pc_mesh_resize(fine, coarse->vertex_count, 0);
    for (int t = 0; t < coarse->triangle_count;) {
        struct pc_polygon polygon = pc_polygon_at(coarse, t);
        split(&splitter, polygon);
        t += polygon.corner_count - 2;
    }
    pc_key_table_free(&splitter.added);
}
