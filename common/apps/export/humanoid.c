#include "apps/export/humanoid.h"

#include <stdio.h>

#include "base/memory.h"
#include "math/smoothstep.h"
#include "skeleton/joint_names.h"

/* Mixamo has some joints that are not tracked. They lie a share of the way along a tracked bone,
 * and move with it. */
static const struct kind {
    const char *name, *joint, *end;
    float share;
} TRUNK[] =
    {
        [PC_ROOT] = {"Root", "pelvis", NULL, 0},
        [PC_HIPS] = {"Hips", "pelvis", NULL, 0},
        [PC_SPINE] = {"Spine", "spine", NULL, 0},
        [PC_SPINE1] = {"Spine1", "chest", NULL, 0},
        [PC_SPINE2] = {"Spine2", "chest", "neck", 0.5F},
        [PC_NECK_BONE] = {"Neck", "neck", NULL, 0},
        [PC_HEAD_BONE] = {"Head", "skull", NULL, 0},
        [PC_HEAD_TOP] = {"HeadTop_End", "skull", "head", 1},
},
  ARM[] =
      {
          {"Shoulder", "clavicle", NULL, 0},       {"Arm", "shoulder", NULL, 0},
          {"ForeArm", "elbow", NULL, 0},           {"Hand", "wrist", NULL, 0},
          {"HandMiddle1", "wrist", "hand", 0.55F},
},
  LEG[] = {
      {"UpLeg", "hip", NULL, 0},         {"Leg", "knee", NULL, 0},       {"Foot", "ankle", NULL, 0},
      {"ToeBase", "ankle", "toe", 0.7F}, {"Toe_End", "ankle", "toe", 1},
};

static const float MOST_REST_DEGREES = 30; /* by which a skeleton may lean or turn at rest */
static const float SPLIT_WIDTH = 0.3F;     /* of a bone, to each side of a joint that is added */
static const float HIPS_MARGIN = 0.02F;    /* of the pelvis's height */

struct slot {
    const struct kind *kind;
    int side; /* 1 for the left, -1 for the right, else 0 */
    int parent;
};

static struct slot slot_of(int bone)
{
    if (bone < PC_ARMS)
        return (struct slot){&TRUNK[bone], 0, bone - 1};
    bool is_arm = bone < PC_LEGS;
    int count = is_arm ? PC_ARM_BONES : PC_LEG_BONES, i = bone - (is_arm ? PC_ARMS : PC_LEGS);
    int trunk = is_arm ? PC_SPINE2 : PC_HIPS;
    return (struct slot){&(is_arm ? ARM : LEG)[i % count], i < count ? 1 : -1,
                         i % count ? bone - 1 : trunk};
}

/* The actor's joint of that name and side, which must be `parent` or its child; or -1. */
static int find_joint(const struct pc_skeleton *body, int root, int side, const char *name,
                      int parent, struct pc_error *err)
{
    char wanted[PC_NAME_SIZE];
    snprintf(wanted, sizeof wanted, "%s%s", !side ? "" : side > 0 ? "l_" : "r_", name);
    for (int j = root; j < body->joint_count; j++)
        if (body->joints[j].root == root && (j == parent || body->joints[j].parent == parent) &&
            strcmp(pc_own_name(body->joints[j].name), wanted) == 0)
            return j;
    pc_fail(err,
            "a character needs the joints of the built-in human, and there is no '%s' at '%s'; "
            "performance.glb takes any skeleton",
            wanted, body->joints[pc_max(parent, root)].name);
    return -1;
}

static pc_vec3 rest_between(const struct pc_skeleton *body, int from, int to)
{
    return pc_sub(body->joints[to].rest, body->joints[from].rest);
}

static pc_mat3 turn_onto(pc_mat3 rotation, pc_vec3 rest, pc_vec3 direction)
{
    return pc_multiply(pc_rotation(pc_rodrigues_between(pc_apply(rotation, rest), direction)),
                       rotation);
}

/* The rotation of a bone in the T pose, given its parent's and where it points at rest. Arms lie
 * along x and legs along y. A foot keeps its sole level, and turns to point along z. */
