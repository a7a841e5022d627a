#include "methods/remesh/halfedge.h"

#include "base/memory.h"
#include "mesh/topology.h"

static int add_vertex(struct pc_halfedges *edges, struct pc_halfedge_vertex vertex)
{
    PC_RESERVE(edges->vertices, edges->vertex_count + 1);
    edges->vertices[edges->vertex_count] = vertex;
    return edges->vertex_count++;
}

/* Returns the half-edge from a to b. */
static int add_triangle(struct pc_halfedges *edges, int a, int b, int c)
{
    int h = edges->count;
    edges->count += 3;
    PC_RESERVE(edges->from, edges->count);
    PC_RESERVE(edges->twin, edges->count);
    edges->from[h] = a;
    edges->from[h + 1] = b;
    edges->from[h + 2] = c;
    return h;
}

static void pair(struct pc_halfedges *edges, int h, int other)
{
    edges->twin[h] = other;
    edges->twin[other] = h;
}

static void remove_triangle(struct pc_halfedges *edges, int h)
{
    edges->from[h] = edges->from[pc_next_half(h)] = edges->from[pc_previous_half(h)] = -1;
}

/* The first half-edge from a to b whose triangle is still there, other than `except`; or -1. */
static int find_half(const struct pc_halfedges *edges, const struct pc_csr *corners, int a, int b,
                     int except)
{
    for (int i = corners->start[a]; i < corners->start[a + 1]; i++)
        if (edges->from[pc_next_half(corners->items[i])] == b && corners->items[i] != except)
            return corners->items[i];
    return -1;
}

/* Keeps the triangles whose edges run at most once each way, and pairs those edges. */
static void pair_manifold_edges(struct pc_halfedges *edges, const struct pc_mesh *mesh)
{
    struct pc_csr corners = {0};
    pc_mesh_corners(mesh, &corners);
    int *from = edges->from;
    for (int h = 0; h < edges->count; h++)
        if (from[h] == from[pc_next_half(h)])
            remove_triangle(edges, h);
    bool *non_manifold = PC_NEW(bool, mesh->triangle_count);
    for (int h = 0; h < edges->count; h++)
        if (from[h] >= 0 && find_half(edges, &corners, from[h], from[pc_next_half(h)], h) >= 0)
            non_manifold[h / 3] = true;
    for (int t = 0; t < mesh->triangle_count; t++)
        if (non_manifold[t])
            remove_triangle(edges, 3 * t);
    for (int h = 0; h < edges->count; h++)
        edges->twin[h] =
            from[h] < 0 ? -1 : find_half(edges, &corners, from[pc_next_half(h)], from[h], -1);
    /* Two triangles back to back enclose nothing, and no edit of them is manifold. */
    for (int h = 0; h < edges->count; h += 3)
        if (from[h] >= 0 && edges->twin[h] >= 0 &&
            from[pc_previous_half(edges->twin[h])] == from[h + 2]) {
            remove_triangle(edges, h);
            remove_triangle(edges, edges->twin[h]);
        }
    free(non_manifold);
    pc_csr_free(&corners);
}

/* Gives each fan of triangles a vertex of its own. An open fan starts at its half-edge without a
 * twin, so those go first. */
static void make_vertices(struct pc_halfedges *edges, const struct pc_mesh *mesh)
{
    bool *done = PC_NEW(bool, edges->count);
    for (int closed = 0; closed < 2; closed++)
        for (int first = 0; first < edges->count; first++) {
            if (edges->from[first] < 0 || done[first] || (edges->twin[first] >= 0) != closed)
                continue;
            struct pc_halfedge_vertex vertex = {
                .position = mesh->positions[edges->from[first]], .hint = -1, .leaving = first};
            int v = add_vertex(edges, vertex);
            for (int h = first; h >= 0 && !done[h]; h = pc_rotate_half(edges, h)) {
                edges->from[h] = v;
                done[h] = true;
            }
        }
    free(done);
}

