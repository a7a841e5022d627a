/* Isotropic remeshing, after Botsch and Kobbelt, "A remeshing approach to multiresolution modeling"
 * (2004). Each round splits the edges above 4/3 of the wanted length L and collapses those below
 * 4/5 (the bounds at which either edit brings the lengths nearer to L), flips edges towards a
 * valence of six, and relaxes every vertex tangentially and projects it back onto the surface.
 *
 * Two guards are added. No edit may move the mesh by more than a fraction of L, so a part thinner
 * than L keeps the short edges that it needs. And no edit may turn a triangle away from the
 * surface's own normals, so nothing folds over.
 *
 * L may vary over the surface, by a sizing field, as in Dunyach and others, "Adaptive remeshing for
 * real-time mesh deformation" (2013). Lengths and areas are then measured in the local L. */
#include "methods/remesh/isotropic.h"

#include <float.h>

#include "base/memory.h"
#include "mesh/nearest.h"
#include "methods/remesh/halfedge.h"

enum { ROUNDS = 5 }; /* the spread of the edges' lengths has all but settled by then */

static const float LONGEST = 4.0F / 3, SHORTEST = 4.0F / 5;
static const float TOLERANCE = 0.2F;       /* of L: how far an edit may move the mesh */
static const float LEAST_SLIDE = 0.05F;    /* of L: less is not worth a search of the surface */
static const float LEAST_ALIGNMENT = 0.8F; /* normals 37 degrees apart make a tip or a ridge */
static const float LEAST_FACING = 0.5F;    /* a triangle may lean 60 degrees from the surface */

typedef struct pc_halfedge_vertex vertex;

struct remesher {
    struct pc_halfedges edges;
    struct pc_nearest surface;
    int *surface_twins; /* of its half-edges */
    const float *sizes; /* at its vertices, or NULL */
    float longest_squared, shortest_squared, tolerance, least_slide;
    vertex *before; /* the vertices as they were before sliding */
    bool *leaning;  /* for each triangle: it faces away by more than is allowed */
};

/* The cosine between a triangle's normal and the surface's at its corners. A sliver's normal
 * cannot be trusted, so it gets less: LEAST_FACING at a fifth of the area that its sides could
 * span, were they equal. */
static inline float facing(const vertex *a, const vertex *b, const vertex *c)
{
    pc_vec3 u = pc_sub(b->position, a->position), v = pc_sub(c->position, a->position);
    pc_vec3 normal = pc_cross(u, v), wanted = pc_add(a->normal, pc_add(b->normal, c->normal));
    float equilateral = (pc_dot(u, u) + pc_dot(v, v) - pc_dot(u, v)) / sqrtf(3);
    float size = pc_maxf(pc_dot(normal, normal), pc_square(equilateral / (5 * LEAST_FACING)));
    float scale = size * pc_dot(wanted, wanted);
    return scale > 0 ? pc_dot(normal, wanted) / sqrtf(scale) : -1;
}

static bool is_real_triangle(const struct pc_halfedges *edges, int h)
{
    return edges->from[h] >= 0 && !pc_tail(edges, h)->ghost && !pc_head(edges, h)->ghost &&
           !pc_apex(edges, h)->ghost;
}

/* True for one of the two halves of each edge that is there and does not end at a ghost. */
static bool stands_for_edge(const struct pc_halfedges *edges, int h)
{
    return h < edges->twin[h] && edges->from[h] >= 0 && !pc_tail(edges, h)->ghost &&
           !pc_head(edges, h)->ghost;
}

/* In the metric of the sizing field. */
static float span_squared(const vertex *a, const vertex *b)
{
    return pc_distance_squared(a->position, b->position) / pc_square((a->size + b->size) / 2);
}

static float length_squared(const struct pc_halfedges *edges, int h)
{
    return span_squared(pc_tail(edges, h), pc_head(edges, h));
}

static bool is_longest_side(const struct pc_halfedges *edges, int h)
{
    return pc_apex(edges, h)->ghost ||
           length_squared(edges, h) >= pc_maxf(length_squared(edges, pc_next_half(h)),
                                               length_squared(edges, pc_previous_half(h)));
}

