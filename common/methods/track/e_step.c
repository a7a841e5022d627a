/* Sections 3.3 and 3.4 of the paper; icp.c states the mixture. Patch k's component for a target
 * point y is centred on the surfel v of that patch that is nearest to y, with a compatible normal,
 * in any of the poses that the patch and its neighbours predict for it. Bayes' rule gives each pair
 * a weight w, and the variance is re-estimated as sum(w d^2) / (3 sum(w)).
 *
 * Pairs more than a few sigma apart have no weight to speak of, and are never formed. */
#include "methods/track/e_step.h"

#include "base/memory.h"

static const float SIGMAS_OF_REACH = 3;

/* A neighbour's prediction within this share of the spacing finds the same surfels as the own. */
static const float LEAST_DISAGREEMENT = 0.5F;

struct pair {
    int point, surfel;
    float density, distance; /* the distance is squared */
};

/* One patch's correspondences. */
struct patch_pairs {
    int pair_count;
    struct pair *pairs;
    float weight, weighted_distance;
};

struct scratch {
    int32_t *points, *own, *nearest;
    float *distances;
    struct pc_surfel *candidates;
};

struct pc_matcher {
    int patch_count, thread_count;
    struct patch_pairs *patch_pairs;
    struct scratch *scratches;
};

/* The arguments of one E-step. */
struct step {
    const struct pc_patches *patches;
    const struct pc_patch_pose *poses;
    struct pc_surfel_model *model;
    struct pc_icp_target *target;
    struct pc_e_step_params params;
    float prior_per_area;
};

void pc_positions_set(struct pc_positions *positions, const struct pc_surfel *surfels,
                      const int32_t *indices, int count)
{
    positions->count = pc_padded(count);
    PC_RESERVE(positions->x, positions->count);
    PC_RESERVE(positions->y, positions->count);
    PC_RESERVE(positions->z, positions->count);
    for (int i = 0; i < positions->count; i++) {
        pc_vec3 p = i < count ? surfels[indices ? indices[i] : i].position : PC_EMPTY_BOX.low;
        positions->x[i] = p.x;
        positions->y[i] = p.y;
        positions->z[i] = p.z;
    }
}

void pc_icp_target_set(struct pc_icp_target *target, const struct pc_mesh *mesh, const float *areas,
                       float spacing)
{
    pc_make_surfels(&target->surfels, mesh, areas, NULL, spacing);
    int count = target->surfels.count;
    pc_positions_set(&target->positions, target->surfels.items, NULL, count);
    PC_RESERVE(target->evidence, count);
    PC_RESERVE(target->inlier_posterior, count);
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < count; i++)
        box = pc_box_with(box, target->surfels.items[i].position);
    pc_vec3 size = count ? pc_sub(box.high, box.low) : (pc_vec3){0};
    target->volume = (size.x + spacing) * (size.y + spacing) * (size.z + spacing);
}

void pc_icp_target_free(struct pc_icp_target *target)
{
    pc_surfels_free(&target->surfels);
    PC_FREE(target->positions.x, target->positions.y, target->positions.z, target->evidence,
            target->inlier_posterior);
}

void pc_adopt_colours(struct pc_surfel_model *model, const struct pc_icp_target *target)
{
    int32_t *all = PC_NEW(int32_t, model->count),
            *nearest = PC_NEW(int32_t, pc_padded(model->count));
    float *distances = PC_NEW(float, pc_padded(model->count));
    for (int s = 0; s < model->count; s++)
        all[s] = s;
    PC_DISPATCH(pc_find_nearest)
    (model->posed, all, model->count, target->surfels.items, target->surfels.count,
     (struct pc_match_metric){0}, nearest, distances);
    for (int s = 0; s < model->count; s++)
        if (nearest[s] >= 0)
            model->rest[s].colour = target->surfels.items[nearest[s]].colour;
    PC_FREE(all, nearest, distances);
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
    for (int k = 0; k < matcher->patch_count; k++)
        free(matcher->patch_pairs[k].pairs);
    for (int t = 0; t < matcher->thread_count; t++) {
        struct scratch *scratch = &matcher->scratches[t];
        PC_FREE(scratch->points, scratch->own, scratch->nearest, scratch->distances,
                scratch->candidates);
    }
    PC_FREE(matcher->patch_pairs, matcher->scratches, matcher);
}

