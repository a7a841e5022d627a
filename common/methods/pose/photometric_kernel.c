/* A mark at X with colour c, where the picture shows I, costs  e^2 / (e^2 + s^2),  e = |I(X) - c|.
 * That levels off for one that has been hidden or has fallen into shadow. Its equations are
 * Gauss-Newton's, reweighted, with the lens taken as a pinhole in the derivatives. */
#include "camera/camera_lanes.h"
#include "image/pyramid_lanes.h"
#include "methods/pose/photometric_term.h"

/* s, in grey levels: about what noise and a frame's change of shading come to. */
static const float TOLERANCE = 14.0F;

enum { ENERGY, GRADIENT, CURVATURE = GRADIENT + PC_TWIST, SUM_COUNT = CURVATURE + 21 };

static pc_lanes3 load_rows(const float rows[3][PC_TILE], int lane)
{
    return (pc_lanes3){pc_load(rows[0] + lane), pc_load(rows[1] + lane), pc_load(rows[2] + lane)};
}

/* The derivative by a twist of x / z, given the rotation's row for x. */
static void twist_row(const struct pc_camera *camera, pc_vec3 row, pc_floats slant, pc_floats scale,
                      pc_lanes3 lever, pc_floats rates[PC_TWIST])
{
    pc_lanes3 along =
        pc_add_scaled3(pc_splat3(row), pc_splat3(camera->camera_from_world.z), -slant);
    pc_lanes3 moment = pc_cross3(lever, along);
    const pc_floats both[PC_TWIST] = {along.x, along.y, along.z, moment.x, moment.y, moment.z};
    for (int i = 0; i < PC_TWIST; i++)
        rates[i] = both[i] * scale;
}

static void add_run(const struct pc_mark_view *marks, const struct pc_mark_run *run, int lane,
                    const struct pc_camera *camera, const struct pc_normal_equations *equations,
                    int level, pc_floats sums[SUM_COUNT])
{
    const struct pc_bone *bone = &equations->kinematics->bones[run->joint];
    pc_lanes3 rest = load_rows(run->rest, lane);
    pc_lanes3 world = {pc_dot3(pc_splat3(bone->world_from_rest.x), rest) + bone->position.x,
                       pc_dot3(pc_splat3(bone->world_from_rest.y), rest) + bone->position.y,
                       pc_dot3(pc_splat3(bone->world_from_rest.z), rest) + bone->position.z};
    pc_lanes3 local = pc_lanes_local(camera, world);
    pc_floats nearness = 1.0F / pc_lanes_max(local.z, pc_splat(1e-3F));
    pc_lanes3 ray = {local.x * nearness, local.y * nearness, local.z};
    pc_lanes3 pixel = pc_lanes_pixel(camera, ray);
    float scale = 1 / (float)(1 << (marks->pyramid.finest + level));
    struct pc_texel_colour seen =
        pc_interpolate_texels(&marks->pyramid.levels[marks->pyramid.finest + level],
                              (pixel.x - (float)marks->pyramid.window.left) * scale,
                              (pixel.y - (float)marks->pyramid.window.top) * scale);

    pc_lanes3 error = pc_sub3(seen.colour, load_rows(run->colours[level], lane));
    pc_floats weight = pc_load(run->weights[level] + lane), square = pc_dot3(error, error);
    pc_floats inverse = 1.0F / (square + TOLERANCE * TOLERANCE);
    sums[ENERGY] += weight * square * inverse;
    weight *= 2 * TOLERANCE * TOLERANCE * inverse * inverse;

    pc_floats u[PC_TWIST], v[PC_TWIST];
    pc_lanes3 lever = pc_sub3(world, pc_splat3(equations->origin));
    twist_row(camera, camera->camera_from_world.x, ray.x, nearness * (camera->fx * scale), lever,
              u);
    twist_row(camera, camera->camera_from_world.y, ray.y, nearness * (camera->fy * scale), lever,
              v);
    pc_floats by_u = weight * pc_dot3(error, seen.per_x),
              by_v = weight * pc_dot3(error, seen.per_y);
    pc_floats uu = weight * pc_dot3(seen.per_x, seen.per_x),
              uv = weight * pc_dot3(seen.per_x, seen.per_y),
              vv = weight * pc_dot3(seen.per_y, seen.per_y);
    for (int i = 0, k = CURVATURE; i < PC_TWIST; i++) {
        pc_floats with_u = uu * u[i] + uv * v[i], with_v = uv * u[i] + vv * v[i];
        sums[GRADIENT + i] += by_u * u[i] + by_v * v[i];
        for (int j = 0; j <= i; j++)
            sums[k++] += with_u * u[j] + with_v * v[j];
    }
}

void PC_KERNEL(pc_marks_kernel)(struct pc_mark_view *marks, const struct pc_camera *camera,
                                const struct pc_normal_equations *equations, int level,
                                float weight)
{
    const struct pc_mark_run *runs = marks->marks.runs;
    for (int first = 0, end = 0; first < marks->marks.run_count; first = end) {
        while (end < marks->marks.run_count && runs[end].joint == runs[first].joint)
            end++;
        float sums[SUM_COUNT][PC_TILE];
        for (int lane = 0; lane < PC_TILE; lane += PC_LANES) {
            pc_floats lanes[SUM_COUNT] = {0};
            for (int r = first; r < end; r++)
                add_run(marks, &runs[r], lane, camera, equations, level, lanes);
            for (int k = 0; k < SUM_COUNT; k++)
                pc_store(sums[k] + lane, lanes[k]);
        }
        struct pc_load *load = &marks->loads[runs[first].joint];
        marks->energy += weight * pc_lanes_total(sums[ENERGY]);
        for (int i = 0, k = CURVATURE; i < PC_TWIST; i++) {
            load->gradient[i] = weight * pc_lanes_total(sums[GRADIENT + i]);
            for (int j = 0; j <= i; j++)
                load->curvature[i][j] = weight * pc_lanes_total(sums[k++]);
        }
    }
}
