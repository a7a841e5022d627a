#include "mesh/hinges.h"

#include "base/memory.h"
#include "mesh/topology.h"

void pc_find_hinges(struct pc_hinges *hinges, const struct pc_mesh *mesh)
{
    struct pc_csr corners = {0};
    pc_mesh_corners(mesh, &corners);
    hinges->count = 0;
    PC_RESERVE(hinges->items, 3 * (size_t)mesh->triangle_count);
    for (int corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        const int *own = mesh->triangles[corner / 3].corner;
        int from = own[corner % 3], to = own[(corner + 1) % 3];
        for (int i = corners.start[to]; from < to && i < corners.start[to + 1]; i++) {
            int twin = corners.items[i];
            const int *other = mesh->triangles[twin / 3].corner;
            if (other[(twin + 1) % 3] != from)
                continue;
            hinges->items[hinges->count++] = (struct pc_hinge){
                {from, to, own[(corner + 2) % 3], other[(twin + 2) % 3]}, {corner / 3, twin / 3}};
            break;
        }
    }
    pc_csr_free(&corners);
}

/* The edge, and from its start the far corners. The normals are twice the areas long. */
struct wings {
    pc_vec3 edge, tips[2], normals[2];
};

static inline struct wings wings_of(const struct pc_hinge *hinge, const pc_vec3 *positions)
{
    pc_vec3 start = positions[hinge->vertices[0]];
    pc_vec3 edge = pc_sub(positions[hinge->vertices[1]], start);
    pc_vec3 first = pc_sub(positions[hinge->vertices[2]], start);
    pc_vec3 second = pc_sub(positions[hinge->vertices[3]], start);
    return (struct wings){edge, {first, second}, {pc_cross(edge, first), pc_cross(second, edge)}};
}

float pc_hinge_angle(const struct pc_hinge *hinge, const pc_vec3 *positions)
{
    struct wings wings = wings_of(hinge, positions);
    float sine = -pc_length(wings.edge) * pc_dot(wings.normals[0], wings.tips[1]);
    float cosine = pc_dot(wings.normals[0], wings.normals[1]);
    return sine == 0 && cosine == 0 ? 0 : atan2f(sine, cosine);
}

float pc_hinge_cosine(const struct pc_hinge *hinge, const pc_vec3 *positions)
{
    struct wings wings = wings_of(hinge, positions);
    float lengths = pc_length(wings.normals[0]) * pc_length(wings.normals[1]);
    return lengths > 0 ? pc_dot(wings.normals[0], wings.normals[1]) / lengths : 1;
}

/* Lifting a far corner by d along its normal turns its triangle by d / height, and flattens a
 * ridge. The edge's ends take the opposite, shared as by a lever, since a rigid motion changes
 * nothing. */
bool pc_hinge_gradient(const struct pc_hinge *hinge, const pc_vec3 *positions, pc_vec3 gradient[4])
{
    struct wings wings = wings_of(hinge, positions);
    float length = pc_length(wings.edge);
    gradient[0] = gradient[1] = (pc_vec3){0};
    for (int side = 0; side < 2; side++) {
        pc_vec3 normal = wings.normals[side];
        pc_vec3 lift = gradient[2 + side] = pc_scale(normal, -length / pc_dot(normal, normal));
        float along = pc_dot(wings.tips[side], wings.edge) / pc_square(length);
        gradient[0] = pc_add_scaled(gradient[0], lift, along - 1);
        gradient[1] = pc_add_scaled(gradient[1], lift, -along);
    }
    return pc_is_finite(gradient[0]) && pc_is_finite(gradient[1]);
}