/* Longest sides first: that makes no slivers, and must come to an end. */
static void split_long_edges(struct remesher *remesher)
{
    struct pc_halfedges *edges = &remesher->edges;
    for (int count = 0; count != edges->count;) {
        count = edges->count;
        for (int h = 0; h < edges->count; h++)
            if (stands_for_edge(edges, h) && length_squared(edges, h) > remesher->longest_squared &&
                is_longest_side(edges, h) && is_longest_side(edges, edges->twin[h]))
                pc_split_edge(edges, h);
    }
}

/* Judges the triangles that would be left round the edge's ends, were both at `merged`. At a tip,
 * where one small loss follows another, it adds them up in merged->error. */
static bool collapse_keeps_shape(const struct remesher *remesher, int h, vertex *merged)
{
    const struct pc_halfedges *edges = &remesher->edges;
    /* An edge under half of L is worse than the long ones that its going may leave. */
    bool tiny = length_squared(edges, h) < pc_square(0.5F / SHORTEST) * remesher->shortest_squared;
    bool sharp = pc_dot(pc_tail(edges, h)->normal, pc_head(edges, h)->normal) < LEAST_ALIGNMENT;
    float longest_squared = tiny ? INFINITY : remesher->longest_squared;
    float worst_before = LEAST_FACING, worst_after = 1;
    const int halves[2] = {h, edges->twin[h]};
    for (int side = 0; side < 2; side++) {
        const vertex *end = pc_tail(edges, halves[side]);
        float allowed = remesher->tolerance * end->size - end->error,
              deviation = pc_distance(end->position, merged->position);
        int last = pc_next_half(halves[1 - side]);
        for (int spoke = pc_rotate_half(edges, halves[side]); spoke != last;
             spoke = pc_rotate_half(edges, spoke)) {
            const vertex *b = pc_head(edges, spoke), *c = pc_apex(edges, spoke);
            if (b->ghost || c->ghost)
                continue;
            if (span_squared(merged, b) > longest_squared)
                return false;
            float after = facing(merged, b, c);
            worst_after = pc_minf(worst_after, after);
            if (after < LEAST_FACING)
                worst_before = pc_minf(worst_before, facing(end, b, c));
            if (deviation > (sharp ? 0 : allowed)) {
                struct pc_surface_point at = pc_closest_on_triangle(end->position, merged->position,
                                                                    b->position, c->position);
                deviation = pc_minf(deviation, sqrtf(at.distance_squared));
            }
        }
        if (deviation > allowed)
            return false;
        merged->error = pc_maxf(merged->error, end->error + (sharp ? deviation : 0));
    }
    return worst_after >= worst_before;
}

/* Merges the tail into the head, `share` of the way from the one to the other. */
static bool try_collapse(struct remesher *remesher, int h, float share)
{
    struct pc_halfedges *edges = &remesher->edges;
    const vertex *tail = pc_tail(edges, h);
    vertex *head = pc_head(edges, h), merged = *head;
    if (head->on_border != tail->on_border && (tail->on_border || share < 1))
        return false;
    merged.position = pc_lerp(tail->position, head->position, share);
    merged.size = tail->size + share * (head->size - tail->size);
    merged.on_surface &= share == 1;
    merged.normal = pc_unit(pc_lerp(tail->normal, head->normal, share));
    if (!collapse_keeps_shape(remesher, h, &merged) || !pc_may_collapse_edge(edges, h))
        return false;
    *head = merged;
    pc_collapse_edge(edges, h);
    return true;
}

static void collapse_short_edges(struct remesher *remesher)
{
    const struct pc_halfedges *edges = &remesher->edges;
    for (int h = 0; h < edges->count; h++) {
        if (!stands_for_edge(edges, h) || length_squared(edges, h) >= remesher->shortest_squared)
            continue;
        int twin = edges->twin[h];
        bool joins_borders = pc_tail(edges, h)->on_border && pc_head(edges, h)->on_border &&
                             !pc_apex(edges, h)->ghost && !pc_apex(edges, twin)->ghost;
        if (!joins_borders && !try_collapse(remesher, h, 0.5F) && !try_collapse(remesher, h, 1))
            try_collapse(remesher, twin, 1);
    }
}

