/* Gauss-Newton on the robust differences between a band at the moved probes and what it held there
 * in the last frame. */
#include "methods/patch/rigid.h"

#include "base/memory.h"
#include "image/plane_lanes.h"
#include "mesh/order.h"
#include "solve/twist_fit.h"

enum { MOST_PROBES = 600, STEPS_IN_LEVEL = 3 };

/* The subject spans at least this many texels in the coarsest band that is used. */
static const float LEAST_TEXELS = 20;

/* Starts lie this many of those texels apart. */
static const float START_SPACING = 2.5F;

/* Walks a space-filling curve, and stops at equal shares of the area. */
static void choose_probes(struct pc_rigid_follower *follower)
{
    const struct pc_mesh *mesh = &follower->stage->mesh;
    uint64_t *keys = pc_morton_keys(mesh->positions, mesh->vertex_count);
    float *areas = PC_NEW(float, mesh->vertex_count), owed = 0;
    pc_mesh_vertex_areas(mesh, areas);
    follower->probes = PC_NEW(int, MOST_PROBES);
    for (int i = 0; i < mesh->vertex_count && follower->count < MOST_PROBES; i++) {
        int v = (int)(uint32_t)keys[i];
        owed += areas[v] * MOST_PROBES / pc_square(follower->stage->size);
        if (owed >= 1)
            follower->probes[follower->count++] = v;
        owed -= floorf(owed);
    }
    PC_FREE(keys, areas);
}

void pc_rigid_follower_init(struct pc_rigid_follower *follower, const struct pc_patch_stage *stage)
{
    float levels = log2f(stage->size / stage->pixel / LEAST_TEXELS);
    *follower =
        (struct pc_rigid_follower){stage, .coarsest = (int)pc_clampf(levels, 0, PC_BAND_COUNT - 1)};
    follower->finest = pc_max(follower->coarsest - 3, 0);
    choose_probes(follower);
    follower->values = PC_NEW(float, PC_BAND_COUNT * stage->rig->count * follower->count);
    follower->clarities = PC_NEW(float, stage->rig->count * follower->count);
}

void pc_rigid_follower_free(struct pc_rigid_follower *follower)
{
    PC_FREE(follower->probes, follower->values, follower->clarities);
}

void pc_rigid_follower_list_state(struct pc_rigid_follower *follower, struct pc_checkpoint *state)
{
    int count = follower->stage->rig->count * follower->count;
    PC_CHECKPOINT_ADD(state, follower->values, PC_BAND_COUNT * count);
    PC_CHECKPOINT_ADD(state, follower->clarities, count);
}

static float *values_of(const struct pc_rigid_follower *follower, int level, int camera)
{
    return &follower->values[(level * follower->stage->rig->count + camera) * follower->count];
}

static struct pc_plane_slopes sample(const struct pc_plane *plane, pc_vec3 projected)
{
    pc_vec2 at = pc_texel_of(plane, projected);
    return pc_plane_sample(plane, at.x, at.y);
}

void pc_rigid_follower_learn(struct pc_rigid_follower *follower)
{
    for (int c = 0; c < follower->stage->rig->count; c++) {
        const struct pc_patch_view *view = &follower->stage->views[c];
        for (int i = 0; i < follower->count; i++) {
            int v = follower->probes[i];
            follower->clarities[c * follower->count + i] = view->clarity[v];
            for (int level = follower->finest; view->clarity[v] > 0 && level <= follower->coarsest;
                 level++)
                values_of(follower, level, c)[i] =
                    sample(&view->bands.levels[level], view->sight.raster.projected[v]).value;
        }
    }
}

/* The sum of d^2 / (d^2 + 1), for differences d in the bands' unit. `sum` may be NULL. */
static float misfit(const struct pc_rigid_follower *follower, const struct pc_similarity *motion,
                    int level, struct pc_twist_fit *sum)
{
    const struct pc_patch_stage *stage = follower->stage;
    pc_vec3 points[MOST_PROBES], projected[MOST_PROBES];
    float total = 0;
    for (int i = 0; i < follower->count; i++)
        points[i] = pc_transform(motion, stage->mesh.positions[follower->probes[i]]);
    for (int c = 0; c < stage->rig->count; c++) {
        const struct pc_plane *plane = &stage->views[c].bands.levels[level];
        if (!stage->views[c].plane)
            continue;
        pc_project_points(&stage->rig->cameras[c], points, follower->count, projected);
        pc_mat3 lens =
            sum ? pc_project_jacobian(&stage->rig->cameras[c], sum->middle) : PC_IDENTITY;
        const float *values = values_of(follower, level, c);
        for (int i = 0; i < follower->count; i++) {
            float clarity = follower->clarities[c * follower->count + i];
            if (clarity <= 0)
                continue;
            struct pc_plane_slopes found = sample(plane, projected[i]);
            float difference = (found.value - values[i]) / PC_BAND_UNIT;
            float trust = 1 / (1 + difference * difference);
            total += clarity * (1 - trust);
            pc_vec3 slope = pc_apply_transposed(lens, (pc_vec3){found.per_x, found.per_y, 0});
            if (sum)
                pc_twist_fit_add(sum, points[i], pc_scale(slope, plane->scale / PC_BAND_UNIT),
                                 difference, clarity * trust * trust);
        }
    }
    return total;
}

static struct pc_similarity descend(struct pc_rigid_follower *follower, struct pc_similarity motion,
                                    pc_vec3 middle, int level)
{
    /* What no camera can tell, such as depth before a single one, stays as it was. */
    const struct pc_patch_stage *stage = follower->stage;
    const float damping = 1 / pc_square(stage->pixel * (float)(1 << level));
    for (int step = 0; step < STEPS_IN_LEVEL; step++) {
        struct pc_twist_fit sum = {.middle = pc_transform(&motion, middle)};
        misfit(follower, &motion, level, &sum);
        motion = pc_twist_fit_solve(&sum, motion, damping, stage->size / 4);
    }
    return motion;
}

static struct pc_similarity best_shift(const struct pc_rigid_follower *follower)
{
    enum { TRIALS = 3 * 3 * 3 };
    float spacing = START_SPACING * follower->stage->pixel * (float)(1 << follower->coarsest);
    struct pc_similarity trials[TRIALS];
    float errors[TRIALS];
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < TRIALS; i++) {
        int steps[3] = {i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1};
        trials[i] = PC_UNMOVED;
        trials[i].shift =
            pc_scale((pc_vec3){(float)steps[0], (float)steps[1], (float)steps[2]}, spacing);
        errors[i] = misfit(follower, &trials[i], follower->coarsest, NULL);
    }
    int best = 0;
    for (int i = 1; i < TRIALS; i++)
        best = errors[i] < errors[best] ? i : best;
    return trials[best];
}

struct pc_similarity pc_follow_rigidly(struct pc_rigid_follower *follower,
                                       struct pc_similarity guess)
{
    const struct pc_mesh *mesh = &follower->stage->mesh;
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    pc_vec3 middle = pc_box_middle(box);
    struct pc_similarity motion =
        descend(follower, best_shift(follower), middle, follower->coarsest);
    for (int level = follower->coarsest; level >= follower->finest; level--) {
        /* The guess has its chance at every level: a coarse band can mislead. */
        if (misfit(follower, &guess, level, NULL) < misfit(follower, &motion, level, NULL))
            motion = guess;
        motion = descend(follower, motion, middle, level);
    }
    return motion;
}
