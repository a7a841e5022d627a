#include "methods/pose/reinitialise.h"

#include "base/memory.h"

enum { TRIALS = 32, AIMS = 24, HEADINGS = 6, EVALUATIONS = 8, MOST_STEPS = 32 };

/* What a new pose must gain in energy: about half a hand, seen by two cameras. */
static const float CLEAR_GAIN = 30.0F;

/* A jump to a new pose is no motion, so these take the acceleration weight's place at any frame
 * rate. The first ties a lost part to its past, which says little; the second damps a guess. */
static const float LOST_WEIGHT = 10.0F, GUESS_WEIGHT = 100.0F;

/* Of the body's size: about a trunk's half width. */
static const float GRID_STEP = 0.08F;

/* From -1 to 1, by Knuth's linear congruential generator. */
static float next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (float)(*state >> 40) / (1 << 23) - 1;
}

/* Half the trials stay near, and half range over all that the limits allow. For a whole actor only
 * the root is moved. */
static void perturb(const struct pc_pose_energy *objective, int joint, float spread,
                    uint64_t *random, float *pose)
{
    const struct pc_skeleton *body = objective->region.body;
    for (int f = 0; f < body->dof_count; f++) {
        const struct pc_dof *dof = &body->dofs[f];
        bool is_root = body->joints[joint].parent < 0;
        if (is_root ? dof->joint != joint : !pc_in_subtree(body, dof->joint, joint))
            continue;
        float reach = spread * (dof->is_prismatic ? objective->region.size / 2
                                : is_root         ? 0.2F
                                                  : 2);
        float low = pc_maxf(pose[f] - reach, dof->low);
        float high = pc_minf(pose[f] + reach, dof->high);
        pose[f] = (low + high + (high - low) * next_random(random)) / 2;
    }
}

/* Of many perturbations of a limb, the one that covers most of what no sphere explains. Trying one
 * costs only forward kinematics. */
static void aim(struct pc_pose_energy *objective, int joint,
                const struct pc_foreground_check *foreground, const float *pose, float spread,
                uint64_t *random, float *best)
{
    int size = objective->region.body->dof_count;
    float *trial = PC_NEW(float, size), most = -1;
    for (int i = 0; i < AIMS; i++) {
        PC_COPY(trial, pose, size);
        perturb(objective, joint, spread, random, trial);
        pc_pose_energy_place(objective, trial);
        float cover = pc_unexplained_cover(foreground, &objective->region, joint);
        if (cover > most) {
            most = cover;
            PC_COPY(best, trial, size);
        }
    }
    free(trial);
}

bool pc_reinitialise_part(struct pc_pose_energy *objective, int joint,
                          const struct pc_foreground_check *foreground, unsigned seed, float *pose,
                          float *scratch)
{
    int size = objective->region.body->dof_count;
    uint64_t random = (uint64_t)seed << 16 | (uint64_t)joint;
    float *trial = scratch + (ptrdiff_t)PC_SEARCH_KEPT * size;
    struct pc_pose_prior prior = objective->prior;
    objective->prior.acceleration_weight = LOST_WEIGHT;

    bool can_aim =
        foreground && foreground->ray_count && objective->region.body->joints[joint].parent >= 0;
    double energies[PC_SEARCH_KEPT];
    for (int t = 0; t < TRIALS; t++) {
        PC_COPY(trial, pose, size);
        float spread = t % 2 ? 1 : 0.4F;
        if (can_aim && t >= TRIALS / 2)
            aim(objective, joint, foreground, pose, spread, &random, trial);
        else
            perturb(objective, joint, spread, &random, trial);
        double energy = pc_pose_energy_minimise(objective, 1, false, 1, trial);
        int worst = pc_min(t, PC_SEARCH_KEPT - 1);
        for (int k = 0; t >= PC_SEARCH_KEPT && k < PC_SEARCH_KEPT; k++)
            worst = energies[k] > energies[worst] ? k : worst;
        if (t < PC_SEARCH_KEPT || energy < energies[worst]) {
            energies[worst] = energy;
            PC_COPY(scratch + (ptrdiff_t)worst * size, trial, size);
        }
    }

    PC_COPY(trial, pose, size);
    double least = pc_pose_energy_minimise(objective, 0, false, EVALUATIONS, trial) - CLEAR_GAIN;
    bool found = false;
    for (int k = 0; k < PC_SEARCH_KEPT; k++) {
        float *kept = scratch + (ptrdiff_t)k * size;
        pc_pose_energy_minimise(objective, 1, false, EVALUATIONS, kept);
        double energy = pc_pose_energy_minimise(objective, 0, false, EVALUATIONS, kept);
        if (energy < least) {
            least = energy;
            PC_COPY(pose, kept, size);
            found = true;
        }
    }
    objective->prior = prior;
    return found;
}

