/* A cross-fade of two tracks, and a motion displacement map. So many frames t from the repair,
 *
 *     q(t) = u(t) + s(t) (r(t) - u(t)) + w(t) d,    with d such that q(0) is the corrected pose,
 *
 * where u and r are the unrepaired and the repaired track, and the shares s and w are those of
 * handover.h. The sums are of the DOFs, so bones keep their lengths; for a ball joint they stand
 * for products of rotations. As a limb moves, the same d would swing joints that nobody corrected.
 * So inverse kinematics then draws each towards its place without d, plus w(t) times the shift
 * that d gives it at t = 0.
 *
 * Each track's surface is carried to q by its bones, and the two are blended alike. */
#include "methods/repair/blend.h"

#include "methods/repair/handover.h"
#include "skeleton/parts.h"
#include "solve/robust.h"

/* Of the body's size: a joint this far from both tracks keeps half of their confidence. */
static const float UNSUPPORTED = 0.06F;

/* Of the goal of a joint that the user shifted so far, beside 1 for any landmark. */
static const float SHIFTED_WEIGHT = 2;

static bool is_ball(const struct pc_skeleton *body, const struct pc_joint *joint)
{
    int count = 0;
    for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
        count += !body->dofs[f].is_prismatic;
    return count == 3;
}

static void set_rotation(const struct pc_skeleton *body, const struct pc_joint *joint,
                         pc_vec3 rotation, float *pose)
{
    for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
        if (!body->dofs[f].is_prismatic)
            pose[f] = pc_dot(body->dofs[f].axis, rotation);
}

static pc_vec3 turn_between(pc_mat3 from, pc_mat3 to)
{
    return pc_rodrigues(pc_multiply(to, pc_transpose(from)));
}

static void subtract(const struct pc_skeleton *body, const float *to, const float *from,
                     float *difference)
{
    for (int f = 0; f < body->dof_count; f++)
        difference[f] = to[f] - from[f];
    for (int j = 0; j < body->joint_count; j++)
        if (is_ball(body, &body->joints[j]))
            set_rotation(body, &body->joints[j],
                         turn_between(pc_rotation(pc_joint_rotation(body, j, from)),
                                      pc_rotation(pc_joint_rotation(body, j, to))),
                         difference);
}

/* Adds a share of a difference to one joint. */
static void add(const struct pc_skeleton *body, int j, const float *difference, float share,
                float *pose)
{
    const struct pc_joint *joint = &body->joints[j];
    pc_mat3 rotation =
        pc_multiply(pc_rotation(pc_scale(pc_joint_rotation(body, j, difference), share)),
                    pc_rotation(pc_joint_rotation(body, j, pose)));
    for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
        pose[f] += share * difference[f];
    if (is_ball(body, joint))
        set_rotation(body, joint, pc_rodrigues(rotation), pose);
}

static const float *shares_at(const struct pc_blend *blend, int index)
{
    return blend->shares + (ptrdiff_t)index * blend->side.body->joint_count;
}

static pc_vec3 *turns_at(const struct pc_blend *blend, int index)
{
    return blend->turns + (ptrdiff_t)index * blend->side.body->joint_count;
}

/* The same turn, the way round that is nearer to `usual`. So a blend does not flip while two tracks
 * pass a half turn apart, as when one is back to front. */
static pc_vec3 unwrapped(pc_vec3 turn, pc_vec3 usual)
{
    pc_vec3 other_way = pc_add_scaled(turn, pc_unit(turn), -2 * PC_PI);
    return pc_length(turn) > PC_PI / 2 &&
                   pc_distance_squared(other_way, usual) < pc_distance_squared(turn, usual)
               ? other_way
               : turn;
}

/* Sets `pose` and the kinematics, and the turns, which go the same way round as those `near`. A
 * ball joint's bone is blended in the world, so a limb keeps its aim whichever track the trunk
 * follows. */
static void interpolate(struct pc_blend *blend, const struct pc_bone *from,
                        const struct pc_bone *to, const float *shares, const pc_vec3 *near,
                        pc_vec3 *turns)
{
    const struct pc_skeleton *body = blend->side.body;
    struct pc_bone *bones = blend->result.bones;
    pc_pose_of_bones(body, from, blend->pose);
    pc_pose_of_bones(body, to, blend->other);
    for (int f = 0; f < body->dof_count; f++)
        blend->pose[f] += shares[body->dofs[f].joint] * (blend->other[f] - blend->pose[f]);
    for (int j = 0; j < body->joint_count; j++) {
        const struct pc_joint *joint = &body->joints[j];
        pc_mat3 parent = joint->parent < 0 ? PC_IDENTITY : bones[joint->parent].world_from_rest;
        if (is_ball(body, joint)) {
            turns[j] =
                unwrapped(turn_between(from[j].world_from_rest, to[j].world_from_rest), near[j]);
            pc_mat3 own =
                pc_multiply(pc_rotation(pc_scale(turns[j], shares[j])), from[j].world_from_rest);
            set_rotation(body, joint, pc_rodrigues(pc_multiply(pc_transpose(parent), own)),
                         blend->pose);
        }
        bones[j].world_from_rest =
            pc_multiply(parent, pc_rotation(pc_joint_rotation(body, j, blend->pose)));
    }
    pc_forward_kinematics(&blend->kinematics, body, blend->pose);
}

