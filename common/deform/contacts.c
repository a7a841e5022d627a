/* Two sheets that face opposite ways can cross in two ways. Either two parts collide, and each is
 * inside the other; or the two sides of one thin part change places, and it is inside out. The
 * geometry at the crossing is the same, but the cures are opposite. If the crossing points were
 * close and back to back in the reference, it is a thin part.
 *
 * From each edge that passes through a triangle, a flood fill finds all the vertices on the wrong
 * side of the other sheet, as in Baraff, Witkin and Kass, "Untangling Cloth" (2003). Each vertex
 * finds its closest point on that sheet by walking from its neighbour's. */
#include "deform/contacts.h"

#include "mesh/nearest.h"
#include "mesh/topology.h"

/* Sheets that face the same way are deep inside each other, and no small move parts them. */
static const float MAX_COSINE = -0.2F;

/* In subject sizes, for a posed template: the thickest part that may be inside out, and the depth
 * at which a part counts as lost in another. */
static const float THICKEST = 0.15F, DEEPEST = 0.06F;

static const float GAP = 0.15F; /* left between the sheets, in edges of the triangle */

enum { EXEMPT_RINGS = 2, MOST_WALKING_STEPS = 8 };

/* The side of a sheet on which the other belongs. */
enum side { BEHIND = -1, IN_FRONT = 1 };

void pc_contacts_init(struct pc_contacts *contacts, const struct pc_mesh *mesh,
                      enum pc_deformation kind)
{
    *contacts = (struct pc_contacts){.is_step = kind != PC_POSED_TEMPLATE,
                                     .is_exempt = PC_NEW(bool, mesh->vertex_count),
                                     .is_sunk = PC_NEW(bool, mesh->vertex_count),
                                     .is_visited = PC_NEW(bool, mesh->vertex_count),
                                     .queue = PC_NEW(struct pc_contact_visit, mesh->vertex_count)};
    pc_mesh_corners(mesh, &contacts->corners);
    pc_intersections_prepare(&contacts->intersections, mesh,
                             (struct pc_intersection_filter){MAX_COSINE, kind != PC_ROUGH_STEP});
}

void pc_contacts_free(struct pc_contacts *contacts)
{
    pc_csr_free(&contacts->corners);
    pc_intersections_free(&contacts->intersections);
    PC_FREE(contacts->is_exempt, contacts->is_sunk, contacts->is_visited, contacts->queue);
}

static bool touches(const bool *marks, pc_triangle triangle)
{
    return marks[triangle.corner[0]] || marks[triangle.corner[1]] || marks[triangle.corner[2]];
}

static void mark(bool *marks, pc_triangle triangle)
{
    marks[triangle.corner[0]] = marks[triangle.corner[1]] = marks[triangle.corner[2]] = true;
}

/* The vertices at and near the reference's own intersections. */
static void find_exempt(struct pc_contacts *contacts)
{
    const struct pc_mesh *reference = contacts->reference;
    struct pc_intersections *found = &contacts->intersections;
    pc_find_intersections(found, reference, NULL);
    PC_ZERO(contacts->is_exempt, reference->vertex_count);
    for (int i = 0; i < found->count; i++) {
        mark(contacts->is_exempt, reference->triangles[found->items[i].triangle]);
        mark(contacts->is_exempt, reference->triangles[found->items[i].pierced]);
    }
    for (int ring = 0; ring < EXEMPT_RINGS && found->count > 0; ring++) {
        PC_COPY(contacts->is_visited, contacts->is_exempt, reference->vertex_count);
        for (int t = 0; t < reference->triangle_count; t++)
            if (touches(contacts->is_visited, reference->triangles[t]))
                mark(contacts->is_exempt, reference->triangles[t]);
    }
}

void pc_contacts_set_reference(struct pc_contacts *contacts, const struct pc_mesh *reference,
                               float size)
{
    contacts->reference = reference;
    contacts->size = size;
    if (!contacts->is_step)
        find_exempt(contacts);
}

static pc_vec3 triangle_normal(const struct pc_contacts *contacts, int triangle)
{
    return pc_vec3_of(contacts->intersections.tree.normals[triangle]);
}

