/* The energy, in m^4 (areas times squared distances), is
 *
 *   sum over surfels s      W_s (t |e_s|^2 + (1 - t) (n_s . e_s)^2),   e_s = x(s) - y_s
 * + stiffness  sum over neighbours k, l and their seam's points p     w_p |x_k(p) - x_l(p)|^2
 * + inertia    sum over patches k    A_k (|c_k - c'_k|^2 + (radius^2 / 4) |R_k - R'_k|^2 / 2).
 *
 * The first is the paper's bound (15): all the points matched to a surfel pull like their mean y_s
 * with their summed weight W_s. With t = point_weight = 1 it is the paper's; otherwise n_s, halfway
 * between the two normals, lets the surfaces slide, and is exact on a circular arc. The second is
 * the paper's (4). The third, ours, ties a patch loosely to its anchor (R', c').
 *
 * A squared penalty spreads a bend over a whole limb, like rubber. So by default each seam is
 * reweighted by (1 + angle^2 / JOINT_ANGLE^2)^(-3/4), which makes its cost grow as the root of the
 * angle: one sharp bend is then cheaper than many slight ones, and joints form where they are.
 * Twist is exempt, or a foot could turn backwards for the price of one wrung knee.
 *
 * Patch k moves by a small rotation u about its centre and a translation v, so a point at the arm r
 * from that centre moves by J(r) (u, v) = u x r + v, and x(s) by the blend of those. Then
 *
 *   J(r)^T f = (r x f, f),     J(a)^T J(b) = [ (a . b) I - b a^T   [a]x ]
 *                                            [ -[b]x               I    ],
 *
 * which is linear in a, b and b a^T: a sum over many points needs only their moments.
 *
 * The exact Hessian couples every two patches that a surfel follows. As a square is convex,
 * (sum a_k d_k)^2 <= sum a_k d_k^2, so giving each patch its share of the surfel alone bounds the
 * energy from above. That step has the same gradient and fixed point, on a far sparser matrix. */
#include "track/step.h"

#include "base/memory.h"

/* Radians between two patches, past which their seam starts to give. */
static const float JOINT_ANGLE = 0.1F;

/* Until then it resists turning this many times more than in the paper, so that bones stay
 * straight. */
static const float BONE_STIFFNESS = 3;

/* Radians about a limb's own axis, past which a seam hardens again. */
static const float TWIST_ANGLE = 0.4F;

/* Sums over weighted pairs of arms a and b. */
struct moments {
    float weight;
    pc_vec3 a, b;
    pc_mat3 ba; /* b a^T */
};

static inline void add_arms(struct moments *sum, pc_vec3 a, pc_vec3 b, float weight)
{
    sum->weight += weight;
    sum->a = pc_add_scaled(sum->a, a, weight);
    sum->b = pc_add_scaled(sum->b, b, weight);
    sum->ba = pc_add_outer(sum->ba, pc_scale(b, weight), a);
}

/* block += factor sum J(a)^T J(b) */
static void add_moments(pc_block *block, const struct moments *sum, float factor)
{
    pc_vec3 a = sum->a, b = sum->b, x = sum->ba.x, y = sum->ba.y, z = sum->ba.z;
    float w = sum->weight;
    // clang-format off
    const pc_block product = {{
        {y.y + z.z, -x.y,      -x.z,      0,    -a.z, a.y },
        {-y.x,      x.x + z.z, -y.z,      a.z,  0,    -a.x},
        {-z.x,      -z.y,      x.x + y.y, -a.y, a.x,  0   },
        {0,         b.z,       -b.y,      w,    0,    0   },
        {-b.z,      0,         b.x,       0,    w,    0   },
        {b.y,       -b.x,      0,         0,    0,    w   },
    }};
    // clang-format on
    for (int r = 0; r < PC_BLOCK; r++)
        for (int c = 0; c < PC_BLOCK_ROW; c++)
            block->at[r][c] += factor * product.at[r][c];
}

static pc_block_vector twist(pc_vec3 turn, pc_vec3 shift)
{
    return (pc_block_vector){{turn.x, turn.y, turn.z, shift.x, shift.y, shift.z}};
}

static void add_twist(pc_block_vector *to, pc_block_vector from, float factor)
{
    for (int c = 0; c < PC_BLOCK_ROW; c++)
        to->at[c] += factor * from.at[c];
}

/* block += factor (J(a)^T n) (J(b)^T n)^T */
static inline void add_plane(pc_block *block, pc_vec3 a, pc_vec3 b, pc_vec3 normal, float factor)
{
    typedef float quad __attribute__((vector_size(16), aligned(4), may_alias));
    pc_vec3 left = pc_cross(a, normal), right = pc_cross(b, normal);
    const float rows[PC_BLOCK] = {left.x, left.y, left.z, normal.x, normal.y, normal.z};
    quad front = factor * (quad){right.x, right.y, right.z, normal.x},
         back = factor * (quad){normal.y, normal.z};
    for (int r = 0; r < PC_BLOCK; r++) {
        *(quad *)&block->at[r][0] += rows[r] * front;
        *(quad *)&block->at[r][4] += rows[r] * back;
    }
}

