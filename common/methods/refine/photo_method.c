/* Coarse to fine. Sweeps along the normals, pooled over wide and then narrower areas, find roughly
 * where the cameras agree, however far off the mesh is. Gauss-Newton steps on blurred and then
 * sharp pictures finish to a fraction of a pixel, with the outlines and the shading joining in.
 * With subdivision, a few more steps run on the dense mesh. Lengths are in the relief's units,
 * about a pixel. */
#include "methods/refine/photo_method.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "mesh/morton.h"
#include "methods/refine/contour_term.h"

/* Evidence weighs about 1 for each square unit on an edge. Against that, the prior lets a fold a
 * few pixels wide form, bridges plain patches, and brings back to 0 within some tens of pixels. */
static const struct pc_displacement_prior PRIOR = {.stay = 1e-4F, .stretch = 0.03F, .bend = 3};

/* For each unit of outline. An edge of the picture may be a pattern's; a mask's is not. */
static const float MASK_WEIGHT = 0.3F, EDGE_WEIGHT = 0.15F, MASK_REACH = 4;

static const float RANGE = 0.035F;       /* of the root of the area: 5 cm on an adult */
static const float LAST_STRIDE = 1;      /* from there on, gradients lead the way */
static const float POOL_STRIDES = 5;     /* the radius that a sweep pools over */
static const float SWEEP_SPACING = 0.6F; /* between its samples, in such radii */
static const float SAMPLE_SPACING = 1.7F, SLACK = 0.5F; /* in texels */

/* Grey levels. A sweep is up to half a stride off, and so must forgive more. */
static const float SWEEP_NOISE = 20, FIRST_NOISE = 10, LEAST_NOISE = 1.5F, NOISE_FACTOR = 1.1F;

enum { MOST_SWEEPS = 6, BLURRED_STEPS = 2, SHARP_STEPS = 3, DENSE_STEPS = 3 };
enum { SWEEP_ITERATIONS = 24, STEP_ITERATIONS = 12 }; /* of the solver */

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
    pc_displacement_init(&stage->relief, base, frame->movable);
    pc_contour_mesh_init(&stage->contour_mesh, &stage->relief.mesh, frame->cameras);
    stage->order = order_triangles(base);
}

static void prepare(struct pc_photo_method *method, const struct pc_photo_frame *frame)
{
    int most = frame->stencil->triangle_count;
    pc_photo_views_init(&method->witnesses, frame->cameras, frame->coarse);
    prepare_stage(&method->coarse, frame->coarse, frame);
    if (frame->stencil->levels > 0) {
        pc_subdivide(frame->stencil, frame->coarse, &method->fine_base);
        prepare_stage(&method->fine, &method->fine_base, frame);
    }
    method->contours = PC_NEW(struct pc_contours, frame->cameras->count);
    method->terms = PC_NEW(struct pc_triangle_terms, most);
    method->looks = PC_NEW(struct pc_triangle_colour, most);
    method->discords = PC_NEW(float, most);
    method->sweep.triangles = PC_NEW(struct pc_sweep_costs, frame->coarse->triangle_count);
}

void pc_photo_method_free(struct pc_photo_method *method)
{
    for (int c = 0; method->contours && c < method->witnesses.cameras->count; c++)
        pc_contours_free(&method->contours[c]);
    for (int i = 0; i < 2; i++) {
        struct pc_photo_stage *stage = i ? &method->fine : &method->coarse;
        pc_displacement_free(&stage->relief);
        pc_contour_mesh_free(&stage->contour_mesh);
        free(stage->order);
    }
    for (int t = 0; t < method->scratch_count; t++)
        free(method->scratches[t]);
    pc_photo_views_free(&method->witnesses);
    pc_sweep_free(&method->sweep);
    pc_appearance_free(&method->appearance);
    pc_shading_free(&method->shading);
    pc_sliding_free(&method->slider);
    pc_blender_free(&method->blender);
    pc_mesh_free(&method->fine_base);
    PC_FREE(method->contours, method->outlined_heights, method->terms, method->looks,
            method->discords, method->scratches);
}

