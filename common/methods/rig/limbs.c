#include "methods/rig/limbs.h"

#include "base/memory.h"
#include "skeleton/joint_names.h"

enum { ROUNDS = 24 };

static const float FOLDED = 0.5F;      /* of the way along the bones */
static const float FIRST_STEP = 0.12F; /* radians */
static const float STEP_DECAY = 0.93F;
static const float POSE_WEIGHT = 1; /* a radian costs as much as two spheres that only just touch */

/* The path's length through the kinematic tree. Each end climbs towards the other. */
static float way_along_bones(const struct pc_skeleton *body, struct pc_sphere a, struct pc_sphere b)
{
    float way = 0;
    while (a.joint != b.joint) {
        struct pc_sphere *lower = a.joint > b.joint ? &a : &b;
        const struct pc_joint *joint = &body->joints[lower->joint];
        if (joint->parent < 0)
            return INFINITY;
        way += pc_distance(lower->centre, joint->rest);
        *lower = (struct pc_sphere){.joint = joint->parent, .centre = joint->rest};
    }
    return way + pc_distance(a.centre, b.centre);
}

float *pc_contact_distances(const struct pc_skeleton *body)
{
    int count = body->sphere_count;
    float *distances = PC_NEW(float, (ptrdiff_t)count *count);
    for (int i = 0; i < count; i++)
        for (int k = 0; k < count; k++) {
            struct pc_sphere a = body->spheres[i], b = body->spheres[k];
            float distance = FOLDED * way_along_bones(body, a, b);
            if (distance > a.radius + b.radius &&
                !(body->joints[a.joint].is_trunk && body->joints[b.joint].is_trunk))
                distances[i * count + k] = distance;
        }
    return distances;
}

struct spreading {
    const struct pc_skeleton *body;
    float room, *contacts;
    struct pc_kinematics kinematics;
    pc_vec3 *centres;
};

static float collision_cost(struct spreading *spreading, const float *pose)
{
    const struct pc_skeleton *body = spreading->body;
    const struct pc_sphere *spheres = body->spheres;
    float sum = 0;
    for (int f = 0; f < body->dof_count; f++)
        sum += POSE_WEIGHT * pc_square(pose[f] - body->start[f]);
    pc_forward_kinematics(&spreading->kinematics, body, pose);
    for (int i = 0; i < body->sphere_count; i++) {
        spreading->centres[i] = pc_world_from_rest(body, spreading->kinematics.bones,
                                                   spheres[i].joint, spheres[i].centre);
        for (int k = 0; k < i; k++) {
            float contact = spreading->contacts[i * body->sphere_count + k];
            float wanted =
                pc_minf(contact, spheres[i].radius + spheres[k].radius + spreading->room);
            float squared = pc_distance_squared(spreading->centres[i], spreading->centres[k]);
            if (squared < wanted * wanted && isfinite(contact))
                sum += pc_square((wanted - sqrtf(squared)) / spreading->room);
        }
    }
    return sum;
}

void pc_spread_limbs(const struct pc_skeleton *body, float room, float *pose)
{
    struct spreading spreading = {.body = body,
                                  .room = room,
                                  .contacts = pc_contact_distances(body),
                                  .centres = PC_NEW(pc_vec3, body->sphere_count)};
    PC_COPY(pose, body->start, body->dof_count);
    float least = collision_cost(&spreading, pose);
    for (int round = 0; round < ROUNDS; round++)
        for (int f = 0; f < body->dof_count; f++) {
            const struct pc_dof *dof = &body->dofs[f];
            if (dof->is_prismatic || body->joints[dof->joint].is_trunk)
                continue;
            float middle = pose[f], best = middle,
                  step = FIRST_STEP * powf(STEP_DECAY, (float)round);
            for (int side = -1; side <= 1; side += 2) {
                pose[f] = pc_clampf(middle + (float)side * step, dof->low, dof->high);
                float cost = collision_cost(&spreading, pose);
                best = cost < least ? pose[f] : best;
                least = pc_minf(cost, least);
            }
            pose[f] = best;
        }
    pc_kinematics_free(&spreading.kinematics);
    PC_FREE(spreading.contacts, spreading.centres);
}

int pc_sided_joint(const struct pc_skeleton *actor, int side, const char *name)
{
    for (int j = 0; j < actor->joint_count; j++) {
        const char *own = pc_own_name(actor->joints[j].name);
        int own_side = pc_side_of(own);
        if (own_side ? own_side == side && strcmp(strchr(own, '_') + 1, name) == 0
                     : strcmp(own, name) == 0)
            return j;
    }
    return -1;
}

bool pc_is_in_arm(const struct pc_skeleton *actor, int joint)
{
    int side = pc_side_of(actor->joints[joint].name);
    return side && pc_in_subtree(actor, joint, pc_sided_joint(actor, side, "shoulder"));
}

void pc_repose_skin(struct pc_skin *skin, const float *pose)
{
    struct pc_skeleton *body = &skin->body;
    struct pc_kinematics from = {0}, to = {0};
    struct pc_bone_transform *moves = PC_NEW(struct pc_bone_transform, body->joint_count);
    pc_forward_kinematics(&from, body, body->start);
    pc_forward_kinematics(&to, body, pose);
    pc_skinning_transforms(from.bones, to.bones, body->joint_count, moves);
    for (int v = 0; v < skin->template.vertex_count; v++) {
        struct pc_bone_transform move = pc_blend_transforms(&skin->bindings[v], moves);
        skin->template.positions[v] = pc_bone_transform_point(&move, skin->template.positions[v]);
    }
    PC_COPY(body->start, pose, body->dof_count);
    pc_kinematics_free(&from);
    pc_kinematics_free(&to);
    free(moves);
}