/* sum a x b, from sum b a^T */
static pc_vec3 summed_cross(pc_mat3 ba)
{
    return (pc_vec3){ba.z.y - ba.y.z, ba.x.z - ba.z.x, ba.y.x - ba.x.y};
}

/* The arguments of one assembly. Each function below fills the row of one patch, k. */
struct assembly {
    struct pc_stepper *stepper;
    const struct pc_patches *patches;
    const struct pc_model *model;
    const struct pc_patch_pose *poses;
    struct pc_step_params params;
};

static inline pc_vec3 arm_of(const struct assembly *job, int k, pc_vec3 point)
{
    return pc_apply(job->poses[k].rotation, pc_sub(point, job->patches->items[k].centre));
}

static void couple_followed(const struct assembly *job, int k, int s, pc_vec3 normal, float weight)
{
    const struct pc_blend *blend = &job->model->blend;
    float t = job->params.point_weight;
    pc_vec3 point = job->model->rest[s].position, a = arm_of(job, k, point);
    for (int i = blend->patches.start[s]; i < blend->patches.start[s + 1]; i++) {
        int l = blend->patches.items[i];
        if (!pc_block_is_stored(&job->stepper->system, k, l))
            continue;
        pc_block *block = pc_block_at(&job->stepper->system, k, l);
        pc_vec3 b = arm_of(job, l, point);
        struct moments arms = {0};
        add_arms(&arms, a, b, weight * blend->weights[i]);
        add_moments(block, &arms, t);
        if (t < 1)
            add_plane(block, a, b, normal, (1 - t) * arms.weight);
    }
}

static void add_matches(const struct assembly *job, int k)
{
    const struct pc_model *model = job->model;
    pc_block *diagonal = pc_block_at(&job->stepper->system, k, k);
    pc_vec3 torque = {0}, force = {0};
    float t = job->params.point_weight;
    struct moments arms = {0};
    for (int i = model->followers.start[k]; i < model->followers.start[k + 1]; i++) {
        int place = model->followers.items[i], s = model->surfel_of_place[place];
        const struct pc_pull *pull = &model->pulls[s];
        if (pull->weight == 0)
            continue;
        float weight = pull->weight * model->blend.weights[place];
        pc_vec3 arm = arm_of(job, k, model->rest[s].position), normal = pull->normal;
        pc_vec3 gap = pc_sub(pull->position, model->posed[s].position);
        pc_vec3 push = pc_scale(pc_lerp(pc_scale(normal, pc_dot(normal, gap)), gap, t), weight);
        torque = pc_add(torque, pc_cross(arm, push));
        force = pc_add(force, push);
        if (job->stepper->exact) {
            couple_followed(job, k, s, normal, weight);
            continue;
        }
        add_plane(diagonal, arm, arm, normal, (1 - t) * weight);
        add_arms(&arms, arm, arm, weight);
    }
    add_moments(diagonal, &arms, t);
    add_twist(&job->stepper->descent[k], twist(torque, force), 1);
}

/* Seam i of patch k, reweighted for the jointed energy. |R_k - R_l|^2 / 2 is about the squared
 * angle; the part of it that does not tilt the seam's axis is twist. */
static struct pc_seam jointed_seam(const struct assembly *job, int k, int i)
{
    struct pc_seam seam = job->patches->seams[i];
    pc_mat3 own = job->poses[k].rotation,
            other = job->poses[job->patches->neighbours.items[i]].rotation;
    pc_vec3 here = pc_apply(own, seam.axis), there = pc_apply(other, seam.axis);
    pc_mat3 d = pc_mat3_add_scaled(own, other, -1);
    float turned = (pc_dot(d.x, d.x) + pc_dot(d.y, d.y) + pc_dot(d.z, d.z)) / 2;
    float twisted = pc_maxf(turned - pc_distance_squared(here, there), 0);
    float root = 1 / sqrtf(1 + turned / pc_square(JOINT_ANGLE));
    float share = pc_minf(root * sqrtf(root) * (1 + twisted / pc_square(TWIST_ANGLE)), 1);
    seam.scatter = pc_mat3_add_scaled((pc_mat3){0}, seam.scatter, share * BONE_STIFFNESS);
    seam.weight *= share;
    return seam;
}

/* A seam's points lie at its mean m plus offsets of scatter C. Their arms from patches k and l are
 * those of m plus the offsets turned by R_k and R_l, so sum b a^T = w b(m) a(m)^T + R_l C R_k^T. */
