/* Each vertex moves by a height h along its normal. Lengths are in units of a pixel's size on the
 * subject, and colours in grey levels. With rho(x) = log(1 + x), the Cauchy loss, a frame minimises
 *
 *   E(h) = int 1 / max(W, 1) sum_{a<b} w_a w_b c_ab rho(|I_a - I_b|^2 / v) dA   photo-consistency
 *        + shading 0.15 t int m rho(e^2 / 0.05^2) dA                            shape from shading
 *        + k sum_edges l (rho(d_1^2) + rho(d_2^2))                              occluding contours
 *        + stiffness int 1e-4 h^2 + 0.03 |grad h|^2 + 3 (laplace h)^2 dA        prior
 *
 * I_a   camera a's gain-corrected luma and chroma at the point
 * w_a   its view weight, from 0 to 1, by visibility and angle; W is their sum
 * c_ab  from 0 to 1, the share of the contrast that both cameras see
 * v     noise^2 + (half a texel)^2 |d(I_a - I_b) / dh|^2; the noise follows the median residual
 * e     the log brightness that light and albedo leave unexplained, on the sharp pictures only
 * t, m  from 0 to 1, the confidence in the light, and how uniform the material is
 * l, d  a contour edge's length, and the distance of each end from the outline in that camera
 * k     0.5 for the border of a mask, or 0.15 times the confidence in an edge of the picture
 *
 * Nothing comes from another frame, so the light may change. A plane sweep along the normals, with
 * costs aggregated over wide and then narrower areas, gives the start however far off the mesh is.
 * Gauss-Newton steps with IRLS weights, each solved by PCG, follow on blurred and then on sharp
 * pictures, and reach a fraction of a pixel. All that is done on a coarsened mesh. The last steps
 * are on the finest one that the pictures resolve, and with subdivision on the dense one too.
 * Sliding correction and the temporal filter are separate steps. */
#include "methods/refine/photo_method.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "methods/refine/contour_term.h"

/* The data weigh about 1 for each square unit on an edge. Against that, the prior lets a fold a few
 * pixels wide form, bridges plain patches, and decays to 0 within some tens of pixels. */
static const struct pc_displacement_prior PRIOR = {.offset = 1e-4F, .stretch = 0.03F, .bend = 3};

/* For each unit of contour. An edge in the picture may belong to a pattern; a mask's cannot. */
static const float MASK_WEIGHT = 0.5F, EDGE_WEIGHT = 0.15F, MASK_SEARCH_RADIUS = 4;

static const float RANGE = 0.035F;          /* of the root of the area: 5 cm on an adult */
static const float LAST_STRIDE = 1;         /* from there on, Gauss-Newton converges */
static const float AGGREGATION_STRIDES = 5; /* the radius that a sweep aggregates over */
static const float SWEEP_SPACING = 0.6F;    /* between its samples, in such radii */
static const float SLACK = 0.5F;            /* texels */

/* A run of Gauss-Newton steps. Those that others follow can do with fewer samples. */
struct steps {
    int level;     /* of the pyramids */
    float spacing; /* units between samples */
};

static const struct steps BLURRED = {1, 4.4F}, SPARSE = {0, 3.2F}, SHARP = {0, 2.2F};

/* The most square units for a triangle of a coarsened mesh: in the first steps, and in the last.
 * The prior and the pyramid's blur leave little that the second could miss. */
static const float ROUGH_AREA = 100, FINE_AREA = 10;

/* IRLS overstates the curvature of the loss, and noise that of the pictures, so its steps fall
 * short. This share of its Hessian reaches the same minimum in about half as many. */
static const float HESSIAN_SHARE = 0.6F;

/* A mean step in texels. Each is about a third of the last, so little is then left to gain. */
static const float CONVERGED = 0.1F;

/* Grey levels. A sweep is up to half a stride off, and so needs a wider scale. */
static const float SWEEP_NOISE = 20, FIRST_NOISE = 10, MIN_NOISE = 1.5F, NOISE_FACTOR = 1.1F;

