#include "mesh/orient.h"

#include "base/memory.h"
#include "mesh/polygons.h"
#include "mesh/topology.h"
#include "mesh/weld.h"

/* A component encloses a volume if its openings are under this share of its area, as a body's neck
 * and soles are, and a face's rim is not. */
static const float MOST_OPENING = 0.1F;

/* Of area^(3/2): a ball has 0.09, a person 0.03, and a flat sheet none. */
static const float LEAST_VOLUME = 0.005F;

/* The triangles that can be reached across edges which just two of them share. */
struct component {
    int count, *triangles;
};

/* The one other triangle on the edge from a to b, or -1. `opposes` says that it too runs a to b. */
static int triangle_across(const struct pc_mesh *mesh, const struct pc_csr *corners, int triangle,
                           int a, int b, bool *opposes)
{
    int found = -1, count = 0;
    for (int i = corners->start[a]; a != b && i < corners->start[a + 1]; i++) {
        int other = corners->items[i] / 3, at = corners->items[i] % 3;
        const int *corner = mesh->triangles[other].corner;
        if (other != triangle && (corner[(at + 1) % 3] == b || corner[(at + 2) % 3] == b)) {
            *opposes = corner[(at + 1) % 3] == b;
            found = other;
            count++;
        }
    }
    return count == 1 ? found : -1;
}

/* Gives each triangle of the seed's component a sign: 1 if it faces as the seed does, else -1. */
static void flood_component(struct component *component, const struct pc_mesh *mesh,
                            const struct pc_csr *corners, int seed, float *signs)
{
    component->triangles[0] = seed;
    component->count = 1;
    signs[seed] = 1;
    for (int i = 0; i < component->count; i++)
        for (int c = 0, t = component->triangles[i]; c < 3; c++) {
            const int *corner = mesh->triangles[t].corner;
            bool opposes = false;
            int other = triangle_across(mesh, corners, t, corner[c], corner[(c + 1) % 3], &opposes);
            if (other >= 0 && signs[other] == 0) {
                signs[other] = opposes ? -signs[t] : signs[t];
                component->triangles[component->count++] = other;
            }
        }
}

static bool is_backwards(const struct component *component, const struct pc_mesh *mesh,
                         const float *signs)
{
    pc_vec3 origin = mesh->positions[mesh->triangles[component->triangles[0]].corner[0]];
    pc_vec3 opening = {0}, moment = {0};
    float area = 0, majority = 0, volume = 0;
    for (int i = 0; i < component->count; i++) {
        int t = component->triangles[i];
        pc_vec3 normal =
            pc_scale(pc_triangle_normal(mesh->positions, mesh->triangles[t]), signs[t] / 2);
        pc_vec3 offset = pc_sub(mesh->positions[mesh->triangles[t].corner[0]], origin);
        area += pc_length(normal);
        majority += signs[t] * pc_length(normal);
        volume += pc_dot(offset, normal) / 3;
        opening = pc_add(opening, normal);
        moment = pc_add_scaled(moment, offset, pc_length(normal));
    }
    if (!(pc_length(opening) < MOST_OPENING * area))
        return majority < 0;
    volume -= pc_dot(moment, opening) / (3 * area); /* measured from its centroid */
    return (fabsf(volume) > LEAST_VOLUME * area * sqrtf(area) ? volume : majority) < 0;
}

void pc_flip_triangle(struct pc_mesh *mesh, int t)
{
    const int *corner = mesh->triangles[t].corner;
    mesh->triangles[t] = (pc_triangle){{corner[0], corner[2], corner[1]}};
    if (mesh->has_uvs) {
        pc_vec2 second = mesh->uvs[3 * t + 1];
        mesh->uvs[3 * t + 1] = mesh->uvs[3 * t + 2];
        mesh->uvs[3 * t + 2] = second;
    }
}

static void swap_triangles(struct pc_mesh *mesh, int a, int b)
{
    pc_triangle kept = mesh->triangles[a];
    mesh->triangles[a] = mesh->triangles[b];
    mesh->triangles[b] = kept;
    for (int c = 0; mesh->has_uvs && c < 3; c++) {
        pc_vec2 uv = mesh->uvs[3 * a + c];
        mesh->uvs[3 * a + c] = mesh->uvs[3 * b + c];
        mesh->uvs[3 * b + c] = uv;
    }
}

/* A polygon that is flipped stays a fan only if its triangles come in the opposite order. */
static void flip_marked(struct pc_mesh *mesh, const bool *is_marked)
{
    for (int first = 0, end; first < mesh->triangle_count; first = end) {
        end = first + pc_polygon_at(mesh, first).corner_count - 2;
        for (int t = first; t < end; t++)
            if (is_marked[t])
                pc_flip_triangle(mesh, t);
        for (int a = first, b = end - 1; is_marked[first] && a < b; a++, b--)
            swap_triangles(mesh, a, b);
    }
}

float pc_mesh_orient(struct pc_mesh *mesh)
{
    struct pc_mesh welded = {0};
    struct pc_csr corners = {0};
    int *welded_vertex = PC_NEW(int, mesh->vertex_count);
    pc_mesh_weld(mesh, &welded, welded_vertex);
    pc_mesh_corners(&welded, &corners);

    struct component component = {.triangles = PC_NEW(int, mesh->triangle_count)};
    float *signs = PC_NEW(float, mesh->triangle_count), flipped = 0;
    bool *is_marked = PC_NEW(bool, mesh->triangle_count);
    for (int seed = 0; seed < mesh->triangle_count; seed++) {
        if (signs[seed] != 0)
            continue;
        flood_component(&component, &welded, &corners, seed, signs);
        bool backwards = is_backwards(&component, &welded, signs);
        for (int i = 0; i < component.count; i++) {
            int t = component.triangles[i];
            if ((signs[t] < 0) != backwards) {
                flipped += pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[t])) / 2;
                is_marked[t] = true;
            }
        }
    }
    flip_marked(mesh, is_marked);
    PC_FREE(welded_vertex, component.triangles, signs, is_marked);
    pc_csr_free(&corners);
    pc_mesh_free(&welded);
    return flipped > 0 ? flipped / pc_mesh_area(mesh) : 0;
}
