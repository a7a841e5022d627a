/* With x_k the motion of patch k, and s_k the one that skinning gives it, the energy is the tugs',
 * the limits of the joints, and three sums:
 *
 *     seams       |x_k(p) - x_l(p) - c (s_k(p) - s_l(p))|^2     over neighbours and their points
 *     skinning    tie(rigidity, distance) |x_k - s_k|^2         over patches
 *     inertia     |x_k - its prediction|^2                      over patches
 *
 * c is how far the seam clings: at 1 an elbow bends for nothing, and at 0 a skirt keeps its own
 * shape, whatever the legs do. A tie gives way with distance, so loose cloth stops pulling on the
 * bones.
 *
 * Vertices and pose are coupled only through s. Taking turns between the two would crawl where the
 * ties are firm, so there is a third kind of step, which moves the pose and the patches together.
 */
#include "surface/drape.h"

#include "base/memory.h"
#include "body/prior.h"

/* Each term is given as the standard deviation of the distance that it allows, in the body's size.
 */
static const float SEAM = 0.013F, INERTIA = 0.04F;
static const float LOOSEST_TIE = 0.1F, FIRMEST_TIE = 0.004F, TIE_YIELDS = 0.015F;

/* Solves the equations, which hold their loads, and changes the pose. */
static void step_skeleton(struct pc_drape *drape, float damping)
{
    struct pc_equations *equations = &drape->equations;
    const struct pc_pose_prior prior = {.skeleton = &drape->skin->body,
                                        .size = drape->size,
                                        .limit_weight = 3,
                                        .acceleration_weight = 0.02F,
                                        .rest_weight = 0.01F,
                                        .expected = drape->given_pose};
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
    const float damping = 0.1F;
    pc_equations_begin(&drape->equations, &drape->skin->body, &drape->posture);
    for (int v = 0; v < drape->skin->template.vertex_count; v++) {
        const struct pc_binding *binding = &drape->skin->bindings[v];
        float share = pc_square(pc_cling(binding));
        if (share > 0 && pc_is_tugged(tugs, v))
            pc_equations_add_point(
                &drape->equations, binding->joints[0], positions[v],
                pc_scale(pc_tug_slope(tugs, v), share),
                pc_mat3_add_scaled((pc_mat3){0}, pc_tug_curvature(tugs, v), share));
    }
    step_skeleton(drape, damping);
    pc_drape_carry(drape);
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
    pc_drape_skin(drape);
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
    float cling = pc_minf(pc_cling(&drape->bindings[k]), pc_cling(&drape->bindings[l]));
    pc_add_twist(&drape->stepper.descent[k],
                 pc_twist(pc_add(pc_cross(arm, force), pc_summed_cross(spread)), force),
                 -stiffness * cling);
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
