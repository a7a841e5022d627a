/* Seen along the ray to its middle, a board is nearly an affine image of itself: m = A q + t. Then
 * A is the top left of the rotation over the distance, so its larger singular value gives the
 * distance, and the rotation's columns have one unit completion each way (Collins and Bartoli,
 * 2014). Least squares on the rays polish both. */
#include "methods/calibrate/board_pose.h"

#include "base/memory.h"
#include "solve/least_squares.h"

struct pose_fit {
    int count;
    pc_vec3 *points, *rays; /* on the board, from their mean; unit vectors */
    pc_mat3 rotation;
    pc_vec3 position;
};

/* The unknowns are a turn, and a shift as a share of the distance. */
static void move(const struct pose_fit *fit, const float *unknowns, pc_mat3 *rotation,
                 pc_vec3 *position)
{
    *rotation =
        pc_multiply(pc_rotation((pc_vec3){unknowns[0], unknowns[1], unknowns[2]}), fit->rotation);
    *position = pc_add_scaled(fit->position, (pc_vec3){unknowns[3], unknowns[4], unknowns[5]},
                              pc_length(fit->position));
}

static void ray_errors(void *context, const float *unknowns, float *residuals)
{
    const struct pose_fit *fit = context;
    pc_mat3 rotation;
    pc_vec3 position;
    move(fit, unknowns, &rotation, &position);
    for (int i = 0; i < fit->count; i++) {
        pc_vec3 error =
            pc_sub(pc_unit(pc_add(pc_apply(rotation, fit->points[i]), position)), fit->rays[i]);
        *residuals++ = error.x, *residuals++ = error.y, *residuals++ = error.z;
    }
}

/* Leaning one way or the other, by `sign`. */
static bool affine_pose(struct pose_fit *fit, float sign)
{
    const float flattest = 1e-3F;
    pc_vec3 forward = {0}, middle = {0}, by_x = {0}, by_y = {0};
    for (int i = 0; i < fit->count; i++)
        forward = pc_add(forward, fit->rays[i]);
    forward = pc_unit(forward);
    float xx = 0, xy = 0, yy = 0;
    for (int i = 0; i < fit->count; i++) {
        pc_vec3 q = fit->points[i];
        pc_vec3 m = pc_scale(fit->rays[i], 1 / pc_maxf(pc_dot(fit->rays[i], forward), 0.1F));
        middle = pc_add_scaled(middle, m, 1 / (float)fit->count);
        by_x = pc_add_scaled(by_x, pc_sub(m, forward), q.x);
        by_y = pc_add_scaled(by_y, pc_sub(m, forward), q.y);
        xx += q.x * q.x, xy += q.x * q.y, yy += q.y * q.y;
    }
    float determinant = xx * yy - xy * xy;
    if (!(determinant > flattest * pc_square(xx + yy)))
        return false;
    pc_vec3 x = pc_scale(pc_add_scaled(pc_scale(by_x, yy), by_y, -xy), 1 / determinant);
    pc_vec3 y = pc_scale(pc_add_scaled(pc_scale(by_y, xx), by_x, -xy), 1 / determinant);
    float a = pc_dot(x, x), b = pc_dot(x, y), c = pc_dot(y, y);
    float larger = (a + c) / 2 + hypotf((a - c) / 2, b), distance = 1 / sqrtf(larger);
    x = pc_add_scaled(pc_scale(x, distance), forward, sign * sqrtf(pc_maxf(1 - a / larger, 0)));
    y = pc_add_scaled(pc_scale(y, distance), forward,
                      sign * copysignf(sqrtf(pc_maxf(1 - c / larger, 0)), -b));
    fit->rotation = pc_orthonormal(pc_transpose((pc_mat3){x, y, pc_cross(x, y)}));
    fit->position = pc_scale(middle, distance);
    return isfinite(distance);
}

float pc_board_pose_error(const struct pc_board *board, const struct pc_camera *camera,
                          const struct pc_board_view *view, int symmetry,
                          struct pc_placement camera_from_board)
{
    float squares = 0;
    for (int i = 0; i < view->count; i++) {
        struct pc_board_corner corner = pc_board_renumbered(board, view->corners[i], symmetry);
        pc_vec3 local = pc_narrowed(pc_placed(camera_from_board, pc_board_point(board, corner)));
        if (!(local.z > 0))
            return INFINITY;
        pc_vec2 pixel = pc_camera_pixel(camera, (pc_vec2){local.x / local.z, local.y / local.z});
        squares += pc_square(pixel.x - corner.pixel.x) + pc_square(pixel.y - corner.pixel.y);
    }
    return sqrtf(squares / (float)view->count);
}

