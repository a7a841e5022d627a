/* Optical flow as Lucas and Kanade find it, but on the surface, and with the patches as its model
 * of motion. C(x) is the scan's colour, smoothed along the surface. A surfel s of area A_s adds
 *
 *     A_s  cover_s  length^2  rho(|g_k E_s - C(x_s)| / brightness(g_k E_s)).
 *
 * E_s is the colour to expect. Part of it is the surfel's first, which does not drift, and the rest
 * its recent one, which has the light of the moment. The gain g_k, of all that follows the surfel's
 * patch, takes out most of the shading. rho is Cauchy's loss. Gauss-Newton needs only C's gradient
 * along the surface; the distance from it is the matches' affair. */
#include "methods/track/colour_term.h"

#include "base/memory.h"
#include "math/interval.h"

static const float FIRST_SHARE = 0.7F;
static const float RECENT_KEPT = 0.5F; /* over 1/25 s */

/* Of the gain that is measured. All of it would take the patch's own darkness out too. */
static const float GAIN_SHARE = 0.7F;

static const float OUTLIER = 0.1F; /* the loss's scale, as a share of the brightness */
static const float DARK = 0.1F;    /* added to the brightness, as noise does not fall with it */

/* Between normals: the far side of a thin limb, or what lies against it, has no say. */
static const float LEAST_COSINE = 0.3F;

struct pc_colour_scratch {
    int32_t *near, *nearer;
    struct pc_positions positions;
};

void pc_colour_term_init(struct pc_colour_term *term, const struct pc_surfel_model *model)
{
    *term = (struct pc_colour_term){
        .width = model->spacing,
        .appearances = PC_NEW(struct pc_surfel_appearance, model->count),
        .samples = PC_NEW(struct pc_colour_sample, model->count),
        .rows = PC_NEW(struct pc_colour_row, model->count),
    };
}

void pc_colour_term_free(struct pc_colour_term *term)
{
    for (int t = 0; t < term->thread_count; t++) {
        struct pc_colour_scratch *scratch = &term->scratches[t];
        PC_FREE(scratch->near, scratch->nearer, scratch->positions.x, scratch->positions.y,
                scratch->positions.z);
    }
    PC_FREE(term->appearances, term->samples, term->rows, term->scratches);
}

/* The mean of the colours c_i under the kernel w = (1 - d^2 / width^2)^2, and its exact gradient,
 * sum grad w_i (c_i - mean) / sum w_i. */
static struct pc_colour_sample sample(const struct pc_surfel *surfel, float width,
                                      const struct pc_surfel *points,
                                      struct pc_colour_scratch *scratch)
{
    int count;
    PC_DISPATCH(pc_find_within)
    (&scratch->positions, surfel->position, width, scratch->nearer, &count);
    float sum = 0, scale = 1 / (width * width);
    pc_vec3 colours = {0}, slopes = {0};
    pc_mat3 moments = {0};
    for (int i = 0; i < count; i++) {
        const struct pc_surfel *point = &points[scratch->near[scratch->nearer[i]]];
        pc_vec3 offset = pc_sub(point->position, surfel->position);
        float facing = pc_maxf(pc_dot(point->normal, surfel->normal) - LEAST_COSINE, 0);
        float closeness = 1 - scale * pc_dot(offset, offset);
        float root = point->area * facing * closeness, weight = root * closeness;
        pc_vec3 slope = pc_scale(offset, 4 * scale * root);
        sum += weight;
        colours = pc_add_scaled(colours, point->colour, weight);
        slopes = pc_add(slopes, slope);
        moments = pc_add_outer(moments, point->colour, slope);
    }
    float cover = sum * scale / ((1 - LEAST_COSINE) * PC_PI / 3); /* 1 on a plane */
    if (cover < 0.05F)
        return (struct pc_colour_sample){.cover = 0};
    pc_vec3 mean = pc_scale(colours, 1 / sum);
    moments = pc_add_outer(moments, pc_scale(mean, -1), slopes);
    moments =
        pc_add_outer(moments, pc_apply(moments, surfel->normal), pc_scale(surfel->normal, -1));
    pc_mat3 gradient = pc_mat3_add_scaled((pc_mat3){0}, moments, 1 / sum);
    return (struct pc_colour_sample){mean, gradient, pc_minf(2 * cover, 1)};
}

