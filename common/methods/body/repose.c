#include "methods/body/repose.h"

#include "base/memory.h"
#include "math/similarity.h"
#include "skeleton/inverse_kinematics.h"

/* Of the body's size: a joint this far from its target earns a warning, and an error. */
static const float FAR_RESIDUAL = 0.08F, MOST_RESIDUAL = 0.3F;

static void pose_actors(const struct pc_skeleton *body, const pc_vec3 *targets, float *pose)
{
    pc_vec3 *own_targets = PC_NEW(pc_vec3, body->joint_count);
    for (int root = 0; root < body->joint_count; root++) {
        if (body->joints[root].parent >= 0)
            continue;
        struct pc_skeleton actor = {0};
        pc_append_actor(&actor, body, root, "");
        for (int j = root, own = 0; j < body->joint_count; j++)
            if (body->joints[j].root == root)
                own_targets[own++] = targets[j];
        pc_inverse_kinematics(&actor, own_targets);
        for (int f = 0, own = 0; f < body->dof_count; f++)
            if (body->joints[body->dofs[f].joint].root == root)
                pose[f] = actor.start[own++];
        pc_skeleton_free(&actor);
    }
    free(own_targets);
}

static bool check_residuals(const struct pc_actors *actors, const pc_vec3 *targets,
                            const float *pose, struct pc_error *err)
{
    const struct pc_skeleton *body = &actors->body;
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, body, pose);
    int worst = 0;
    float most = 0, size = pc_skeleton_size(body);
    for (int j = 0; j < body->joint_count; j++) {
        float residual = pc_distance(kinematics.bones[j].position, targets[j]);
        if (residual > most)
            most = residual, worst = j;
    }
    pc_kinematics_free(&kinematics);
    if (most > MOST_RESIDUAL * size)
        return pc_fail(err, "the body cannot reach '%s' by %.3g m: is it in metres, as the others?",
                       body->joints[worst].name, (double)most);
    if (most > FAR_RESIDUAL * size)
        pc_actors_warn(actors, "'%s' is %.0f mm from where the other joints would have it",
                       body->joints[worst].name, 1000 * (double)most);
    return true;
}

bool pc_pose_for_joints(const struct pc_actors *actors, const struct pc_landmarks *joints,
                        float *pose, struct pc_error *err)
{
    if (!pc_actors_check_names(actors, &actors->body, joints, err))
        return false;
    pc_vec3 *targets = pc_landmark_targets(&actors->body, joints);
    pose_actors(&actors->body, targets, pose);
    check_residuals(actors, targets, pose, err);
    free(targets);
    return !pc_failed(err);
}

/* A joint goes with the surface on the bones on both sides of it. */
void pc_pose_for_surface(const struct pc_skin *skin, const pc_vec3 *positions, float *pose)
{
    const struct pc_skeleton *body = &skin->body;
    struct pc_rigid_fit *fits = PC_NEW(struct pc_rigid_fit, body->joint_count);
    for (int v = 0; v < skin->template.vertex_count; v++) {
        const struct pc_binding *binding = &skin->bindings[v];
        for (int i = 0; i < PC_SKIN_JOINTS; i++)
            pc_rigid_fit_add(&fits[binding->joints[i]], skin->template.positions[v], positions[v],
                             pc_square(binding->weights[i]) * (binding->rigidity + 0.01F));
    }
    struct pc_kinematics start = {0};
    pc_forward_kinematics(&start, body, body->start);
    pc_vec3 *targets = PC_NEW(pc_vec3, body->joint_count);
    for (int j = 0; j < body->joint_count; j++) {
        const int bones[] = {j, body->joints[j].parent};
        pc_vec3 sum = {0};
        float count = 0;
        for (int i = 0; i < PC_COUNT(bones); i++)
            if (bones[i] >= 0 && fits[bones[i]].weight > 0) {
                struct pc_similarity motion = pc_rigid_fit_solve(&fits[bones[i]]);
                sum = pc_add(sum, pc_transform(&motion, start.bones[j].position));
                count++;
            }
        targets[j] = count > 0 ? pc_scale(sum, 1 / count) : PC_NO_TARGET;
    }
    pose_actors(body, targets, pose);
    pc_kinematics_free(&start);
    PC_FREE(fits, targets);
}
