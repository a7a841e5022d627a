/* A camera's shift s, across its line of sight, minimises
 *
 *     sum over contour matches of w (n . s - r)^2,
 *
 * with Cauchy weights w. Adding one vector t to the subject and taking it from every shift changes
 * nothing in the pictures, so that gauge is fixed by making the shifts as short as they can be. */
#include "methods/surface/principal_points.h"

#include "base/memory.h"
#include "solve/robust.h"

void pc_principal_points_init(struct pc_principal_points *points, const struct pc_cameras *cameras)
{
    points->given = (struct pc_cameras){cameras->count, PC_NEW(struct pc_camera, cameras->count)};
    points->refined = (struct pc_cameras){cameras->count, PC_NEW(struct pc_camera, cameras->count)};
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        points->given.items[c] = points->refined.items[c] = *camera;
        points->calibrated[c] = points->corrected[c] = (pc_vec2){camera->cx, camera->cy};
    }
}

void pc_principal_points_free(struct pc_principal_points *points)
{
    pc_cameras_free(&points->given);
    pc_cameras_free(&points->refined);
}

void pc_principal_points_add_to_checkpoint(struct pc_principal_points *points,
                                           struct pc_checkpoint *checkpoint)
{
    for (int c = 0; c < points->given.count; c++) {
        PC_CHECKPOINT_ADD(checkpoint, &points->corrected[c].x, 1);
        PC_CHECKPOINT_ADD(checkpoint, &points->corrected[c].y, 1);
    }
}

struct pc_camera pc_corrected_camera(const struct pc_principal_points *points,
                                     const struct pc_frame *frame, int c)
{
    struct pc_camera camera = frame->views[c].camera;
    camera.cx = (camera.cx - points->calibrated[c].x) + points->corrected[c].x;
    camera.cy = (camera.cy - points->calibrated[c].y) + points->corrected[c].y;
    return camera;
}

void pc_principal_points_set_frame(struct pc_principal_points *points, const struct pc_frame *frame)
{
    for (int c = 0; c < frame->view_count; c++) {
        points->given.items[c] = frame->views[c].camera;
        points->refined.items[c] = pc_corrected_camera(points, frame, c);
        pc_camera_leave_out(&points->given.items[c], false);
        pc_camera_leave_out(&points->refined.items[c], false);
    }
}

static pc_mat3 projector_across(const struct pc_camera *camera, pc_vec3 point)
{
    pc_vec3 ray = pc_unit(pc_sub(point, camera->centre));
    return pc_add_outer(PC_IDENTITY, ray, pc_scale(ray, -1));
}

static pc_vec3 remaining_shift(const struct pc_contour_matches *matches, const pc_vec3 *positions)
{
    /* Undamped, a short or one-sided contour would decide. */
    const float damping = 100, relative_damping = 0.02F;
    const float scale = 3 * matches->step;
    pc_mat3 hessian = {0};
    pc_vec3 rhs = {0}, shift = {0};
    for (const struct pc_contour_match *b = matches->items; b < matches->items + matches->count;
         b++) {
        float residual = pc_contour_residual(b, positions);
        float weight = b->weight * pc_cauchy_weight(residual * residual, scale * scale);
        hessian = pc_add_outer(hessian, pc_scale(b->direction, weight), b->direction);
        rhs = pc_add_scaled(rhs, b->direction, weight * residual);
    }
    float trace = hessian.x.x + hessian.y.y + hessian.z.z;
    pc_solve3(pc_mat3_add_scaled(hessian, PC_IDENTITY, damping + relative_damping * trace), rhs,
              &shift);
    return shift;
}

void pc_refine_principal_points(struct pc_principal_points *points,
                                const struct pc_contour_matches *matches,
                                const struct pc_mesh *fitted, float share)
{
    const struct pc_cameras *cameras = &points->refined, *given = &points->given;
    const float slack = 0.01F; /* for two cameras that face each other */
    pc_vec3 middle = pc_mesh_middle(fitted), shifts[PC_MAX_CAMERAS], sum = {0}, common = {0};
    pc_mat3 spans = pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, slack);
    for (int c = 0; c < cameras->count; c++) {
        if (!matches[c].count)
            continue;
        pc_vec3 shown = pc_project(&cameras->items[c], middle);
        pc_vec3 so_far = pc_sub(pc_unproject(&given->items[c], shown), middle);
        pc_mat3 plane = projector_across(&cameras->items[c], middle);
        shifts[c] = pc_apply(
            plane, pc_add_scaled(so_far, remaining_shift(&matches[c], fitted->positions), share));
        sum = pc_add(sum, shifts[c]);
        spans = pc_mat3_add_scaled(spans, plane, 1);
    }
    pc_solve3(spans, sum, &common);
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &given->items[c];
        if (!matches[c].count || pc_camera_local(camera, middle).z <= 0)
            continue;
        pc_vec3 moved = pc_apply(pc_project_jacobian(camera, middle), pc_sub(shifts[c], common));
        cameras->items[c].cx = camera->cx + moved.x;
        cameras->items[c].cy = camera->cy + moved.y;
        points->corrected[c] =
            (pc_vec2){points->calibrated[c].x + moved.x, points->calibrated[c].y + moved.y};
    }
}

struct pc_camera_shift pc_largest_camera_shift(const struct pc_principal_points *points,
                                               const struct pc_mesh *subject)
{
    struct pc_camera_shift worst = {0};
    pc_vec3 middle = pc_mesh_middle(subject);
    for (int c = 0; c < points->given.count; c++) {
        const struct pc_camera *now = &points->refined.items[c], *was = &points->given.items[c];
        float pixels = hypotf(now->cx - was->cx, now->cy - was->cy);
        float metres = pixels * pc_distance(middle, was->centre) / pc_camera_focal(was);
        if (metres > worst.metres)
            worst = (struct pc_camera_shift){c, pixels, metres};
    }
    return worst;
}