static struct pc_photo_consistency agreement_at(struct pc_photo_method *method,
                                                const struct pc_photo_stage *stage, int level,
                                                float spacing)
{
    int camera_count = method->witnesses.cameras->count;
    for (PC_RESERVE(method->scratches, pc_thread_count());
         method->scratch_count < pc_thread_count();)
        method->scratches[method->scratch_count++] =
            PC_NEW(float, (camera_count * PC_CONSISTENCY_VECTORS + 1) * PC_MAX_LANES);
    return (struct pc_photo_consistency){
        .relief = &stage->relief,
        .order = stage->order,
        .witness_count = camera_count,
        .witnesses = method->witnesses.items,
        .level = level,
        .spacing = spacing,
        .noise = method->noise,
        .slack = SLACK * (float)(1 << level),
    };
}

static struct pc_displacement_prior prior_of(const struct pc_photo_method *method)
{
    float stiffness = method->params.stiffness;
    return (struct pc_displacement_prior){PRIOR.stay * stiffness, PRIOR.stretch * stiffness,
                                          PRIOR.bend * stiffness};
}

static void sweep(struct pc_photo_method *method, float stride)
{
    struct pc_displacement_map *relief = &method->coarse.relief;
    float radius = POOL_STRIDES * stride;
    int level = pc_clamp((int)log2f(stride), 0, PC_PYRAMID_LEVELS - 1),
        end = pc_padded(relief->base.triangle_count);
    struct pc_photo_consistency job =
        agreement_at(method, &method->coarse, level, radius * SWEEP_SPACING);
    job.noise = SWEEP_NOISE;
    job.stride = stride;
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < end; first += RUN)
        PC_DISPATCH(pc_sweep_consistency)
    (&job, first, pc_min(first + RUN, end), method->scratches[pc_thread_index()],
     method->sweep.triangles);
    pc_displacement_clear(relief);
    pc_add_sweep_targets(&method->sweep, relief, stride, radius);
    pc_displacement_solve(relief, prior_of(method), SWEEP_ITERATIONS, stride * PC_SWEEP_MIDDLE);
    pc_displacement_apply(relief);
}

/* From the median disagreement, which falls as the surface comes right. */
static void estimate_noise(struct pc_photo_method *method, int triangle_count)
{
    enum { MOST_SAMPLES = 2000 };
    int count = 0;
    for (int t = 0; t < triangle_count; t += triangle_count / MOST_SAMPLES + 1)
        if (method->looks[t].weight > 1 && method->looks[t].discord > 0)
            method->discords[count++] = method->looks[t].discord;
    method->noise =
        pc_maxf(NOISE_FACTOR * sqrtf(pc_quantile(method->discords, count, 0.5F)), LEAST_NOISE);
}

static void find_outlines(struct pc_photo_method *method, struct pc_photo_stage *stage)
{
    const struct pc_photo_views *witnesses = &method->witnesses;
    struct pc_displacement_map *relief = &stage->relief;
    pc_contour_mesh_update(&stage->contour_mesh);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < witnesses->cameras->count; c++)
        if (witnesses->masks)
            pc_match_silhouette(&method->contours[c], &stage->contour_mesh,
                                witnesses->items[c].camera, &witnesses->masks->images[c],
                                MASK_REACH * relief->unit, relief->edge * relief->unit);
        else
            pc_match_picture_edges(&method->contours[c], &stage->contour_mesh, &witnesses->items[c],
                                   &witnesses->visibilities[c].raster, relief->unit, method->noise);
    PC_RESERVE(method->outlined_heights, relief->base.vertex_count);
    PC_COPY(method->outlined_heights, relief->heights, relief->base.vertex_count);
}

