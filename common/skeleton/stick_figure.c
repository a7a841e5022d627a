#include "skeleton/stick_figure.h"

#include <string.h>

/* A capsule is two poles, and rings between them: half of them round each end. */
enum {
    SIDES = 10,
    RINGS = 6,
    CAPSULE_VERTICES = SIDES * RINGS + 2,
    CAPSULE_TRIANGLES = 2 * SIDES * RINGS,
};

/* Shares of the skeleton's size: thin enough to leave the limb behind them in sight. */
static const float BONE_RADIUS = 0.007F, JOINT_RADIUS = 0.013F;

/* Right, middle and left. Amber and blue differ to the colour-blind too. */
static const pc_vec3 SIDE_COLOURS[] = {{255, 196, 40}, {245, 245, 245}, {50, 190, 255}};
static const pc_vec3 DOUBT_COLOUR = {235, 20, 40};
static const float DOUBTFUL = 0.2F, SURE = 0.5F, LIGHT_FROM_ABOVE = 0.18F;

static void add_vertex(struct pc_mesh *mesh, pc_vec3 centre, pc_vec3 normal, float radius,
                       pc_vec3 colour, pc_vec3 up)
{
    float light = 1 + LIGHT_FROM_ABOVE * (pc_dot(normal, up) - 1);
    mesh->colours[mesh->vertex_count] = pc_colour_of(pc_scale(colour, light));
    mesh->positions[mesh->vertex_count++] = pc_add_scaled(centre, normal, radius);
}

static void add_triangle(struct pc_mesh *mesh, int first, int a, int b, int c)
{
    mesh->triangles[mesh->triangle_count++] = (pc_triangle){{first + a, first + b, first + c}};
}

static void add_capsule(struct pc_mesh *mesh, pc_vec3 from, pc_vec3 to, float radius,
                        pc_vec3 colour, pc_vec3 up)
{
    pc_vec3 along = pc_distance(from, to) > 0 ? pc_unit(pc_sub(to, from)) : up;
    pc_vec3 u = pc_perpendicular(along), v = pc_cross(along, u);
    int first = mesh->vertex_count, poles = SIDES * RINGS, last_ring = poles - SIDES;
    for (int ring = 0; ring < RINGS; ring++) {
        bool is_far = ring >= RINGS / 2;
        float from_pole = PC_PI * (float)(is_far ? ring : ring + 1) / RINGS;
        for (int side = 0; side < SIDES; side++) {
            float angle = 2 * PC_PI * (float)side / SIDES;
            pc_vec3 out = pc_add_scaled(pc_scale(u, cosf(angle)), v, sinf(angle));
            add_vertex(mesh, is_far ? to : from,
                       pc_add_scaled(pc_scale(out, sinf(from_pole)), along, -cosf(from_pole)),
                       radius, colour, up);
        }
    }
    add_vertex(mesh, from, pc_scale(along, -1), radius, colour, up);
    add_vertex(mesh, to, along, radius, colour, up);
    for (int side = 0; side < SIDES; side++) {
        int next = (side + 1) % SIDES;
        add_triangle(mesh, first, poles, next, side);
        add_triangle(mesh, first, poles + 1, last_ring + side, last_ring + next);
        for (int ring = 0; ring < last_ring; ring += SIDES) {
            add_triangle(mesh, first + ring, side, next, SIDES + next);
            add_triangle(mesh, first + ring, side, SIDES + next, SIDES + side);
        }
    }
}

void pc_stick_figure(const struct pc_skeleton *skeleton, const pc_vec3 *places,
                     const float *confidences, pc_vec3 up, struct pc_mesh *mesh)
{
    int most = 2 * skeleton->joint_count;
    float size = pc_skeleton_size(skeleton);
    mesh->has_colours = true;
    pc_mesh_resize(mesh, most * CAPSULE_VERTICES, most * CAPSULE_TRIANGLES);
    mesh->vertex_count = mesh->triangle_count = 0;
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_joint *joint = &skeleton->joints[j];
        pc_vec3 colour = pc_lerp(DOUBT_COLOUR, SIDE_COLOURS[pc_side_of(joint->name) + 1],
                                 pc_clampf((confidences[j] - DOUBTFUL) / (SURE - DOUBTFUL), 0, 1));
        if (joint->parent >= 0)
            add_capsule(mesh, places[joint->parent], places[j], BONE_RADIUS * size, colour, up);
        if (joint->is_landmark || joint->parent < 0)
            add_capsule(mesh, places[j], places[j], JOINT_RADIUS * size, colour, up);
    }
}

int pc_stick_joint(const struct pc_skeleton *skeleton, int vertex)
{
    int capsule = vertex / CAPSULE_VERTICES;
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_joint *joint = &skeleton->joints[j];
        if (joint->parent >= 0 && capsule-- == 0)
            return joint->parent;
        if ((joint->is_landmark || joint->parent < 0) && capsule-- == 0)
            return j;
    }
    return 0;
}
