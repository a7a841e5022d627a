/* A sample at X with colour c, where the picture shows I, has the residual e = |I(X) - c|. The
 * Geman-McClure loss e^2 / (e^2 + s^2) saturates for one that is occluded or has fallen into
 * shadow. The equations are those of IRLS, with the lens taken as a pinhole in the Jacobian. */
#include "camera/camera_lanes.h"
#include "image/pyramid_lanes.h"
#include "methods/pose/photometric_term.h"
#include "solve/robust.h"

/* s, in grey levels: about what noise and a frame's change of shading come to. */
static const float ROBUST_SCALE = 14.0F;

enum { ENERGY, GRADIENT, HESSIAN = GRADIENT + PC_TWIST_SIZE, SUM_COUNT = HESSIAN + 21 };

/* The derivative by a twist of x / z, given the rotation's row for x. */
static void twist_row(const struct pc_camera *camera, pc_vec3 row, pc_floats slant, pc_floats scale,
                      pc_lanes3 arm, pc_floats jacobian[PC_TWIST_SIZE])
{
    pc_lanes3 along =
        pc_add_scaled3(pc_splat3(row), pc_splat3(camera->camera_from_world.z), -slant);
    pc_lanes3 moment = pc_cross3(arm, along);
    const pc_floats both[PC_TWIST_SIZE] = {moment.x, moment.y, moment.z, along.x, along.y, along.z};
    for (int i = 0; i < PC_TWIST_SIZE; i++)
        jacobian[i] = both[i] * scale;
}

/* Where the camera sees some samples. */
struct projection {
    pc_lanes3 world, ray;
    pc_floats inverse_depth;
    pc_floats x, y; /* in the pyramid's finest texels */
};

static PC_INLINE struct projection project(const struct pc_photometric_view *term,
                                           const struct pc_sample_batch *batch, int lane,
                                           const struct pc_bone *bone,
                                           const struct pc_camera *camera)
{
    pc_lanes3 rest = pc_load3_soa(&batch->rest[0][lane], PC_TILE);
    pc_lanes3 world = {pc_dot3(pc_splat3(bone->world_from_rest.x), rest) + bone->position.x,
                       pc_dot3(pc_splat3(bone->world_from_rest.y), rest) + bone->position.y,
                       pc_dot3(pc_splat3(bone->world_from_rest.z), rest) + bone->position.z};
    pc_lanes3 local = pc_lanes_local(camera, world);
    pc_floats inverse_depth = 1.0F / pc_lanes_max(local.z, pc_splat(1e-3F));
    pc_lanes3 ray = {local.x * inverse_depth, local.y * inverse_depth, local.z};
    pc_lanes3 pixel = pc_lanes_pixel(camera, ray);
    float scale = 1 / (float)term->side;
    return (struct projection){world, ray, inverse_depth, (pixel.x + 0.5F) * scale - 0.5F,
                               (pixel.y + 0.5F) * scale - 0.5F};
}

void PC_KERNEL(pc_sample_colours_kernel)(struct pc_photometric_view *term,
                                         const struct pc_camera *camera,
                                         const struct pc_bone *bones)
{
    for (int b = 0; b < term->samples.batch_count; b++) {
        struct pc_sample_batch *batch = &term->samples.batches[b];
        struct pc_bone bone =
            pc_exposed_bone(&bones[batch->joint], &term->bone_shifts[batch->joint]);
        for (int lane = 0; lane < PC_TILE; lane += PC_LANES) {
            struct projection at = project(term, batch, lane, &bone, camera);
            for (int level = 0; level < PC_SAMPLE_LEVELS; level++) {
                pc_lanes3 colour = pc_pyramid_sample(&term->pyramid, level, at.x, at.y).colour;
                pc_store(&batch->colours[level][0][lane], colour.x);
                pc_store(&batch->colours[level][1][lane], colour.y);
                pc_store(&batch->colours[level][2][lane], colour.z);
            }
        }
    }
}