static pc_mat3 t_rotation(int bone, pc_mat3 above, pc_vec3 along)
{
    if (bone >= PC_LEGS)
        return (bone - PC_LEGS) % PC_LEG_BONES == PC_ANKLE
                   ? pc_rotation((pc_vec3){0, -atan2f(along.x, along.z), 0})
                   : turn_onto(above, along, (pc_vec3){0, -1, 0});
    if (bone >= PC_ARMS && (bone - PC_ARMS) % PC_ARM_BONES != PC_SHOULDER)
        return turn_onto(above, along, (pc_vec3){(float)slot_of(bone).side, 0, 0});
    return PC_IDENTITY;
}

static void find_t_pose(struct pc_humanoid *humanoid, const struct pc_skeleton *body, int root,
                        const int *ends)
{
    struct pc_bone *pose = humanoid->t_pose;
    pose[root] = (struct pc_bone){{0}, PC_IDENTITY};
    for (int j = root + 1; j < body->joint_count; j++) {
        int parent = body->joints[j].parent;
        if (body->joints[j].root != root)
            continue;
        pose[j] = (struct pc_bone){pc_world_from_rest(body, pose, parent, body->joints[j].rest),
                                   pose[parent].world_from_rest};
        for (int b = PC_ARMS; b < PC_HUMANOID_BONES; b++)
            if (humanoid->sources[b] == j && !slot_of(b).kind->end)
                pose[j].world_from_rest =
                    t_rotation(b, pose[j].world_from_rest, rest_between(body, j, ends[b + 1]));
    }
}

/* Users give the head's joint anywhere from the nose to the crown, so the spheres say. */
static float skull_height(const struct pc_skeleton *body, int skull, int head)
{
    float height = pc_length(rest_between(body, skull, head));
    for (const struct pc_sphere *s = body->spheres; s < body->spheres + body->sphere_count; s++)
        if (s->joint == skull)
            height = pc_maxf(height, s->centre.y + s->radius - body->joints[skull].rest.y);
    return height;
}

/* Blender points a bone at its children's centroid, so the hips must be clearly below theirs. */
static void lower_hips(struct pc_joint *joints)
{
    pc_vec3 legs = pc_lerp(joints[PC_LEGS].rest, joints[PC_LEGS + PC_LEG_BONES].rest, 0.5F),
            centroid = pc_lerp(legs, joints[PC_SPINE].rest, 1.0F / 3);
    float margin =
        2 * hypotf(centroid.x, centroid.z) + HIPS_MARGIN * pc_distance(legs, joints[PC_SPINE].rest);
    joints[PC_HIPS].rest.y = pc_minf(joints[PC_HIPS].rest.y, centroid.y - margin);
}

static void place_joints(struct pc_humanoid *humanoid, const struct pc_skeleton *body,
                         const int *ends)
{
    struct pc_joint *joints = humanoid->joints;
    for (int b = 0; b < PC_HUMANOID_BONES; b++)
        joints[b].rest = pc_lerp(humanoid->t_pose[humanoid->sources[b]].position,
                                 humanoid->t_pose[ends[b]].position, slot_of(b).kind->share);
    lower_hips(joints);
    joints[PC_HEAD_TOP].rest = joints[PC_HEAD_BONE].rest;
    joints[PC_HEAD_TOP].rest.y += skull_height(body, ends[PC_HEAD_BONE], ends[PC_HEAD_TOP]);
    for (int leg = PC_LEGS; leg < PC_HUMANOID_BONES; leg += PC_LEG_BONES)
        joints[leg + PC_TOE_BASE].rest.y = joints[leg + PC_TOE_END].rest.y;
}

/* As Mixamo rolls them: +z is forwards on the trunk and legs, down on the arms, up on the feet. */
static pc_mat3 bone_axes(const struct pc_humanoid *humanoid, int bone)
{
    const struct pc_joint *joints = humanoid->joints;
    if (bone == PC_ROOT)
        return PC_IDENTITY;
    if (bone + 1 == PC_HUMANOID_BONES || joints[bone + 1].parent != bone)
        return humanoid->rest_from_bone[bone - 1];
    pc_vec3 y = pc_unit(pc_sub(joints[bone + 1].rest, joints[bone].rest)), z = {0, 0, 1};
    if (bone >= PC_ARMS && (bone < PC_LEGS || (bone - PC_LEGS) % PC_LEG_BONES >= PC_ANKLE))
        z = (pc_vec3){0, bone < PC_LEGS ? -1 : 1, 0};
    pc_vec3 x = pc_cross(y, z);
    x = pc_length(x) > 1e-3F ? pc_unit(x) : pc_perpendicular(y);
    return pc_transpose((pc_mat3){x, y, pc_cross(x, y)});
}

