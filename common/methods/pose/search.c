#include "methods/pose/search.h"

#include "base/memory.h"

enum { TRIALS = 32, EVALUATIONS = 8 };

/* What a new pose must gain in energy: about half a hand, seen by two cameras. */
static const float CLEAR_GAIN = 30.0F;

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

bool pc_reinitialise_part(struct pc_pose_energy *objective, int joint, unsigned seed, float *pose,
                          float *scratch)
{
    int size = objective->region.body->dof_count;
    uint64_t random = (uint64_t)seed << 16 | (uint64_t)joint;
    float *trial = scratch + (ptrdiff_t)PC_SEARCH_KEPT * size;
    struct pc_pose_prior prior = objective->prior;
    objective->prior.acceleration_weight *= 0.1F; /* a lost part's past says little */

    double energies[PC_SEARCH_KEPT];
    for (int t = 0; t < TRIALS; t++) {
        PC_COPY(trial, pose, size);
        perturb(objective, joint, t % 2 ? 1 : 0.4F, &random, trial);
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