/* Each sphere's centre votes in each camera by the colour that it falls on. No vote counts against
 * a position, for the actor's limbs are seldom where the start has them. The strongest camera is
 * left out, for one alone cannot place anything. */
static float vote(const struct pc_region_term *region, int root, pc_vec3 shift)
{
    const struct pc_skeleton *body = region->body;
    float total = 0, strongest = 0;
    for (const struct pc_region_view *view = region->views;
         view < region->views + region->view_count; view++) {
        const struct pc_cells *cells = &view->cells;
        float sum = 0;
        for (int i = 0; i < body->sphere_count; i += 2) {
            if (body->joints[body->spheres[i].joint].root != root)
                continue;
            pc_vec3 at = pc_project(view->camera, pc_add(region->spheres[i].centre, shift));
            if (!pc_in_view(view->camera, at, (float)(PC_TILE_SIDE * cells->side)))
                continue;
            int cell = pc_cell_index(cells, (int)at.x / cells->side, (int)at.y / cells->side);
            float ratio = view->likelihoods[i][view->background.bins[cell]] *
                          view->background.inverse_likelihood[cell];
            sum += pc_maxf((ratio - 1) / (ratio + 1), 0);
        }
        total += sum;
        strongest = pc_maxf(strongest, sum);
    }
    return total - strongest;
}

/* Slides the start pose over a grid on the floor, which reaches as far as the farthest camera. */
static bool find_position(const struct pc_region_term *region, int root, pc_vec3 start, pc_vec3 up,
                          pc_vec3 *best)
{
    float reach = 0, most = 0;
    for (int c = 0; c < region->view_count; c++)
        reach = pc_maxf(reach, pc_distance(region->views[c].camera->centre, start));
    float step = pc_maxf(GRID_STEP * region->size, reach / MOST_STEPS);
    int steps = (int)(reach / step);
    pc_vec3 across = pc_scale(pc_perpendicular(up), step), along = pc_cross(up, across);
    for (int i = -steps; i <= steps; i++)
        for (int j = -steps; j <= steps; j++) {
            pc_vec3 shift = pc_add_scaled(pc_scale(across, (float)i), along, (float)j);
            float votes = i * i + j * j <= steps * steps ? vote(region, root, shift) : 0;
            if (votes > most)
                most = votes, *best = shift;
        }
    return most > 0;
}

/* Rotates the actor about an axis through its root, and then translates it. */
static void transform_actor(struct pc_pose_energy *objective, int root, pc_vec3 turn, pc_vec3 shift,
                            float *pose)
{
    const struct pc_skeleton *body = objective->region.body;
    pc_pose_energy_place(objective, pose);
    struct pc_bone *bones = objective->kinematics.bones;
    pc_vec3 pivot = bones[root].position;
    pc_mat3 rotation = pc_rotation(turn);
    for (int j = root; j < body->joint_count; j++)
        if (body->joints[j].root == root)
            bones[j] = (struct pc_bone){
                pc_add(pc_add(pivot, shift), pc_apply(rotation, pc_sub(bones[j].position, pivot))),
                pc_multiply(rotation, bones[j].world_from_rest)};
    pc_pose_of_bones(body, bones, pose);
}

