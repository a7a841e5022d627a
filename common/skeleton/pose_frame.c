#include "skeleton/pose_frame.h"

/* Interpolates bone by bone, then goes through the DOFs again, which keeps the bones' lengths. */
void pc_pose_frame_mix(struct pc_pose_frame *pose, const struct pc_pose_frame *other,
                       const struct pc_skeleton *body, float share)
{
    for (int j = 0; j < body->joint_count; j++) {
        struct pc_bone *bone = &pose->bones[j];
        pc_vec3 turn = pc_rodrigues(
            pc_multiply(other->bones[j].world_from_rest, pc_transpose(bone->world_from_rest)));
        bone->world_from_rest =
            pc_multiply(pc_rotation(pc_scale(turn, share)), bone->world_from_rest);
        bone->position = pc_lerp(bone->position, other->bones[j].position, share);
        pose->confidences[j] += share * (other->confidences[j] - pose->confidences[j]);
    }
    float *values = PC_NEW(float, body->dof_count);
    struct pc_kinematics strung = {0};
    pc_pose_of_bones(body, pose->bones, values);
    pc_forward_kinematics(&strung, body, values);
    PC_COPY(pose->bones, strung.bones, body->joint_count);
    pc_kinematics_free(&strung);
    free(values);
}

float pc_actor_confidence(const struct pc_skeleton *body, const float *confidences, int root)
{
    float sum = 0, count = 0;
    for (int j = root; j < body->joint_count; j++)
        if (body->joints[j].root == root)
            sum += confidences[j], count++;
    return sum / count;
}
