/* Along a search line, the samples before the contour show the subject, and those after it do not.
 * The subject is like one of the colours that the mesh has there. The background is like one of the
 * samples farthest out, or like anything at all. With r_k the ratio of those two likelihoods, the
 * posterior odds that the contour lies after sample k are
 *
 *     r_0 r_1 ... r_k  (1 + contrast between samples k and k + 1),
 *
 * and their mean and variance are the result. So nothing is assumed of the background, not even
 * that it is static; and where it has the subject's colour, the variance says so. */
#include "methods/surface/colour_lanes.h"
#include "methods/surface/contour_term.h"
#include "solve/robust.h"

enum { OWN_COLOURS = 3, OTHER_COLOURS = 3, HALF = PC_SEARCH_LINE_SAMPLES / 2 };

static const float TOLERANCE = 14; /* grey levels */

/* The share of a change in brightness that is put down to the light. */
static const float SHADING_DISCOUNT = 0.85F, BACKGROUND_DISCOUNT = 0.5F;

/* Likelihoods: of a colour unlike any that is known, and of the background going on as it does. */
static const float SUBJECT_OUTLIER = 0.01F, BACKGROUND_OUTLIER = 0.03F, EVEN_BACKGROUND = 0.5F;

static const float CONTRAST = 8;   /* grey levels: a step that doubles a contour's odds */
static const float ELSEWHERE = 50; /* the odds of a contour past either end, against one place */

struct swatch {
    pc_lanes3 colour, shade;
};

static struct swatch swatch_of(pc_lanes3 texel, float discount)
{
    return (struct swatch){texel, pc_brightness_axis(pc_centred(texel), discount)};
}

static pc_floats likelihood(const struct swatch *swatches, int count, pc_lanes3 colour)
{
    pc_floats least = pc_splat(INFINITY);
    for (int i = 0; i < count; i++) {
        pc_lanes3 error = pc_sub3(colour, swatches[i].colour);
        least = pc_lanes_min(least, pc_shaded_dot(error, error, swatches[i].shade));
    }
    return pc_geman_mcclure_weight(least, pc_splat(TOLERANCE * TOLERANCE));
}

struct line {
    const struct pc_surface_view *view;
    pc_floats x, y, depth, step_x, step_y;
    const struct pc_contour_search *search;
};

/* The raster's cell so many steps inside the edge. */
static PC_INLINE pc_ints cell_at(const struct line *line, float steps)
{
    const struct pc_raster *raster = &line->view->visibility->raster;
    struct pc_window window = raster->window;
    float scale = 1 / (float)raster->shrink;
    pc_floats i = (line->x - steps * line->step_x) * scale + (0.5F - (float)window.left);
    pc_floats j = (line->y - steps * line->step_y) * scale + (0.5F - (float)window.top);
    return pc_to_ints(pc_lanes_clamp(j, 0, (float)window.height - 1)) * raster->stride +
           pc_to_ints(pc_lanes_clamp(i, 0, (float)window.width - 1));
}

static pc_mask is_on_limb(const struct line *line, pc_ints cell)
{
    pc_floats inverse_depth = pc_gather(line->view->visibility->raster.inverse_depth, cell);
    return pc_less(pc_lanes_abs(inverse_depth * line->depth - 1.0F),
                   inverse_depth * (PC_LIMB_DEPTH * line->search->size));
}

static PC_INLINE struct swatch colour_inside(const struct line *line, const struct pc_mesh *mesh,
                                             float steps, pc_ints otherwise)
{
    pc_ints cell = cell_at(line, steps);
    pc_mask is_drawn = is_on_limb(line, cell);
    pc_ints triangle = pc_gather_ints(line->view->visibility->raster.triangles, cell);
    pc_ints vertex =
        pc_gather_ints(mesh->triangles, 3 * pc_select_ints(is_drawn, triangle, pc_splat_int(0)));
    pc_ints texel = pc_gather_ints(line->view->expected[0], vertex);
    return swatch_of(pc_unpack_texels(pc_select_ints(is_drawn, texel, otherwise)),
                     SHADING_DISCOUNT);
}

static pc_lanes3 sample(const struct line *line, int level, int k)
{
    float steps = (float)k - (HALF - 0.5F);
    return pc_pyramid_sample(&line->view->pyramid, level, line->x + steps * line->step_x,
                             line->y + steps * line->step_y)
        .colour;
}