static void add_rigidity(const struct assembly *job, int k)
{
    const struct pc_patches *patches = job->patches;
    struct pc_block_system *system = &job->stepper->system;
    const struct pc_patch_pose *own = &job->poses[k];
    float stiffness = job->params.stiffness;
    struct moments alone = {0};
    for (int i = patches->neighbours.start[k]; i < patches->neighbours.start[k + 1]; i++) {
        int l = patches->neighbours.items[i];
        struct pc_seam seam = job->params.jointed ? jointed_seam(job, k, i) : patches->seams[i];
        pc_vec3 a = arm_of(job, k, seam.mean), b = arm_of(job, l, seam.mean);
        pc_mat3 spread = pc_multiply(seam.scatter, pc_transpose(own->rotation));
        struct moments across = {.ba = pc_multiply(job->poses[l].rotation, spread)};

        pc_vec3 force =
            pc_scale(pc_sub(pc_add(b, job->poses[l].centre), pc_add(a, own->centre)), seam.weight);
        pc_vec3 torque = pc_add(pc_cross(a, force), summed_cross(across.ba));
        add_twist(&job->stepper->descent[k], twist(torque, force), stiffness);

        alone.ba = pc_mat3_add_scaled(alone.ba, pc_multiply(own->rotation, spread), 1);
        add_arms(&alone, a, a, seam.weight);
        if (pc_block_is_stored(system, k, l)) {
            add_arms(&across, a, b, seam.weight);
            add_moments(pc_block_at(system, k, l), &across, -stiffness);
        }
    }
    add_moments(pc_block_at(system, k, k), &alone, stiffness);
}

static void add_inertia(const struct assembly *job, int k, const struct pc_patch_pose *anchor)
{
    const struct pc_patch_pose *pose = &job->poses[k];
    float mass = job->params.inertia * job->patches->items[k].area;
    float turning = mass * pc_square(job->patches->radius) / 4;
    pc_vec3 turn = summed_cross(pc_multiply(anchor->rotation, pc_transpose(pose->rotation)));
    add_twist(
        &job->stepper->descent[k],
        twist(pc_scale(turn, turning / 2), pc_scale(pc_sub(anchor->centre, pose->centre), mass)),
        1);
    pc_block *diagonal = pc_block_at(&job->stepper->system, k, k);
    for (int r = 0; r < PC_BLOCK; r++)
        diagonal->at[r][r] += r < 3 ? turning : mass;
}

void pc_step_assemble(struct pc_stepper *stepper, const struct pc_patches *patches,
                      const struct pc_model *model, const struct pc_patch_pose *poses,
                      const struct pc_patch_pose *anchors, struct pc_step_params params)
{
    const struct assembly job = {stepper, patches, model, poses, params};
    pc_block_system_clear(&stepper->system);
    PC_ZERO(stepper->descent, patches->count);
#pragma omp parallel for schedule(dynamic, 16)
    for (int k = 0; k < patches->count; k++) {
        add_matches(&job, k);
        add_rigidity(&job, k);
        add_inertia(&job, k, &anchors[k]);
    }
}

float pc_step_apply(struct pc_stepper *stepper, const struct pc_patches *patches,
                    struct pc_patch_pose *poses)
{
    pc_block_system_solve(&stepper->system, stepper->descent);
    float farthest = 0;
    for (int k = 0; k < patches->count; k++) {
        const float *step = stepper->descent[k].at;
        pc_vec3 turn = {step[0], step[1], step[2]}, shift = {step[3], step[4], step[5]};
        poses[k].rotation = pc_orthonormal(pc_multiply(pc_rotation(turn), poses[k].rotation));
        poses[k].centre = pc_add(poses[k].centre, shift);
        farthest = pc_maxf(farthest, pc_length(shift));
    }
    return farthest;
}

/* Two patches can share a surfel if they are the same patch's neighbours. */
static void list_second_neighbours(const struct pc_groups *neighbours, struct pc_groups *lists)
{
    lists->count = neighbours->count;
    lists->start = PC_NEW(int, neighbours->count + 1);
    for (int k = 0, count = 0; k < neighbours->count; lists->start[++k] = count)
        for (int i = neighbours->start[k]; i < neighbours->start[k + 1]; i++) {
            int l = neighbours->items[i], size = pc_group_size(neighbours, l);
            PC_RESERVE(lists->items, count + size + 1);
            lists->items[count++] = l;
            PC_COPY(&lists->items[count], &neighbours->items[neighbours->start[l]], size);
            count += size;
        }
}

bool pc_stepper_init(struct pc_stepper *stepper, const struct pc_patches *patches, bool exact,
                     struct pc_error *err)
{
    *stepper =
        (struct pc_stepper){.exact = exact, .descent = PC_NEW(pc_block_vector, patches->count)};
    struct pc_groups second = {0};
    if (exact)
        list_second_neighbours(&patches->neighbours, &second);
    bool ready =
        pc_block_system_init(&stepper->system, exact ? &second : &patches->neighbours, err);
    pc_groups_free(&second);
    return ready;
}

void pc_stepper_free(struct pc_stepper *stepper)
{
    pc_block_system_free(&stepper->system);
    free(stepper->descent);
}
