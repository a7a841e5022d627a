#include "methods/pose/colour_model.h"

#include "base/memory.h"

/* Of the recent look, the share that a frame replaces; and the first look's weight beside it. */
static const float LEARNING_RATE = 0.1F, FIRST_WEIGHT = 0.5F;

/* In cells: what a sphere believes of its bone's colours, and a camera of the other cameras'. The
 * latter grows by a share of what the camera has seen itself. */
static const float BONE_BELIEF = 10, POOL_BELIEF = 5, POOL_SHARE = 0.2F;

/* A tone with less surprise than this is common round about. */
static const float RARE = 6.5F;

/* Appends about `wanted` tones from the cells of the splats' box that the body covers, or from the
 * others. */
static void sample_tones(const struct pc_region_view *view, bool on_body, int wanted,
                         pc_vec3 **tones, int *count)
{
    struct pc_window box = view->splats.tiles;
    int cell_count = box.width * box.height * PC_TILE;
    int stride = (cell_count / (on_body ? 4 : 1) / wanted) | 1;
    for (int i = 0; i < cell_count; i += stride) {
        int x = box.left + i / PC_TILE % box.width, y = box.top + i / PC_TILE / box.width;
        int cell = (y * view->cells.tiles_wide + x) * PC_TILE + i % PC_TILE;
        if ((view->splats.transmittance[cell] < 0.5F) != on_body)
            continue;
        PC_RESERVE(*tones, *count + 1);
        float *const *planes = view->background.tones;
        (*tones)[(*count)++] = (pc_vec3){planes[0][cell], planes[1][cell], planes[2][cell]};
    }
}

void pc_choose_palette(struct pc_region_term *observer)
{
    enum { SAMPLES = 4000 };
    pc_vec3 *tones = NULL;
    int count = 0, wanted = SAMPLES / observer->view_count + 1;
    for (int c = 0; c < observer->view_count; c++) {
        const struct pc_region_view *view = &observer->views[c];
        sample_tones(view, true, wanted, &tones, &count);
        sample_tones(view, false, wanted / 2 + 1, &tones, &count);
        /* And from all over, for wherever the actor goes later. */
        for (int cell = 0; cell < view->cells.count; cell += (2 * view->cells.count / wanted) | 1) {
            float *const *planes = view->background.tones;
            PC_RESERVE(tones, count + 1);
            tones[count++] = (pc_vec3){planes[0][cell], planes[1][cell], planes[2][cell]};
        }
    }
    if (count)
        pc_palette_build(observer->palette, tones, count);
    free(tones);
}

void pc_learn_first_looks(const struct pc_region_term *observer, struct pc_region_view *view)
{
    PC_ZERO(view->looks, observer->body->sphere_count);
    for (int i = 0; i < view->splats.count; i++) {
        const struct pc_disc *disc = &view->splats.discs[i];
        struct pc_look *look = &view->looks[disc->sphere];
        for (int p = disc->first_dab; p < disc->end_dab; p++) {
            const struct pc_dab *dab = &view->splats.dabs[p];
            for (int j = 0, cell = dab->tile * PC_TILE; j < PC_TILE; j++, cell++) {
                /* A common tone is likely to be background showing through. */
                float own = pc_minf(view->background.surprise[cell] / RARE, 1);
                look->first[view->background.bins[cell]] += dab->visibility[j] * own * own;
            }
        }
        PC_COPY(look->recent, look->first, PC_BINS);
    }
}

void pc_learn_recent_looks(struct pc_region_view *view, const float *trust)
{
    for (int i = 0; i < view->splats.count; i++) {
        const struct pc_disc *disc = &view->splats.discs[i];
        float *recent = view->looks[disc->sphere].recent;
        float rate = LEARNING_RATE * trust[disc->sphere];
        for (int bin = 0; bin < PC_BINS; bin++)
            recent[bin] = recent[bin] > 1e-4F ? recent[bin] * (1 - rate) : 0;
        for (int p = disc->first_dab; p < disc->end_dab; p++) {
            const struct pc_dab *dab = &view->splats.dabs[p];
            for (int j = 0, cell = dab->tile * PC_TILE; j < PC_TILE; j++, cell++)
                if (dab->visibility[j] > 0.1F)
                    recent[view->background.bins[cell]] +=
                        rate * dab->visibility[j] * pc_chance_of_disc(view, disc, cell);
        }
    }
}

static float sum_of(const float *counts)
{
    float sum = 0;
    for (int bin = 0; bin < PC_BINS; bin++)
        sum += counts[bin];
    return sum;
}

