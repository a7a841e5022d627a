/* Sections 3.3 and 3.4 of the paper; icp.c states the mixture. Patch k's component for a target
 * point y is centred on the surfel v of that patch that is nearest to y, with a compatible normal,
 * in any of the poses that the patch and its neighbours predict for it. Bayes' rule gives each pair
 * a weight w, and the variance is re-estimated as sum(w d^2) / (3 sum(w)).
 *
 * Pairs more than a few sigma apart have no weight to speak of, and are never formed. */
#include "methods/track/e_step.h"

#include "base/memory.h"
#include "math/float4.h"

static const float SIGMAS_OF_REACH = 3;

/* A neighbour's prediction within this share of the spacing finds the same surfels as the own. */
static const float LEAST_DISAGREEMENT = 0.5F;

/* One patch's correspondences. */
struct patch_pairs {
    struct pc_pairs pairs;
    int room;
    float weight, weighted_distance;
};

/* Over a surfel's points, weighted. The position's last lane has the weights. */
struct match_sums {
    pc_float4 position, normal;
};

struct scratch {
    int32_t *near;
    struct pc_surfel *candidates;
    struct pc_nearest_by_lane *by_lane;
    struct pc_nearest_point *nearest;
};

struct pc_matcher {
    int patch_count, thread_count;
    struct patch_pairs *patch_pairs;
    struct scratch *scratches;
    struct match_sums *sums;
};

/* The arguments of one E-step. */
struct step {
    const struct pc_patches *patches;
    const struct pc_patch_pose *poses;
    struct pc_surfel_model *model;
    struct pc_icp_target *target;
    struct pc_e_step_params params;
    float peak_per_area; /* of a patch's component */
    struct match_sums *sums;
};

void pc_adopt_colours(struct pc_surfel_model *model, const struct pc_icp_target *target)
{
    int32_t *nearest = PC_NEW(int32_t, pc_padded(model->count));
    float *distances = PC_NEW(float, pc_padded(model->count));
    PC_DISPATCH(pc_find_nearest)
    (model->posed, model->count, target->surfels.items, target->surfels.count,
     (struct pc_match_metric){0}, nearest, distances);
    for (int s = 0; s < model->count; s++)
        if (nearest[s] >= 0)
            model->rest[s].colour = target->surfels.items[nearest[s]].colour;
    PC_FREE(nearest, distances);
}

struct pc_matcher *pc_matcher_new(int patch_count)
{
    struct pc_matcher *matcher = PC_NEW(struct pc_matcher, 1);
    matcher->patch_count = patch_count;
    matcher->patch_pairs = PC_NEW(struct patch_pairs, patch_count);
    return matcher;
}

void pc_matcher_free(struct pc_matcher *matcher)
{
    if (!matcher)
        return;
    for (int k = 0; k < matcher->patch_count; k++) {
        struct pc_pairs *pairs = &matcher->patch_pairs[k].pairs;
        PC_FREE(pairs->points, pairs->surfels, pairs->densities);
    }
    for (int t = 0; t < matcher->thread_count; t++) {
        struct scratch *scratch = &matcher->scratches[t];
        PC_FREE(scratch->near, scratch->candidates, scratch->by_lane, scratch->nearest);
    }
    PC_FREE(matcher->patch_pairs, matcher->scratches, matcher->sums, matcher);
}

/* The patch's surfels as they are, and again for each neighbour that would have them elsewhere. */
static int list_predictions(const struct step *step, int k, struct scratch *scratch)
{
    const struct pc_patches *patches = step->patches;
    const struct pc_surfel_model *model = step->model;
    int first = model->first[k], size = model->first[k + 1] - first, count = size;
    PC_COPY(scratch->candidates, &model->posed[first], size);
    for (int i = patches->neighbours.start[k];
         step->params.predictions && i < patches->neighbours.start[k + 1]; i++) {
        if (model->disagreements[i] <= pc_square(LEAST_DISAGREEMENT * model->spacing))
            continue;
        const struct pc_patch *other = &patches->items[patches->neighbours.items[i]];
        const struct pc_patch_pose *pose = &step->poses[patches->neighbours.items[i]];
        for (const struct pc_surfel *rest = &model->rest[first]; rest < &model->rest[first + size];
             rest++)
            scratch->candidates[count++] =
                (struct pc_surfel){.position = pc_patch_predict(other, pose, rest->position),
                                   .normal = pc_apply(pose->rotation, rest->normal),
                                   .colour = rest->colour};
    }
    return count;
}