bool pc_find_board_poses(const struct pc_board *board, const struct pc_camera *camera,
                         const struct pc_board_view *view, struct pc_board_poses *poses)
{
    enum { UNKNOWNS = 6, MOST_STEPS = 12, LEAST_CORNERS = 4 };
    static const float low[UNKNOWNS] = {-2, -2, -2, -0.9F, -0.9F, -0.9F};
    static const float high[UNKNOWNS] = {2, 2, 2, 0.9F, 0.9F, 0.9F};
    struct pose_fit fit = {view->count, PC_NEW(pc_vec3, view->count),
                           .rays = PC_NEW(pc_vec3, view->count)};
    struct pc_least_squares problem = {UNKNOWNS, 3 * view->count, ray_errors, &fit,
                                       low,      .high = high};
    pc_vec3 mean = {0};
    for (int i = 0; i < view->count; i++) {
        pc_vec2 ray = pc_camera_ray(camera, view->corners[i].pixel);
        fit.rays[i] = pc_unit((pc_vec3){ray.x, ray.y, 1});
        fit.points[i] = pc_narrowed(pc_board_point(board, view->corners[i]));
        mean = pc_add_scaled(mean, fit.points[i], 1 / (float)view->count);
    }
    for (int i = 0; i < view->count; i++)
        fit.points[i] = pc_sub(fit.points[i], mean);

    *poses = (struct pc_board_poses){.errors = {INFINITY, INFINITY}};
    for (int k = 0; k < 2 && view->count >= LEAST_CORNERS && affine_pose(&fit, k ? -1 : 1); k++) {
        float unknowns[UNKNOWNS] = {0};
        pc_mat3 rotation;
        pc_vec3 position;
        pc_least_squares_solve(&problem, unknowns, MOST_STEPS);
        move(&fit, unknowns, &rotation, &position);
        struct pc_placement pose = {pc_drotation(pc_widened(pc_rodrigues(rotation))),
                                    pc_widened(pc_sub(position, pc_apply(rotation, mean)))};
        float error = pc_board_pose_error(board, camera, view, 0, pose);
        int place = k && !(error < poses->errors[0]);
        poses->camera_from_board[1] = poses->camera_from_board[0];
        poses->errors[1] = poses->errors[0];
        poses->camera_from_board[place] = pose;
        poses->errors[place] = error;
    }
    pc_least_squares_free(&problem);
    PC_FREE(fit.points, fit.rays);
    return isfinite(poses->errors[0]);
}

struct pc_placement pc_symmetry_placement(int symmetry)
{
    pc_dvec3 x = {symmetry & 1 ? -1 : 1, 0, 0}, y = {0, symmetry & 2 ? -1 : 1, 0};
    pc_dmat3 turn = {symmetry & 4 ? y : x, symmetry & 4 ? x : y, {0, 0, 0}};
    turn.z = pc_dcross(turn.x, turn.y);
    return (struct pc_placement){turn, {0, 0, 0}};
}

/* The mean logarithm of the errors, so that no one view decides. */
static float misfit(const struct pc_board *board, struct pc_camera camera, float focal,
                    const struct pc_board_views *views)
{
    enum { MOST_VIEWS = 8 };
    const float least_error = 0.1F, most_error = 100;
    int count = pc_min(views->count, MOST_VIEWS);
    float sum = 0;
    camera.fx = camera.fy = focal;
    pc_camera_prepare(&camera);
    for (int i = 0; i < count; i++) {
        struct pc_board_poses poses;
        pc_find_board_poses(board, &camera, &views->items[i * views->count / count], &poses);
        sum += logf(least_error + pc_minf(poses.errors[0], most_error)) / (float)count;
    }
    return sum;
}

float pc_search_focal_length(const struct pc_board *board, struct pc_camera camera,
                             const struct pc_board_views *views)
{
    enum { STEPS = 6 };
    const float step = sqrtf(2), pull = 0.004F; /* towards the camera's, if the views do not care */
    float best = camera.fx, least = INFINITY;
    for (int i = -STEPS / 2; i <= STEPS; i++) {
        float focal = camera.fx * powf(step, (float)i);
        float cost = misfit(board, camera, focal, views) + pull * (float)(i * i);
        if (cost < least)
            least = cost, best = focal;
    }
    return best;
}
