#include "deform/patch_solver.h"

#include "base/memory.h"

void pc_patch_solver_clear(struct pc_patch_solver *solver)
{
    pc_block_system_clear(&solver->system);
    PC_ZERO(solver->rhs, solver->system.size);
}

/* An edge's points lie at its mean m plus offsets of scatter C. Their arms from patches k and l are
 * those of m plus the offsets under R_k and R_l, so sum b a^T = w b(m) a(m)^T + R_l C R_k^T. */
void pc_patch_solver_add_rigidity(struct pc_patch_solver *solver, const struct pc_patches *patches,
                                  const struct pc_patch_pose *poses, int k, int l,
                                  const struct pc_patch_edge *edge, float stiffness)
{
    const struct pc_patch_pose *own = &poses[k], *other = &poses[l];
    pc_vec3 a = pc_apply(own->rotation, pc_sub(edge->mean, patches->items[k].centre));
    pc_vec3 b = pc_apply(other->rotation, pc_sub(edge->mean, patches->items[l].centre));
    pc_mat3 spread = pc_multiply(edge->scatter, pc_transpose(own->rotation));
    struct pc_moments own_moments = {.ba = pc_multiply(own->rotation, spread)};
    struct pc_moments mixed_moments = {.ba = pc_multiply(other->rotation, spread)};

    pc_vec3 force =
        pc_scale(pc_sub(pc_add(b, other->centre), pc_add(a, own->centre)), edge->weight);
    pc_vec3 torque = pc_add(pc_cross(a, force), pc_summed_cross(mixed_moments.ba));
    pc_add_twist(&solver->rhs[k], pc_twist(torque, force), stiffness);

    pc_moments_add(&own_moments, a, a, edge->weight);
    pc_block_add_moments(pc_block_at(&solver->system, k, k), &own_moments, stiffness);
    if (pc_block_is_stored(&solver->system, k, l)) {
        pc_moments_add(&mixed_moments, a, b, edge->weight);
        pc_block_add_moments(pc_block_at(&solver->system, k, l), &mixed_moments, -stiffness);
    }
}

void pc_patch_solver_add_anchor(struct pc_patch_solver *solver, const struct pc_patches *patches,
                                const struct pc_patch_pose *poses, int k,
                                const struct pc_patch_pose *anchor, float stiffness)
{
    const struct pc_patch_pose *pose = &poses[k];
    float mass = stiffness * patches->items[k].area, inertia = mass * pc_patch_gyration(patches);
    pc_vec3 rotation = pc_rotation_residual(pose, anchor);
    pc_vec3 translation = pc_sub(anchor->centre, pose->centre);
    pc_add_twist(&solver->rhs[k],
                 pc_twist(pc_scale(rotation, inertia), pc_scale(translation, mass)), 1);
    pc_block *diagonal = pc_block_at(&solver->system, k, k);
    for (int r = 0; r < PC_BLOCK; r++)
        diagonal->at[r][r] += r < 3 ? inertia : mass;
}

float pc_patch_solver_step(struct pc_patch_solver *solver, const struct pc_patches *patches,
                           struct pc_patch_pose *poses)
{
    pc_block_system_solve(&solver->system, solver->rhs);
    float farthest = 0;
    for (int k = 0; k < patches->count; k++) {
        const float *step = solver->rhs[k].at;
        pc_vec3 rotation = {step[0], step[1], step[2]}, translation = {step[3], step[4], step[5]};
        poses[k].rotation = pc_orthonormal(pc_multiply(pc_rotation(rotation), poses[k].rotation));
        poses[k].centre = pc_add(poses[k].centre, translation);
        farthest = pc_maxf(farthest, pc_length(translation));
    }
    return farthest;
}

/* Two patches can share a surfel if they are the same patch's neighbours. */
static void list_second_neighbours(const struct pc_csr *neighbours, struct pc_csr *lists)
{
    lists->count = neighbours->count;
    lists->start = PC_NEW(int, neighbours->count + 1);
    for (int k = 0, count = 0; k < neighbours->count; lists->start[++k] = count)
        for (int i = neighbours->start[k]; i < neighbours->start[k + 1]; i++) {
            int l = neighbours->items[i], size = pc_csr_row_size(neighbours, l);
            PC_RESERVE(lists->items, count + size + 1);
            lists->items[count++] = l;
            PC_COPY(&lists->items[count], &neighbours->items[neighbours->start[l]], size);
            count += size;
        }
}

bool pc_patch_solver_init(struct pc_patch_solver *solver, const struct pc_patches *patches,
                          bool exact, struct pc_error *err)
{
    *solver =
        (struct pc_patch_solver){.exact = exact, .rhs = PC_NEW(pc_block_vector, patches->count)};
    struct pc_csr second = {0};
    if (exact)
        list_second_neighbours(&patches->neighbours, &second);
    bool ready = pc_block_system_init(&solver->system, exact ? &second : &patches->neighbours, err);
    pc_csr_free(&second);
    return ready;
}

void pc_patch_solver_free(struct pc_patch_solver *solver)
{
    pc_blocks_free(&solver->system);
    free(solver->rhs);
}