static void sample_patch(struct pc_colour_term *term, const struct pc_surfel_model *model, int k,
                         const struct pc_icp_target *scan, struct pc_colour_scratch *scratch)
{
    pc_box box = PC_EMPTY_BOX;
    for (int s = model->first[k]; s < model->first[k + 1]; s++)
        box = pc_box_with(box, model->posed[s].position);
    float reach = 0;
    for (int s = model->first[k]; s < model->first[k + 1]; s++)
        reach = pc_maxf(reach, pc_distance(model->posed[s].position, pc_box_middle(box)));
    int count;
    PC_RESERVE(scratch->near, scan->positions.count);
    PC_RESERVE(scratch->nearer, scan->positions.count);
    PC_DISPATCH(pc_find_within)
    (&scan->positions, pc_box_middle(box), reach + term->width, scratch->near, &count);
    pc_positions_set(&scratch->positions, scan->surfels.items, scratch->near, count);
    for (int s = model->first[k]; s < model->first[k + 1]; s++)
        term->samples[s] = sample(&model->posed[s], term->width, scan->surfels.items, scratch);
}

static pc_vec3 expected_colour(const struct pc_colour_term *term, int s)
{
    return pc_lerp(term->appearances[s].recent, term->appearances[s].first, FIRST_SHARE);
}

static float brightness(pc_vec3 colour)
{
    return (colour.x + colour.y + colour.z) / 3;
}

static float patch_gain(const struct pc_colour_term *term, const struct pc_surfel_model *model,
                        int k)
{
    float seen = 1e-9F, expected = 1e-9F;
    for (int i = model->influences.start[k]; i < model->influences.start[k + 1]; i++) {
        int s = model->surfel_of_entry[model->influences.items[i]];
        float weight = model->rest[s].area * term->samples[s].cover * term->appearances[s].weight;
        seen += weight * brightness(term->samples[s].colour);
        expected += weight * brightness(expected_colour(term, s));
    }
    return 1 + GAIN_SHARE * (seen / expected - 1);
}

void pc_colour_term_sample(struct pc_colour_term *term, const struct pc_patches *patches,
                           const struct pc_surfel_model *model, const struct pc_icp_target *scan)
{
    for (PC_RESERVE(term->scratches, pc_thread_count()); term->thread_count < pc_thread_count();)
        term->scratches[term->thread_count++] = (struct pc_colour_scratch){0};
#pragma omp parallel for schedule(dynamic, 8)
    for (int k = 0; k < patches->count; k++)
        sample_patch(term, model, k, scan, &term->scratches[pc_thread_index()]);
}

void pc_colour_term_linearise(struct pc_colour_term *term, const struct pc_patches *patches,
                              const struct pc_surfel_model *model, float length)
{
#pragma omp parallel for schedule(dynamic, 32)
    for (int k = 0; k < patches->count; k++) {
        float gain = patch_gain(term, model, k);
        for (int s = model->first[k]; s < model->first[k + 1]; s++) {
            const struct pc_colour_sample *seen = &term->samples[s];
            pc_vec3 expected = pc_scale(expected_colour(term, s), gain);
            pc_vec3 residual = pc_sub(expected, seen->colour);
            float unit = brightness(expected) + DARK;
            float weight = model->rest[s].area * seen->cover * term->appearances[s].weight *
                           pc_square(length / unit) /
                           (1 + pc_dot(residual, residual) / pc_square(OUTLIER * unit));
            term->rows[s] = (struct pc_colour_row){pc_apply_transposed(seen->gradient, residual),
                                                   seen->gradient, weight};
        }
    }
}

void pc_colour_term_add(const struct pc_colour_term *term, struct pc_patch_solver *solver,
                        const struct pc_patches *patches, const struct pc_surfel_model *model,
                        const struct pc_patch_pose *poses, int k)
{
    pc_block *diagonal = pc_block_at(&solver->system, k, k);
    for (int i = model->influences.start[k]; i < model->influences.start[k + 1]; i++) {
        int entry = model->influences.items[i], s = model->surfel_of_entry[entry];
        const struct pc_colour_row *row = &term->rows[s];
        float weight = row->weight * model->blend.weights[entry];
        if (weight == 0)
            continue;
        pc_vec3 arm =
            pc_apply(poses[k].rotation, pc_sub(model->rest[s].position, patches->items[k].centre));
        pc_add_twist(&solver->rhs[k], pc_twist(pc_cross(arm, row->force), row->force), weight);
        pc_block_add_plane(diagonal, arm, arm, row->gradient.x, weight);
        pc_block_add_plane(diagonal, arm, arm, row->gradient.y, weight);
        pc_block_add_plane(diagonal, arm, arm, row->gradient.z, weight);
    }
}

void pc_colour_term_learn(struct pc_colour_term *term, const struct pc_surfel_model *model,
                          float interval)
{
    float renewal = 1 - pc_decay(RECENT_KEPT, interval);
    for (int s = 0; s < model->count; s++) {
        const struct pc_colour_sample *seen = &term->samples[s];
        struct pc_surfel_appearance *known = &term->appearances[s];
        if (known->weight == 0)
            *known = (struct pc_surfel_appearance){seen->colour, seen->colour, seen->cover};
        known->recent = pc_lerp(known->recent, seen->colour, renewal * seen->cover);
    }
}