/* The patch's surfels as they are, and again for each neighbour that would have them elsewhere. */
static int list_predictions(const struct step *step, int k, struct scratch *scratch)
{
    const struct pc_patches *patches = step->patches;
    const struct pc_surfel_model *model = step->model;
    int first = model->first[k], size = model->first[k + 1] - first, count = size;
    PC_RESERVE(scratch->candidates, size * (1 + pc_csr_row_size(&patches->neighbours, k)));
    PC_COPY(scratch->candidates, &model->posed[first], size);
    for (int i = patches->neighbours.start[k];
         step->params.predictions && i < patches->neighbours.start[k + 1]; i++) {
        const struct pc_patch *other = &patches->items[patches->neighbours.items[i]];
        const struct pc_patch_pose *pose = &step->poses[patches->neighbours.items[i]];
        float disagreement = 0;
        for (int s = 0; s < size; s++) {
            struct pc_surfel surfel = model->rest[first + s];
            surfel.position = pc_patch_predict(other, pose, surfel.position);
            surfel.normal = pc_apply(pose->rotation, surfel.normal);
            scratch->candidates[count + s] = surfel;
            disagreement += pc_distance_squared(surfel.position, model->posed[first + s].position);
        }
        if (disagreement > (float)size * pc_square(LEAST_DISAGREEMENT * model->spacing))
            count += size;
    }
    return count;
}

/* Not in the paper: each surfel is also matched to its own nearest target point. Without that, only
 * rigidity constrains a part that no point has chosen. */
static void add_reverse_matches(const struct step *step, int k, int point_count,
                                struct scratch *scratch)
{
    struct pc_surfel_model *model = step->model;
    int first = model->first[k], size = model->first[k + 1] - first;
    PC_RESERVE(scratch->candidates, point_count);
    PC_RESERVE(scratch->own, size);
    for (int i = 0; i < point_count; i++)
        scratch->candidates[i] = step->target->surfels.items[scratch->points[i]];
    for (int s = 0; s < size; s++)
        scratch->own[s] = first + s;
    PC_DISPATCH(pc_find_nearest)
    (model->posed, scratch->own, size, scratch->candidates, point_count, step->params.metric,
     scratch->nearest, scratch->distances);
    for (int s = 0; s < size; s++) {
        if (scratch->nearest[s] < 0)
            continue;
        const struct pc_surfel *point = &scratch->candidates[scratch->nearest[s]];
        float closeness =
            1 - scratch->distances[s] / pc_square(SIGMAS_OF_REACH * step->params.sigma);
        float weight = step->params.reverse_weight * model->rest[first + s].area *
                       pc_square(pc_maxf(closeness, 0));
        model->matches[first + s] = (struct pc_surfel_match){
            weight, pc_scale(point->position, weight), pc_scale(point->normal, weight)};
    }
}

static void find_pairs(const struct step *step, int k, struct scratch *scratch,
                       struct patch_pairs *found)
{
    struct pc_surfel_model *model = step->model;
    const struct pc_patch *patch = &step->patches->items[k];
    const struct pc_surfel *points = step->target->surfels.items;
    int first = model->first[k], size = model->first[k + 1] - first, point_count;
    float sigma = step->params.sigma, reach = SIGMAS_OF_REACH * sigma;
    int room = pc_max(step->target->positions.count, pc_padded(size));
    PC_RESERVE(scratch->points, room);
    PC_RESERVE(scratch->nearest, room);
    PC_RESERVE(scratch->distances, room);

