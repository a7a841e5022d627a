#include "methods/pose/colour_model.h"

#include "base/memory.h"

/* The share of the recent histogram that a frame replaces, and the first one's weight beside it. */
static const float LEARNING_RATE = 0.1F, FIRST_WEIGHT = 0.5F;

/* Pseudo-counts, in cells: of a bone's histogram in its spheres', and of the pooled histogram in a
 * camera's. The latter grows by a share of what the camera has seen itself. */
static const float BONE_PRIOR = 10, POOL_PRIOR = 5, POOL_SHARE = 0.2F;

/* The weight of its twin's histogram, beside a sphere's own. Limbs are mostly dressed alike, and
 * one that was hidden at the first frame has nothing else to go by. */
static const float TWIN_SHARE = 0.4F;

/* A colour whose inverse likelihood is below this is common in the background nearby. */
static const float RARE = 6.5F;

/* Appends about `wanted` colours from the cells of the splats' box that the body covers, or from
 * the others. */
static void sample_colours(const struct pc_region_view *view, bool on_body, int wanted,
                           pc_vec3 **colours, int *count)
{
    struct pc_window box = view->splats.tiles;
    int cell_count = box.width * box.height * PC_TILE;
    int stride = (cell_count / (on_body ? 4 : 1) / wanted) | 1;
    for (int i = 0; i < cell_count; i += stride) {
        int x = box.left + i / PC_TILE % box.width, y = box.top + i / PC_TILE / box.width;
        int cell = (y * view->cells.tiles_wide + x) * PC_TILE + i % PC_TILE;
        if ((view->splats.transmittance[cell] < 0.5F) != on_body)
            continue;
        PC_RESERVE(*colours, *count + 1);
        float *const *planes = view->background.colours;
        (*colours)[(*count)++] = (pc_vec3){planes[0][cell], planes[1][cell], planes[2][cell]};
    }
}

void pc_choose_palette(struct pc_region_term *region)
{
    enum { SAMPLES = 4000 };
    pc_vec3 *colours = NULL;
    int count = 0, wanted = SAMPLES / region->view_count + 1;
    for (int c = 0; c < region->view_count; c++) {
        const struct pc_region_view *view = &region->views[c];
        sample_colours(view, true, wanted, &colours, &count);
        sample_colours(view, false, wanted / 2 + 1, &colours, &count);
        /* And from all over, for wherever the actor goes later. */
        for (int cell = 0; cell < view->cells.count; cell += (2 * view->cells.count / wanted) | 1) {
            float *const *planes = view->background.colours;
            PC_RESERVE(colours, count + 1);
            colours[count++] = (pc_vec3){planes[0][cell], planes[1][cell], planes[2][cell]};
        }
    }
    if (count)
        pc_palette_build(region->palette, colours, count);
    free(colours);
}

void pc_init_colour_models(const struct pc_region_term *region, struct pc_region_view *view,
                           int root)
{
    if (root < 0)
        PC_ZERO(view->models, region->body->sphere_count);
    for (int i = 0; i < view->splats.count; i++) {
        const struct pc_disc *disc = &view->splats.discs[i];
        struct pc_colour_model *model = &view->models[disc->sphere];
        if (root >= 0 &&
            region->body->joints[region->body->spheres[disc->sphere].joint].root != root)
            continue;
        for (int p = disc->first_footprint; p < disc->end_footprint; p++) {
            const struct pc_footprint *footprint = &view->splats.footprints[p];
            for (int j = 0, cell = footprint->tile * PC_TILE; j < PC_TILE; j++, cell++) {
                /* A common colour is likely to be background showing through. */
                float own = pc_minf(view->background.inverse_likelihood[cell] / RARE, 1);
                model->first[view->background.bins[cell]] += footprint->visibility[j] * own * own;
            }
        }
        PC_COPY(model->recent, model->first, PC_BINS);
    }
}