static bool check_rest(const struct pc_skeleton *body, const int *sources, const int *ends,
                       struct pc_error *err)
{
    pc_vec3 up = rest_between(body, sources[PC_HIPS], sources[PC_NECK_BONE]),
            left = rest_between(body, sources[PC_LEGS + PC_LEG_BONES], sources[PC_LEGS]);
    if (pc_degrees_between(up, (pc_vec3){0, 1, 0}) > MOST_REST_DEGREES ||
        pc_degrees_between(left, (pc_vec3){1, 0, 0}) > MOST_REST_DEGREES)
        return pc_fail(err, "a character needs a skeleton whose rest pose has +y up and faces +z");
    for (int b = PC_SPINE; b < PC_HUMANOID_BONES; b++) {
        const struct pc_joint *joint = &body->joints[ends[b]];
        bool slides = false;
        for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
            slides |= body->dofs[f].is_prismatic;
        if (slides || !(pc_length(rest_between(body, joint->parent, ends[b])) > 0))
            return pc_fail(err, "a character's bones need fixed lengths, and that to '%s' has none",
                           joint->name);
    }
    return true;
}

/* Mixamo numbers its namespace in the same way. */
static void name_bone(int bone, int number, char *name)
{
    struct slot slot = slot_of(bone);
    if (bone == PC_ROOT)
        snprintf(name, PC_NAME_SIZE, "%s%.0d", slot.kind->name, number);
    else
        snprintf(name, PC_NAME_SIZE, "mixamorig%.0d:%s%s", number,
                 !slot.side      ? ""
                 : slot.side > 0 ? "Left"
                                 : "Right",
                 slot.kind->name);
}

bool pc_humanoid_init(struct pc_humanoid *humanoid, const struct pc_skeleton *body, int root,
                      int number, struct pc_error *err)
{
    *humanoid = (struct pc_humanoid){.t_pose = PC_NEW(struct pc_bone, body->joint_count)};
    int *sources = humanoid->sources, ends[PC_HUMANOID_BONES];
    for (int b = 0; b < PC_HUMANOID_BONES; b++) {
        struct slot slot = slot_of(b);
        const struct kind *kind = slot.kind;
        sources[b] = find_joint(body, root, slot.side, kind->joint,
                                b == PC_ROOT ? -1 : sources[slot.parent], err);
        ends[b] =
            kind->end ? find_joint(body, root, slot.side, kind->end, sources[b], err) : sources[b];
        if (pc_failed(err))
            return false;
        humanoid->joints[b].parent = slot.parent;
        name_bone(b, number, humanoid->joints[b].name);
    }
    if (!check_rest(body, sources, ends, err))
        return false;
    find_t_pose(humanoid, body, root, ends);
    place_joints(humanoid, body, ends);
    for (int b = 0; b < PC_HUMANOID_BONES; b++)
        humanoid->rest_from_bone[b] = bone_axes(humanoid, b);
    return true;
}

void pc_humanoid_free(struct pc_humanoid *humanoid)
{
    free(humanoid->t_pose);
}

void pc_humanoid_roll(struct pc_humanoid *humanoid, const struct pc_skeleton *body, int wrist,
                      float angle)
{
    struct pc_bone *pose = humanoid->t_pose;
    pc_mat3 roll = pc_rotation((pc_vec3){angle, 0, 0});
    for (int j = wrist; j < body->joint_count; j++)
        if (pc_in_subtree(body, j, wrist))
            pose[j] = (struct pc_bone){
                pc_add(pose[wrist].position,
                       pc_apply(roll, pc_sub(pose[j].position, pose[wrist].position))),
                pc_multiply(roll, pose[j].world_from_rest)};
}

void pc_humanoid_raise(struct pc_humanoid *humanoid, const struct pc_skeleton *body, float height)
{
    for (int j = 0; j < body->joint_count; j++)
        humanoid->t_pose[j].position.y += height;
    for (int b = PC_HIPS; b < PC_HUMANOID_BONES; b++)
        humanoid->joints[b].rest.y += height;
}

