#include "skeleton/lbfgs.h"

#include "base/memory.h"
#include "math/arrays.h"

enum { HISTORY = 6 };

/* The last few steps, and what each did to the gradient. */
struct history {
    int size, count;
    float *steps, *changes;
};

static float *entry(const struct history *history, float *entries, int index)
{
    return entries + (ptrdiff_t)(index % HISTORY) * history->size;
}

/* The two-loop recursion. The equations are factorised. */
static void find_step(const struct history *history, const struct pc_normal_equations *equations,
                      float *step)
{
    int size = history->size, oldest = pc_max(history->count - HISTORY + 1, 0);
    float shares[HISTORY] = {0};
    for (int i = 0; i < size; i++)
        step[i] = -equations->gradient[i];
    for (int k = history->count - 1; k >= oldest; k--) {
        const float *s = entry(history, history->steps, k),
                    *y = entry(history, history->changes, k);
        shares[k % HISTORY] =
            (float)pc_array_ddot(s, step, size) / (float)pc_array_ddot(s, y, size);
        pc_array_add_scaled(step, y, -shares[k % HISTORY], size);
    }
    pc_normal_equations_solve(equations, step);
    for (int k = oldest; k < history->count; k++) {
        const float *s = entry(history, history->steps, k),
                    *y = entry(history, history->changes, k);
        pc_array_add_scaled(step, s,
                            shares[k % HISTORY] - (float)pc_array_ddot(y, step, size) /
                                                      (float)pc_array_ddot(s, y, size),
                            size);
    }
}

/* How far a step moves a point on the joint's bone, to first order. */
static float move_of(const struct pc_normal_equations *equations, const float *step, int joint,
                     pc_vec3 point)
{
    const struct pc_skeleton *skeleton = equations->skeleton;
    pc_vec3 move = {0};
    for (int f = 0; f < skeleton->dof_count; f++)
        if (pc_in_subtree(skeleton, joint, skeleton->dofs[f].joint))
            move = pc_add_scaled(
                move, pc_point_derivative(skeleton, equations->kinematics, f, point), step[f]);
    return pc_length(move);
}

static bool carries_joints(const struct pc_skeleton *skeleton, int joint)
{
    for (int j = joint + 1; j < skeleton->joint_count; j++)
        if (skeleton->joints[j].parent == joint)
            return true;
    return false;
}

/* The farthest that a step moves a joint. A leaf's rotation moves none, so there the spheres
 * count. */
static float largest_move(const struct pc_normal_equations *equations, const float *step)
{
    const struct pc_skeleton *skeleton = equations->skeleton;
    const struct pc_bone *bones = equations->kinematics->bones;
    float largest = 0;
    for (int j = 0; j < skeleton->joint_count; j++)
        largest = pc_maxf(largest, move_of(equations, step, j, bones[j].position));
    for (int i = 0; i < skeleton->sphere_count; i++) {
        int joint = skeleton->spheres[i].joint;
        if (!skeleton->joints[joint].dof_count || carries_joints(skeleton, joint))
            continue;
        pc_vec3 centre = pc_world_from_rest(skeleton, bones, joint, skeleton->spheres[i].centre);
        largest = pc_maxf(largest, move_of(equations, step, joint, centre));
    }
    return largest;
}

double pc_lbfgs_minimise(struct pc_lbfgs *solver, struct pc_lbfgs_params params,
                         pc_lbfgs_objective *energy, void *context, float *pose)
{
    const float backtrack = 0.35F;
    struct pc_normal_equations *equations = &solver->equations;
    double least = energy(context, pose, equations);
    int size = equations->size, evaluations = 1;
    PC_RESERVE(solver->memory, (2 * HISTORY + 1) * size);
    float *trial = solver->memory;
    struct history history = {size, 0, trial + size, trial + (ptrdiff_t)(HISTORY + 1) * size};

    while (evaluations < params.most_evaluations && pc_normal_equations_factorise(equations)) {
        float *step = entry(&history, history.steps, history.count);
        float *change = entry(&history, history.changes, history.count);
        find_step(&history, equations, step);
        PC_COPY(change, equations->gradient, size);
        float move = largest_move(equations, step);
        if (move < params.least_move)
            break;
        float share = pc_minf(params.longest_move / move, 1);
        for (;;) {
            PC_COPY(trial, pose, size);
            pc_array_add_scaled(trial, step, share, size);
            double value = energy(context, trial, equations);
            evaluations++;
            if (value < least) {
                least = value;
                break;
            }
            if (evaluations == params.most_evaluations || !(share * move > params.least_move))
                return least;
            share *= backtrack;
        }
        PC_COPY(pose, trial, size);
        if (share * move < params.least_move)
            break;
        for (int i = 0; i < size; i++) {
            step[i] *= share;
            change[i] = equations->gradient[i] - change[i];
        }
        history.count += (float)pc_array_ddot(step, change, size) > 0;
    }
    return least;
}

void pc_lbfgs_free(struct pc_lbfgs *solver)
{
    pc_normal_equations_free(&solver->equations);
    free(solver->memory);
}
