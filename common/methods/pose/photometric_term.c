#include "methods/pose/photometric_term.h"

#include "base/memory.h"
#include "image/pyramid_lanes.h"

void pc_photometric_set_picture(struct pc_photometric_view *term, const struct pc_region_view *view,
                                const struct pc_image *picture)
{
    const int margin = 4; /* tiles: a tenth of the body's size, and more than a frame's motion */
    int side = view->cells.side, tile = side * PC_TILE_SIDE;
    struct pc_window tiles = pc_window_grown(view->splats.tiles, margin);
    term->bone_shifts = view->bone_shifts;
    term->pyramid.finest = 0;
    while (term->pyramid.finest + PC_SAMPLE_LEVELS < PC_PYRAMID_LEVELS &&
           (float)(2 << term->pyramid.finest) <= 0.8F * (float)side)
        term->pyramid.finest++;
    term->sees = view->splats.tiles.width > 0 &&
                 pc_pyramid_build(&term->pyramid, picture,
                                  (struct pc_window){tiles.left * tile, tiles.top * tile,
                                                     tiles.width * tile, tiles.height * tile},
                                  view->background.gain);
}

/* Where the ray through a pixel enters a sphere, or passes nearest to it. */
static pc_vec3 entry_point(const struct pc_camera *camera, pc_vec3 centre, float radius,
                           pc_vec2 pixel)
{
    pc_vec3 ray =
        pc_unit(pc_sub(pc_unproject(camera, (pc_vec3){pixel.x, pixel.y, 1}), camera->centre));
    pc_vec3 to_centre = pc_sub(centre, camera->centre);
    float along = pc_dot(to_centre, ray);
    float off_axis = pc_distance_squared(to_centre, pc_scale(ray, along));
    return pc_add_scaled(camera->centre, ray,
                         along - sqrtf(pc_maxf(pc_square(radius) - off_axis, 0)));
}

static void set_sample(struct pc_photometric_view *term, struct pc_sample_batch *batch, int slot,
                       pc_vec3 rest, pc_vec2 pixel, float weight)
{
    for (int axis = 0; axis < 3; axis++)
        batch->rest[axis][slot] = pc_component(rest, axis);
    for (int level = 0; level < PC_SAMPLE_LEVELS; level++) {
        pc_lanes3 colour =
            pc_pyramid_sample(&term->pyramid, term->pyramid.finest + level, pixel.x, pixel.y)
                .colour;
        batch->colours[level][0][slot] = colour.x;
        batch->colours[level][1][slot] = colour.y;
        batch->colours[level][2][slot] = colour.z;
        batch->weights[level][slot] = weight;
    }
}

void pc_photometric_resample(struct pc_photometric_view *term, const struct pc_region_view *view,
                             const struct pc_region_term *region, const struct pc_bone *bones,
                             const float *trust)
{
    const struct pc_skeleton *body = region->body;
    const struct pc_splats *splats = &view->splats;
    float side = (float)view->cells.side;
    struct pc_body_samples *set = &term->samples;
    set->batch_count = 0;
    for (int joint = 0; term->sees && joint < body->joint_count; joint++) {
        struct pc_bone bone = pc_exposed_bone(&bones[joint], &view->bone_shifts[joint]);
        int slot = PC_TILE;
        for (const struct pc_disc *disc = splats->discs; disc < splats->discs + splats->count;
             disc++)
            for (int p = disc->first_footprint;
                 body->spheres[disc->sphere].joint == joint && p < disc->end_footprint; p++)
                for (int i = 0; i < PC_TILE; i++) {
                    const struct pc_footprint *footprint = &splats->footprints[p];
                    int column = i % PC_TILE_SIDE, row = i / PC_TILE_SIDE;
                    if (footprint->visibility[i] <= 0.5F || (column + row) % 2 ||
                        (slot == PC_TILE && set->batch_count == PC_COUNT(set->batches)))
                        continue;
                    if (slot == PC_TILE) {
                        set->batches[set->batch_count++] = (struct pc_sample_batch){.joint = joint};
                        slot = 0;
                    }
                    pc_vec2 pixel = {(footprint->left + (float)column + 0.5F) * side - 0.5F,
                                     (footprint->top + (float)row + 0.5F) * side - 0.5F};
                    pc_vec3 point =
                        entry_point(view->camera, pc_exposed_centre(region, view, disc->sphere),
                                    region->spheres[disc->sphere].radius, pixel);
                    set_sample(
                        term, &set->batches[set->batch_count - 1], slot++,
                        pc_apply_transposed(bone.world_from_rest, pc_sub(point, bone.position)),
                        pixel,
                        view->weight * trust[disc->sphere] *
                            pc_disc_posterior(view, disc, footprint->tile * PC_TILE + i));
                }
    }
}

void pc_photometric_evaluate(struct pc_photometric_view *term, const struct pc_camera *camera,
                             const struct pc_normal_equations *equations, int level, float weight)
{
    PC_RESERVE(term->bone_terms, equations->skeleton->joint_count);
    PC_ZERO(term->bone_terms, equations->skeleton->joint_count);
    term->energy = 0;
    if (term->sees)
        PC_DISPATCH(pc_body_samples_kernel)(term, camera, equations, level, weight);
}