static void add_counts(float *restrict to, const float *counts, float weight)
{
    for (int bin = 0; bin < PC_BINS; bin++)
        to[bin] += weight * counts[bin];
}

/* Adds a histogram with the weight of `cells` cells. */
static void add_belief(float *to, const float *counts, float cells)
{
    add_counts(to, counts, cells / (sum_of(counts) + 1e-3F));
}

static void add_look(float *to, const struct pc_look *look)
{
    add_counts(to, look->first, FIRST_WEIGHT);
    add_counts(to, look->recent, 1);
}

void pc_pool_looks(struct pc_region_term *observer)
{
    const struct pc_skeleton *body = observer->body;
    float(*of_joints)[PC_BINS] = observer->pooled + body->sphere_count;
    PC_ZERO(observer->pooled, body->sphere_count + body->joint_count);
    for (int i = 0; i < body->sphere_count; i++) {
        for (int c = 0; c < observer->view_count; c++)
            add_look(observer->pooled[i], &observer->views[c].looks[i]);
        add_counts(of_joints[body->spheres[i].joint], observer->pooled[i], 1);
    }
    for (int i = 0; i < body->sphere_count; i++)
        add_belief(observer->pooled[i], of_joints[body->spheres[i].joint], BONE_BELIEF);
}

/* Neighbouring cells are no independent witnesses, so likelihoods enter by their square roots. */
void pc_find_likelihoods(const struct pc_region_term *observer, struct pc_region_view *view)
{
    for (int i = 0; i < observer->body->sphere_count; i++) {
        float counts[PC_BINS] = {0}, *likelihoods = view->likelihoods[i];
        add_look(counts, &view->looks[i]);
        add_belief(counts, observer->pooled[i], POOL_BELIEF + POOL_SHARE * sum_of(counts));
        pc_palette_blur(observer->palette, counts, likelihoods);
        float unit = 1 / (sum_of(counts) + 1e-3F);
        for (int bin = 0; bin < PC_BINS; bin++)
            likelihoods[bin] = sqrtf(likelihoods[bin] * unit + PC_LEAST_LIKELIHOOD);
    }
}

void pc_add_showings(const struct pc_region_view *view, struct pc_showing *showings)
{
    /* Of its disc: a sphere in a chain is mostly hidden by the next. */
    const float fair_part = 0.15F;
    for (int i = 0; i < view->splats.count; i++) {
        const struct pc_disc *disc = &view->splats.discs[i];
        float area = 0, support = 0;
        for (int p = disc->first_dab; p < disc->end_dab; p++) {
            const struct pc_dab *dab = &view->splats.dabs[p];
            for (int j = 0; j < PC_TILE; j++)
                if (dab->visibility[j] > 0.2F) {
                    area += dab->visibility[j];
                    support +=
                        dab->visibility[j] * pc_chance_of_disc(view, disc, dab->tile * PC_TILE + j);
                }
        }
        showings[disc->sphere].area += area;
        showings[disc->sphere].support += support;
        showings[disc->sphere].cameras +=
            pc_minf(area / (fair_part * PC_PI * pc_square(disc->radius)), 1);
    }
}

void pc_find_odds(const struct pc_region_view *view, struct pc_log_odds *odds)
{
    /* The likeliest of several discs flatters any cell. */
    const float flattery = 0.8F, far_off = -1;
    const struct pc_splats *splats = &view->splats;
    struct pc_window cells = {splats->tiles.left * PC_TILE_SIDE, splats->tiles.top * PC_TILE_SIDE,
                              splats->tiles.width * PC_TILE_SIDE,
                              splats->tiles.height * PC_TILE_SIDE};
    pc_log_odds_shape(odds, view->cells.side, cells, 0);
    for (const struct pc_disc *disc = splats->discs; disc < splats->discs + splats->count; disc++)
        for (int p = disc->first_dab; p < disc->end_dab; p++)
            for (int j = 0; j < PC_TILE; j++) {
                const struct pc_dab *dab = &splats->dabs[p];
                int cell = dab->tile * PC_TILE + j;
                float *ratio = pc_log_odds_cell(odds, (int)dab->left + j % PC_TILE_SIDE,
                                                (int)dab->top + j / PC_TILE_SIDE);
                *ratio = pc_maxf(*ratio, disc->likelihoods[view->background.bins[cell]] *
                                             view->background.surprise[cell]);
            }
    for (float *value = odds->values; value < odds->values + cells.width * cells.height; value++)
        *value = *value > 0
                     ? pc_clampf(pc_lanes_log(*value) - flattery, -PC_MAX_LOG_ODDS, PC_MAX_LOG_ODDS)
                     : far_off;
}