static void take_step(struct pc_photo_method *method, struct pc_photo_stage *stage, int level,
                      bool is_first)
{
    struct pc_displacement_map *relief = &stage->relief;
    float texel = (float)(1 << level);
    struct pc_photo_consistency job = agreement_at(method, stage, level, SAMPLE_SPACING * texel);
    int end = pc_padded(relief->base.triangle_count);
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < end; first += RUN)
        PC_DISPATCH(pc_linearise_consistency)
    (&job, first, pc_min(first + RUN, end), method->scratches[pc_thread_index()], method->terms,
     method->looks);
    estimate_noise(method, relief->base.triangle_count);
    if (level == 0 && method->params.shading > 0) {
        if (is_first) {
            pc_appearance_gather(&method->appearance, &relief->mesh, method->looks);
            pc_estimate_shading(&method->shading, relief, &method->appearance);
        }
        pc_add_shading_terms(&method->shading, relief, &method->appearance, method->params.shading,
                             method->terms);
    }
    pc_displacement_clear(relief);
    pc_displacement_add_terms(relief, method->terms);
    for (int c = 0; c < job.witness_count; c++)
        pc_add_contour_targets(relief, &method->contours[c], method->outlined_heights,
                               method->witnesses.masks ? MASK_WEIGHT : EDGE_WEIGHT);
    pc_displacement_solve(relief, prior_of(method), STEP_ITERATIONS, texel);
    pc_displacement_apply(relief);
}

static void descend(struct pc_photo_method *method, struct pc_photo_stage *stage, int level,
                    int steps)
{
    find_outlines(method, stage);
    for (int step = 0; step < steps; step++)
        take_step(method, stage, level, step == 0);
}

static void slide(struct pc_photo_method *method, const struct pc_photo_frame *frame)
{
    const struct pc_photo_views *witnesses = &method->witnesses;
    struct pc_displacement_map *relief = &method->coarse.relief;
    pc_blender_prepare(&method->blender, &relief->mesh, frame->cameras, witnesses->visibilities,
                       frame->pictures, frame->masks, witnesses->gains);
    pc_correct_sliding(&method->slider, relief, frame->coarse, &method->blender, frame->reference,
                       method->params.sliding);
    pc_photo_views_update(&method->witnesses, relief);
}

/* The dense relief starts as the coarse one, on the same base. */
static void subdivide(struct pc_photo_method *method, const struct pc_subdivision *stencil)
{
    const struct pc_displacement_map *coarse = &method->coarse.relief;
    struct pc_displacement_map *fine = &method->fine.relief;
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
    struct pc_photo_views *witnesses = &method->witnesses;
    struct pc_photo_stage *stage = &method->coarse;
    pc_box box = pc_box_of(frame->coarse->positions, frame->coarse->vertex_count);
    pc_displacement_start(&stage->relief, frame->coarse,
                          pc_cameras_pixel_size(frame->cameras, pc_box_middle(box)));
    float range = (method->params.range > 0 ? method->params.range
                                            : RANGE * sqrtf(pc_mesh_area(frame->coarse))) /
                  stage->relief.unit;
    pc_photo_views_start(witnesses, frame->pictures, frame->masks, &stage->relief, range);

    float stride = range / (PC_SWEEP_MIDDLE - 1);
    for (int i = 0; i == 0 || (i < MOST_SWEEPS && stride > LAST_STRIDE); i++) {
        sweep(method, stride);
        pc_photo_views_update(witnesses, &stage->relief);
        stride /= 2;
    }
    method->noise = FIRST_NOISE;
    descend(method, stage, 1, BLURRED_STEPS);
    pc_photo_views_update(witnesses, &stage->relief);
    if (method->params.sliding > 0)
        slide(method, frame);
    descend(method, stage, 0, SHARP_STEPS);
    pc_photo_views_update(witnesses, &stage->relief);
    descend(method, stage, 0, SHARP_STEPS);
    if (frame->stencil->levels > 0) {
        subdivide(method, frame->stencil);
        stage = &method->fine;
        pc_photo_views_update(witnesses, &stage->relief);
        descend(method, stage, 0, DENSE_STEPS);
    }
    pc_blend_vertices(&method->blender, &stage->relief.mesh, frame->cameras,
                      witnesses->visibilities, frame->pictures, frame->masks, witnesses->gains);
    return &stage->relief;
}