enum { MAX_SWEEPS = 6, MIN_STEPS = 2, MAX_STEPS = 4 };
enum { SWEEP_ITERATIONS = 24, STEP_ITERATIONS = 12 }; /* of PCG */

enum { RUN = 16 * PC_MAX_LANES }; /* triangles that a thread takes at a time */

struct pc_photo_params pc_photo_defaults(void)
{
    return (struct pc_photo_params){.stiffness = 1, .shading = 1, .smoothing = 1};
}

static void prepare(struct pc_photo_method *method, const struct pc_photo_frame *frame)
{
    int most = frame->stencil->triangle_count;
    pc_photo_views_init(&method->views, frame->cameras, frame->coarse);
    pc_mesh_levels_init(&method->levels, frame->coarse, frame->stencil, frame->movable,
                        frame->cameras);
    method->contours = PC_NEW(struct pc_contours, frame->cameras->count);
    method->terms = PC_NEW(struct pc_triangle_terms, most);
    method->triangle_colours = PC_NEW(struct pc_triangle_colour, most);
    method->squared_residuals = PC_NEW(float, most);
    method->sweep.triangles = PC_NEW(struct pc_sweep_costs, frame->coarse->triangle_count);
}

void pc_photo_method_free(struct pc_photo_method *method)
{
    for (int c = 0; method->contours && c < method->views.cameras->count; c++)
        pc_contours_free(&method->contours[c]);
    pc_mesh_levels_free(&method->levels);
    pc_photo_views_free(&method->views);
    pc_sweep_free(&method->sweep);
    pc_appearance_free(&method->appearance);
    pc_shading_free(&method->shading);
    pc_sliding_free(&method->sliding);
    pc_blender_free(&method->blender);
    PC_FREE(method->contours, method->contour_heights, method->terms, method->triangle_colours,
            method->squared_residuals, method->scratch);
}

static struct pc_photo_consistency consistency_at(struct pc_photo_method *method,
                                                  const struct pc_mesh_level *mesh_level, int level)
{
    int camera_count = method->views.cameras->count;
    method->scratch_size = (camera_count * PC_CONSISTENCY_VECTORS + 1) * PC_MAX_LANES;
    PC_RESERVE(method->scratch, pc_thread_count() * method->scratch_size);
    return (struct pc_photo_consistency){
        .map = &mesh_level->map,
        .batches = &mesh_level->batches,
        .view_count = camera_count,
        .views = method->views.items,
        .level = level,
        .noise = method->noise,
        .hessian_share = HESSIAN_SHARE,
        .slack = SLACK * (float)(1 << level),
    };
}

static struct pc_displacement_prior prior_of(const struct pc_photo_method *method)
{
    float stiffness = method->params.stiffness;
    return (struct pc_displacement_prior){PRIOR.offset * stiffness, PRIOR.stretch * stiffness,
                                          PRIOR.bend * stiffness};
}

static void sweep(struct pc_photo_method *method, float stride)
{
    struct pc_mesh_level *mesh_level = pc_mesh_levels_prepare(&method->levels);
    struct pc_displacement_map *map = &mesh_level->map;
    float radius = AGGREGATION_STRIDES * stride;
    pc_batch_triangles(&mesh_level->batches, map, method->views.seen_by, radius * SWEEP_SPACING);
    int level = pc_clamp((int)log2f(stride), 0, PC_PYRAMID_LEVELS - 1),
        end = mesh_level->batches.count;
    struct pc_photo_consistency job = consistency_at(method, mesh_level, level);
    job.noise = SWEEP_NOISE;
    job.stride = stride;
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < end; first += RUN)
        PC_DISPATCH(pc_sweep_consistency)
    (&job, first, pc_min(first + RUN, end),
     &method->scratch[pc_thread_index() * method->scratch_size], method->sweep.triangles);
    pc_displacement_clear(map);
    pc_add_sweep_targets(&method->sweep, map, stride, radius);
    pc_displacement_solve(map, prior_of(method), SWEEP_ITERATIONS, stride * PC_SWEEP_MIDDLE);
    pc_displacement_apply(map);
}

