/* Gauss-Newton on a twist, with IRLS weights. A residual is a band's value at a moved probe, less
 * its value there in the last frame. */
#include "methods/patch/rigid.h"

#include "base/memory.h"
#include "image/plane_lanes.h"
#include "mesh/morton.h"
#include "solve/robust.h"
#include "solve/twist.h"

enum { MOST_PROBES = 600, STEPS_IN_LEVEL = 3 };

/* The subject spans at least this many texels in the coarsest band that is used. */
static const float LEAST_TEXELS = 20;

/* Starts lie this many of those texels apart. */
static const float START_SPACING = 2.5F;

/* Walks the Morton curve, and stops at equal shares of the area. */
static void choose_probes(struct pc_rigid_aligner *rigid)
{
    const struct pc_mesh *mesh = &rigid->context->mesh;
    uint64_t *keys = pc_morton_keys(mesh->positions, mesh->vertex_count);
    float *areas = PC_NEW(float, mesh->vertex_count), owed = 0;
    pc_mesh_vertex_areas(mesh, areas);
    rigid->probes = PC_NEW(int, MOST_PROBES);
    for (int i = 0; i < mesh->vertex_count && rigid->count < MOST_PROBES; i++) {
        int v = (int)(uint32_t)keys[i];
        owed += areas[v] * MOST_PROBES / pc_square(rigid->context->size);
        if (owed >= 1)
            rigid->probes[rigid->count++] = v;
        owed -= floorf(owed);
    }
    PC_FREE(keys, areas);
}

void pc_rigid_aligner_init(struct pc_rigid_aligner *rigid, const struct pc_patch_context *context)
{
    float levels = log2f(context->size / context->pixel / LEAST_TEXELS);
    *rigid = (struct pc_rigid_aligner){
        context, .coarsest = (int)pc_clampf(levels, 0, PC_BANDPASS_LEVELS - 1)};
    rigid->finest = pc_max(rigid->coarsest - 3, 0);
    choose_probes(rigid);
    rigid->values = PC_NEW(float, PC_BANDPASS_LEVELS * context->cameras.count * rigid->count);
    rigid->view_weights = PC_NEW(float, context->cameras.count * rigid->count);
}

void pc_rigid_aligner_free(struct pc_rigid_aligner *rigid)
{
    PC_FREE(rigid->probes, rigid->values, rigid->view_weights);
}

void pc_rigid_aligner_list_state(struct pc_rigid_aligner *rigid, struct pc_checkpoint *state)
{
    int count = rigid->context->cameras.count * rigid->count;
    PC_CHECKPOINT_ADD(state, rigid->values, PC_BANDPASS_LEVELS * count);
    PC_CHECKPOINT_ADD(state, rigid->view_weights, count);
}

static float *values_of(const struct pc_rigid_aligner *rigid, int level, int camera)
{
    return &rigid->values[(level * rigid->context->cameras.count + camera) * rigid->count];
}

static struct pc_lanes_sample sample(const struct pc_plane *plane, pc_vec3 projected)
{
    pc_vec2 at = pc_texel_of(plane, projected);
    return pc_plane_sample(plane, at.x, at.y);
}

void pc_rigid_aligner_update(struct pc_rigid_aligner *rigid)
{
    for (int c = 0; c < rigid->context->cameras.count; c++) {
        const struct pc_patch_view *view = &rigid->context->views[c];
        for (int i = 0; i < rigid->count; i++) {
            int v = rigid->probes[i];
            rigid->view_weights[c * rigid->count + i] = view->view_weight[v];
            for (int level = rigid->finest; view->view_weight[v] > 0 && level <= rigid->coarsest;
                 level++)
                values_of(rigid, level, c)[i] =
                    sample(&view->bands.levels[level], view->visibility.raster.projected[v]).value;
        }
    }
}

/* The Geman-McClure loss, sum r^2 / (r^2 + 1), of residuals r in units of a band's RMS. Adds the
 * normal equations of a twist about `centre` to `term`, unless that is NULL. */
