#include "deform/patch_solver.h"

#include "base/memory.h"

void pc_patch_solver_clear(struct pc_patch_solver *solver)
{
    pc_block_system_clear(&solver->system);
    PC_ZERO(solver->rhs, solver->system.size);
    PC_ZERO(solver->arms, solver->system.size);
}

static inline struct pc_moments turned(const struct pc_moments *sum, pc_mat3 of_a, pc_mat3 of_b)
{
    return (struct pc_moments){sum->weight, pc_apply(of_a, sum->a), pc_apply(of_b, sum->b),
                               pc_multiply(of_b, pc_multiply(sum->ba, pc_transpose(of_a)))};
}

/* An edge's points lie at its mean m plus offsets of scatter C. In the template, their arms from
 * patches k and l have sum b a^T = w b(m) a(m)^T + C, which the poses turn into R_l (...) R_k^T. */
void pc_patch_solver_add_rigidity(struct pc_patch_solver *solver, const struct pc_patches *patches,
                                  const struct pc_patch_pose *poses, int k, int l,
                                  const struct pc_patch_edge *edge, float stiffness)
{
    pc_vec3 a = pc_sub(edge->mean, patches->items[k].centre),
            b = pc_sub(edge->mean, patches->items[l].centre);
    float weight = stiffness * edge->weight;
    pc_mat3 scatter = pc_mat3_add_scaled((pc_mat3){0}, edge->scatter, stiffness);
    struct pc_moments mixed = {.ba = scatter};
    for (int side = 0; side < 2; side++) {
        struct pc_moments *own = &solver->arms[side ? l : k];
        own->ba = pc_mat3_add_scaled(own->ba, scatter, 1);
        pc_moments_add(own, side ? b : a, side ? b : a, weight);
    }
    pc_moments_add(&mixed, a, b, weight);
    mixed = turned(&mixed, poses[k].rotation, poses[l].rotation);
    pc_block_add_moments(pc_block_at(&solver->system, k, l), &mixed, -1);

    pc_vec3 apart = pc_sub(poses[l].centre, poses[k].centre), turn = pc_summed_cross(mixed.ba);
    pc_vec3 force = pc_add_scaled(pc_sub(mixed.b, mixed.a), apart, weight);
    pc_add_twist(&solver->rhs[k], pc_twist(pc_add(turn, pc_cross(mixed.a, apart)), force), 1);
    pc_add_twist(&solver->rhs[l], pc_twist(pc_add(turn, pc_cross(mixed.b, apart)), force), -1);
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
    for (int k = 0; k < patches->count; k++) {
        struct pc_moments arms = turned(&solver->arms[k], poses[k].rotation, poses[k].rotation);
        pc_block_add_moments(pc_block_at(&solver->system, k, k), &arms, 1);
    }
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
    *solver = (struct pc_patch_solver){.exact = exact,
                                       .rhs = PC_NEW(pc_block_vector, patches->count),
                                       .arms = PC_NEW(struct pc_moments, patches->count)};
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
    PC_FREE(solver->rhs, solver->arms);
}