/* From the median residual, which falls as the surface converges. */
static void estimate_noise(struct pc_photo_method *method, int triangle_count)
{
    enum { MAX_SAMPLES = 2000 };
    int count = 0;
    for (int t = 0; t < triangle_count; t += triangle_count / MAX_SAMPLES + 1)
        if (method->triangle_colours[t].weight > 1 &&
            method->triangle_colours[t].squared_residual > 0)
            method->squared_residuals[count++] = method->triangle_colours[t].squared_residual;
    method->noise = pc_maxf(
        NOISE_FACTOR * sqrtf(pc_quantile(method->squared_residuals, count, 0.5F)), MIN_NOISE);
}

static void match_contours(struct pc_photo_method *method, struct pc_mesh_level *mesh_level)
{
    struct pc_photo_views *views = &method->views;
    struct pc_displacement_map *map = &mesh_level->map;
    pc_contour_mesh_update(&mesh_level->contour_mesh);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->cameras->count; c++) {
        struct pc_mesh mesh = pc_photo_view_mesh(views, c, &map->mesh);
        struct pc_contour_mesh exposed = mesh_level->contour_mesh;
        exposed.mesh = &mesh;
        if (views->masks)
            pc_match_silhouette(&method->contours[c], &exposed, views->items[c].camera,
                                &views->masks->images[c], MASK_SEARCH_RADIUS * map->unit,
                                map->edge * map->unit);
        else
            pc_match_picture_edges(&method->contours[c], &exposed, &views->items[c],
                                   &views->visibilities[c].raster, map->unit, method->noise);
    }
    PC_RESERVE(method->contour_heights, map->base.vertex_count);
    PC_COPY(method->contour_heights, map->heights, map->base.vertex_count);
}

/* Returns the mean step, in texels. */
static float gauss_newton_step(struct pc_photo_method *method, struct pc_mesh_level *mesh_level,
                               int level, bool is_first)
{
    struct pc_displacement_map *map = &mesh_level->map;
    float texel = (float)(1 << level);
    struct pc_photo_consistency job = consistency_at(method, mesh_level, level);
    int end = mesh_level->batches.count;
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < end; first += RUN)
        PC_DISPATCH(pc_linearise_consistency)
    (&job, first, pc_min(first + RUN, end),
     &method->scratch[pc_thread_index() * method->scratch_size], method->terms,
     method->triangle_colours);
    estimate_noise(method, map->base.triangle_count);
    if (level == 0 && method->params.shading > 0) {
        if (is_first) {
            pc_appearance_gather(&method->appearance, &map->mesh, method->triangle_colours);
            pc_estimate_shading(&method->shading, map, &method->appearance);
        }
        pc_add_shading_terms(&method->shading, map, &method->appearance, method->params.shading,
                             method->terms);
    }
    pc_displacement_clear(map);
    pc_displacement_add_terms(map, method->terms);
    for (int c = 0; c < job.view_count; c++)
        pc_add_contour_targets(map, &method->contours[c], method->contour_heights,
                               method->views.masks ? MASK_WEIGHT : EDGE_WEIGHT);
    float step = pc_displacement_solve(map, prior_of(method), STEP_ITERATIONS, texel);
    pc_displacement_apply(map);
    return step / texel;
}

static void minimise(struct pc_photo_method *method, struct steps steps)
{
    struct pc_mesh_level *mesh_level = pc_mesh_levels_prepare(&method->levels);
    pc_batch_triangles(&mesh_level->batches, &mesh_level->map, method->views.seen_by,
                       steps.spacing);
    for (int step = 1; step <= MAX_STEPS; step++)
        if (gauss_newton_step(method, mesh_level, steps.level, step == 1) < CONVERGED &&
            step >= MIN_STEPS)
            break;
}