static float linearise(const struct pc_rigid_aligner *rigid, const struct pc_similarity *motion,
                       int level, pc_vec3 centre, struct pc_twist_term *term)
{
    const struct pc_patch_context *context = rigid->context;
    pc_vec3 points[MOST_PROBES], projected[MOST_PROBES];
    float total = 0;
    for (int i = 0; i < rigid->count; i++)
        points[i] = pc_transform(motion, context->mesh.positions[rigid->probes[i]]);
    for (int c = 0; c < context->cameras.count; c++) {
        const struct pc_plane *plane = &context->views[c].bands.levels[level];
        if (!context->views[c].plane)
            continue;
        pc_project_points(&context->cameras.items[c], points, rigid->count, projected);
        pc_mat3 jacobian =
            term ? pc_project_jacobian(&context->cameras.items[c], centre) : PC_IDENTITY;
        const float *values = values_of(rigid, level, c);
        for (int i = 0; i < rigid->count; i++) {
            float view_weight = rigid->view_weights[c * rigid->count + i];
            if (view_weight <= 0)
                continue;
            struct pc_lanes_sample found = sample(plane, projected[i]);
            float residual = (found.value - values[i]) / PC_BANDPASS_RMS;
            total += view_weight * pc_geman_mcclure_loss(residual * residual, 1);
            if (!term)
                continue;
            float weight = view_weight * pc_geman_mcclure_weight(residual * residual, 1);
            pc_vec3 gradient =
                pc_apply_transposed(jacobian, (pc_vec3){found.per_x, found.per_y, 0});
            pc_twist_term_add_plane(term, pc_sub(points[i], centre),
                                    pc_scale(gradient, plane->scale / PC_BANDPASS_RMS),
                                    weight * residual, weight);
        }
    }
    return total;
}

static float cost_of(const struct pc_rigid_aligner *rigid, const struct pc_similarity *motion,
                     int level)
{
    return linearise(rigid, motion, level, (pc_vec3){0}, NULL);
}

static struct pc_similarity gauss_newton(struct pc_rigid_aligner *rigid,
                                         struct pc_similarity motion, pc_vec3 middle, int level)
{
    /* What no camera observes, such as depth before a single one, stays as it was. */
    const struct pc_patch_context *context = rigid->context;
    const float damping = 1 / pc_square(context->pixel * (float)(1 << level));
    for (int step = 0; step < STEPS_IN_LEVEL; step++) {
        struct pc_twist_term term = {0};
        pc_vec3 centre = pc_transform(&motion, middle);
        linearise(rigid, &motion, level, centre, &term);
        motion = pc_twist_term_step(&term, centre, motion, damping, context->size / 4);
    }
    return motion;
}

static struct pc_similarity best_translation(const struct pc_rigid_aligner *rigid)
{
    enum { TRIALS = 3 * 3 * 3 };
    float spacing = START_SPACING * rigid->context->pixel * (float)(1 << rigid->coarsest);
    struct pc_similarity trials[TRIALS];
    float errors[TRIALS];
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < TRIALS; i++) {
        int steps[3] = {i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1};
        trials[i] = PC_IDENTITY_TRANSFORM;
        trials[i].translation =
            pc_scale((pc_vec3){(float)steps[0], (float)steps[1], (float)steps[2]}, spacing);
        errors[i] = cost_of(rigid, &trials[i], rigid->coarsest);
    }
    int best = 0;
    for (int i = 1; i < TRIALS; i++)
        best = errors[i] < errors[best] ? i : best;
    return trials[best];
}

struct pc_similarity pc_align_rigidly(struct pc_rigid_aligner *rigid, struct pc_similarity guess)
{
    pc_vec3 middle = pc_mesh_middle(&rigid->context->mesh);
    struct pc_similarity motion =
        gauss_newton(rigid, best_translation(rigid), middle, rigid->coarsest);
    for (int level = rigid->coarsest; level >= rigid->finest; level--) {
        /* The guess is tried at every level: a coarse band can mislead. */
        if (cost_of(rigid, &guess, level) < cost_of(rigid, &motion, level))
            motion = guess;
        motion = gauss_newton(rigid, motion, middle, level);
    }
    return motion;
}