/* Fans out from a new vertex to the border that `first` lies on. */
static void close_hole(struct pc_halfedges *edges, int first, float small_hole)
{
    int centre = add_vertex(edges, (struct pc_halfedge_vertex){.hint = -1});
    int start = edges->count, sides = 0;
    pc_vec3 sum = {0};
    float perimeter = 0;
    for (int h = first; edges->twin[h] < 0; h = pc_head(edges, h)->leaving, sides++) {
        pair(edges, h, add_triangle(edges, edges->from[pc_next_half(h)], edges->from[h], centre));
        sum = pc_add(sum, pc_tail(edges, h)->position);
        perimeter += pc_distance(pc_tail(edges, h)->position, pc_head(edges, h)->position);
    }
    struct pc_halfedge_vertex *vertex = &edges->vertices[centre];
    vertex->position = pc_scale(sum, 1 / (float)sides);
    vertex->leaving = start + 2;
    vertex->ghost = perimeter >= small_hole;
    for (int i = 0; i < sides; i++) {
        pair(edges, start + 3 * i + 2, start + 3 * ((i + 1) % sides) + 1);
        pc_tail(edges, start + 3 * i)->on_border = vertex->ghost;
    }
}

void pc_halfedges_build(struct pc_halfedges *edges, const struct pc_mesh *mesh, float small_hole)
{
    edges->vertex_count = 0;
    edges->count = 3 * mesh->triangle_count;
    PC_RESERVE(edges->from, edges->count);
    PC_RESERVE(edges->twin, edges->count);
    PC_COPY(edges->from, mesh->triangles, edges->count);
    pair_manifold_edges(edges, mesh);
    make_vertices(edges, mesh);
    for (int h = 0; h < 3 * mesh->triangle_count; h++)
        if (edges->from[h] >= 0 && edges->twin[h] < 0)
            close_hole(edges, h, small_hole);
    for (int h = 0; h < edges->count; h++)
        if (edges->from[h] >= 0)
            pc_tail(edges, h)->valence++;
}

void pc_halfedges_to_mesh(const struct pc_halfedges *edges, struct pc_mesh *mesh)
{
    mesh->has_normals = mesh->has_colours = mesh->has_uvs = false;
    pc_mesh_resize(mesh, edges->vertex_count, edges->count / 3);
    bool *keep = PC_NEW(bool, edges->vertex_count);
    for (int v = 0; v < edges->vertex_count; v++) {
        mesh->positions[v] = edges->vertices[v].position;
        keep[v] = edges->vertices[v].leaving >= 0 && !edges->vertices[v].ghost;
    }
    mesh->triangle_count = 0;
    for (const int *from = edges->from; from < edges->from + edges->count; from += 3)
        if (from[0] >= 0)
            mesh->triangles[mesh->triangle_count++] = (pc_triangle){{from[0], from[1], from[2]}};
    pc_mesh_keep_vertices(mesh, keep);
    free(keep);
}

void pc_halfedges_free(struct pc_halfedges *edges)
{
    PC_FREE(edges->vertices, edges->from, edges->twin);
    *edges = (struct pc_halfedges){0};
}

/* Turns (a, b, c) into (a, middle, c) and (middle, b, c); returns the half-edge middle to b. */
static int split_triangle(struct pc_halfedges *edges, int h, int middle)
{
    int next = pc_next_half(h), b = edges->from[next], c = edges->from[pc_previous_half(h)];
    int added = add_triangle(edges, middle, b, c);
    edges->from[next] = middle;
    pair(edges, added + 1, edges->twin[next]);
    pair(edges, added + 2, next);
    edges->vertices[b].leaving = added + 1;
    edges->vertices[c].valence++;
    return added;
}