static pc_vec3 vertex_normal(const struct pc_contacts *contacts, int vertex)
{
    const struct pc_csr *corners = &contacts->corners;
    pc_float4 sum = {0};
    for (int i = corners->start[vertex]; i < corners->start[vertex + 1]; i++)
        sum += contacts->intersections.tree.normals[corners->items[i] / 3];
    return pc_unit(pc_vec3_of(sum));
}

static struct pc_surface_point closest_on(const struct pc_mesh *mesh, int triangle, pc_vec3 point)
{
    const int *corner = mesh->triangles[triangle].corner;
    struct pc_surface_point found = pc_closest_on_triangle(
        point, mesh->positions[corner[0]], mesh->positions[corner[1]], mesh->positions[corner[2]]);
    found.item = triangle;
    return found;
}

/* Downhill from a triangle, over those that face against the vertex's normal. */
static struct pc_surface_point walk(const struct pc_contacts *contacts, const struct pc_mesh *mesh,
                                    struct pc_contact_visit visit, pc_vec3 normal)
{
    const struct pc_csr *corners = &contacts->corners;
    pc_vec3 point = mesh->positions[visit.vertex];
    struct pc_surface_point best = closest_on(mesh, visit.triangle, point);
    for (int step = 0, last = -1; step < MOST_WALKING_STEPS; step++) {
        pc_vec3 w = best.weights;
        int pivot = mesh->triangles[best.item].corner[w.x >= pc_maxf(w.y, w.z) ? 0
                                                      : w.y >= w.z             ? 1
                                                                               : 2];
        if (pivot == last)
            break;
        last = pivot;
        for (int i = corners->start[pivot]; i < corners->start[pivot + 1]; i++) {
            int t = corners->items[i] / 3;
            if (t == best.item || pc_dot(triangle_normal(contacts, t), normal) > 0)
                continue;
            struct pc_surface_point found = closest_on(mesh, t, point);
            if (found.distance_squared < best.distance_squared)
                best = found;
        }
    }
    return best;
}

/* How far the one point was in front of the other's sheet in the reference; infinite if a
 * template has them far apart or facing one way. No rigid motion changes it. */
static float reference_height(const struct pc_contacts *contacts,
                              const struct pc_separation *points, int own, int other)
{
    const struct pc_mesh *reference = contacts->reference;
    pc_vec3 offset = pc_separation_offset(points, reference->positions);
    if (!contacts->is_step && pc_length(offset) > THICKEST * contacts->size)
        return INFINITY;
    pc_vec3 normals[2];
    for (int i = 0; i < 2; i++)
        normals[i] = pc_unit(
            pc_triangle_normal(reference->positions, reference->triangles[i ? other : own]));
    if (!contacts->is_step && pc_dot(normals[0], normals[1]) > 0)
        return INFINITY;
    return pc_dot(offset, pc_unit(pc_sub(normals[1], normals[0])));
}

/* Both sheets are pushed along one line, halfway between their normals, so they do not shear. They
 * are asked for no more room than the reference gave them, so the constraints do not conflict. */
static void aim(struct pc_separation *separation, const struct pc_contacts *contacts,
                pc_vec3 own_normal, int own, int other, enum side side)
{
    const struct pc_mesh *reference = contacts->reference;
    pc_vec3 area = pc_triangle_normal(reference->positions, reference->triangles[other]);
    separation->direction =
        pc_scale(pc_unit(pc_sub(triangle_normal(contacts, other), own_normal)), (float)side);
    float room =
        contacts->is_step
            ? pc_dot(separation->direction, pc_separation_offset(separation, reference->positions))
            : (float)side * reference_height(contacts, separation, own, other);
    separation->distance = pc_minf(GAP * sqrtf(pc_length(area)), room);
}

/* A part that has sunk deep would be flattened and not freed. So the push on the `count` vertices
 * in the queue, whose separations start at `first`, fades to none at a depth of DEEPEST. */
