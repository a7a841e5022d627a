#include "base/memory.h"
#include "methods/texture/align.h"
#include "methods/texture/view_lanes.h"

enum { IRLS_ROUNDS = 2 };

/* A view far worse than a patch's best would cost as much as any, and add nothing. */
static const float LEAST_SHARE = 0.25F;

enum { COVERAGE, SUPPORT, OVERLAP, FILMED, AGREED = FILMED + 3, XX = AGREED + 3, XY, YY, XR, YR };
enum { RESIDUAL = YR + 1, SQUARES, LEVEL, LEVEL_SQUARES, SUMS };

/* The positions or normals of the points from `first` on. */
static pc_lanes3 interpolate(const pc_vec3 *values, const struct pc_surface_points *points,
                             int first)
{
    pc_lanes3 sum = pc_splat3((pc_vec3){0});
    for (int c = 0; c < 3; c++)
        sum = pc_add_scaled3(sum, pc_gather3(values, &points->vertices[c][first], 1),
                             pc_load(&points->weights[c][first]));
    return sum;
}

static void keep_projections(const struct pc_projected_patch_points *found, const int *seen_by,
                             int count, struct pc_texture_projections *projections)
{
    float totals[PC_MOST_VIEWS], best = 0;
    for (int i = 0; i < count; i++) {
        totals[i] = 0;
        for (int first = 0; first < PC_POINTS_A_PATCH; first += PC_MAX_LANES)
            totals[i] += pc_lanes_total(&found[i].quality[first]);
        best = pc_maxf(best, totals[i]);
    }
    projections->count = 0;
    PC_RESERVE(projections->items, count);
    PC_RESERVE(projections->points, count);
    for (int i = 0; i < count; i++)
        if (totals[i] >= LEAST_SHARE * best) {
            projections->points[projections->count] = found[i];
            projections->items[projections->count++] = (struct pc_texture_projection){
                .view = seen_by[i], .gain = {1, 1, 1}, .priority = 1};
        }
}

void PC_KERNEL(pc_project_patch_kernel)(const struct pc_views *views,
                                        const struct pc_surface_points *points,
                                        struct pc_texture_projections *projections)
{
    enum { STEPS = PC_POINTS_A_PATCH / PC_LANES };
    struct pc_projected_patch_points found[PC_MOST_VIEWS];
    pc_lanes3 positions[STEPS], normals[STEPS];
    int seen_by[PC_MOST_VIEWS], count = 0;
    for (int i = 0; i < views->count; i++) {
        const struct pc_texture_view *view = &views->items[i];
        const struct pc_view_pose *pose = &views->poses[view->pose];
        bool is_seen = false;
        for (int step = 0, first = 0; step < STEPS; step++, first += PC_LANES) {
            const struct pc_surface_points *run = &points[first / PC_MAX_LANES];
            if (i == 0 || view->pose != view[-1].pose) {
                positions[step] = interpolate(pose->positions, run, first % PC_MAX_LANES);
                normals[step] = pc_unit3(interpolate(pose->normals, run, first % PC_MAX_LANES));
            }
            pc_floats zero = pc_splat(0), quality = zero;
            pc_lanes3 at = {zero, zero, zero};
            if (pc_lanes_find_in_view(view, views->pixel_size, positions[step], normals[step], &at,
                                      &quality))
                quality = pc_lanes_unless_occluded(view, at, quality);
            pc_mask seen = pc_less(zero, quality);
            is_seen |= pc_any(seen);
            pc_store(&found[count].x[first],
                     pc_select(seen, at.x - (float)view->window.left, zero));
            pc_store(&found[count].y[first], pc_select(seen, at.y - (float)view->window.top, zero));
            pc_store(&found[count].quality[first], quality);
        }
        seen_by[count] = i;
        count += is_seen;
    }
    keep_projections(found, seen_by, count, projections);
}

struct gradients {
    pc_lanes3 per_x, per_y; /* by the picture's own pixels */
};

static pc_lanes3 times(pc_lanes3 a, pc_vec3 b)
{
    return (pc_lanes3){a.x * b.x, a.y * b.y, a.z * b.z};
}

/* Along one axis, from the picture's own pixels to a level's. */
static pc_floats shifted(const float *places, float shift, float scale)
{
    return (pc_load(places) + (shift + 0.5F)) * scale - 0.5F;
}

/* Inline, or GCC takes it for a function without effects. */
static PC_INLINE void prefetch(const struct pc_view_level *level, float scale,
                               const struct pc_texture_projection *projection,
                               const struct pc_projected_patch_points *points, int first)
{
    pc_lanes_prefetch_words(level->pixels, level->width, level->height,
                            shifted(&points->x[first], projection->shift.x, scale),
                            shifted(&points->y[first], projection->shift.y, scale), 1);
}

static void observe(const struct pc_view_level *level, float scale,
                    const struct pc_texture_projection *projection,
                    const struct pc_projected_patch_points *points, int first,
                    struct pc_lanes_observation *observation, struct gradients *gradients)
{
    struct pc_lanes_sample got[4];
    pc_lanes_sample_view(level, shifted(&points->x[first], projection->shift.x, scale),
                         shifted(&points->y[first], projection->shift.y, scale), got);
    pc_lanes3 colour = {got[0].value + PC_BLACK_LEVEL, got[1].value + PC_BLACK_LEVEL,
                        got[2].value + PC_BLACK_LEVEL};
    observation->colour = times(colour, projection->gain);
    observation->weight = pc_load(&points->quality[first]) * got[3].value * (1.0F / 255);
    pc_vec3 factor = pc_scale(projection->gain, scale);
    gradients->per_x = times((pc_lanes3){got[0].per_x, got[1].per_x, got[2].per_x}, factor);
    gradients->per_y = times((pc_lanes3){got[0].per_y, got[1].per_y, got[2].per_y}, factor);
}

