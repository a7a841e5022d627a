/* A triangle is sampled at the centres of its side^2 equal parts. For each sample and each pair of
 * cameras a, b that see it, the residual is the difference of their colours there, r = I_a - I_b.
 * Its Jacobian J by the height comes from the pictures' gradients along the projected normal.
 *
 * The pair has the Cauchy loss log(1 + |r|^2 / v), with v = noise^2 + slack^2 |J|^2, and so the
 * IRLS weight 1 / (v + |r|^2). An edge then counts the same however strong its contrast, and a
 * highlight or an occluded point counts next to nothing. A true match shows its contrast to both
 * cameras. Contrast that is faint, or that one alone sees, is noise or an outline, and is faded
 * out. */
#include "camera/camera_lanes.h"
#include "image/pyramid_lanes.h"
#include "methods/refine/consistency.h"
#include "solve/robust.h"

/* Video keeps chroma at half the resolution, and compresses it harder. */
static const float CHROMA_SHARE = 0.2F;

/* The lesser contrast of a pair must exceed these shares of their sum, and of the squared noise. */
static const float ONE_SIDED = 0.07F, FAINT = 0.02F;

/* The batch's triangles in one camera: each corner in texels, and its motion for a unit's rise. */
struct projection {
    pc_floats x[3], y[3], dx[3], dy[3], weight;
    pc_lanes3 colour, jacobian; /* of the current sample */
    pc_floats contrast;         /* its squared gradient, in any direction */
    const struct pc_pyramid_level *level;
};

_Static_assert(sizeof(struct projection) <= PC_CONSISTENCY_VECTORS * PC_MAX_LANES * sizeof(float),
               "");

struct batch {
    const int32_t *triangles;
    int projection_count;
    struct projection *projections;
    pc_floats total_weight, area; /* the area in square units */
    pc_floats side, sample_count;
    int max_samples;
};

static PC_INLINE void project_batch(const struct pc_photo_consistency *job,
                                    const struct pc_photo_view *view, int32_t vertices[3][PC_LANES],
                                    const pc_lanes3 corners[3], const pc_lanes3 raised[3],
                                    struct projection *projection)
{
    int level =
        pc_clamp((int)((float)job->level + view->level_offset + 0.5F), 0, PC_PYRAMID_LEVELS - 1);
    struct pc_window window = view->pyramid.window;
    float scale = 1 / (float)(1 << level);
    projection->level = &view->pyramid.levels[level];
    for (int c = 0; c < 3; c++) {
        pc_lanes3 corner = corners[c], above = raised[c];
        if (view->shifts) {
            pc_lanes3 shift = pc_gather3(view->shifts, vertices[c], 1);
            corner = pc_add3(corner, shift);
            above = pc_add3(above, shift);
        }
        pc_lanes3 at = pc_lanes_project(view->camera, corner),
                  raised_at = pc_lanes_project(view->camera, above);
        pc_mask seen = pc_less(pc_splat(0), projection->weight);
        projection->x[c] = pc_select(seen, (at.x - (float)window.left) * scale, pc_splat(0));
        projection->y[c] = pc_select(seen, (at.y - (float)window.top) * scale, pc_splat(0));
        projection->dx[c] = pc_select(seen, (raised_at.x - at.x) * scale, pc_splat(0));
        projection->dy[c] = pc_select(seen, (raised_at.y - at.y) * scale, pc_splat(0));
    }
}

/* Prefetches a column of texels through each triangle. The samples would miss the cache in turn. */
static PC_INLINE void prefetch_texels(const struct projection *projection)
{
    const float max_rows = 16;
    const struct pc_pyramid_level *level = projection->level;
    float right = (float)level->width - 1, last = (float)level->height - 1;
    pc_ints column = pc_to_ints(pc_lanes_clamp(
        (projection->x[0] + projection->x[1] + projection->x[2]) * (1.0F / 3), 0, right));
    pc_floats row = pc_lanes_clamp(
        pc_lanes_min(projection->y[0], pc_lanes_min(projection->y[1], projection->y[2])), 0, last);
    pc_floats lowest =
        pc_lanes_max(projection->y[0], pc_lanes_max(projection->y[1], projection->y[2])) + 1;
    pc_floats end = pc_lanes_clamp(pc_lanes_min(lowest, row + max_rows), 0, last);
    while (pc_any(pc_less(row, end))) {
        int32_t places[PC_LANES];
        pc_store_ints(places, pc_to_ints(pc_lanes_min(row, end)) * level->width + column);
        for (int lane = 0; lane < PC_LANES; lane++)
            __builtin_prefetch(&level->texels[places[lane]]);
        row += 1;
    }
}