void pc_update_colour_models(struct pc_region_view *view, const float *trust)
{
    for (int i = 0; i < view->splats.count; i++) {
        const struct pc_disc *disc = &view->splats.discs[i];
        float *recent = view->models[disc->sphere].recent;
        float rate = LEARNING_RATE * trust[disc->sphere];
        for (int bin = 0; bin < PC_BINS; bin++)
            recent[bin] = recent[bin] > 1e-4F ? recent[bin] * (1 - rate) : 0;
        PC_DISPATCH(pc_count_colours_kernel)(view, disc, rate, recent);
    }
}

static float sum_of(const float *counts)
{
    float sums[PC_MAX_LANES] = {0};
    for (int bin = 0; bin < PC_BINS; bin += PC_MAX_LANES)
        for (int lane = 0; lane < PC_MAX_LANES; lane++)
            sums[lane] += counts[bin + lane];
    return pc_lanes_total(sums);
}

static void add_counts(float *restrict to, const float *counts, float weight)
{
    for (int bin = 0; bin < PC_BINS; bin++)
        to[bin] += weight * counts[bin];
}

/* Adds a histogram with the weight of `cells` cells. */
static void add_prior(float *to, const float *counts, float cells)
{
    add_counts(to, counts, cells / (sum_of(counts) + 1e-3F));
}

static void add_model(float *to, const struct pc_colour_model *model)
{
    add_counts(to, model->first, FIRST_WEIGHT);
    add_counts(to, model->recent, 1);
}

void pc_pool_colour_models(struct pc_region_term *region)
{
    const struct pc_skeleton *body = region->body;
    float(*of_joints)[PC_BINS] = region->pooled + body->sphere_count;
    PC_ZERO(region->pooled, body->sphere_count + body->joint_count);
    for (int i = 0; i < body->sphere_count; i++) {
        for (int c = 0; c < region->view_count; c++)
            add_model(region->pooled[i], &region->views[c].models[i]);
        add_counts(of_joints[body->spheres[i].joint], region->pooled[i], 1);
    }
    for (int i = 0; i < body->sphere_count; i++)
        add_prior(region->pooled[i], of_joints[body->spheres[i].joint], BONE_PRIOR);
}

/* Neighbouring cells are correlated, so likelihoods enter by their square roots. */
void pc_find_likelihoods(const struct pc_region_term *region, struct pc_region_view *view)
{
    for (int i = 0; i < region->body->sphere_count; i++) {
        float counts[PC_BINS] = {0}, *likelihoods = view->likelihoods[i];
        add_model(counts, &view->models[i]);
        add_prior(counts, region->pooled[i], POOL_PRIOR + POOL_SHARE * sum_of(counts));
        if (region->twins[i] != i)
            add_prior(counts, region->pooled[region->twins[i]], TWIN_SHARE * sum_of(counts));
        pc_palette_blur(region->palette, counts, likelihoods);
        float unit = 1 / (sum_of(counts) + 1e-3F);
        for (int bin = 0; bin < PC_BINS; bin++)
            likelihoods[bin] = sqrtf(likelihoods[bin] * unit + PC_OUTLIER_LIKELIHOOD);
    }
}

void pc_add_supports(const struct pc_region_view *view, struct pc_support *supports)
{
    /* Of its disc: a sphere in a chain is mostly hidden by the next. */
    const float fair_part = 0.15F;
    for (int i = 0; i < view->splats.count; i++) {
        const struct pc_disc *disc = &view->splats.discs[i];
        struct pc_support own;
        PC_DISPATCH(pc_support_kernel)(view, disc, &own);
        supports[disc->sphere].area += own.area;
        supports[disc->sphere].matched += own.matched;
        supports[disc->sphere].cameras +=
            pc_minf(own.area / (fair_part * PC_PI * pc_square(disc->radius)), 1);
    }
}

void pc_foreground_log_odds(const struct pc_region_view *view, struct pc_log_odds *odds)
{
    pc_log_odds_shape(odds, view->cells.side, pc_window_times(view->splats.tiles, PC_TILE_SIDE), 0);
    PC_DISPATCH(pc_log_odds_kernel)(view, odds);
}
