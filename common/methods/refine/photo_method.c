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
 * k     1 for the border of a mask, or 0.15 times the confidence in an edge of the picture
 *
 * Nothing comes from another frame, so the light may change. A plane sweep along the normals, with
 * costs aggregated over wide and then narrower areas, gives the start however far off the mesh is.
 * Gauss-Newton steps with IRLS weights, each solved by PCG, follow on blurred and then on sharp
 * pictures, and reach a fraction of a pixel. With subdivision, a few more run on the dense mesh.
 * Sliding correction and the temporal filter are separate steps. */
#include "methods/refine/photo_method.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "mesh/morton.h"
#include "methods/refine/contour_term.h"

/* The data weigh about 1 for each square unit on an edge. Against that, the prior lets a fold a few
 * pixels wide form, bridges plain patches, and decays to 0 within some tens of pixels. */
static const struct pc_displacement_prior PRIOR = {.offset = 1e-4F, .stretch = 0.03F, .bend = 3};

/* For each unit of contour. An edge in the picture may belong to a pattern; a mask's cannot. */
static const float MASK_WEIGHT = 1, EDGE_WEIGHT = 0.15F, MASK_SEARCH_RADIUS = 4;

static const float RANGE = 0.035F;          /* of the root of the area: 5 cm on an adult */
static const float LAST_STRIDE = 1;         /* from there on, Gauss-Newton converges */
static const float AGGREGATION_STRIDES = 5; /* the radius that a sweep aggregates over */
static const float SWEEP_SPACING = 0.6F;    /* between its samples, in such radii */
static const float SAMPLE_SPACING = 1.7F, SLACK = 0.5F; /* in texels */

/* Grey levels. A sweep is up to half a stride off, and so needs a wider scale. */
static const float SWEEP_NOISE = 20, FIRST_NOISE = 10, MIN_NOISE = 1.5F, NOISE_FACTOR = 1.1F;

enum { MAX_SWEEPS = 6, BLURRED_STEPS = 2, SHARP_STEPS = 3, DENSE_STEPS = 3 };
enum { SWEEP_ITERATIONS = 24, STEP_ITERATIONS = 12 }; /* of PCG */

enum { RUN = 16 * PC_MAX_LANES }; /* triangles that a thread takes at a time */

struct pc_photo_params pc_photo_defaults(void)
{
    return (struct pc_photo_params){.stiffness = 1, .shading = 1, .smoothing = 1};
}

static int by_value(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* Neighbours are seen by the same cameras, and triangles of one size take as many samples. Both
 * keep the kernels' lanes full. */
static int32_t *order_triangles(const struct pc_mesh *mesh)
{
    enum { NEIGHBOURHOOD = 32 };
    int count = mesh->triangle_count;
    pc_vec3 *corners = PC_NEW(pc_vec3, count);
    for (int t = 0; t < count; t++)
        corners[t] = mesh->positions[mesh->triangles[t].corner[0]];
    uint64_t *keys = pc_morton_keys(corners, count);
    for (int i = 0; i < count; i++) {
        uint32_t t = (uint32_t)keys[i], size; /* the bits of a positive float rise with it */
        float area = pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[t]));
        memcpy(&size, &area, sizeof size);
        keys[i] = (uint64_t)size << 32 | t;
    }
    for (int first = 0; first < count; first += NEIGHBOURHOOD)
        qsort(&keys[first], (size_t)pc_min(NEIGHBOURHOOD, count - first), sizeof *keys, by_value);
    int32_t *order = PC_NEW(int32_t, pc_padded(count));
    for (int i = 0; i < pc_padded(count); i++)
        order[i] = (int32_t)(uint32_t)keys[pc_min(i, count - 1)];
    PC_FREE(corners, keys);
    return order;
}

static void prepare_stage(struct pc_photo_stage *stage, const struct pc_mesh *base,
                          const struct pc_photo_frame *frame)
{
    pc_displacement_init(&stage->map, base, frame->movable);
    pc_contour_mesh_init(&stage->contour_mesh, &stage->map.mesh, frame->cameras);
    stage->order = order_triangles(base);
}

static void prepare(struct pc_photo_method *method, const struct pc_photo_frame *frame)
{
    int most = frame->stencil->triangle_count;
    pc_photo_views_init(&method->views, frame->cameras, frame->coarse);
    prepare_stage(&method->coarse, frame->coarse, frame);
    if (frame->stencil->levels > 0) {
        pc_subdivide(frame->stencil, frame->coarse, &method->fine_base);
        prepare_stage(&method->fine, &method->fine_base, frame);
    }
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
    for (int i = 0; i < 2; i++) {
        struct pc_photo_stage *stage = i ? &method->fine : &method->coarse;
        pc_displacement_free(&stage->map);
        pc_contour_mesh_free(&stage->contour_mesh);
        free(stage->order);
    }
    pc_photo_views_free(&method->views);
    pc_sweep_free(&method->sweep);
    pc_appearance_free(&method->appearance);
    pc_shading_free(&method->shading);
    pc_sliding_free(&method->sliding);
    pc_blender_free(&method->blender);
    pc_mesh_free(&method->fine_base);
    PC_FREE(method->contours, method->contour_heights, method->terms, method->triangle_colours,
            method->squared_residuals, method->scratch);
}