/* A guess has no past, so the prior expects it to stay where it is. */
static double minimise_from_guess(struct pc_pose_energy *objective, int blur, float *pose,
                                  float *scratch)
{
    struct pc_pose_prior prior = objective->prior;
    PC_COPY(scratch, pose, objective->region.body->dof_count);
    objective->prior.predicted = scratch;
    objective->prior.acceleration_weight = GUESS_WEIGHT;
    double energy = pc_pose_energy_minimise(objective, blur, false, EVALUATIONS, pose);
    objective->prior = prior;
    return energy;
}

bool pc_relocalise_actor(struct pc_pose_energy *objective, pc_vec3 up, int root, float *pose,
                         float *scratch)
{
    const struct pc_skeleton *body = objective->region.body;
    float *trial = scratch, *spare = scratch + body->dof_count;
    pc_vec3 shift = {0};
    for (int c = 0; c < objective->region.view_count; c++)
        pc_region_term_load(&objective->region, c, pc_all_tiles(&objective->region.views[c].cells));
    pc_pose_energy_place(objective, body->start);
    if (!find_position(&objective->region, root, objective->kinematics.bones[root].position, up,
                       &shift))
        return false;

    double least = INFINITY;
    for (int h = 0; h < HEADINGS; h++) {
        PC_COPY(trial, pose, body->dof_count);
        pc_copy_actor_pose(body, root, body->start, trial);
        transform_actor(objective, root, pc_scale(up, 2 * PC_PI * (float)h / HEADINGS), shift,
                        trial);
        minimise_from_guess(objective, 2, trial, spare);
        double energy = minimise_from_guess(objective, 1, trial, spare);
        if (energy < least) {
            least = energy;
            pc_copy_actor_pose(body, root, trial, pose);
        }
    }
    return true;
}

void pc_reinitialise_limbs(struct pc_pose_energy *objective, int root, unsigned seed, float *pose,
                           float *scratch)
{
    const struct pc_skeleton *body = objective->region.body;
    const float *usual = objective->prior.predicted;
    PC_COPY(scratch, pose, body->dof_count);
    objective->prior.predicted = scratch;
    for (int part = root + 1; part < body->joint_count; part++)
        if (objective->collisions.part_of[part] == part && body->joints[part].root == root)
            pc_reinitialise_part(objective, part, NULL, seed, pose, scratch + body->dof_count);
    objective->prior.predicted = usual;
}

bool pc_try_other_headings(struct pc_pose_energy *objective, pc_vec3 up, int root, unsigned seed,
                           float *pose, float *scratch)
{
    const struct pc_skeleton *body = objective->region.body;
    float *trial = scratch, *spare = scratch + body->dof_count;
    PC_COPY(trial, pose, body->dof_count);
    double as_it_was = minimise_from_guess(objective, 0, trial, spare), least = as_it_was;
    for (int half_turns = 0; half_turns < 2; half_turns++) {
        for (int f = 0; f < body->dof_count; f++) {
            int joint = body->dofs[f].joint;
            trial[f] = joint != root && body->joints[joint].root == root ? body->start[f] : pose[f];
        }
        transform_actor(objective, root, pc_scale(up, PC_PI * (float)half_turns), (pc_vec3){0},
                        trial);
        minimise_from_guess(objective, 2, trial, spare);
        minimise_from_guess(objective, 1, trial, spare);
        pc_reinitialise_limbs(objective, root, seed, trial, spare);
        double energy = minimise_from_guess(objective, 0, trial, spare);
        if (energy < least) {
            least = energy;
            pc_copy_actor_pose(body, root, trial, pose);
        }
    }
    return least < as_it_was;
}
