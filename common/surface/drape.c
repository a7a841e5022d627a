/* With x_k the motion of patch k, and s_k the one that skinning gives it, the energy is the tugs'
 * and
 *
 *   seams     sum over neighbours k, l and their points p   |x_k(p) - x_l(p) - c (s_k(p) -
 * s_l(p))|^2 skinning  sum over patches    tie(rigidity, distance) |x_k - s_k|^2 inertia   sum over
 * patches    |x_k - its prediction|^2,
 *
 * with the limits of the joints. c is how far the seam clings: at 1 an elbow bends for nothing, and
 * at 0 a skirt keeps its own shape, whatever the legs do. A tie gives way with distance, so loose
 * cloth stops pulling on the bones.
 *
 * Vertices and pose are coupled only through s. Taking turns between the two would crawl where the
 * ties are firm, so there is a third kind of step, which moves the pose and the patches together.
 */
#include "surface/drape.h"

#include "base/memory.h"
#include "body/prior.h"
#include "surface/tune.h"

/* In the body's size. A term is given as the standard deviation of the distance that it allows. */
#define PATCH_RADIUS T(RADIUS, 0.035)
#define SEAM T(SEAM, 0.016)
#define LOOSEST_TIE T(LOOSE, 0.1)
#define FIRMEST_TIE T(FIRM, 0.004)
#define TIE_YIELDS T(YIELD, 0.015)
#define INERTIA T(INERTIA, 0.04)

#define CLINGING_RIGIDITY T(CLING, 0.3) /* from here on, a patch goes wholly with the bones */
#define MOMENTUM T(MOMENTUM, 0.7)

static float cling_of(const struct pc_binding *binding)
{
    return pc_minf(binding->rigidity / CLINGING_RIGIDITY, 1);
}

/* The mean of its vertices' bindings, cut down to the strongest joints. */
static struct pc_binding bind_patch(const struct pc_drape *drape, int k, float *weights)
{
    struct pc_binding binding = {0};
    int joint_count = drape->skin->body.joint_count;
    float total = 0, kept = 0;
    PC_ZERO(weights, joint_count);
    for (int i = drape->followers.start[k]; i < drape->followers.start[k + 1]; i++) {
        int place = drape->followers.items[i];
        const struct pc_binding *own = &drape->skin->bindings[drape->vertex_of_place[place]];
        float share = drape->blend.weights[place];
        for (int j = 0; j < PC_SKIN_JOINTS; j++)
            weights[own->joints[j]] += share * own->weights[j];
        binding.rigidity += share * own->rigidity;
        total += share;
    }
    binding.rigidity /= total;
    for (int i = 0; i < PC_SKIN_JOINTS; i++) {
        int *best = &binding.joints[i];
        for (int j = 1; j < joint_count; j++)
            *best = weights[j] > weights[*best] ? j : *best;
        kept += binding.weights[i] = weights[*best];
        weights[*best] = 0;
    }
    for (int i = 0; i < PC_SKIN_JOINTS; i++)
        binding.weights[i] /= kept;
    return binding;
}

static void cut_patches(struct pc_drape *drape)
{
    struct pc_mesh mesh = {0};
    pc_mesh_copy(&mesh, &drape->skin->template);
    pc_mesh_update_normals(&mesh);
    pc_mesh_vertex_areas(&mesh, drape->areas);
    float radius = pc_maxf(PATCH_RADIUS * drape->size, 2 * pc_mesh_mean_edge(&mesh));
    pc_make_patches(&drape->patches, &mesh, drape->areas, radius);
    const float least_influence = 0.1F;
    int places = 0;
    for (int v = 0; v < mesh.vertex_count; v++) {
        pc_blend_add(&drape->blend, &drape->patches, drape->patches.patch_of_vertex[v],
                     mesh.positions[v], least_influence);
        PC_RESERVE(drape->vertex_of_place, drape->blend.patches.start[v + 1]);
        while (places < drape->blend.patches.start[v + 1])
            drape->vertex_of_place[places++] = v;
    }
    pc_group_by_key(&drape->followers, drape->patches.count, drape->blend.patches.items, places);
    pc_mesh_free(&mesh);
}