static inline pc_float4 homogeneous(pc_vec3 position)
{
    return (pc_float4){position.x, position.y, position.z, 1};
}

/* Not in the paper: each surfel is also matched to its own nearest target point. Without that, only
 * rigidity constrains a part that no point has chosen. */
static struct match_sums reverse_match(const struct step *step, int s,
                                       struct pc_nearest_point nearest)
{
    float closeness = 1 - nearest.distance / pc_square(SIGMAS_OF_REACH * step->params.sigma);
    if (!(closeness > 0))
        return (struct match_sums){0};
    const struct pc_surfel *point = &step->target->surfels.items[nearest.point];
    float weight = step->params.reverse_weight * step->model->rest[s].area * pc_square(closeness);
    return (struct match_sums){weight * homogeneous(point->position),
                               weight * pc_float4_of(point->normal)};
}

static void find_pairs(const struct step *step, int k, struct scratch *scratch,
                       struct patch_pairs *found)
{
    struct pc_surfel_model *model = step->model;
    const struct pc_patch *patch = &step->patches->items[k];
    int first = model->first[k], size = model->first[k + 1] - first, near_count;
    float reach = SIGMAS_OF_REACH * step->params.sigma;
    pc_surfel_model_pose(model, step->patches, step->poses, k);
    PC_DISPATCH(pc_find_within)
    (step->target, step->poses[k].centre, patch->reach + reach, scratch->near, &near_count);
    int candidate_count = list_predictions(step, k, scratch);
    if (found->room < near_count + PC_MAX_LANES) {
        found->room = near_count + PC_MAX_LANES;
        PC_RESERVE(found->pairs.points, found->room);
        PC_RESERVE(found->pairs.surfels, found->room);
        PC_RESERVE(found->pairs.densities, found->room);
    }
    const struct pc_pairing job = {
        .target = step->target,
        .near = scratch->near,
        .near_count = near_count,
        .candidates = scratch->candidates,
        .size = size,
        .candidate_count = candidate_count,
        .metric = step->params.metric,
        .reach = reach,
        .peak = step->peak_per_area * patch->area,
        .sigma = step->params.sigma,
        .weigh_by_prediction = step->params.weigh_by_prediction,
        .scratch = scratch->by_lane,
    };
    PC_DISPATCH(pc_pair_points)
    (&job, &found->pairs, scratch->nearest);
    for (int s = 0; s < size; s++)
        step->sums[first + s] = reverse_match(step, first + s, scratch->nearest[s]);
}

static void weigh_pairs(const struct step *step, int k, struct patch_pairs *found)
{
    struct pc_surfel_model *model = step->model;
    const struct pc_icp_target *target = step->target;
    const struct pc_pairs *pairs = &found->pairs;
    float sum = 0;
    pc_float4 squares = {0};
    for (int p = 0; p < pairs->count; p++) {
        int i = pairs->points[p], s = model->first[k] + pairs->surfels[p];
        const struct pc_surfel *point = &target->surfels.items[i];
        float weight = point->area * pairs->densities[p] / target->evidence[i];
        pc_float4 position = homogeneous(point->position),
                  offset = position - homogeneous(model->posed[s].position);
        step->sums[s].position += weight * position;
        step->sums[s].normal += weight * pc_float4_of(point->normal);
        squares += weight * offset * offset;
        sum += weight;
    }
    found->weight = sum;
    found->weighted_distance = pc_float4_sum(squares);
    for (int s = model->first[k]; s < model->first[k + 1]; s++) {
        struct match_sums sums = step->sums[s];
        float weight = sums.position[3];
        model->matches[s] =
            weight < 1e-6F * model->rest[s].area
                ? (struct pc_surfel_match){0}
                : (struct pc_surfel_match){weight, pc_vec3_of(sums.position / weight),
                                           pc_unit(pc_add_scaled(pc_vec3_of(sums.normal),
                                                                 model->posed[s].normal, weight))};
    }
}

