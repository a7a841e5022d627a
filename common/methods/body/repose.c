#include "methods/body/repose.h"

#include "base/memory.h"
#include "base/text.h"
#include "math/similarity.h"
#include "methods/body/correction.h"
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

bool pc_joints_are_complete(const struct pc_skeleton *body, const struct pc_landmarks *joints)
{
    pc_vec3 *targets = pc_landmark_targets(body, joints);
    bool is_complete = true;
    for (int j = 0; j < body->joint_count; j++)
        is_complete &= !body->joints[j].is_landmark || pc_is_finite(targets[j]);
    free(targets);
    return is_complete;
}

/* Where joints may be left out, a misspelt one would go unnoticed. */
static bool check_known(const struct pc_skeleton *body, const struct pc_landmarks *joints,
                        struct pc_error *err)
{
    for (const struct pc_landmark *given = joints->items; given < joints->items + joints->count;
         given++) {
        const char *nearest = body->joints[0].name;
        for (int j = 1; j < body->joint_count; j++)
            if (pc_edit_distance(body->joints[j].name, given->name) <
                pc_edit_distance(nearest, given->name))
                nearest = body->joints[j].name;
        if (strcmp(nearest, given->name) != 0)
            return pc_fail(err, "the skeleton has no joint '%s'; did you mean '%s'?", given->name,
                           nearest);
    }
    return true;
}

/* The named joints, and the track's for the landmarks that are not. */
static pc_vec3 *completed_targets(const struct pc_skeleton *body, const pc_vec3 *named,
                                  const struct pc_bone *tracked)
{
    pc_vec3 *targets = PC_NEW(pc_vec3, body->joint_count);
    for (int j = 0; j < body->joint_count; j++)
        targets[j] =
            pc_is_finite(named[j]) || !body->joints[j].is_landmark ? named[j] : tracked[j].position;
    return targets;
}

/* A robust fit follows the majority, so it is the one to tell a joint that cannot be right. A lost
 * limb may outvote its one named joint, however, so that is judged only if no limb could reach it.
 */
static void forgive_limbs(const struct pc_skeleton *body, const struct pc_bone *tracked,
                          pc_vec3 *named)
{
    for (int j = 0; j < body->joint_count; j++) {
        float length = 0;
        int base = j;
        for (int parent; (parent = body->joints[base].parent) >= 0; base = parent)
            length += pc_distance(body->joints[base].rest, body->joints[parent].rest);
        if (pc_distance(named[j], tracked[base].position) < length)
            named[j] = PC_NO_TARGET;
    }
}

bool pc_correct_pose(const struct pc_actors *actors, const struct pc_landmarks *joints,
                     const struct pc_pose_frame *tracked, float *pose, float *confidences,
                     struct pc_error *err)
{
    const struct pc_skeleton *body = &actors->body;
    bool is_complete = pc_joints_are_complete(body, joints);
    if (!(is_complete ? pc_actors_check_names(actors, body, joints, err)
                      : check_known(body, joints, err)))
        return false;
    pc_vec3 *named = pc_landmark_targets(body, joints);
    pc_vec3 *targets = completed_targets(body, named, tracked->bones);
    float *afresh = PC_NEW(float, body->dof_count);
    pose_actors(body, targets, afresh);
    pc_meet_joints(body, named, tracked->bones, afresh, pose, confidences);
    if (!is_complete)
        forgive_limbs(body, tracked->bones, named);
    check_residuals(actors, named, afresh, err);
    PC_FREE(named, targets, afresh);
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
