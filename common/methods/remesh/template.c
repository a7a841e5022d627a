#include "methods/remesh/template.h"

#include <float.h>

#include "base/memory.h"
#include "math/statistics.h"
#include "mesh/morton.h"
#include "mesh/topology.h"
#include "mesh/weld.h"
#include "methods/remesh/halfedge.h"
#include "methods/remesh/isotropic.h"
#include "methods/remesh/points.h"

/* Marching cubes makes many short edges. This much longer, even ones hold the same detail. */
static const float EDGE_FACTOR = 1.4F;
/* In the input's mean edges: a hole with a shorter perimeter is a flaw, not an opening. */
static const float SMALL_HOLE = 16;
/* More than this would not be made within 1 GB. */
static const float MOST_VERTICES = 2e6F;
/* An edge spans this many ULPs of a float, or halving it might never end. */
static const float LEAST_ULPS = 100;
/* An edge is longer than its neighbour by at most this share. */
static const float GRADATION = 0.3F;

struct pc_template_params pc_template_defaults(void)
{
    /* A ball has 4% of the area of two people who touch; a fist, cut off, under 1% of one. */
    return (struct pc_template_params){.edge = NAN, .speck = 0.01F};
}

static void make_manifold(struct pc_mesh *mesh)
{
    if (pc_mesh_is_closed_manifold(mesh))
        return;
    struct pc_halfedges edges = {0};
    struct pc_mesh welded = {0};
    int *welded_vertex = PC_NEW(int, mesh->vertex_count);
    pc_mesh_weld(mesh, &welded, welded_vertex);
    pc_halfedges_build(&edges, &welded, SMALL_HOLE * pc_mesh_mean_edge(mesh));
    pc_mesh_free(&welded);
    free(welded_vertex);
    pc_halfedges_to_mesh(&edges, mesh);
    pc_halfedges_free(&edges);
}

struct piece {
    pc_vec3 origin;
    double area, volume;
    int unmatched; /* vertices with more edges than triangles: those on a border */
};

static struct piece *measure_pieces(const struct pc_mesh *mesh, const int *piece_of, int count)
{
    struct piece *pieces = PC_NEW(struct piece, count);
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(mesh, &neighbours);
    for (int v = 0; v < mesh->vertex_count; v++) {
        pieces[piece_of[v]].origin = mesh->positions[v];
        pieces[piece_of[v]].unmatched += pc_csr_row_size(&neighbours, v);
    }
    for (int t = 0; t < mesh->triangle_count; t++) {
        int v = mesh->triangles[t].corner[0];
        struct piece *piece = &pieces[piece_of[v]];
        pc_vec3 normal = pc_triangle_normal(mesh->positions, mesh->triangles[t]);
        piece->area += pc_length(normal) / 2;
        piece->volume += pc_dot(normal, pc_sub(mesh->positions[v], piece->origin)) / 6;
        piece->unmatched -= 3;
    }
    pc_csr_free(&neighbours);
    return pieces;
}

static bool faces_inwards(const struct piece *piece)
{
    return piece->unmatched == 0 && piece->volume < 0;
}

/* A closed piece that faces inwards is a cavity; if the largest does, the mesh is inside out. */
static void drop_specks_and_cavities(struct pc_mesh *mesh, float speck)
{
    int *piece_of = PC_NEW(int, mesh->vertex_count), count = pc_mesh_components(mesh, piece_of);
    struct piece *pieces = measure_pieces(mesh, piece_of, count), *largest = pieces;
    for (int p = 0; p < count; p++)
        largest = pieces[p].area > largest->area ? &pieces[p] : largest;
    if (count > 0 && faces_inwards(largest)) {
        for (pc_triangle *t = mesh->triangles; t < mesh->triangles + mesh->triangle_count; t++)
            *t = (pc_triangle){{t->corner[0], t->corner[2], t->corner[1]}};
        for (int p = 0; p < count; p++)
            pieces[p].volume *= -1;
    }
    bool *keep = PC_NEW(bool, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++) {
        const struct piece *piece = &pieces[piece_of[v]];
        keep[v] = piece->area > 0 && piece->area >= speck * largest->area && !faces_inwards(piece);
    }
    pc_mesh_keep_vertices(mesh, keep);
    PC_FREE(piece_of, pieces, keep);
}

/* Where the surface curves much more than is usual for it, as at fingers and in a face, an edge
 * goes as the root of the radius, which evens out the chords' error. Normals that are averaged over
 * a few rings come out short by the square of the curvature. */