static void add_batch(const struct pc_photometric_view *term, const struct pc_sample_batch *batch,
                      int lane, const struct pc_bone *bone, const struct pc_camera *camera,
                      const struct pc_normal_equations *equations, int level,
                      pc_floats sums[SUM_COUNT])
{
    struct projection at = project(term, batch, lane, bone, camera);
    struct pc_texel_colour seen = pc_pyramid_sample(&term->pyramid, level, at.x, at.y);
    pc_floats scale = at.inverse_depth * (1 / (float)(term->side << level));

    pc_lanes3 residual =
        pc_sub3(seen.colour, pc_load3_soa(&batch->colours[level][0][lane], PC_TILE));
    pc_floats weight = pc_load(batch->weights[level] + lane), square = pc_dot3(residual, residual);
    const float s2 = ROBUST_SCALE * ROBUST_SCALE;
    weight *= 1 / s2;
    sums[ENERGY] += weight * pc_geman_mcclure_loss(square, pc_splat(s2));
    weight *= 2.0F * pc_geman_mcclure_weight(square, pc_splat(s2));

    pc_floats u[PC_TWIST_SIZE], v[PC_TWIST_SIZE];
    pc_lanes3 arm = pc_sub3(at.world, pc_splat3(equations->origin));
    twist_row(camera, camera->camera_from_world.x, at.ray.x, camera->fx * scale, arm, u);
    twist_row(camera, camera->camera_from_world.y, at.ray.y, camera->fy * scale, arm, v);
    pc_floats by_u = weight * pc_dot3(residual, seen.per_x),
              by_v = weight * pc_dot3(residual, seen.per_y);
    pc_floats uu = weight * pc_dot3(seen.per_x, seen.per_x),
              uv = weight * pc_dot3(seen.per_x, seen.per_y),
              vv = weight * pc_dot3(seen.per_y, seen.per_y);
    for (int i = 0, k = HESSIAN; i < PC_TWIST_SIZE; i++) {
        pc_floats with_u = uu * u[i] + uv * v[i], with_v = uv * u[i] + vv * v[i];
        sums[GRADIENT + i] += by_u * u[i] + by_v * v[i];
        for (int j = 0; j <= i; j++)
            sums[k++] += with_u * u[j] + with_v * v[j];
    }
}

void PC_KERNEL(pc_body_samples_kernel)(struct pc_photometric_view *term,
                                       const struct pc_camera *camera,
                                       const struct pc_normal_equations *equations, int level,
                                       float weight)
{
    const struct pc_sample_batch *batches = term->samples.batches;
    for (int first = 0, end = 0; first < term->samples.batch_count; first = end) {
        while (end < term->samples.batch_count && batches[end].joint == batches[first].joint)
            end++;
        int joint = batches[first].joint;
        struct pc_bone bone =
            pc_exposed_bone(&equations->kinematics->bones[joint], &term->bone_shifts[joint]);
        float sums[SUM_COUNT][PC_TILE];
        for (int lane = 0; lane < PC_TILE; lane += PC_LANES) {
            pc_floats lanes[SUM_COUNT] = {0};
            for (int r = first; r < end; r++)
                add_batch(term, &batches[r], lane, &bone, camera, equations, level, lanes);
            for (int k = 0; k < SUM_COUNT; k++)
                pc_store(sums[k] + lane, lanes[k]);
        }
        struct pc_twist_term *bone_term = &term->bone_terms[joint];
        term->energy += weight * pc_lanes_total(sums[ENERGY]);
        for (int i = 0, k = HESSIAN; i < PC_TWIST_SIZE; i++) {
            bone_term->gradient[i] = weight * pc_lanes_total(sums[GRADIENT + i]);
            for (int j = 0; j <= i; j++)
                bone_term->hessian[i][j] = weight * pc_lanes_total(sums[k++]);
        }
    }
}
