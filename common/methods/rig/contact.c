/* As in implicit skinning (Vaillant and others, 2013), two parts meet on the surface where their
 * distance functions are equal. Each vertex keeps to its own side of that, by half a gap, so the
 * two cannot cross, whatever clothes were added to them. */
#include "methods/rig/contact.h"

#include "base/memory.h"
#include "mesh/hinges.h"
#include "mesh/intersections.h"
#include "mesh/topology.h"

enum { ROUNDS = 4, MOST_SMOOTHINGS = 48, PATIENCE = 8 };

static const float SHARPEST =
    1.3F; /* radians at a hinge: well short of a fold, which tracking would make of it */

/* Metres on an adult of 1.75 m. */
static const float GAP = 0.004F, PROBE = 0.002F, LONGEST_PUSH = 0.03F;

static const float FIRMNESS =
    5; /* of a head, hand or foot: what it touches gives way so much more */

static bool is_trunk(const struct pc_human *human, int part)
{
    return part == PC_HUMAN_SKIRT || human->parts[part].kind <= PC_GIRDLE;
}

static bool is_leg(const struct pc_human *human, int part)
{
    return part != PC_HUMAN_SKIRT && human->parts[part].kind >= PC_THIGH;
}

static bool may_touch(const struct pc_human *human, int a, int b)
{
    if (a == PC_HUMAN_SKIRT || b == PC_HUMAN_SKIRT)
        return !(is_trunk(human, a) && is_trunk(human, b)) && !is_leg(human, a) &&
               !is_leg(human, b);
    enum pc_anatomy_part lower = human->parts[pc_max(a, b)].kind;
    bool is_wrist_or_ankle = abs(a - b) == 1 && (lower == PC_HAND || lower == PC_FOOT);
    return !(is_trunk(human, a) && is_trunk(human, b)) && !is_wrist_or_ankle;
}

static float firmness_of(const struct pc_human *human, int part)
{
    enum pc_anatomy_part kind = part == PC_HUMAN_SKIRT ? PC_PELVIS : human->parts[part].kind;
    return kind == PC_HEAD || kind == PC_HAND || kind == PC_FOOT ? FIRMNESS : 1;
}

/* About the distance from where two parts meet, positive on the side of `own`. */
static float clearance(const struct pc_human *human, int own, int other, pc_vec3 point)
{
    float own_firmness = firmness_of(human, own), other_firmness = firmness_of(human, other);
    return (other_firmness * pc_human_part_distance(human, other, point) -
            own_firmness * pc_human_part_distance(human, own, point)) /
           (own_firmness + other_firmness);
}

/* A Newton step out of each part that the vertex presses on. */
static pc_vec3 push_of(const struct pc_human *human, const struct pc_human_vertex *vertex,
                       pc_vec3 start)
{
    float probe = PROBE * human->scale;
    pc_vec3 point = start;
    for (int other = 0; other < PC_HUMAN_PARTS; other++) {
        if (vertex->neighbours >> other & 1 || !may_touch(human, vertex->part, other) ||
            pc_human_part_distance(human, other, point) > LONGEST_PUSH * human->scale)
            continue;
        float clear = clearance(human, vertex->part, other, point),
              depth = GAP / 2 * human->scale - clear;
        if (depth <= 0)
            continue;
        pc_vec3 gradient = {
            clearance(human, vertex->part, other, pc_add(point, (pc_vec3){probe, 0, 0})) - clear,
            clearance(human, vertex->part, other, pc_add(point, (pc_vec3){0, probe, 0})) - clear,
            clearance(human, vertex->part, other, pc_add(point, (pc_vec3){0, 0, probe})) - clear};
        float slope = pc_maxf(pc_length(gradient) / probe, 0.5F);
        point = pc_add_scaled(point, pc_unit(gradient),
                              pc_minf(depth / slope, LONGEST_PUSH * human->scale));
    }
    return pc_sub(point, start);
}