/* What the views of some points have in common. */
struct targets {
    pc_lanes3 consensus, reference;
    pc_floats per_support, per_priority; /* 1 over their total weights */
    pc_floats squared_tolerance;
};

static struct targets find_targets(const struct pc_texture_projections *projections,
                                   struct pc_lanes_observation *all, float tolerance)
{
    pc_floats support, total = pc_splat(1e-20F);
    pc_lanes3 consensus =
        pc_lanes_consensus(all, projections->count, IRLS_ROUNDS, tolerance, &support);
    pc_lanes3 sum = pc_splat3((pc_vec3){0});
    for (int i = 0; i < projections->count; i++) {
        pc_floats weight = all[i].weight * all[i].agreement * projections->items[i].priority;
        sum = pc_add_scaled3(sum, all[i].colour, weight);
        total += weight;
    }
    return (struct targets){consensus, pc_scale3(sum, 1.0F / total), 1.0F / support, 1.0F / total,
                            pc_splat(tolerance * tolerance)};
}

static void add_terms(const struct pc_lanes_observation *one, float priority,
                      const struct gradients *gradients, const struct targets *targets,
                      float sums[SUMS][PC_MAX_LANES], int first)
{
    pc_floats zero = pc_splat(0), support = one->weight * one->agreement;
    pc_lanes3 residual = pc_sub3(targets->reference, one->colour);
    pc_floats squares = pc_dot3(residual, residual);
    pc_floats pull = one->weight * pc_geman_mcclure_weight(squares, targets->squared_tolerance) *
                     pc_lanes_max(1.0F - support * priority * targets->per_priority, zero);
    pc_floats level = targets->reference.x + targets->reference.y + targets->reference.z;
    pc_lanes3 per_x = gradients->per_x, per_y = gradients->per_y;
    pc_floats terms[SUMS] = {one->weight,
                             support,
                             support * pc_lanes_max(1.0F - support * targets->per_support, zero),
                             support * one->colour.x,
                             support * one->colour.y,
                             support * one->colour.z,
                             support * targets->consensus.x,
                             support * targets->consensus.y,
                             support * targets->consensus.z,
                             pull * pc_dot3(per_x, per_x),
                             pull * pc_dot3(per_x, per_y),
                             pull * pc_dot3(per_y, per_y),
                             pull * pc_dot3(per_x, residual),
                             pull * pc_dot3(per_y, residual),
                             one->weight * (residual.x + residual.y + residual.z),
                             one->weight * squares,
                             one->weight * level,
                             one->weight * level * level};
    for (int k = 0; k < SUMS; k++) {
        float *sum = &sums[k][first % PC_MAX_LANES];
        pc_store(sum, first < PC_MAX_LANES ? terms[k] : pc_load(sum) + terms[k]);
    }
}

static void keep_means(struct pc_texture_projection *projection, float sums[SUMS][PC_MAX_LANES],
                       int points)
{
    float means[SUMS], per_point = 1 / (float)points;
    for (int k = 0; k < SUMS; k++)
        means[k] = pc_lanes_total(sums[k]) * per_point;
    float per_support = 1 / (means[SUPPORT] + 1e-20F),
          per_coverage = 1 / (means[COVERAGE] + 1e-20F);
    pc_vec3 gain = projection->gain;
    projection->support = means[SUPPORT];
    projection->overlap = means[OVERLAP];
    projection->filmed = pc_scale(
        (pc_vec3){means[FILMED] / gain.x, means[FILMED + 1] / gain.y, means[FILMED + 2] / gain.z},
        per_support);
    projection->agreed =
        pc_scale((pc_vec3){means[AGREED], means[AGREED + 1], means[AGREED + 2]}, per_support);
    projection->misfit =
        pc_maxf(means[SQUARES] * per_coverage - pc_square(means[RESIDUAL] * per_coverage) / 3, 0);
    projection->contrast =
        pc_maxf(means[LEVEL_SQUARES] * per_coverage - pc_square(means[LEVEL] * per_coverage), 0) /
        3;
    projection->xx = means[XX];
    projection->xy = means[XY];
    projection->yy = means[YY];
    projection->xr = means[XR];
    projection->yr = means[YR];
}

void PC_KERNEL(pc_compare_patch_kernel)(const struct pc_views *views, int level, float tolerance,
                                        struct pc_texture_projections *projections)
{
    struct pc_lanes_observation observations[PC_MOST_VIEWS];
    struct gradients gradients[PC_MOST_VIEWS];
    float sums[PC_MOST_VIEWS][SUMS][PC_MAX_LANES], scale = 1 / (float)(1 << level);
    int count = projections->count, points = level ? PC_MAX_LANES : PC_POINTS_A_PATCH;
    struct pc_texture_projection *all = projections->items;
    for (int i = 0; i < count; i++) {
        pc_prefetch(&all[i], sizeof *all);
        pc_prefetch(&projections->points[i], sizeof *projections->points);
    }
    for (int first = 0; first < points; first += PC_LANES) {
        for (int i = 0; i < count; i++)
            prefetch(&views->items[all[i].view].levels[level], scale, &all[i],
                     &projections->points[i], first);
        for (int i = 0; i < count; i++)
            observe(&views->items[all[i].view].levels[level], scale, &all[i],
                    &projections->points[i], first, &observations[i], &gradients[i]);
        struct targets targets = find_targets(projections, observations, tolerance);
        for (int i = 0; i < count; i++)
            add_terms(&observations[i], all[i].priority, &gradients[i], &targets, sums[i], first);
    }
    for (int i = 0; i < count; i++)
        keep_means(&all[i], sums[i], points);
}