static void find_leaning(struct remesher *remesher)
{
    const struct pc_halfedges *edges = &remesher->edges;
    bool *leaning = PC_RESERVE(remesher->leaning, edges->count / 3);
#pragma omp parallel for schedule(dynamic, 4096)
    for (int h = 0; h < edges->count; h += 3)
        leaning[h / 3] = is_real_triangle(edges, h) && facing(pc_tail(edges, h), pc_head(edges, h),
                                                              pc_apex(edges, h)) < LEAST_FACING;
}

/* The ideal valence is six; on a border four, and one edge to the ghost. */
static int excess_valence(const vertex *v)
{
    return v->valence - (v->on_border ? 5 : 6);
}

/* A flip is wanted if it lowers the sum of the squared excess valences, or may mend a fold. */
static bool flip_helps(const struct remesher *remesher, int h)
{
    const struct pc_halfedges *edges = &remesher->edges;
    const vertex *a = pc_tail(edges, h), *b = pc_head(edges, h);
    const vertex *c = pc_apex(edges, h), *d = pc_apex(edges, edges->twin[h]);
    bool evens = excess_valence(a) + excess_valence(b) - excess_valence(c) - excess_valence(d) > 2;
    bool leans = remesher->leaning[h / 3] || remesher->leaning[edges->twin[h] / 3];
    if (c->ghost || d->ghost || !(evens || leans))
        return false;
    float before = pc_minf(facing(a, b, c), facing(b, a, d));
    pc_vec3 across = pc_cross(pc_sub(b->position, a->position), pc_sub(d->position, c->position));
    float deviation = fabsf(pc_dot(pc_unit(across), pc_sub(c->position, a->position)));
    return (evens || before < LEAST_FACING) && deviation <= remesher->tolerance * a->size &&
           pc_minf(facing(a, d, c), facing(b, c, d)) > pc_minf(before, LEAST_FACING);
}

static void flip_edges(struct remesher *remesher)
{
    struct pc_halfedges *edges = &remesher->edges;
    find_leaning(remesher);
    for (int h = 0; h < edges->count; h++)
        if (stands_for_edge(edges, h) && flip_helps(remesher, h) && pc_may_flip_edge(edges, h))
            pc_flip_edge(edges, h);
}

/* Walks over the surface from the vertex's last place while that comes closer, which nearly always
 * ends right below the target. If not, the whole surface is searched. */
static struct pc_surface_point project(const struct remesher *remesher, pc_vec3 target, int t)
{
    const struct pc_mesh *surface = remesher->surface.mesh;
    struct pc_surface_point best = {.item = t, .distance_squared = INFINITY};
    while (t < surface->triangle_count) {
        const int *corner = surface->triangles[t].corner;
        struct pc_surface_point at =
            pc_closest_on_triangle(target, surface->positions[corner[0]],
                                   surface->positions[corner[1]], surface->positions[corner[2]]);
        if (!(at.distance_squared < best.distance_squared))
            break;
        best = at;
        best.item = t;
        int side = at.weights.z == 0 ? 0 : at.weights.y == 0 ? 2 : 1;
        if (side == 1 && at.weights.x > FLT_EPSILON)
            break;
        t = remesher->surface_twins[3 * t + side] / 3;
    }
    return best.distance_squared < pc_square(2 * remesher->least_slide)
               ? best
               : pc_nearest_find(&remesher->surface, target, best.item);
}

/* Moves the vertex to the surface near `target`, unless that is a thin part's other side, or takes
 * it off a tip or a ridge. */
static void move_onto_surface(const struct remesher *remesher, vertex *v, pc_vec3 target)
{
    if (v->on_surface && pc_distance(v->position, target) < remesher->least_slide * v->size)
        return;
    struct pc_surface_point at = project(remesher, target, v->hint);
    pc_vec3 normal = pc_surface_normal(remesher->surface.mesh, at);
    if (pc_dot(normal, v->normal) < (v->on_surface ? LEAST_ALIGNMENT : 0))
        return;
    v->position = at.position;
    v->normal = normal;
    v->hint = at.item;
    if (remesher->sizes) {
        const int *corner = remesher->surface.mesh->triangles[at.item].corner;
        const float *sizes = remesher->sizes;
        v->size =
            pc_dot(at.weights, (pc_vec3){sizes[corner[0]], sizes[corner[1]], sizes[corner[2]]});
    }
    v->on_surface = true;
}

/* The centre of the area round a vertex, in its tangent plane. Large triangles pull harder, which
 * evens out the sizes. */