float pc_explained_area(const struct pc_matcher *matcher, int k)
{
    return matcher->patch_pairs[k].weight;
}

static void sum_evidence(const struct pc_matcher *matcher, struct pc_icp_target *target,
                         float outlier_share)
{
    /* The paper's epsilon, which keeps a point that no patch explains from dividing by zero. */
    float background = pc_maxf(outlier_share, 1e-20F) / target->volume;
    for (int i = 0; i < target->surfels.count; i++)
        target->evidence[i] = background;
    for (const struct patch_pairs *found = matcher->patch_pairs;
         found < matcher->patch_pairs + matcher->patch_count; found++)
        for (int p = 0; p < found->pairs.count; p++)
            target->evidence[found->pairs.points[p]] += found->pairs.densities[p];
    for (int i = 0; i < target->surfels.count; i++)
        target->inlier_posterior[i] = 1 - background / target->evidence[i];
}

static void reserve_scratches(struct pc_matcher *matcher, const struct step *step)
{
    int size = 0, degree = 0;
    for (int k = 0; k < matcher->patch_count; k++) {
        size = pc_max(size, step->model->first[k + 1] - step->model->first[k]);
        degree = pc_max(degree, pc_csr_row_size(&step->patches->neighbours, k));
    }
    for (PC_RESERVE(matcher->scratches, pc_thread_count());
         matcher->thread_count < pc_thread_count();)
        matcher->scratches[matcher->thread_count++] = (struct scratch){0};
    for (int t = 0; t < matcher->thread_count; t++) {
        struct scratch *scratch = &matcher->scratches[t];
        PC_RESERVE(scratch->near, step->target->surfels.count + PC_MAX_LANES);
        PC_RESERVE(scratch->candidates, size * (1 + degree));
        PC_RESERVE(scratch->by_lane, size);
        PC_RESERVE(scratch->nearest, size);
    }
}

float pc_e_step(struct pc_matcher *matcher, const struct pc_patches *patches,
                const struct pc_patch_pose *poses, struct pc_surfel_model *model,
                struct pc_icp_target *target, struct pc_e_step_params params)
{
    float area = 0;
    for (int k = 0; k < patches->count; k++)
        area += patches->items[k].area;
    float peak = (1 - params.outlier_share) / powf(sqrtf(2 * PC_PI) * params.sigma, 3);
    const struct step step = {patches,
                              poses,
                              model,
                              target,
                              params,
                              peak / area,
                              PC_RESERVE(matcher->sums, model->count)};
    reserve_scratches(matcher, &step);

#pragma omp parallel for schedule(dynamic, 16) if (pc_is_worth_threads(model))
    for (int k = 0; k < patches->count; k++)
        find_pairs(&step, k, &matcher->scratches[pc_thread_index()], &matcher->patch_pairs[k]);
    sum_evidence(matcher, target, params.outlier_share);
#pragma omp parallel for schedule(dynamic, 32) if (pc_is_worth_threads(model))
    for (int k = 0; k < patches->count; k++)
        weigh_pairs(&step, k, &matcher->patch_pairs[k]);
    float weight = 0, weighted_distance = 0;
    for (int k = 0; k < patches->count; k++) {
        weight += matcher->patch_pairs[k].weight;
        weighted_distance += matcher->patch_pairs[k].weighted_distance;
    }
    return weight > 0 ? weighted_distance / (3 * weight) : pc_square(params.sigma);
}