static PC_INLINE void prefetch_samples(const struct line *line, int level)
{
    for (int k = 0; k < PC_SEARCH_LINE_SAMPLES; k++) {
        float steps = (float)k - (HALF - 0.5F);
        pc_prefetch_texels(&line->view->pyramid, level, line->x + steps * line->step_x,
                           line->y + steps * line->step_y);
    }
}

/* A mask says nothing about a contour with more of the subject behind it. */
static pc_floats masked_odds(const struct line *line, int k)
{
    float steps = (float)k - (HALF - 0.5F);
    pc_floats odds = pc_log_odds_at(line->view->odds, line->x + steps * line->step_x,
                                    line->y + steps * line->step_y);
    if (k >= HALF) {
        pc_ints cell = cell_at(line, -pc_maxf(steps, 2));
        pc_mask is_covered =
            pc_less(pc_splat(0), pc_gather(line->view->visibility->raster.inverse_depth, cell));
        odds = pc_select(is_covered, pc_lanes_min(odds, pc_splat(0)), odds);
    }
    return odds;
}

/* log r_k. Samples inside that may lie past the far side of a thin limb say little. */
static void find_ratios(const struct line *line, const struct pc_search_lines *lines, int lane,
                        const struct pc_mesh *mesh, const pc_lanes3 *samples, pc_floats *ratios)
{
    const float leeway = 1.4F, unsure_ratio = 0.2F;
    pc_ints edge = pc_load_ints(&lines->colour[lane]);
    const struct swatch own[OWN_COLOURS] = {swatch_of(pc_unpack_texels(edge), SHADING_DISCOUNT),
                                            colour_inside(line, mesh, 2, edge),
                                            colour_inside(line, mesh, 5, edge)};
    struct swatch other[OTHER_COLOURS];
    for (int i = 0; i < OTHER_COLOURS; i++)
        other[i] = swatch_of(samples[PC_SEARCH_LINE_SAMPLES - 1 - 2 * i], BACKGROUND_DISCOUNT);
    for (int k = 0; k < PC_SEARCH_LINE_SAMPLES; k++)
        ratios[k] =
            line->search->odds_weight * masked_odds(line, k) +
            line->search->colour_weight *
                pc_lanes_log((likelihood(own, OWN_COLOURS, samples[k]) + SUBJECT_OUTLIER) /
                             (EVEN_BACKGROUND * likelihood(other, OTHER_COLOURS, samples[k]) +
                              BACKGROUND_OUTLIER));
    pc_mask is_within = pc_less(pc_splat(0), pc_splat(1));
    for (int k = HALF - 3; k >= 0; k--) {
        is_within &= is_on_limb(line, cell_at(line, leeway * (HALF - 0.5F - (float)k)));
        ratios[k] = pc_select(is_within, ratios[k], pc_splat(unsure_ratio));
    }
}

void PC_KERNEL(pc_search_line_kernel)(struct pc_search_lines *lines,
                                      const struct pc_surface_view *view,
                                      const struct pc_mesh *mesh, int level,
                                      const struct pc_contour_search *search)
{
    const float least_variance = 0.5F;
    for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES) {
        const struct line line = {view,
                                  pc_load(&lines->x[lane]),
                                  pc_load(&lines->y[lane]),
                                  pc_load(&lines->depth[lane]),
                                  pc_load(&lines->step_x[lane]),
                                  pc_load(&lines->step_y[lane]),
                                  search};
        pc_lanes3 samples[PC_SEARCH_LINE_SAMPLES];
        pc_floats ratios[PC_SEARCH_LINE_SAMPLES];
        prefetch_samples(&line, level);
        for (int k = 0; k < PC_SEARCH_LINE_SAMPLES; k++)
            samples[k] = sample(&line, level, k);
        find_ratios(&line, lines, lane, mesh, samples, ratios);

        pc_floats product = pc_splat(1), sum = {0}, first = {0}, second = {0};
        for (int k = 0; k + 1 < PC_SEARCH_LINE_SAMPLES; k++) {
            product *= pc_lanes_exp(ratios[k]);
            pc_lanes3 change = pc_sub3(samples[k + 1], samples[k]);
            pc_floats odds = product * (1.0F + pc_dot3(change, change) * (1 / pc_square(CONTRAST)));
            float place = (float)(k + 1 - HALF);
            sum += odds, first += odds * place, second += odds * (place * place);
        }
        pc_floats mean = first / sum,
                  variance = pc_lanes_max(second / sum - mean * mean, pc_splat(0));
        pc_floats is_there = sum / (sum + ELSEWHERE + ELSEWHERE * product);
        pc_store(&lines->residual[lane], mean);
        pc_store(&lines->precision[lane], is_there / (variance + least_variance));
    }
}