/* Marks the vertices of sharp hinges and of self-intersections. False if there are none. */
static bool mark_faults(const struct pc_mesh *mesh, const struct pc_hinges *hinges,
                        const struct pc_intersections *crossings, bool *is_faulty)
{
    bool has_any = crossings->count > 0;
    PC_ZERO(is_faulty, mesh->vertex_count);
    for (const struct pc_hinge *hinge = hinges->items; hinge < hinges->items + hinges->count;
         hinge++) {
        pc_vec3 one = pc_triangle_normal(mesh->positions, mesh->triangles[hinge->triangles[0]]);
        pc_vec3 other = pc_triangle_normal(mesh->positions, mesh->triangles[hinge->triangles[1]]);
        for (int k = 0;
             k < 4 && pc_dot(one, other) < cosf(SHARPEST) * pc_length(one) * pc_length(other); k++)
            has_any = is_faulty[hinge->vertices[k]] = true;
    }
    for (int i = 0; i < 3 * crossings->count; i++) {
        const struct pc_intersection *crossing = &crossings->items[i / 3];
        is_faulty[mesh->triangles[crossing->triangle].corner[i % 3]] = true;
        is_faulty[mesh->triangles[crossing->pierced].corner[i % 3]] = true;
    }
    return has_any;
}

static void dilate(const struct pc_csr *neighbours, int count, bool *is_marked)
{
    bool *was_marked = PC_NEW(bool, count);
    PC_COPY(was_marked, is_marked, count);
    for (int v = 0; v < count; v++)
        for (int n = neighbours->start[v]; was_marked[v] && n < neighbours->start[v + 1]; n++)
            is_marked[neighbours->items[n]] = true;
    free(was_marked);
}

/* Laplacian smoothing of the faults, and of ever more round those that last: it opens a crease,
 * and draws back a bulge. */
static void smooth_faults(const struct pc_csr *neighbours, struct pc_mesh *mesh)
{
    struct pc_hinges hinges = {0};
    struct pc_intersections crossings = {0};
    bool *is_faulty = PC_NEW(bool, mesh->vertex_count);
    pc_find_hinges(&hinges, mesh);
    pc_intersections_prepare(&crossings, mesh, PC_ALL_INTERSECTIONS);
    pc_find_intersections(&crossings, mesh, NULL);
    for (int round = 0;
         round < MOST_SMOOTHINGS && mark_faults(mesh, &hinges, &crossings, is_faulty); round++) {
        for (int ring = 0; ring < round / PATIENCE; ring++)
            dilate(neighbours, mesh->vertex_count, is_faulty);
        for (int v = 0; v < mesh->vertex_count; v++)
            if (is_faulty[v])
                mesh->positions[v] =
                    pc_lerp(mesh->positions[v],
                            pc_mean_of_neighbours(neighbours, mesh->positions, v), 0.5F);
        pc_find_intersections(&crossings, mesh, is_faulty);
    }
    pc_intersections_free(&crossings);
    PC_FREE(hinges.items, is_faulty);
}

/* All pushes but the last are shared with the neighbours, so that a dent has a soft rim. */
void pc_resolve_contacts(const struct pc_human *human, const struct pc_human_vertex *vertices,
                         struct pc_mesh *mesh)
{
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(mesh, &neighbours);
    pc_vec3 *pushes = PC_NEW(pc_vec3, mesh->vertex_count);
    for (int round = 1; round <= ROUNDS; round++) {
#pragma omp parallel for schedule(dynamic, 512)
        for (int v = 0; v < mesh->vertex_count; v++)
            pushes[v] = push_of(human, &vertices[v], mesh->positions[v]);
        for (int v = 0; v < mesh->vertex_count; v++)
            mesh->positions[v] =
                pc_add(mesh->positions[v],
                       round < ROUNDS ? pc_mean_of_neighbours(&neighbours, pushes, v) : pushes[v]);
    }
    smooth_faults(&neighbours, mesh);
    free(pushes);
    pc_csr_free(&neighbours);
}