static void size_by_curvature(const struct pc_mesh *surface, const struct pc_csr *neighbours,
                              float *sizes)
{
    const int rounds = 2;
    const float usual_share = 0.6F, least_size = 0.5F;
    int count = surface->vertex_count;
    pc_vec3 *normals = PC_NEW(pc_vec3, count), *spare = PC_NEW(pc_vec3, count);
    float *shortfalls = PC_NEW(float, count);
    PC_COPY(normals, surface->normals, count);
    for (int round = 0; round < 2 * rounds; round++)
        for (int v = 0; v < count; v++)
            (round % 2 ? normals : spare)[v] =
                pc_mean_of_neighbours(neighbours, round % 2 ? spare : normals, v);
    for (int v = 0; v < count; v++)
        sizes[v] = shortfalls[v] = pc_maxf(1 - pc_length(normals[v]), FLT_EPSILON);
    float usual = pc_quantile(shortfalls, count, usual_share);
    for (int v = 0; v < count; v++)
        sizes[v] = pc_clampf(sqrtf(sqrtf(usual / sizes[v])), least_size, 1);
    PC_FREE(normals, spare, shortfalls);
}

/* The sizing field at each vertex, lowered until it nowhere grows faster than GRADATION. */
static float *graded_sizes(const struct pc_mesh *surface, const struct pc_template_params *params,
                           float edge)
{
    float *sizes = PC_NEW(float, surface->vertex_count);
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(surface, &neighbours);
    if (params->size_at) {
#pragma omp parallel for
        for (int v = 0; v < surface->vertex_count; v++)
            sizes[v] = params->size_at(params->context, surface->positions[v]);
    } else {
        size_by_curvature(surface, &neighbours, sizes);
    }
    for (bool is_lowered = true; is_lowered;) {
        is_lowered = false;
        for (int v = 0; v < surface->vertex_count; v++)
            for (int n = neighbours.start[v]; n < neighbours.start[v + 1]; n++) {
                int other = neighbours.items[n];
                if (sizes[other] >= sizes[v])
                    continue;
                float most = sizes[other] +
                             GRADATION / edge *
                                 pc_distance(surface->positions[v], surface->positions[other]);
                is_lowered |= most < sizes[v];
                sizes[v] = pc_minf(sizes[v], most);
            }
    }
    pc_csr_free(&neighbours);
    return sizes;
}

/* Of the mesh that is wanted. */
static float count_vertices(const struct pc_mesh *surface, float edge, const float *sizes)
{
    float *areas = PC_NEW(float, surface->vertex_count);
    double area = 0;
    pc_mesh_vertex_areas(surface, areas);
    for (int v = 0; v < surface->vertex_count; v++)
        area += areas[v] / (sizes ? pc_square(sizes[v]) : 1);
    free(areas);
    return (float)area / (sqrtf(3) / 2 * edge * edge);
}

static bool remesh(struct pc_mesh *surface, const struct pc_template_params *params,
                   struct pc_mesh *template, struct pc_error *err)
{
    make_manifold(surface);
    drop_specks_and_cavities(surface, params->speck);
    if (surface->triangle_count == 0)
        return pc_fail(err, "it has no surface to make a template from");
    float edge = params->edge > 0 ? params->edge : EDGE_FACTOR * pc_mesh_mean_edge(surface);
    pc_mesh_update_normals(surface);
    float *sizes =
        params->size_at || params->is_adaptive ? graded_sizes(surface, params, edge) : NULL;
    float vertices = count_vertices(surface, edge, sizes);
    pc_box box = pc_box_of(surface->positions, surface->vertex_count);
    float reach = pc_maxf(pc_length(box.low), pc_length(box.high));
    if (!(vertices <= MOST_VERTICES))
        pc_fail(err, "edges of %g m would make %.3g vertices; the most is %.0f", edge, vertices,
                MOST_VERTICES);
    else if (edge < LEAST_ULPS * FLT_EPSILON * reach)
        pc_fail(err, "edges of %g m are lost in rounding, %g m from the origin", edge, reach);
    else {
        pc_remesh_isotropic(surface, edge, sizes, template);
        pc_mesh_morton_sort(template);
    }
    free(sizes);
    return !pc_failed(err);
}

bool pc_make_template(const struct pc_mesh *input, const struct pc_template_params *params,
                      struct pc_mesh *template, struct pc_error *err)
{
    struct pc_mesh surface = {0};
    if (input->triangle_count == 0 && input->vertex_count > 0)
        pc_surface_of_points(input, &surface, err);
    else
        pc_mesh_copy(&surface, input);
    bool made = !pc_failed(err) && remesh(&surface, params, template, err);
    template->frame = input->frame;
    pc_mesh_free(&surface);
    return made;
}
