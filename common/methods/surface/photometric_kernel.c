/* A vertex at X, expected to look like c where a picture shows I, has the residual e = |I(X) - c|.
 * The Geman-McClure loss e^2 / (e^2 + s^2) saturates for one that is occluded or has fallen into
 * shadow. The terms are those of IRLS, with the lens taken as a pinhole in the Jacobian. */
#include "base/memory.h"
#include "methods/surface/colour_lanes.h"
#include "methods/surface/photometric_term.h"
#include "render/visibility_lanes.h"
#include "solve/robust.h"

static const float ROBUST_SCALE = 20;       /* s, in grey levels */
static const float SHADING_DISCOUNT = 0.7F; /* of a change in brightness */

/* Nearer to the contour than this cosine, a texel shows much that is behind the vertex. */
static const float LEAST_FACING = 0.25F;

/* A vector of vertices, some of which a view sees well. */
struct projection {
    int first;
    pc_floats weight; /* 0 for the others */
    pc_floats inverse_depth, ray_x, ray_y, x, y;
};

static bool project(const struct pc_photometric_term *term, const struct pc_surface_view *view,
                    int v, struct projection *at)
{
    pc_floats facing = pc_load(&view->visibility->facing[v]) - LEAST_FACING;
    pc_lanes3 expected =
        pc_unpack_texels(pc_load_ints((const int32_t *)&view->expected[term->level][v]));
    pc_mask counts = pc_less(pc_splat(0), facing) & pc_less(pc_splat(0), expected.y);
    if (!pc_any(counts))
        return false;
    pc_lanes3 world = pc_load3(&term->positions[v]);
    if (view->shifts)
        world = pc_add3(world, pc_load3(&view->shifts[v]));
    pc_lanes3 local = pc_lanes_local(view->camera, world);
    pc_floats inverse_depth = 1.0F / pc_lanes_max(local.z, pc_splat(1e-3F));
    pc_lanes3 ray = {local.x * inverse_depth, local.y * inverse_depth, local.z};
    pc_lanes3 pixel = pc_lanes_pixel(view->camera, ray);
    pc_floats weight = term->weight * (term->is_sparse ? 2.0F : 1.0F) * pc_load(&term->areas[v]);
    *at = (struct projection){v,
                              pc_select(counts, weight * facing, pc_splat(0)),
                              inverse_depth,
                              ray.x,
                              ray.y,
                              pixel.x,
                              pixel.y};
    return true;
}

static void add_to(float *sums, pc_floats value)
{
    pc_store(sums, pc_load(sums) + value);
}

static void add_vertices(const struct pc_surface_view *view, int level, const struct projection *at,
                         const struct pc_vertex_terms *terms)
{
    const struct pc_camera *camera = view->camera;
    pc_lanes3 expected =
        pc_unpack_texels(pc_load_ints((const int32_t *)&view->expected[level][at->first]));
    struct pc_texel_colour seen =
        pc_pyramid_sample(&view->pyramid, view->finest + level, at->x, at->y);
    pc_lanes3 error = pc_sub3(seen.colour, expected);
    pc_lanes3 shade = pc_brightness_axis(pc_centred(expected), SHADING_DISCOUNT);
    const float s2 = ROBUST_SCALE * ROBUST_SCALE;
    pc_floats robust =
        pc_geman_mcclure_weight(pc_shaded_dot(error, error, shade), pc_splat(s2)) * (1 / s2);
    pc_floats rate =
        at->inverse_depth * (pc_camera_focal(camera) / (float)(1 << (view->finest + level)));
    pc_floats weight = at->weight * robust * rate;
    pc_floats by_x = weight * pc_shaded_dot(error, seen.per_x, shade);
    pc_floats by_y = weight * pc_shaded_dot(error, seen.per_y, shade);
    pc_floats xx = weight * rate * pc_shaded_dot(seen.per_x, seen.per_x, shade);
    pc_floats xy = weight * rate * pc_shaded_dot(seen.per_x, seen.per_y, shade);
    pc_floats yy = weight * rate * pc_shaded_dot(seen.per_y, seen.per_y, shade);

    const pc_mat3 *axes = &camera->camera_from_world;
    pc_lanes3 right = pc_add_scaled3(pc_splat3(axes->x), pc_splat3(axes->z), -at->ray_x);
    pc_lanes3 down = pc_add_scaled3(pc_splat3(axes->y), pc_splat3(axes->z), -at->ray_y);
    const pc_floats x[] = {right.x, right.y, right.z}, y[] = {down.x, down.y, down.z};
    for (int i = 0, k = 0; i < 3; i++) {
        pc_floats with_x = xx * x[i] + xy * y[i], with_y = xy * x[i] + yy * y[i];
        add_to(&terms->gradient[i][at->first], by_x * x[i] + by_y * y[i]);
        for (int j = i; j < 3; j++)
            add_to(&terms->hessian[k++][at->first], with_x * x[j] + with_y * y[j]);
    }
}

/* The texels of each vector are asked for while the one before it is worked on. */
static void add_view(const struct pc_photometric_term *term, int camera, int first, int end)
{
    const struct pc_surface_view *view = &term->views[camera];
    struct projection projections[2];
    int count = 0;
    for (int v = first; v < end; v += PC_LANES) {
        struct projection *next = &projections[count % 2];
        if ((term->is_sparse && (v / PC_MAX_LANES + camera) % 2) || !project(term, view, v, next))
            continue;
        pc_prefetch_texels(&view->pyramid, view->finest + term->level, next->x, next->y);
        if (count++)
            add_vertices(view, term->level, &projections[count % 2], &term->terms);
    }
    if (count)
        add_vertices(view, term->level, &projections[(count - 1) % 2], &term->terms);
}

void PC_KERNEL(pc_photometric_term_kernel)(const struct pc_photometric_term *term, int first,
                                           int end)
{
    for (int i = 0; i < 3; i++)
        PC_ZERO(term->terms.gradient[i] + first, end - first);
    for (int k = 0; k < 6; k++)
        PC_ZERO(term->terms.hessian[k] + first, end - first);
    for (int c = 0; c < term->view_count; c++)
        if (term->views[c].sees)
            add_view(term, c, first, end);
}

void PC_KERNEL(pc_vertex_texels_kernel)(const struct pc_surface_view *view, int level, int count,
                                        uint32_t *texels)
{
    for (int v = 0; v < count; v += PC_LANES) {
        pc_mask seen = pc_less(pc_splat(LEAST_FACING), pc_load(&view->visibility->facing[v]));
        pc_ints found = pc_splat_int(0);
        if (pc_any(seen)) {
            pc_lanes3 at = pc_load3_some(&view->visibility->raster.projected[v], count - v);
            pc_prefetch_texels(&view->pyramid, view->finest + level, at.x, at.y);
            pc_lanes3 colour =
                pc_pyramid_sample(&view->pyramid, view->finest + level, at.x, at.y).colour;
            found = pc_select_ints(seen, pc_pack_texels(colour), found);
        }
        pc_store_ints((int32_t *)&texels[v], found);
    }
}
