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

#include "base/lanes.h"
#include "base/memory.h"
#include "math/interval.h"

static const float FIRST_SHARE = 0.7F;
static const float RECENT_KEPT = 0.5F; /* over 1/25 s */

/* Of the gain that is measured. All of it would take the patch's own darkness out too. */
static const float GAIN_SHARE = 0.7F;

static const float OUTLIER = 0.1F; /* the loss's scale, as a share of the brightness */
static const float DARK = 0.1F;    /* added to the brightness, as noise does not fall with it */

/* In widths of the kernel. Within this of a sample, its gradient gives the colour. */
static const float LINEAR_REACH = 0.1F;

struct pc_colour_scratch {
    int32_t *near;
};

void pc_colour_term_init(struct pc_colour_term *term, const struct pc_surfel_model *model)
{
    *term = (struct pc_colour_term){
        .width = model->spacing,
        .appearances = PC_NEW(struct pc_surfel_appearance, model->count),
        .samples = PC_NEW(struct pc_colour_sample, model->count),
        .seen = PC_NEW(float, model->count + PC_MAX_LANES),
        .expected = PC_NEW(float, model->count + PC_MAX_LANES),
    };
}

void pc_colour_term_free(struct pc_colour_term *term)
{
    for (int t = 0; t < term->thread_count; t++)
        free(term->scratches[t].near);
    PC_FREE(term->appearances, term->samples, term->seen, term->expected, term->scratches);
}

static bool has_moved(const struct pc_colour_term *term, const struct pc_surfel_model *model, int k)
{
    float most = 0;
    for (int s = model->first[k]; s < model->first[k + 1]; s++)
        most =
            pc_maxf(most, pc_distance_squared(model->posed[s].position, term->samples[s].position));
    return most > pc_square(LINEAR_REACH * term->width);
}

static void sample_patch(struct pc_colour_term *term, const struct pc_surfel_model *model, int k,
                         const struct pc_icp_target *scan, struct pc_colour_scratch *scratch)
{
    int first = model->first[k], end = model->first[k + 1], count;
    pc_box box = PC_EMPTY_BOX;
    for (int s = first; s < end; s++)
        box = pc_box_with(box, model->posed[s].position);
    float reach = 0;
    for (int s = first; s < end; s++)
        reach = pc_maxf(reach, pc_distance_squared(model->posed[s].position, pc_box_middle(box)));
    PC_DISPATCH(pc_find_within)
    (scan, pc_box_middle(box), sqrtf(reach) + term->width, scratch->near, &count);
    PC_DISPATCH(pc_sample_colours)
    (&model->posed[first], end - first, term->width, scan->surfels.items, scratch->near, count,
     &term->samples[first]);
}

static inline pc_vec3 seen_colour(const struct pc_colour_term *term,
                                  const struct pc_surfel_model *model, int s)
{
    const struct pc_colour_sample *sample = &term->samples[s];
    return pc_add(sample->colour,
                  pc_apply(sample->gradient, pc_sub(model->posed[s].position, sample->position)));
}

static pc_vec3 expected_colour(const struct pc_colour_term *term, int s)
{
    return pc_lerp(term->appearances[s].recent, term->appearances[s].first, FIRST_SHARE);
}

static float brightness(pc_vec3 colour)
{
    return (colour.x + colour.y + colour.z) / 3;
}

void pc_colour_term_sample(struct pc_colour_term *term, const struct pc_patches *patches,
                           const struct pc_surfel_model *model, const struct pc_icp_target *scan)
{
    for (PC_RESERVE(term->scratches, pc_thread_count()); term->thread_count < pc_thread_count();)
        term->scratches[term->thread_count++] = (struct pc_colour_scratch){0};
    for (int t = 0; t < term->thread_count; t++)
        PC_RESERVE(term->scratches[t].near, scan->surfels.count + PC_MAX_LANES);
#pragma omp parallel for schedule(dynamic, 16) if (pc_is_worth_threads(model))
    for (int k = 0; k < patches->count; k++) {
        if (!term->is_current || has_moved(term, model, k))
            sample_patch(term, model, k, scan, &term->scratches[pc_thread_index()]);
        for (int s = model->first[k]; s < model->first[k + 1]; s++) {
            float weight =
                model->rest[s].area * term->samples[s].cover * term->appearances[s].weight;
            term->seen[s] = weight * brightness(seen_colour(term, model, s));
            term->expected[s] = weight * brightness(expected_colour(term, s));
        }
    }
    term->is_current = true;
}

static float patch_gain(const struct pc_colour_term *term, const struct pc_influences *influences,
                        int k)
{
    float seen[PC_MAX_LANES] = {1e-9F}, expected[PC_MAX_LANES] = {1e-9F};
    for (int run = influences->vertices.start[k]; run < influences->vertices.start[k + 1];
         run += PC_MAX_LANES) {
        int first = influences->vertices.items[run];
#pragma omp simd
        for (int i = 0; i < PC_MAX_LANES; i++) {
            float follows = influences->shares[run + i] > 0 ? 1 : 0;
            seen[i] += follows * term->seen[first + i];
            expected[i] += follows * term->expected[first + i];
        }
    }
    return 1 + GAIN_SHARE * (pc_lanes_total(seen) / pc_lanes_total(expected) - 1);
}

void pc_colour_term_add(const struct pc_colour_term *term, struct pc_surfel_model *model, int k,
                        float length)
{
    float gain = patch_gain(term, &model->influences, k);
    for (int s = model->first[k]; s < model->first[k + 1]; s++) {
        const struct pc_colour_sample *sample = &term->samples[s];
        pc_vec3 expected = pc_scale(expected_colour(term, s), gain);
        pc_vec3 residual = pc_sub(seen_colour(term, model, s), expected);
        float unit = brightness(expected) + DARK;
        float weight = model->rest[s].area * sample->cover * term->appearances[s].weight *
                       pc_square(length * OUTLIER) /
                       (pc_square(OUTLIER * unit) + pc_dot(residual, residual));
        pc_mat3 weighted = pc_transpose(pc_mat3_add_scaled((pc_mat3){0}, sample->gradient, weight));
        pc_vertex_terms_add(&model->terms, s, pc_apply(weighted, residual),
                            pc_multiply(weighted, sample->gradient));
    }
}

void pc_colour_term_learn(struct pc_colour_term *term, const struct pc_surfel_model *model,
                          float interval)
{
    float renewal = 1 - pc_decay(RECENT_KEPT, interval);
    for (int s = 0; s < model->count; s++) {
        pc_vec3 seen = seen_colour(term, model, s);
        float cover = term->samples[s].cover;
        struct pc_surfel_appearance *known = &term->appearances[s];
        if (known->weight == 0)
            *known = (struct pc_surfel_appearance){seen, seen, cover};
        known->recent = pc_lerp(known->recent, seen, renewal * cover);
    }
}
