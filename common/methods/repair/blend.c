/* A cross-fade of two tracks, and a motion displacement map. So many frames t from the repair,
 *
 *     q(t) = u(t) + s(t) (r(t) - u(t)) + w(t) d,    with d such that q(0) is the corrected pose,
 *
 * where u and r are the unrepaired and the repaired track, and the shares s and w are those of
 * handover.h. The sums are of the DOFs, so bones keep their lengths; for a ball joint they stand
 * for products of rotations. Each track's surface is carried to q by its bones, and the two are
 * blended alike. */
#include "methods/repair/blend.h"

#include "methods/repair/handover.h"
#include "solve/robust.h"

/* Of the body's size: a joint this far from both tracks keeps half of their confidence. */
static const float UNSUPPORTED = 0.06F;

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

/* A turn goes the same way round as in `near`, which may be NULL or the result. So a blend does
 * not flip while two tracks pass a half turn apart, as when one is back to front. */
static void subtract(const struct pc_skeleton *body, const float *to, const float *from,
                     const float *near, float *difference)
{
    for (int j = 0; j < body->joint_count; j++) {
        const struct pc_joint *joint = &body->joints[j];
        pc_vec3 usual = near ? pc_joint_rotation(body, j, near) : (pc_vec3){0};
        for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
            difference[f] = to[f] - from[f];
        if (!is_ball(body, joint))
            continue;
        pc_vec3 turn =
            pc_rodrigues(pc_multiply(pc_rotation(pc_joint_rotation(body, j, to)),
                                     pc_transpose(pc_rotation(pc_joint_rotation(body, j, from)))));
        pc_vec3 other_way = pc_add_scaled(turn, pc_unit(turn), -2 * PC_PI);
        bool goes_other_way = pc_length(turn) > PC_PI / 2 && pc_distance_squared(other_way, usual) <
                                                                 pc_distance_squared(turn, usual);
        set_rotation(body, joint, goes_other_way ? other_way : turn, difference);
    }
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

static float *difference_at(const struct pc_blend *blend, int index)
{
    return blend->differences + (ptrdiff_t)index * blend->side.body->dof_count;
}

/* Sets `pose`, and the frame's difference, which goes the same way round as that of frame `near`.
 */
static void cross_fade(struct pc_blend *blend, int index, int near,
                       const struct pc_pose_frame *unrepaired, const struct pc_pose_frame *repaired)
{
    const struct pc_skeleton *body = blend->side.body;
    pc_pose_of_bones(body, unrepaired->bones, blend->pose);
    pc_pose_of_bones(body, repaired->bones, blend->other);
    subtract(body, blend->other, blend->pose, difference_at(blend, near),
             difference_at(blend, index));
    for (int j = 0; j < body->joint_count; j++)
        add(body, j, difference_at(blend, index), shares_at(blend, index)[j], blend->pose);
}

void pc_blend_init(struct pc_blend *blend, const struct pc_repair_side *side)
{
    const struct pc_skeleton *body = side->body;
    int count = body->dof_count;
    *blend = (struct pc_blend){*side,
                               pc_skeleton_size(body),
                               pc_repaired_shares(side),
                               .differences = PC_NEW(float, side->count *count),
                               .corrected = PC_NEW(float, count),
                               .offset = PC_NEW(float, count),
                               .pose = PC_NEW(float, count),
                               .other = PC_NEW(float, count)};
    pc_pose_frame_reserve(&blend->result, body);
    pc_pose_of_bones(body, side->corrected->bones, blend->corrected);
    for (int i = 0; i < side->count; i++) {
        cross_fade(blend, i, pc_max(i - 1, 0), &side->unrepaired[i], &side->repaired[i]);
        if (i == 0)
            subtract(body, blend->corrected, blend->pose, NULL, blend->offset);
    }
}

void pc_blend_free(struct pc_blend *blend)
{
    pc_kinematics_free(&blend->kinematics);
    pc_pose_frame_free(&blend->result);
    PC_FREE(blend->shares, blend->differences, blend->corrected, blend->offset, blend->pose,
            blend->other);
}

/* A knee that straightens meanwhile must not be bent backwards by the offset. */
static void displace(struct pc_blend *blend, float share)
{
    const struct pc_skeleton *body = blend->side.body;
    float *pose = blend->pose, *before = blend->other;
    PC_COPY(before, pose, body->dof_count);
    for (int j = 0; j < body->joint_count; j++)
        add(body, j, blend->offset, share, pose);
    for (int f = 0; f < body->dof_count; f++) {
        const struct pc_dof *dof = &body->dofs[f];
        if (!is_ball(body, &body->joints[dof->joint]))
            pose[f] = pc_clampf(pose[f], pc_minf(dof->low, pc_minf(before[f], blend->corrected[f])),
                                pc_maxf(dof->high, pc_maxf(before[f], blend->corrected[f])));
    }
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