void pc_split_edge(struct pc_halfedges *edges, int h)
{
    int twin = edges->twin[h];
    const struct pc_halfedge_vertex *a = pc_tail(edges, h), *b = pc_head(edges, h);
    struct pc_halfedge_vertex vertex = {
        .position = pc_lerp(a->position, b->position, 0.5F),
        .normal = pc_unit(pc_add(a->normal, b->normal)),
        .size = (a->size + b->size) / 2,
        .hint = a->hint,
        .leaving = pc_next_half(h),
        .valence = 4,
        .on_border = pc_apex(edges, h)->ghost || pc_apex(edges, twin)->ghost,
    };
    int middle = add_vertex(edges, vertex);
    int to_head = split_triangle(edges, h, middle), to_tail = split_triangle(edges, twin, middle);
    pair(edges, h, to_tail);
    pair(edges, twin, to_head);
}

/* True if the vertex that `first` leaves has an edge to `vertex`. */
static bool reaches(const struct pc_halfedges *edges, int first, int vertex)
{
    int h = first;
    do {
        if (edges->from[pc_next_half(h)] == vertex)
            return true;
        h = pc_rotate_half(edges, h);
    } while (h != first);
    return false;
}

/* The two ends may share no neighbour but the apexes, and those must keep three edges. */
bool pc_may_collapse_edge(const struct pc_halfedges *edges, int h)
{
    int twin = edges->twin[h], last = pc_next_half(twin);
    if (pc_apex(edges, h)->valence <= 3 || pc_apex(edges, twin)->valence <= 3)
        return false;
    for (int spoke = pc_rotate_half(edges, pc_rotate_half(edges, h)); spoke != last;
         spoke = pc_rotate_half(edges, spoke))
        if (reaches(edges, twin, edges->from[pc_next_half(spoke)]))
            return false;
    return true;
}

/* Removes the triangle of an edge that has shrunk to nothing, and joins what lay either side. */
static void remove_collapsed_triangle(struct pc_halfedges *edges, int h)
{
    int from_apex = edges->twin[pc_next_half(h)], to_apex = edges->twin[pc_previous_half(h)];
    pair(edges, from_apex, to_apex);
    pc_tail(edges, from_apex)->leaving = from_apex;
    pc_tail(edges, from_apex)->valence--;
    pc_tail(edges, to_apex)->leaving = to_apex;
    remove_triangle(edges, h);
}

void pc_collapse_edge(struct pc_halfedges *edges, int h)
{
    int twin = edges->twin[h];
    pc_head(edges, h)->valence += pc_tail(edges, h)->valence - 4;
    pc_tail(edges, h)->leaving = -1;
    for (int spoke = pc_rotate_half(edges, h); spoke != h; spoke = pc_rotate_half(edges, spoke))
        edges->from[spoke] = edges->from[twin];
    remove_collapsed_triangle(edges, h);
    remove_collapsed_triangle(edges, twin);
}

bool pc_may_flip_edge(const struct pc_halfedges *edges, int h)
{
    int twin = edges->twin[h];
    return pc_tail(edges, h)->valence > 3 && pc_head(edges, h)->valence > 3 &&
           !reaches(edges, pc_previous_half(h), edges->from[pc_previous_half(twin)]);
}

/* (a, b, c) and (b, a, d) become (a, d, c) and (b, c, d). */
void pc_flip_edge(struct pc_halfedges *edges, int h)
{
    int twin = edges->twin[h], next = pc_next_half(h), twin_next = pc_next_half(twin);
    int outside_bc = edges->twin[next], outside_ad = edges->twin[twin_next];
    edges->from[next] = edges->from[pc_previous_half(twin)];
    edges->from[twin_next] = edges->from[pc_previous_half(h)];
    pair(edges, h, outside_ad);
    pair(edges, twin, outside_bc);
    pair(edges, next, twin_next);
    pc_tail(edges, h)->leaving = h;
    pc_tail(edges, twin)->leaving = twin;
    pc_tail(edges, h)->valence--;
    pc_tail(edges, twin)->valence--;
    pc_apex(edges, h)->valence++;
    pc_apex(edges, twin)->valence++;
}