static struct pc_photo_consistency consistency_at(struct pc_photo_method *method,
                                                  const struct pc_photo_stage *stage, int level,
                                                  float spacing)
{
    int camera_count = method->views.cameras->count;
    method->scratch_size = (camera_count * PC_CONSISTENCY_VECTORS + 1) * PC_MAX_LANES;
    PC_RESERVE(method->scratch, pc_thread_count() * method->scratch_size);
    return (struct pc_photo_consistency){
        .map = &stage->map,
        .order = stage->order,
        .view_count = camera_count,
        .views = method->views.items,
        .level = level,
        .spacing = spacing,
        .noise = method->noise,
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
    struct pc_displacement_map *map = &method->coarse.map;
    float radius = AGGREGATION_STRIDES * stride;
    int level = pc_clamp((int)log2f(stride), 0, PC_PYRAMID_LEVELS - 1),
        end = pc_padded(map->base.triangle_count);
    struct pc_photo_consistency job =
        consistency_at(method, &method->coarse, level, radius * SWEEP_SPACING);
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

static void match_contours(struct pc_photo_method *method, struct pc_photo_stage *stage)
{
    struct pc_photo_views *views = &method->views;
    struct pc_displacement_map *map = &stage->map;
    pc_contour_mesh_update(&stage->contour_mesh);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->cameras->count; c++) {
        struct pc_mesh mesh = pc_photo_view_mesh(views, c, &map->mesh);
        struct pc_contour_mesh exposed = stage->contour_mesh;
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

static void gauss_newton_step(struct pc_photo_method *method, struct pc_photo_stage *stage,
                              int level, bool is_first)
{
    struct pc_displacement_map *map = &stage->map;
    float texel = (float)(1 << level);
    struct pc_photo_consistency job = consistency_at(method, stage, level, SAMPLE_SPACING * texel);
    int end = pc_padded(map->base.triangle_count);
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
    pc_displacement_solve(map, prior_of(method), STEP_ITERATIONS, texel);
    pc_displacement_apply(map);
}

static void minimise(struct pc_photo_method *method, struct pc_photo_stage *stage, int level,
                     int steps)
{
    match_contours(method, stage);
    for (int step = 0; step < steps; step++)
        gauss_newton_step(method, stage, level, step == 0);
}

static void correct_sliding(struct pc_photo_method *method, const struct pc_photo_frame *frame)
{
    const struct pc_photo_views *views = &method->views;
    struct pc_displacement_map *map = &method->coarse.map;
    pc_blender_prepare(&method->blender, &map->mesh, frame->cameras, views->visibilities,
                       frame->pictures, frame->masks, views->gains);
    pc_correct_sliding(&method->sliding, map, frame->coarse, &method->blender, frame->reference,
                       method->params.sliding);
    pc_photo_views_update(&method->views, map);
}

/* The dense map starts as the coarse one, on the same base. */
static void subdivide(struct pc_photo_method *method, const struct pc_subdivision *stencil)
{
    const struct pc_displacement_map *coarse = &method->coarse.map;
    struct pc_displacement_map *fine = &method->fine.map;
    pc_subdivide(stencil, &coarse->base, &method->fine_base);
    pc_displacement_start(fine, &method->fine_base, coarse->unit);
    int given = coarse->base.vertex_count;
    PC_COPY(fine->heights, coarse->heights, given);
    for (int v = given; v < stencil->vertex_count; v++) {
        struct pc_edge_ends ends = stencil->parents[v - given];
        fine->heights[v] =
            fine->movable[v] ? (fine->heights[ends.first] + fine->heights[ends.second]) / 2 : 0;
    }
    pc_displacement_apply(fine);
}

const struct pc_displacement_map *pc_photo_refine(struct pc_photo_method *method,
                                                  const struct pc_photo_frame *frame)
{
    if (!method->contours)
        prepare(method, frame);
    struct pc_photo_views *views = &method->views;
    struct pc_photo_stage *stage = &method->coarse;
    pc_displacement_start(&stage->map, frame->coarse,
                          pc_cameras_pixel_size(frame->cameras, pc_mesh_middle(frame->coarse)));
    float range = (method->params.range > 0 ? method->params.range
                                            : RANGE * sqrtf(pc_mesh_area(frame->coarse))) /
                  stage->map.unit;
    pc_photo_views_shift(views, frame->shifts);
    pc_photo_views_start(views, frame->pictures, frame->masks, &stage->map, range);

    float stride = range / (PC_SWEEP_MIDDLE - 1);
    for (int i = 0; i == 0 || (i < MAX_SWEEPS && stride > LAST_STRIDE); i++) {
        sweep(method, stride);
        pc_photo_views_update(views, &stage->map);
        stride /= 2;
    }
    method->noise = FIRST_NOISE;
    minimise(method, stage, 1, BLURRED_STEPS);
    pc_photo_views_update(views, &stage->map);
    if (method->params.sliding > 0)
        correct_sliding(method, frame);
    minimise(method, stage, 0, SHARP_STEPS);
    pc_photo_views_update(views, &stage->map);
    minimise(method, stage, 0, SHARP_STEPS);
    if (frame->stencil->levels > 0) {
        subdivide(method, frame->stencil);
        stage = &method->fine;
        pc_photo_views_update(views, &stage->map);
        minimise(method, stage, 0, DENSE_STEPS);
    }
    if (views->items->shifts) { /* the blender knows only the frame's own time */
        pc_photo_views_shift(views, NULL);
        pc_photo_views_update(views, &stage->map);
    }
    pc_blend_vertices(&method->blender, &stage->map.mesh, frame->cameras, views->visibilities,
                      frame->pictures, frame->masks, views->gains);
    return &stage->map;
}