static PC_INLINE struct batch set_up(const struct pc_photo_consistency *job, int first,
                                     void *scratch)
{
    const struct pc_displacement_map *map = job->map;
    struct batch batch = {.triangles = &job->batches->triangles[first],
                          .projections =
                              (struct projection *)((char *)scratch + (-(uintptr_t)scratch &
                                                                       (sizeof(pc_floats) - 1)))};
    pc_ints words[3];
    int32_t vertices[3][PC_LANES];
    pc_lanes3 corners[3], raised[3];
    pc_gather_triples(map->mesh.triangles, batch.triangles, 1, words);
    for (int c = 0; c < 3; c++) {
        pc_store_ints(vertices[c], words[c]);
        corners[c] = pc_gather3(map->mesh.positions, vertices[c], 1);
        raised[c] = pc_add_scaled3(corners[c], pc_gather3(map->base.normals, vertices[c], 1),
                                   pc_splat(map->unit));
    }
    pc_lanes3 u = pc_sub3(corners[1], corners[0]), v = pc_sub3(corners[2], corners[0]);
    pc_floats squared = pc_dot3(u, u) * pc_dot3(v, v) - pc_dot3(u, v) * pc_dot3(u, v);
    batch.area = pc_lanes_sqrt(pc_lanes_max(squared, pc_splat(0))) * (0.5F / pc_square(map->unit));

    batch.side = pc_load(&job->batches->sides[first]);
    batch.sample_count = batch.side * batch.side;
    while (pc_any(pc_less(pc_splat((float)batch.max_samples), batch.sample_count)))
        batch.max_samples++;

    pc_camera_bits views = job->batches->views[first / PC_MAX_LANES];
    for (const struct pc_photo_view *view = job->views; view < job->views + job->view_count;
         view++) {
        pc_floats weight =
            pc_splat(view->is_usable && (views & pc_camera_bit((int)(view - job->views))));
        for (int c = 0; c < 3 && pc_any(pc_less(pc_splat(0), weight)); c++)
            weight = pc_lanes_min(weight, pc_gather_listed(view->weights, vertices[c]));
        if (!pc_any(pc_less(pc_splat(0), weight)))
            continue;
        struct projection *projection = &batch.projections[batch.projection_count++];
        projection->weight = weight;
        batch.total_weight += weight;
        project_batch(job, view, vertices, corners, raised, projection);
        prefetch_texels(projection);
    }
    return batch;
}

/* Sets the corners' weights at sample number `index`, and returns its share of the triangle: 0 if
 * the triangle has fewer. Of the side x side cells of a parallelogram, those
 * past its diagonal fold back into the triangle as the parts that point down. */
static inline pc_floats locate_sample(const struct batch *batch, int index, pc_floats weights[3])
{
    pc_floats j = pc_lanes_floor(((float)index + 0.5F) / batch->side),
              i = (float)index - j * batch->side;
    pc_floats u = (i + 1.0F / 3) / batch->side, v = (j + 1.0F / 3) / batch->side;
    pc_mask folded = pc_at_most(batch->side, i + j);
    weights[1] = pc_select(folded, 1.0F - u, u);
    weights[2] = pc_select(folded, 1.0F - v, v);
    weights[0] = 1.0F - weights[1] - weights[2];
    return pc_select(pc_less(j, batch->side), 1.0F / batch->sample_count, pc_splat(0));
}

static inline pc_floats mix(const pc_floats corners[3], const pc_floats weights[3])
{
    return corners[0] * weights[0] + corners[1] * weights[1] + corners[2] * weights[2];
}

static inline pc_floats colour_dot(pc_lanes3 a, pc_lanes3 b)
{
    return a.x * b.x + CHROMA_SHARE * (a.y * b.y + a.z * b.z);
}

/* Sums over the pairs of cameras, for one sample. */
struct pair_sums {
    pc_floats hessian, rhs, squared_residual, pairs;
};

static inline struct pair_sums compare_views(const struct pc_photo_consistency *job,
                                             const struct batch *batch)
{
    struct pair_sums sum = {0};
    float noise = pc_square(job->noise), slack = pc_square(job->slack);
    float faint = FAINT * noise;
    for (const struct projection *a = batch->projections;
         a < batch->projections + batch->projection_count; a++)
        for (const struct projection *b = batch->projections; b < a; b++) {
            pc_lanes3 r = pc_sub3(a->colour, b->colour), j = pc_sub3(a->jacobian, b->jacobian);
            pc_floats rr = colour_dot(r, r), jj = colour_dot(j, j), pair = a->weight * b->weight;
            pc_floats shared = pc_lanes_min(a->contrast, b->contrast);
            /* The Cauchy weight is written out, to share one division with the contrast's. */
            pc_floats weight = pair * shared /
                               ((shared + ONE_SIDED * (a->contrast + b->contrast) + faint) *
                                (noise + slack * jj + rr));
            sum.hessian += weight * jj;
            sum.rhs -= weight * colour_dot(j, r);
            sum.squared_residual += pair * rr;
            sum.pairs += pair;
        }
    return sum;
}

static inline void read_views(struct batch *batch, const pc_floats weights[3], pc_floats part,
                              pc_lanes3 *colour_sum)
{
    for (struct projection *projection = batch->projections;
         projection < batch->projections + batch->projection_count; projection++) {
        struct pc_texel_colour texel = pc_interpolate_texels(
            projection->level, mix(projection->x, weights), mix(projection->y, weights));
        projection->colour = texel.colour;
        projection->contrast =
            colour_dot(texel.per_x, texel.per_x) + colour_dot(texel.per_y, texel.per_y);
        projection->jacobian = pc_add_scaled3(
            pc_add_scaled3((pc_lanes3){0}, texel.per_x, mix(projection->dx, weights)), texel.per_y,
            mix(projection->dy, weights));
        *colour_sum = pc_add_scaled3(*colour_sum, texel.colour, part * projection->weight);
    }
}