static struct pc_mesh_level *current_level(struct pc_photo_method *method)
{
    return &method->levels.items[method->levels.current];
}

static void update_views(struct pc_photo_method *method)
{
    pc_photo_views_shift(&method->views, &current_level(method)->shifts);
    pc_photo_views_update(&method->views, &current_level(method)->map);
}

/* Before a run of steps, on a surface that has changed by more than they would move it. */
static void update_views_and_contours(struct pc_photo_method *method)
{
    update_views(method);
    match_contours(method, pc_mesh_levels_prepare(&method->levels));
}

static void correct_sliding(struct pc_photo_method *method, const struct pc_photo_frame *frame)
{
    const struct pc_photo_views *views = &method->views;
    pc_mesh_levels_refine(&method->levels, 0); /* the reference's colours are on the given mesh */
    update_views_and_contours(method);
    minimise(method, BLURRED);
    struct pc_displacement_map *map = &current_level(method)->map;
    pc_blender_prepare(&method->blender, &map->mesh, frame->cameras, views->visibilities,
                       frame->pictures, frame->masks, views->gains);
    pc_correct_sliding(&method->sliding, map, frame->coarse, &method->blender, frame->reference,
                       method->params.sliding);
    update_views_and_contours(method);
}

/* A sweep resolves nothing smaller than the area that it aggregates over. */
static float area_for_sweep(float stride)
{
    return pc_maxf(pc_square(AGGREGATION_STRIDES * stride), ROUGH_AREA);
}

static void start_by_sweeps(struct pc_photo_method *method, const struct pc_photo_frame *frame)
{
    struct pc_mesh_levels *levels = &method->levels;
    pc_mesh_levels_start(levels, frame->coarse, frame->shifts);
    float range = (method->params.range > 0 ? method->params.range : RANGE * sqrtf(levels->area)) /
                  current_level(method)->map.unit;
    float stride = range / (PC_SWEEP_MIDDLE - 1);
    pc_mesh_levels_coarsen(levels, area_for_sweep(stride));
    pc_photo_views_shift(&method->views, &current_level(method)->shifts);
    pc_photo_views_start(&method->views, frame->pictures, frame->masks, &current_level(method)->map,
                         range);
    sweep(method, stride);
    for (int i = 1; i < MAX_SWEEPS && stride / 2 > LAST_STRIDE; i++) {
        stride /= 2;
        pc_mesh_levels_refine(levels, area_for_sweep(stride));
        update_views(method);
        sweep(method, stride);
    }
}

const struct pc_displacement_map *pc_photo_refine(struct pc_photo_method *method,
                                                  const struct pc_photo_frame *frame)
{
    if (!method->contours)
        prepare(method, frame);
    struct pc_mesh_levels *levels = &method->levels;
    start_by_sweeps(method, frame);
    method->noise = FIRST_NOISE;
    pc_mesh_levels_refine(levels, ROUGH_AREA);
    update_views_and_contours(method);
    minimise(method, BLURRED);
    if (method->params.sliding > 0)
        correct_sliding(method, frame);
    minimise(method, SPARSE);
    pc_mesh_levels_refine(levels, FINE_AREA);
    update_views_and_contours(method);
    minimise(method, SHARP);
    if (frame->stencil->levels > 0) {
        pc_mesh_levels_subdivide(levels);
        update_views_and_contours(method);
        minimise(method, SHARP);
    }
    pc_displacement_average_hessians(&current_level(method)->map);
    pc_mesh_levels_refine(levels, 0);

    /* The z-buffers of the last steps are near enough to tell which cameras see a vertex. */
    struct pc_displacement_map *map = &current_level(method)->map;
    pc_blend_vertices(&method->blender, &map->mesh, frame->cameras, method->views.visibilities,
                      frame->pictures, frame->masks, method->views.gains);
    return map;
}