/* Sets the posture and `skinned` from the pose. */
static void skin_patches(struct pc_drape *drape)
{
    const struct pc_skeleton *body = &drape->skin->body;
    pc_posture_set(&drape->posture, body, drape->pose);
    pc_moves_between(drape->start.bones, drape->posture.bones, body->joint_count, drape->moves);
    for (int k = 0; k < drape->patches.count; k++) {
        const struct pc_binding *binding = &drape->bindings[k];
        pc_mat3 first = drape->moves[binding->joints[0]].turn;
        pc_vec3 turn = {0};
        for (int i = 1; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++) {
            pc_mat3 other = drape->moves[binding->joints[i]].turn;
            turn = pc_add_scaled(turn, pc_rodrigues(pc_multiply(other, pc_transpose(first))),
                                 binding->weights[i]);
        }
        drape->skinned[k] = (struct pc_patch_pose){
            pc_multiply(pc_rotation(turn), first),
            pc_skinned(binding, drape->moves, drape->patches.items[k].centre)};
    }
}

bool pc_drape_init(struct pc_drape *drape, const struct pc_skin *skin, struct pc_error *err)
{
    const struct pc_skeleton *body = &skin->body;
    int vertex_count = skin->template.vertex_count;
    *drape = (struct pc_drape){.skin = skin,
                               .size = pc_skeleton_size(body),
                               .shape = PC_NEW(pc_vec3, vertex_count),
                               .areas = PC_NEW(float, pc_padded(vertex_count)),
                               .pose = PC_NEW(float, body->freedom_count),
                               .given_pose = PC_NEW(float, body->freedom_count),
                               .curvatures = PC_NEW(float, body->freedom_count),
                               .moves = PC_NEW(struct pc_move, body->joint_count)};
    PC_COPY(drape->shape, skin->template.positions, vertex_count);
    PC_COPY(drape->pose, body->start, body->freedom_count);
    pc_posture_set(&drape->start, body, body->start);
    cut_patches(drape);

    int count = drape->patches.count;
    drape->bindings = PC_NEW(struct pc_binding, count);
    float *weights = PC_NEW(float, body->joint_count);
    for (int k = 0; k < count; k++)
        drape->bindings[k] = bind_patch(drape, k, weights);
    free(weights);
    drape->poses = PC_NEW(struct pc_patch_pose, 5 * count);
    drape->last = drape->poses + count;
    drape->predicted = drape->last + count;
    drape->skinned = drape->predicted + count;
    drape->skinned_before = drape->skinned + count;
    for (int k = 0; k < count; k++)
        drape->poses[k] = drape->last[k] =
            (struct pc_patch_pose){PC_IDENTITY, drape->patches.items[k].centre};
    return pc_stepper_init(&drape->stepper, &drape->patches, false, err);
}

void pc_drape_free(struct pc_drape *drape)
{
    pc_patches_free(&drape->patches);
    pc_blend_free(&drape->blend);
    pc_posture_free(&drape->start);
    pc_posture_free(&drape->posture);
    pc_equations_free(&drape->equations);
    pc_stepper_free(&drape->stepper);
    pc_groups_free(&drape->followers);
    PC_FREE(drape->shape, drape->areas, drape->bindings, drape->pose, drape->given_pose,
            drape->poses, drape->moves, drape->curvatures, drape->vertex_of_place);
}

void pc_drape_list_state(struct pc_drape *drape, struct pc_state *state)
{
    PC_STATE_ADD(state, drape->pose, drape->skin->body.freedom_count);
    PC_STATE_ADD(state, drape->poses, drape->patches.count);
    PC_STATE_ADD(state, drape->last, drape->patches.count);
}

/* Moves a patch by a share of the motion from one pose to another. */
static void carry(struct pc_patch_pose *pose, const struct pc_patch_pose *from,
                  const struct pc_patch_pose *to, float share)
{
    pc_mat3 turn = pc_multiply(to->rotation, pc_transpose(from->rotation));
    pc_vec3 centre = pc_add(to->centre, pc_apply(turn, pc_sub(pose->centre, from->centre)));
    pose->centre = pc_lerp(pose->centre, centre, share);
    if (share < 1)
        turn = pc_rotation(pc_scale(pc_rodrigues(turn), share));
    pose->rotation = pc_orthonormal(pc_multiply(turn, pose->rotation));
}

/* After the pose has changed. */
static void carry_clinging(struct pc_drape *drape)
{
    PC_COPY(drape->skinned_before, drape->skinned, drape->patches.count);
    skin_patches(drape);
    for (int k = 0; k < drape->patches.count; k++)
        carry(&drape->poses[k], &drape->skinned_before[k], &drape->skinned[k],
              cling_of(&drape->bindings[k]));
}

