#include "methods/pose/photometric_term.h"

#include "base/memory.h"

void pc_photometric_set_picture(struct pc_photometric_view *term, const struct pc_region_view *view)
{
    const int least_side = 3; /* pixels: cells that are smaller would save little */
    const struct pc_image *picture = &term->part;
    term->bone_shifts = view->bone_shifts;
    term->side = view->cells.side < least_side ? 1 : view->cells.side;
    struct pc_window window =
        pc_window_times(view->around, PC_TILE_SIDE * view->cells.side / term->side);
    term->sees = window.width > 0;
    if (!term->sees)
        return;
    if (term->side > 1)
        pc_cells_picture(&view->cells, view->around, &term->part);
    else
        picture = pc_picture_part(view->picture, window, &term->part);
    term->sees = pc_pyramid_build(&term->pyramid, picture, window, view->background.gain);
}

/* A sphere as a camera sees it, in its bone's rest frame. */
struct hemisphere {
    pc_vec3 centre, sight;
    pc_vec3 right, down; /* a step of one cell */
    float radius;
};

static struct hemisphere hemisphere_of(const struct pc_region_term *region,
                                       const struct pc_region_view *view, int sphere,
                                       const struct pc_bone *bone)
{
    pc_vec3 centre = pc_exposed_centre(region, view, sphere);
    pc_vec3 sight = pc_unit(pc_sub(centre, view->camera->centre));
    pc_mat3 jacobian = view->jacobians[sphere], rotation = bone->world_from_rest;
    pc_vec3 right = pc_cross(jacobian.y, sight), down = pc_cross(sight, jacobian.x);
    float inverse = 1 / pc_dot(jacobian.x, right);
    return (struct hemisphere){pc_apply_transposed(rotation, pc_sub(centre, bone->position)),
                               pc_apply_transposed(rotation, sight),
                               pc_apply_transposed(rotation, pc_scale(right, inverse)),
                               pc_apply_transposed(rotation, pc_scale(down, inverse)),
                               region->spheres[sphere].radius};
}

/* Where the ray so many cells from the middle enters the sphere, or passes nearest to it. */
static pc_vec3 entry_point(const struct hemisphere *sphere, float x, float y)
{
    pc_vec3 aside = pc_add_scaled(pc_scale(sphere->right, x), sphere->down, y);
    return pc_add_scaled(pc_add(sphere->centre, aside), sphere->sight,
                         -sqrtf(pc_maxf(pc_square(sphere->radius) - pc_dot(aside, aside), 0)));
}

/* `slot` is the first free one of the last batch. */
static void add_sample(struct pc_body_samples *set, int *slot, int joint, pc_vec3 rest,
                       float weight)
{
    if (*slot == PC_TILE) {
        if (set->batch_count == PC_COUNT(set->batches))
            return;
        set->batches[set->batch_count++] = (struct pc_sample_batch){.joint = joint};
        *slot = 0;
    }
    struct pc_sample_batch *batch = &set->batches[set->batch_count - 1];
    for (int axis = 0; axis < 3; axis++)
        batch->rest[axis][*slot] = pc_component(rest, axis);
    for (int level = 0; level < PC_SAMPLE_LEVELS; level++)
        batch->weights[level][*slot] = weight;
    ++*slot;
}

/* In every other cell, like a chessboard's squares of one colour. */
static void sample_disc(struct pc_body_samples *set, int *slot, const struct pc_region_term *region,
                        const struct pc_region_view *view, const struct pc_disc *disc,
                        const struct pc_bone *bone, float trust)
{
    struct hemisphere sphere = hemisphere_of(region, view, disc->sphere, bone);
    for (int p = disc->first_footprint; p < disc->end_footprint; p++) {
        const struct pc_footprint *footprint = &view->splats.footprints[p];
        for (int row = 0; row < PC_TILE_SIDE; row++)
            for (int column = row % 2; column < PC_TILE_SIDE; column += 2) {
                int i = row * PC_TILE_SIDE + column;
                if (footprint->visibility[i] > 0.5F)
                    add_sample(set, slot, region->body->spheres[disc->sphere].joint,
                               entry_point(&sphere, footprint->left + (float)column - disc->x,
                                           footprint->top + (float)row - disc->y),
                               view->weight * trust *
                                   pc_disc_posterior(view, disc, footprint->tile * PC_TILE + i));
            }
    }
}

void pc_photometric_resample(struct pc_photometric_view *term, const struct pc_region_view *view,
                             const struct pc_region_term *region, const struct pc_bone *bones,
                             const float *trust)
{
    const struct pc_skeleton *body = region->body;
    const struct pc_disc *first = view->splats.discs, *end = first + view->splats.count;
    term->samples.batch_count = 0;
    for (int joint = 0; term->sees && joint < body->joint_count; joint++) {
        struct pc_bone bone = pc_exposed_bone(&bones[joint], &view->bone_shifts[joint]);
        int slot = PC_TILE;
        for (const struct pc_disc *disc = first; disc < end; disc++)
            if (body->spheres[disc->sphere].joint == joint)
                sample_disc(&term->samples, &slot, region, view, disc, &bone, trust[disc->sphere]);
    }
    PC_DISPATCH(pc_sample_colours_kernel)(term, view->camera, bones);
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