/* Writes `count` vectors as a run of floats for each lane's triangle. */
static void scatter(const pc_floats *vectors, int count, const int32_t *triangles, void *records)
{
    float values[PC_SWEEP_STEPS][PC_LANES];
    for (int i = 0; i < count; i++)
        pc_store(values[i], vectors[i]);
    for (int lane = 0; lane < PC_LANES; lane++)
        for (int i = 0; i < count; i++)
            ((float *)records)[(ptrdiff_t)triangles[lane] * count + i] = values[i][lane];
}

void PC_KERNEL(pc_linearise_consistency)(const struct pc_photo_consistency *job, int first, int end,
                                         void *scratch, struct pc_triangle_terms *terms,
                                         struct pc_triangle_colour *triangle_colours)
{
    enum { DIAGONAL = 0, ACROSS = 3, RHS = 6, TERMS = 9 };

    for (; first < end; first += PC_LANES) {
        struct batch batch = set_up(job, first, scratch);
        /* Pairs grow as the square of the cameras, and their information only as their number. */
        pc_floats share = batch.area / (pc_lanes_max(batch.total_weight, pc_splat(1)));
        pc_floats sums[TERMS] = {0}, squared_residual = {0}, pairs = {0};
        pc_lanes3 colour = {0};
        for (int s = 0; s < batch.max_samples; s++) {
            pc_floats w[3], part = locate_sample(&batch, s, w);
            read_views(&batch, w, part, &colour);
            struct pair_sums sample = compare_views(job, &batch);
            sample.hessian *= job->hessian_share;
            for (int c = 0; c < 3; c++) {
                sums[DIAGONAL + c] += part * share * sample.hessian * (w[c] * w[c]);
                sums[ACROSS + c] += part * share * sample.hessian * (w[c] * w[(c + 1) % 3]);
                sums[RHS + c] += part * share * sample.rhs * w[c];
            }
            squared_residual += part * sample.squared_residual;
            pairs += part * sample.pairs;
        }
        pc_floats mean = 1.0F / pc_lanes_max(batch.total_weight, pc_splat(1e-12F));
        const pc_floats record[] = {colour.x * mean, colour.y * mean - 512.0F,
                                    colour.z * mean - 512.0F, batch.total_weight,
                                    squared_residual / pc_lanes_max(pairs, pc_splat(1e-12F))};
        scatter(sums, TERMS, batch.triangles, terms);
        scatter(record, sizeof *triangle_colours / sizeof(float), batch.triangles,
                triangle_colours);
    }
}

/* The Geman-McClure loss, summed over the pairs: 0 for one colour, towards 1 for unrelated ones. */
static inline pc_floats sweep_cost(const struct pc_photo_consistency *job,
                                   const struct batch *batch, const pc_floats weights[3],
                                   float height)
{
    for (struct projection *projection = batch->projections;
         projection < batch->projections + batch->projection_count; projection++)
        projection->colour = pc_nearest_texels(
            projection->level, mix(projection->x, weights) + height * mix(projection->dx, weights),
            mix(projection->y, weights) + height * mix(projection->dy, weights));
    float scale = pc_square(job->noise);
    pc_floats cost = {0};
    for (const struct projection *a = batch->projections;
         a < batch->projections + batch->projection_count; a++)
        for (const struct projection *b = batch->projections; b < a; b++) {
            pc_lanes3 r = pc_sub3(a->colour, b->colour);
            pc_floats rr = colour_dot(r, r);
            cost += a->weight * b->weight * pc_geman_mcclure_loss(rr, pc_splat(scale));
        }
    return cost * (1 / scale);
}

void PC_KERNEL(pc_sweep_consistency)(const struct pc_photo_consistency *job, int first, int end,
                                     void *scratch, struct pc_sweep_costs *costs)
{
    for (; first < end; first += PC_LANES) {
        struct batch batch = set_up(job, first, scratch);
        pc_floats sums[PC_SWEEP_STEPS] = {0}, pairs = batch.total_weight * batch.total_weight;
        for (int i = 0; i < batch.projection_count; i++)
            pairs -= batch.projections[i].weight * batch.projections[i].weight;
        pc_floats share = 1.0F / (pc_lanes_max(pairs * 0.5F, pc_splat(1)));
        for (int s = 0; s < batch.max_samples && batch.projection_count > 1; s++) {
            pc_floats w[3], part = locate_sample(&batch, s, w);
            for (int step = 0; step < PC_SWEEP_STEPS; step++)
                sums[step] +=
                    part * share *
                    sweep_cost(job, &batch, w, job->stride * (float)(step - PC_SWEEP_MIDDLE));
        }
        scatter(sums, PC_SWEEP_STEPS, batch.triangles, costs);
    }
}