static void cross_fade(struct pc_blend *blend, int index, int near,
                       const struct pc_pose_frame *unrepaired, const struct pc_pose_frame *repaired)
{
    interpolate(blend, unrepaired->bones, index ? repaired->bones : blend->settled,
                shares_at(blend, index), turns_at(blend, near), turns_at(blend, index));
}

/* A tracker takes its start as given, and then settles where the pictures have the limb. That step
 * belongs to the offset, so the start gives way to what the next two frames make of its frame. */
static void settle(struct pc_blend *blend)
{
    const struct pc_repair_side *side = &blend->side;
    int count = side->body->joint_count;
    PC_COPY(blend->settled, side->repaired[0].bones, count);
    if (side->count < 3)
        return;
    float *shares = PC_NEW(float, count);
    pc_vec3 *none = PC_NEW(pc_vec3, 2 * count), *turns = none + count;
    for (int j = 0; j < count; j++)
        shares[j] = 2;
    interpolate(blend, side->repaired[2].bones, side->repaired[1].bones, shares, none, turns);
    PC_COPY(blend->settled, blend->kinematics.bones, count);
    pc_find_settling(side, shares);
    interpolate(blend, side->repaired[0].bones, blend->settled, shares, none, turns);
    PC_COPY(blend->settled, blend->kinematics.bones, count);
    PC_FREE(shares, none);
}

/* A DOF may stray from the displaced pose by as much as the offset turns any joint of its part. */
static void find_slack(struct pc_blend *blend)
{
    const struct pc_skeleton *body = blend->side.body;
    int *part_of = PC_NEW(int, body->joint_count);
    pc_find_parts(body, part_of);
    for (int f = 0; f < body->dof_count; f++) {
        const struct pc_dof *dof = &body->dofs[f];
        blend->slack[f] = fabsf(blend->offset[f]);
        for (int j = 0; !dof->is_prismatic && j < body->joint_count; j++)
            if (part_of[j] == part_of[dof->joint])
                blend->slack[f] =
                    pc_maxf(blend->slack[f], pc_length(pc_joint_rotation(body, j, blend->offset)));
    }
    free(part_of);
}

/* From `pose`, which is that of the repair's own frame. */
static void find_offsets(struct pc_blend *blend)
{
    const struct pc_skeleton *body = blend->side.body;
    const struct pc_pose_frame *corrected = blend->side.corrected;
    subtract(body, blend->corrected, blend->pose, blend->offset);
    find_slack(blend);
    for (int j = 0; j < body->joint_count; j++) {
        blend->shifts[j] =
            pc_sub(corrected->bones[j].position, blend->kinematics.bones[j].position);
        float shift = pc_minf(pc_length(blend->shifts[j]) / (UNSUPPORTED * blend->size), 1);
        blend->goals[j].weight = (body->joints[j].is_landmark ? 1.0F : 0.0F) +
                                 SHIFTED_WEIGHT * shift * corrected->confidences[j];
    }
}

void pc_blend_init(struct pc_blend *blend, const struct pc_repair_side *side)
{
    const struct pc_skeleton *body = side->body;
    int count = body->dof_count;
    *blend = (struct pc_blend){.side = *side,
                               .size = pc_skeleton_size(body),
                               .shares = pc_repaired_shares(side),
                               .turns = PC_NEW(pc_vec3, (side->count * body->joint_count)),
                               .settled = PC_NEW(struct pc_bone, body->joint_count),
                               .corrected = PC_NEW(float, count),
                               .offset = PC_NEW(float, count),
                               .slack = PC_NEW(float, count),
                               .shifts = PC_NEW(pc_vec3, body->joint_count),
                               .goals = PC_NEW(struct pc_joint_goal, body->joint_count),
                               .pose = PC_NEW(float, count),
                               .other = PC_NEW(float, count),
                               .low = PC_NEW(float, count),
                               .high = PC_NEW(float, count)};
    pc_pose_frame_reserve(&blend->result, body);
    pc_pose_of_bones(body, side->corrected->bones, blend->corrected);
    settle(blend);
    for (int i = 0; i < side->count; i++) {
        cross_fade(blend, i, pc_max(i - 1, 0), &side->unrepaired[i], &side->repaired[i]);
        if (i == 0)
            find_offsets(blend);
    }
}