/* The first bone that a joint carries, or failing one its nearest ancestor. */
static int bone_of(const struct pc_humanoid *humanoid, const struct pc_skeleton *body, int joint)
{
    for (; joint >= 0; joint = body->joints[joint].parent)
        for (int b = PC_HIPS; b < PC_HUMANOID_BONES; b++)
            if (humanoid->sources[b] == joint)
                return b;
    return -1;
}

/* How much of a bone's weight goes to the joint that was added on it. That changes nothing in our
 * own motion, and lets other clips bend the upper chest and the toes. */
static float added_share(const struct pc_humanoid *humanoid, int bone, pc_vec3 point)
{
    bool is_foot = bone >= PC_LEGS && (bone - PC_LEGS) % PC_LEG_BONES == PC_ANKLE;
    if (!is_foot && bone != PC_SPINE1)
        return 0;
    pc_vec3 from = humanoid->joints[bone].rest, to = humanoid->joints[bone + 1].rest;
    float along =
        is_foot ? (point.z - from.z) / (to.z - from.z) : (point.y - from.y) / (to.y - from.y);
    return isfinite(along) ? pc_smoothstep(1 - SPLIT_WIDTH, 1 + SPLIT_WIDTH, along) : 0;
}

struct pc_binding pc_humanoid_bind(const struct pc_humanoid *humanoid,
                                   const struct pc_skeleton *body, const struct pc_binding *given,
                                   pc_vec3 point)
{
    float weights[PC_HUMANOID_BONES] = {0};
    int free_count = PC_SKIN_JOINTS;
    for (int i = 0; i < PC_SKIN_JOINTS && given->weights[i] > 0; i++) {
        int bone = bone_of(humanoid, body, given->joints[i]);
        if (bone >= 0) {
            free_count -= weights[bone] == 0;
            weights[bone] += given->weights[i];
        }
    }
    struct pc_binding binding = {0};
    for (int b = 0; b < PC_HUMANOID_BONES; b++) {
        float share = weights[b] > 0 ? added_share(humanoid, b, point) : 0;
        if (share > 0 && share < 1 && free_count-- <= 0)
            share = roundf(share);
        pc_binding_insert(&binding, b, (1 - share) * weights[b]);
        pc_binding_insert(&binding, b + 1, share * weights[b]);
    }
    pc_binding_normalise(&binding);
    return binding;
}

void pc_humanoid_place(const struct pc_humanoid *humanoid, int first, int end,
                       struct pc_bone *bones)
{
    for (int b = first + 1; b < end; b++) {
        int parent = humanoid->joints[b].parent;
        pc_vec3 offset = pc_sub(humanoid->joints[b].rest, humanoid->joints[parent].rest);
        bones[b].position =
            pc_add(bones[parent].position, pc_apply(bones[parent].world_from_rest, offset));
    }
}

void pc_humanoid_follow(const struct pc_humanoid *humanoid, const struct pc_bone *tracked,
                        struct pc_bone *bones)
{
    bones[PC_ROOT] = (struct pc_bone){{0}, PC_IDENTITY};
    for (int b = PC_HIPS; b < PC_HUMANOID_BONES; b++) {
        int j = humanoid->sources[b];
        bones[b].world_from_rest = pc_multiply(tracked[j].world_from_rest,
                                               pc_transpose(humanoid->t_pose[j].world_from_rest));
    }
    int pelvis = humanoid->sources[PC_HIPS];
    pc_vec3 offset = pc_sub(humanoid->joints[PC_HIPS].rest, humanoid->t_pose[pelvis].position);
    bones[PC_HIPS].position =
        pc_add(tracked[pelvis].position, pc_apply(bones[PC_HIPS].world_from_rest, offset));
    pc_humanoid_place(humanoid, PC_HIPS, PC_HUMANOID_BONES, bones);
}

void pc_humanoid_transforms(const struct pc_humanoid *humanoid, const struct pc_bone *bones,
                            struct pc_bone_transform *transforms)
{
    for (int b = 0; b < PC_HUMANOID_BONES; b++)
        transforms[b] = (struct pc_bone_transform){
            bones[b].world_from_rest,
            pc_sub(bones[b].position,
                   pc_apply(bones[b].world_from_rest, humanoid->joints[b].rest))};
}