static void ease_off(struct pc_contacts *contacts, const struct pc_mesh *mesh,
                     struct pc_separations *separations, int first, int count, float depth)
{
    float share = pc_minf(2 * depth / (DEEPEST * contacts->size) - 1, 1);
    for (int i = first; i < separations->count; i++) {
        struct pc_separation *separation = &separations->items[i];
        separation->distance -= share * pc_separation_shortfall(separation, mesh->positions);
    }
    for (int i = 0; i < count; i++)
        contacts->is_sunk[contacts->queue[i].vertex] = true;
}

static void flood(struct pc_contacts *contacts, const struct pc_mesh *mesh,
                  struct pc_contact_visit seed, enum side side, struct pc_separations *separations)
{
    const struct pc_csr *corners = &contacts->corners;
    int count = 0, first = separations->count;
    float depth = 0;
    if (!contacts->is_visited[seed.vertex])
        contacts->queue[count++] = seed;
    contacts->is_visited[seed.vertex] = true;
    for (int next = 0; next < count; next++) {
        int v = contacts->queue[next].vertex;
        pc_vec3 normal = vertex_normal(contacts, v);
        struct pc_surface_point at = walk(contacts, mesh, contacts->queue[next], normal);
        if (pc_dot(triangle_normal(contacts, at.item), normal) > 0)
            continue;
        struct pc_separation separation =
            pc_separation_of(v, v, 0, mesh->triangles[at.item], at.weights);
        aim(&separation, contacts, normal, corners->items[corners->start[v]] / 3, at.item, side);
        float height = pc_dot(separation.direction, pc_sub(mesh->positions[v], at.position));
        if (-height * fabsf(height) <= at.distance_squared / 2) /* clear of it, or past its rim */
            continue;
        if (!(separation.distance > 0)) /* it was no better in the reference */
            continue;
        depth = pc_maxf(depth, -height);
        pc_separations_add(separations, separation);
        for (int i = corners->start[v]; i < corners->start[v + 1]; i++) {
            int corner = corners->items[i];
            int neighbour = mesh->triangles[corner / 3].corner[(corner + 1) % 3];
            if (!contacts->is_visited[neighbour] && !contacts->is_exempt[neighbour])
                contacts->queue[count++] = (struct pc_contact_visit){neighbour, at.item};
            contacts->is_visited[neighbour] = true;
        }
    }
    if (!contacts->is_step && depth > DEEPEST / 2 * contacts->size)
        ease_off(contacts, mesh, separations, first, count, depth);
}

void pc_find_contacts(struct pc_contacts *contacts, const struct pc_mesh *mesh,
                      const bool *has_moved, struct pc_separations *separations)
{
    struct pc_intersections *found = &contacts->intersections;
    pc_find_intersections(found, mesh, has_moved);
    if (!has_moved)
        PC_ZERO(contacts->is_sunk, mesh->vertex_count);
    PC_ZERO(contacts->is_visited, mesh->vertex_count);
    for (int i = 0; i < found->count; i++) {
        const struct pc_intersection *cut = &found->items[i];
        pc_triangle own = mesh->triangles[cut->triangle], pierced = mesh->triangles[cut->pierced];
        if ((touches(contacts->is_exempt, own) && touches(contacts->is_exempt, pierced)) ||
            touches(contacts->is_sunk, own) || touches(contacts->is_sunk, pierced))
            continue;
        int from = own.corner[cut->corner], to = own.corner[(cut->corner + 1) % 3];
        pc_vec3 point = pc_lerp(mesh->positions[from], mesh->positions[to], cut->along);
        struct pc_separation separation = pc_separation_of(
            from, to, cut->along, pierced, closest_on(mesh, cut->pierced, point).weights);
        enum side side = reference_height(contacts, &separation, cut->triangle, cut->pierced) < 0
                             ? BEHIND
                             : IN_FRONT;
        aim(&separation, contacts, triangle_normal(contacts, cut->triangle), cut->triangle,
            cut->pierced, side);
        float rise = pc_dot(triangle_normal(contacts, cut->pierced),
                            pc_sub(mesh->positions[to], mesh->positions[from]));
        int buried = (float)side * rise > 0 ? from : to;
        flood(contacts, mesh, (struct pc_contact_visit){buried, cut->pierced}, side, separations);
        if (!contacts->is_sunk[buried])
            pc_separations_add(separations, separation);
    }
}