static pc_vec3 relaxed_position(const struct remesher *remesher, const vertex *v)
{
    const struct pc_halfedges *edges = &remesher->edges;
    pc_vec3 sum = {0};
    float total = 0;
    for (int i = 0, h = v->leaving; i < v->valence; i++, h = pc_rotate_half(edges, h)) {
        const vertex *head = &remesher->before[edges->from[pc_next_half(h)]];
        const vertex *apex = &remesher->before[edges->from[pc_previous_half(h)]];
        pc_vec3 b = pc_sub(head->position, v->position), c = pc_sub(apex->position, v->position);
        float area = pc_length(pc_cross(b, c)) / pc_square(head->size * apex->size);
        sum = pc_add_scaled(sum, pc_add(b, c), area / 3);
        total += area;
    }
    pc_vec3 step = pc_scale(sum, total > 0 ? 1 / total : 0);
    return pc_add(v->position, pc_add_scaled(step, v->normal, -pc_dot(step, v->normal)));
}

/* Puts back the corners of each triangle that sliding has folded, and marks the triangles round
 * them for another look. False if there was none. */
static bool undo_folds(struct remesher *remesher)
{
    struct pc_halfedges *edges = &remesher->edges;
    vertex *now = edges->vertices, *before = remesher->before;
    bool undone = false;
    for (int t = 0; t < edges->count / 3; t++) {
        if (!remesher->leaning[t] || !is_real_triangle(edges, 3 * t))
            continue;
        const int *corner = &edges->from[3 * t];
        float was = facing(&before[corner[0]], &before[corner[1]], &before[corner[2]]);
        if (!(facing(&now[corner[0]], &now[corner[1]], &now[corner[2]]) <
              pc_minf(was, LEAST_FACING)))
            continue;
        for (int c = 0; c < 3; c++) {
            now[corner[c]] = before[corner[c]];
            for (int i = 0, h = 3 * t + c; i < now[corner[c]].valence;
                 i++, h = pc_rotate_half(edges, h))
                remesher->leaning[h / 3] = true;
        }
        undone = true;
    }
    return undone;
}

static void relax_vertices(struct remesher *remesher)
{
    struct pc_halfedges *edges = &remesher->edges;
    PC_RESERVE(remesher->before, edges->vertex_count);
    PC_COPY(remesher->before, edges->vertices, edges->vertex_count);
#pragma omp parallel for schedule(dynamic, 512)
    for (int i = 0; i < edges->vertex_count; i++) {
        vertex *v = &edges->vertices[i];
        if (v->leaving >= 0 && !v->ghost)
            move_onto_surface(remesher, v,
                              v->on_border ? v->position : relaxed_position(remesher, v));
    }
    find_leaning(remesher);
    while (undo_folds(remesher))
        continue;
}

void pc_remesh_isotropic(const struct pc_mesh *surface, float edge, const float *sizes,
                         struct pc_mesh *result)
{
    struct remesher remesher = {.sizes = sizes,
                                .longest_squared = pc_square(LONGEST * edge),
                                .shortest_squared = pc_square(SHORTEST * edge),
                                .tolerance = TOLERANCE * edge,
                                .least_slide = LEAST_SLIDE * edge};
    struct pc_halfedges *edges = &remesher.edges;
    pc_nearest_build(&remesher.surface, surface);
    pc_halfedges_build(edges, surface, 0);
    remesher.surface_twins = PC_NEW(int, edges->count);
    PC_COPY(remesher.surface_twins, edges->twin, edges->count);
    for (vertex *v = edges->vertices; v < edges->vertices + edges->vertex_count; v++)
        if (!v->ghost) {
            v->on_surface = true;
            v->hint = v->leaving / 3;
            int source = surface->triangles[v->hint].corner[v->leaving % 3];
            v->normal = surface->normals[source];
            v->size = sizes ? sizes[source] : 1;
        }
    for (int round = 0; round < ROUNDS; round++) {
        split_long_edges(&remesher);
        collapse_short_edges(&remesher);
        flip_edges(&remesher);
        relax_vertices(&remesher);
    }
    pc_halfedges_to_mesh(edges, result);
    pc_halfedges_free(edges);
    pc_nearest_free(&remesher.surface);
    PC_FREE(remesher.surface_twins, remesher.before, remesher.leaning);
}