void pc_drape_predict(struct pc_drape *drape, const float *pose)
{
    skin_patches(drape);
    for (int k = 0; k < drape->patches.count; k++) {
        struct pc_patch_pose now = drape->poses[k], *next = &drape->poses[k];
        float share = MOMENTUM * (1 - cling_of(&drape->bindings[k]));
        carry(next, &drape->last[k], &now, share);
        drape->last[k] = now;
    }
    PC_COPY(drape->pose, pose, drape->skin->body.freedom_count);
    PC_COPY(drape->given_pose, pose, drape->skin->body.freedom_count);
    carry_clinging(drape);
    PC_COPY(drape->predicted, drape->poses, drape->patches.count);
}

void pc_drape_set_pose(struct pc_drape *drape, const float *pose)
{
    PC_COPY(drape->pose, pose, drape->skin->body.freedom_count);
    skin_patches(drape);
}

void pc_drape_place(const struct pc_drape *drape, pc_vec3 *positions)
{
#pragma omp parallel for
    for (int v = 0; v < drape->skin->template.vertex_count; v++)
        positions[v] =
            pc_blend_position(&drape->blend, v, &drape->patches, drape->poses, drape->shape[v]);
}

/* Solves the equations, which hold their loads, and changes the pose. */
static void step_skeleton(struct pc_drape *drape, float damping)
{
    struct pc_equations *equations = &drape->equations;
    float area = pc_square(drape->size);
    const struct pc_pose_prior prior = {.skeleton = &drape->skin->body,
                                        .size = drape->size,
                                        .limit_weight = T(LIMITW, 3),
                                        .acceleration_weight = T(GIVENW, 0.02),
                                        .rest_weight = T(RESTW, 0.01),
                                        .expected = drape->given_pose};
    (void)area;
    pc_equations_gather(equations);
    PC_ZERO(drape->curvatures, equations->size);
    pc_prior_energy(&prior, drape->pose, equations->gradient, drape->curvatures);
    for (int f = 0; f < equations->size; f++)
        equations->matrix[f * equations->size + f] += drape->curvatures[f] + damping;
    if (!pc_equations_factorise(equations))
        return;
    pc_equations_solve(equations, equations->gradient);
    for (int f = 0; f < equations->size; f++)
        drape->pose[f] -= equations->gradient[f];
}

void pc_drape_step_pose(struct pc_drape *drape, const pc_vec3 *positions,
                        const struct pc_tugs *tugs)
{
    pc_equations_begin(&drape->equations, &drape->skin->body, &drape->posture);
    for (int v = 0; v < drape->skin->template.vertex_count; v++) {
        const struct pc_binding *binding = &drape->skin->bindings[v];
        float share = pc_square(cling_of(binding));
        if (share > 0 && pc_is_tugged(tugs, v))
            pc_equations_add_point(
                &drape->equations, binding->joints[0], positions[v],
                pc_scale(pc_tug_slope(tugs, v), share),
                pc_mat3_add_scaled((pc_mat3){0}, pc_tug_curvature(tugs, v), share));
    }
    step_skeleton(drape, T(DAMP, 0.1));
    carry_clinging(drape);
}

static float tie_of(const struct pc_drape *drape, int k)
{
    float deviation = LOOSEST_TIE * powf(FIRMEST_TIE / LOOSEST_TIE, drape->bindings[k].rigidity);
    float strayed = pc_distance(drape->poses[k].centre, drape->skinned[k].centre);
    return 1 / (pc_square(deviation * drape->size) + pc_square(strayed * deviation / TIE_YIELDS));
}

static void follow_patches(struct pc_drape *drape)
{
    pc_equations_begin(&drape->equations, &drape->skin->body, &drape->posture);
    for (int k = 0; k < drape->patches.count; k++) {
        const struct pc_binding *binding = &drape->bindings[k];
        const struct pc_patch_pose *skinned = &drape->skinned[k], *pose = &drape->poses[k];
        pc_vec3 turn = pc_turn_towards(skinned, pose), gap = pc_sub(pose->centre, skinned->centre);
        float mass = tie_of(drape, k) * drape->patches.items[k].area;
        for (int i = 0; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++) {
            float weight = mass * binding->weights[i];
            pc_equations_add_point(&drape->equations, binding->joints[i], skinned->centre,
                                   pc_scale(gap, -weight),
                                   pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, weight));
            struct pc_load *load = &drape->equations.loads[binding->joints[i]];
            weight *= pc_patch_gyration(&drape->patches);
            for (int axis = 0; axis < 3; axis++) {
                load->gradient[3 + axis] -= weight * pc_component(turn, axis);
                load->curvature[3 + axis][3 + axis] += weight;
            }
        }
    }
    step_skeleton(drape, 0);
    skin_patches(drape);
}