void pc_blend_free(struct pc_blend *blend)
{
    pc_kinematics_free(&blend->kinematics);
    pc_pose_frame_free(&blend->result);
    PC_FREE(blend->shares, blend->turns, blend->settled, blend->corrected, blend->offset,
            blend->slack, blend->shifts, blend->goals, blend->pose, blend->other, blend->low,
            blend->high);
}

/* A knee that straightens meanwhile must not be bent backwards by the offset. */
static void limit(struct pc_blend *blend, int f, float before, float slack)
{
    const struct pc_skeleton *body = blend->side.body;
    const struct pc_dof *dof = &body->dofs[f];
    bool is_free = is_ball(body, &body->joints[dof->joint]);
    float low = is_free ? -INFINITY : pc_minf(dof->low, pc_minf(before, blend->corrected[f]));
    float high = is_free ? INFINITY : pc_maxf(dof->high, pc_maxf(before, blend->corrected[f]));
    blend->pose[f] = pc_clampf(blend->pose[f], low, high);
    blend->low[f] = pc_maxf(blend->pose[f] - slack, low);
    blend->high[f] = pc_minf(blend->pose[f] + slack, high);
}

static void displace(struct pc_blend *blend, float share)
{
    const struct pc_skeleton *body = blend->side.body;
    float *before = blend->other;
    PC_COPY(before, blend->pose, body->dof_count);
    for (int j = 0; j < body->joint_count; j++) {
        add(body, j, blend->offset, share, blend->pose);
        blend->goals[j].position =
            pc_add_scaled(blend->kinematics.bones[j].position, blend->shifts[j], share);
    }
    for (int f = 0; f < body->dof_count; f++)
        limit(blend, f, before[f], share * blend->slack[f]);
    pc_bounded_ik(body, blend->goals, blend->low, blend->high, blend->pose);
}

/* A track vouches for a joint only as far as that is still near it. */
static float support(const struct pc_blend *blend, const struct pc_pose_frame *track, int joint)
{
    float distance = pc_distance(blend->result.bones[joint].position, track->bones[joint].position);
    return track->confidences[joint] *
           pc_cauchy_weight(pc_square(pc_square(distance / (UNSUPPORTED * blend->size))), 1);
}

const struct pc_pose_frame *pc_blend_poses(struct pc_blend *blend, int index,
                                           const struct pc_pose_frame *unrepaired,
                                           const struct pc_pose_frame *repaired)
{
    const struct pc_skeleton *body = blend->side.body;
    struct pc_pose_frame *result = &blend->result;
    float left = pc_correction_share(&blend->side, index);
    cross_fade(blend, index, index, unrepaired, repaired);
    displace(blend, left);
    pc_forward_kinematics(&blend->kinematics, body, blend->pose);
    PC_COPY(result->bones, blend->kinematics.bones, body->joint_count);
    result->frame = repaired->frame;
    for (int j = 0; j < body->joint_count; j++) {
        float share = shares_at(blend, index)[j];
        float tracked =
            (1 - share) * support(blend, unrepaired, j) + share * support(blend, repaired, j);
        int root = body->joints[j].root;
        bool is_there =
            index == 0 ||
            pc_actor_confidence(body, (share > 0 ? repaired : unrepaired)->confidences, root) > 0;
        float given = is_there ? pc_square(left) * blend->side.corrected->confidences[j] : 0;
        result->confidences[j] = pc_minf(pc_maxf(tracked, given), 1);
    }
    return result;
}

void pc_blend_surfaces(const struct pc_blend *blend, int index, const struct pc_skin *skin,
                       struct pc_posed_surface unrepaired, struct pc_posed_surface repaired,
                       pc_vec3 *positions)
{
    int count = skin->body.joint_count;
    const float *shares = shares_at(blend, index);
    struct pc_bone_transform *from_unrepaired = PC_NEW(struct pc_bone_transform, 2 * count),
                             *from_repaired = from_unrepaired + count;
    pc_skinning_transforms(unrepaired.bones, blend->result.bones, count, from_unrepaired);
    pc_skinning_transforms(repaired.bones, blend->result.bones, count, from_repaired);
    for (int v = 0; v < skin->template.vertex_count; v++) {
        const struct pc_binding *binding = &skin->bindings[v];
        float share = 0;
        for (int i = 0; i < PC_SKIN_JOINTS; i++)
            share += binding->weights[i] * shares[binding->joints[i]];
        positions[v] = pc_lerp(pc_skin_point(binding, from_unrepaired, unrepaired.positions[v]),
                               pc_skin_point(binding, from_repaired, repaired.positions[v]), share);
    }
    free(from_unrepaired);
}