    pc_surfel_model_pose(model, step->patches, step->poses, k);
    PC_DISPATCH(pc_find_within)
    (&step->target->positions, step->poses[k].centre, patch->reach + reach, scratch->points,
     &point_count);
    int candidate_count = list_predictions(step, k, scratch);
    PC_DISPATCH(pc_find_nearest)
    (points, scratch->points, point_count, scratch->candidates, candidate_count,
     step->params.metric, scratch->nearest, scratch->distances);

    float peak = step->prior_per_area * patch->area / powf(sqrtf(2 * PC_PI) * sigma, 3);
    PC_RESERVE(found->pairs, point_count);
    found->pair_count = 0;
    for (int i = 0; i < point_count; i++) {
        int nearest = scratch->nearest[i];
        if (nearest < 0 || scratch->distances[i] > reach * reach)
            continue;
        int surfel = first + (nearest < size ? nearest : nearest % size);
        float distance =
            pc_distance_squared(points[scratch->points[i]].position, model->posed[surfel].position);
        float exponent = (step->params.weigh_by_prediction ? scratch->distances[i] : distance) /
                         (2 * sigma * sigma);
        found->pairs[found->pair_count++] =
            (struct pair){scratch->points[i], surfel, peak * expf(-exponent), distance};
    }
    PC_ZERO(&model->matches[first], size);
    if (step->params.reverse_weight > 0)
        add_reverse_matches(step, k, point_count, scratch);
}

static void weigh_pairs(const struct step *step, int k, struct patch_pairs *found)
{
    struct pc_surfel_model *model = step->model;
    const struct pc_icp_target *target = step->target;
    found->weight = found->weighted_distance = 0;
    for (const struct pair *pair = found->pairs; pair < found->pairs + found->pair_count; pair++) {
        const struct pc_surfel *point = &target->surfels.items[pair->point];
        float weight = point->area * pair->density / target->evidence[pair->point];
        struct pc_surfel_match *match = &model->matches[pair->surfel];
        match->weight += weight;
        match->position = pc_add_scaled(match->position, point->position, weight);
        match->normal = pc_add_scaled(match->normal, point->normal, weight);
        found->weight += weight;
        found->weighted_distance += weight * pair->distance;
    }
    for (int s = model->first[k]; s < model->first[k + 1]; s++) {
        struct pc_surfel_match *match = &model->matches[s];
        if (match->weight < 1e-6F * model->rest[s].area)
            match->weight = 0;
        else
            *match = (struct pc_surfel_match){
                match->weight, pc_scale(match->position, 1 / match->weight),
                pc_unit(pc_add_scaled(match->normal, model->posed[s].normal, match->weight))};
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
        for (int i = 0; i < found->pair_count; i++)
            target->evidence[found->pairs[i].point] += found->pairs[i].density;
    for (int i = 0; i < target->surfels.count; i++)
        target->inlier_posterior[i] = 1 - background / target->evidence[i];
}

float pc_e_step(struct pc_matcher *matcher, const struct pc_patches *patches,
                const struct pc_patch_pose *poses, struct pc_surfel_model *model,
                struct pc_icp_target *target, struct pc_e_step_params params)
{
    for (PC_RESERVE(matcher->scratches, pc_thread_count());
         matcher->thread_count < pc_thread_count();)
        matcher->scratches[matcher->thread_count++] = (struct scratch){0};
    float area = 0;
    for (int k = 0; k < patches->count; k++)
        area += patches->items[k].area;
    const struct step step = {patches, poses,  model,
                              target,  params, (1 - params.outlier_share) / area};

#pragma omp parallel for schedule(dynamic, 8)
    for (int k = 0; k < patches->count; k++)
        find_pairs(&step, k, &matcher->scratches[pc_thread_index()], &matcher->patch_pairs[k]);
    sum_evidence(matcher, target, params.outlier_share);
    float weight = 0, weighted_distance = 0;
    for (int k = 0; k < patches->count; k++) {
        weigh_pairs(&step, k, &matcher->patch_pairs[k]);
        weight += matcher->patch_pairs[k].weight;
        weighted_distance += matcher->patch_pairs[k].weighted_distance;
    }
    return weight > 0 ? weighted_distance / (3 * weight) : pc_square(params.sigma);
}
