/* Looking at points of the surface in a view, a point in each lane. */
#pragma once

#include "methods/texture/views.h"
#include "render/visibility_lanes.h"
#include "solve/robust.h"

static const float PC_LEAST_FACING = 0.1F; /* a cosine */

/* Where the points are in the view's picture, and the quality with which it sees them unless they
 * are occluded: 0 if it does not, about 1 squarely from a typical distance, and more from nearer.
 * False if it sees none. */
static PC_INLINE bool pc_lanes_find_in_view(const struct pc_texture_view *view, float pixel_size,
                                            pc_lanes3 position, pc_lanes3 normal, pc_lanes3 *at,
                                            pc_floats *quality)
{
    const struct pc_camera *camera = &view->camera;
    pc_lanes3 to_camera = pc_sub3(pc_splat3(camera->centre), position);
    pc_floats towards = pc_dot3(normal, to_camera), zero = pc_splat(0);
    if (!pc_any(pc_less(zero, towards)))
        return false;
    pc_floats inverse_distance = 1.0F / pc_lanes_sqrt(pc_dot3(to_camera, to_camera));
    pc_floats facing = (towards * inverse_distance - PC_LEAST_FACING) * (1 / (1 - PC_LEAST_FACING));
    *at = pc_lanes_project(camera, position);
    pc_mask seen = pc_less(zero, facing) & pc_lanes_in_view(camera, *at, 0);
    *quality =
        pc_select(seen, facing * inverse_distance * (pixel_size * pc_camera_focal(camera)), zero);
    return pc_any(seen);
}

/* That quality, or 0 where they are occluded. */
static PC_INLINE pc_floats pc_lanes_unless_occluded(const struct pc_texture_view *view,
                                                    pc_lanes3 at, pc_floats quality)
{
    return pc_select(pc_lanes_occluded(&view->depths, &view->camera, at), pc_splat(0), quality);
}

/* The views are far larger than the cache, and a gather waits for its misses. So the kernels first
 * ask for the words of all their views: here those at every step-th point, and below them. */
static PC_INLINE void pc_lanes_prefetch_words(const void *words, int width, int height, pc_floats x,
                                              pc_floats y, int step)
{
    struct pc_lanes_bilinear at = pc_lanes_bilinear_inside(x, y, width, height);
    int32_t places[PC_LANES];
    pc_store_ints(places, at.j * width + at.i);
    for (int lane = 0; lane < PC_LANES; lane += step) {
        __builtin_prefetch((const uint32_t *)words + places[lane]);
        __builtin_prefetch((const uint32_t *)words + places[lane] + width);
    }
}

/* Red, green, blue and the confidence, from 0 to 255, at places in the level's own pixels. */
static PC_INLINE void pc_lanes_sample_view(const struct pc_view_level *level, pc_floats x,
                                           pc_floats y, struct pc_lanes_sample channels[4])
{
    struct pc_lanes_bilinear at = pc_lanes_bilinear_inside(x, y, level->width, level->height);
    pc_ints above = at.j * level->width + at.i, a, b, c, d;
    pc_gather_pairs(level->pixels, above, &a, &b);
    pc_gather_pairs(level->pixels, above + level->width, &c, &d);
    for (int k = 0; k < 4; k++)
        channels[k] = pc_lanes_blend(at, pc_lanes_byte(a, k), pc_lanes_byte(b, k),
                                     pc_lanes_byte(c, k), pc_lanes_byte(d, k));
}

/* The samples of one view, after its gain. */
struct pc_lanes_observation {
    pc_lanes3 colour;
    pc_floats weight, agreement;
};

/* Their weighted mean, by rounds of IRLS with the Geman-McClure loss. The tolerance, in levels of
 * 255, halves from round to round down to the one given, which finds the commonest colour rather
 * than the nearest to the plain mean. Sets the agreements, which are the robust weights. */
static PC_INLINE pc_lanes3 pc_lanes_consensus(struct pc_lanes_observation *all, int count,
                                              int rounds, float tolerance, pc_floats *total)
{
    pc_lanes3 mean = pc_splat3((pc_vec3){0});
    for (int round = 0; round <= rounds; round++) {
        pc_floats scale = pc_splat(pc_square(tolerance * (float)(1 << (rounds - round))));
        pc_lanes3 sum = pc_splat3((pc_vec3){0});
        *total = pc_splat(1e-30F);
        for (struct pc_lanes_observation *one = all; one < all + count; one++) {
            pc_lanes3 residual = pc_sub3(one->colour, mean);
            one->agreement =
                round ? pc_geman_mcclure_weight(pc_dot3(residual, residual), scale) : pc_splat(1);
            sum = pc_add_scaled3(sum, one->colour, one->weight * one->agreement);
            *total += one->weight * one->agreement;
        }
        mean = pc_scale3(sum, 1.0F / *total);
    }
    return mean;
}