/* Each patch takes its share of a vertex's curvature alone, which bounds the energy from above. */
static void add_tugs(struct pc_drape *drape, const struct pc_tugs *tugs, int k)
{
    const struct pc_patch_pose *pose = &drape->poses[k];
    pc_mat3 turns = {0}, mixed = {0}, shifts = {0};
    pc_vec3 torque = {0}, force = {0};
    for (int i = drape->followers.start[k]; i < drape->followers.start[k + 1]; i++) {
        int place = drape->followers.items[i], v = drape->vertex_of_place[place];
        if (!pc_is_tugged(tugs, v))
            continue;
        float share = drape->blend.weights[place];
        pc_vec3 arm =
            pc_apply(pose->rotation, pc_sub(drape->shape[v], drape->patches.items[k].centre));
        pc_vec3 push = pc_scale(pc_tug_slope(tugs, v), -share);
        force = pc_add(force, push);
        torque = pc_add(torque, pc_cross(arm, push));
        pc_mat3 c = pc_tug_curvature(tugs, v);
        pc_mat3 m = {pc_cross(arm, c.x), pc_cross(arm, c.y), pc_cross(arm, c.z)},
                t = pc_transpose(m);
        shifts = pc_mat3_add_scaled(shifts, c, share);
        mixed = pc_mat3_add_scaled(mixed, m, share);
        turns = pc_mat3_add_scaled(
            turns, (pc_mat3){pc_cross(arm, t.x), pc_cross(arm, t.y), pc_cross(arm, t.z)}, share);
    }
    pc_add_twist(&drape->stepper.descent[k], pc_twist(torque, force), 1);
    pc_block *block = pc_block_at(&drape->stepper.system, k, k);
    pc_mat3 across = pc_transpose(mixed);
    const pc_block_vector rows[PC_BLOCK] = {
        pc_twist(turns.x, across.x), pc_twist(turns.y, across.y), pc_twist(turns.z, across.z),
        pc_twist(mixed.x, shifts.x), pc_twist(mixed.y, shifts.y), pc_twist(mixed.z, shifts.z)};
    for (int r = 0; r < PC_BLOCK; r++)
        for (int column = 0; column < PC_BLOCK_ROW; column++)
            block->at[r][column] += rows[r].at[column];
}

/* The part of a seam's gap that skinning explains is taken out of its force and its torque. */
static void add_seam(struct pc_drape *drape, int k, int i, float stiffness)
{
    const struct pc_patches *patches = &drape->patches;
    const struct pc_seam *seam = &patches->seams[i];
    int l = patches->neighbours.items[i];
    pc_stepper_add_seam(&drape->stepper, patches, drape->poses, k, l, seam, stiffness);

    const struct pc_patch_pose *own = &drape->skinned[k], *other = &drape->skinned[l];
    pc_mat3 rotation = drape->poses[k].rotation;
    pc_vec3 force = pc_scale(pc_sub(pc_patch_predict(&patches->items[l], other, seam->mean),
                                    pc_patch_predict(&patches->items[k], own, seam->mean)),
                             seam->weight);
    pc_vec3 arm = pc_apply(rotation, pc_sub(seam->mean, patches->items[k].centre));
    pc_mat3 bend = pc_mat3_add_scaled(other->rotation, own->rotation, -1);
    pc_mat3 spread = pc_multiply(bend, pc_multiply(seam->scatter, pc_transpose(rotation)));
    float cling = pc_minf(cling_of(&drape->bindings[k]), cling_of(&drape->bindings[l]));
    pc_add_twist(&drape->stepper.descent[k],
                 pc_twist(pc_add(pc_cross(arm, force), pc_summed_cross(spread)), force),
                 -stiffness * cling * T(BETA, 1));
}

void pc_drape_step_patches(struct pc_drape *drape, const struct pc_tugs *tugs, float stiffness)
{
    const struct pc_patches *patches = &drape->patches;
    struct pc_stepper *stepper = &drape->stepper;
    pc_stepper_clear(stepper);
#pragma omp parallel for schedule(dynamic, 16)
    for (int k = 0; k < patches->count; k++) {
        add_tugs(drape, tugs, k);
        for (int i = patches->neighbours.start[k]; i < patches->neighbours.start[k + 1]; i++)
            add_seam(drape, k, i, stiffness / pc_square(SEAM * drape->size));
        pc_stepper_add_anchor(stepper, patches, drape->poses, k, &drape->skinned[k],
                              tie_of(drape, k));
        pc_stepper_add_anchor(stepper, patches, drape->poses, k, &drape->predicted[k],
                              1 / pc_square(INERTIA * drape->size));
    }
    pc_step_apply(stepper, patches, drape->poses);
    follow_patches(drape);
}
