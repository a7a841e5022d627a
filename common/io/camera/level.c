#include "io/camera/level.h"

#include "base/memory.h"
#include "math/noise.h"
#include "math/statistics.h"

/* Cameras are level to about this, so an axis that is nearer was set by a board on the floor. */
static const float SNAP_DEGREES = 2;
/* The floor among the scene's points: its largest tilt from the cameras' up axis, the inlier
 * distance as a fraction of the stage's radius, and the fraction of the points that must lie on it.
 */
static const float MAX_TILT_DEGREES = 15, THICKNESS = 0.005F, MIN_INLIER_FRACTION = 0.05F;
enum { RANSAC_TRIALS = 4000, MAX_SAMPLES = 4000, MIN_INLIERS = 20 };

/* The points x with up . x = height. All here is relative to the first camera, so floats will do.
 */
struct plane {
    pc_vec3 up;
    float height;
};

struct stage {
    struct pc_cameras cameras;
    pc_dvec3 origin;
    pc_vec3 focus;
    float radius;
};

static bool is_under_cameras(const struct stage *stage, struct plane plane)
{
    bool is_under = pc_dot(plane.up, stage->focus) > plane.height - 0.02F * stage->radius;
    for (int c = 0; c < stage->cameras.count; c++)
        is_under &= pc_dot(plane.up, stage->cameras.items[c].centre) > plane.height;
    return is_under;
}

static bool is_inlier(struct plane plane, pc_vec3 point, float thickness)
{
    return fabsf(pc_dot(plane.up, point) - plane.height) < thickness;
}

/* Least squares on the inliers, as a height over the plane itself. */
static struct plane refitted(struct plane plane, const pc_vec3 *points, int count, float thickness)
{
    pc_vec3 across = pc_perpendicular(plane.up), along = pc_cross(plane.up, across), right = {0},
            fit;
    pc_mat3 normal = {0};
    for (int i = 0; i < count; i++)
        if (is_inlier(plane, points[i], thickness)) {
            pc_vec3 row = {pc_dot(across, points[i]), pc_dot(along, points[i]), 1};
            normal = pc_add_outer(normal, row, row);
            right = pc_add_scaled(right, row, pc_dot(plane.up, points[i]));
        }
    if (!pc_solve3(normal, right, &fit))
        return plane;
    pc_vec3 up = pc_add_scaled(pc_add_scaled(plane.up, across, -fit.x), along, -fit.y);
    return (struct plane){pc_unit(up), fit.z / pc_length(up)};
}

/* RANSAC: of many planes through three points, the one with the most inliers, then refitted. */
static bool find_scene_floor(const struct stage *stage, const struct pc_import *import,
                             struct plane *floor)
{
    int count = pc_min(import->point_count, MAX_SAMPLES);
    int best = pc_max(MIN_INLIERS, (int)(MIN_INLIER_FRACTION * (float)count));
    pc_vec3 points[MAX_SAMPLES], level = floor->up;
    for (int i = 0; i < count; i++)
        points[i] = pc_narrowed(pc_dadd_scaled(
            import->points[(long)i * import->point_count / count], stage->origin, -1));
    float thickness = THICKNESS * stage->radius;
    bool is_found = false;
    for (int trial = 0; trial < RANSAC_TRIALS && count > best; trial++) {
        pc_vec3 corners[3];
        for (int i = 0; i < 3; i++)
            corners[i] = points[pc_hash((uint32_t)trial, i) % (uint32_t)count];
        pc_vec3 up =
            pc_unit(pc_cross(pc_sub(corners[1], corners[0]), pc_sub(corners[2], corners[0])));
        up = pc_scale(up, copysignf(1, pc_dot(up, level)));
        struct plane plane = {up, pc_dot(up, corners[0])};
        if (pc_dot(up, level) < cosf(pc_radians(MAX_TILT_DEGREES)) ||
            !is_under_cameras(stage, plane))
            continue;
        int inliers = 0;
        for (int i = 0; i < count; i++)
            inliers += is_inlier(plane, points[i], thickness);
        if (inliers > best)
            best = inliers, *floor = plane, is_found = true;
    }
    if (is_found)
        *floor = refitted(*floor, points, count, thickness);
    return is_found;
}

static float under_subject(const struct stage *stage, const struct pc_floor_hints *hints,
                           pc_vec3 up)
{
    float low = INFINITY, high = -INFINITY;
    for (int i = 0; i < hints->subject_count; i++) {
        float height = pc_dot(up, pc_sub(hints->subject[i], pc_narrowed(stage->origin)));
        low = pc_minf(low, height);
        high = pc_maxf(high, height);
    }
    return low - hints->clearance * (high - low);
}

/* Cameras are framed to show the feet, so the floor is near the bottom of their pictures. */
static float under_views(const struct stage *stage, pc_vec3 up)
{
    const float framed = 0.8F;
    float *drops = PC_NEW(float, stage->cameras.count);
    for (int c = 0; c < stage->cameras.count; c++) {
        const struct pc_camera *camera = &stage->cameras.items[c];
        drops[c] = framed * pc_distance(camera->centre, stage->focus) * (float)camera->height / 2 /
                   camera->fy;
    }
    float height = pc_dot(up, stage->focus) - pc_quantile(drops, stage->cameras.count, 0.5F);
    for (int c = 0; c < stage->cameras.count; c++)
        height = pc_minf(height, pc_dot(up, stage->cameras.items[c].centre));
    free(drops);
    return height;
}

static struct plane find_floor(const struct stage *stage, const struct pc_import *import,
                               const struct pc_floor_hints *hints)
{
    struct plane floor = {pc_nearby_axis(pc_cameras_up(&stage->cameras), SNAP_DEGREES), 0};
    bool is_seen = find_scene_floor(stage, import, &floor);
    struct plane at_origin = {floor.up, -pc_dot(floor.up, pc_narrowed(stage->origin))};
    float guess = under_views(stage, floor.up), drop = pc_dot(floor.up, stage->focus) - guess;
    if (hints->camera >= 0)
        floor.height =
            pc_dot(floor.up, stage->cameras.items[hints->camera].centre) - (float)hints->height;
    else if (hints->subject_count)
        floor.height = under_subject(stage, hints, floor.up);
    else if (!is_seen && is_under_cameras(stage, at_origin) && at_origin.height > guess - drop)
        floor = at_origin;
    else if (!is_seen) {
        floor.height = guess;
        pc_warnings_add(
            import->warnings,
            "the floor is a guess from what the cameras frame; --height or --take would fix it");
    }
    return floor;
}

void pc_level(struct pc_import *import, const struct pc_floor_hints *hints, pc_vec3 up)
{
    struct stage stage = {.origin = pc_exact_centre(import->cameras.items)};
    stage.cameras = pc_exact_round(&import->cameras, stage.origin);
    stage.focus = pc_cameras_focus(&stage.cameras);
    for (int c = 0; c < stage.cameras.count; c++)
        stage.radius =
            pc_maxf(stage.radius, pc_distance(stage.cameras.items[c].centre, stage.focus));
    struct plane floor = find_floor(&stage, import, hints);

    /* An origin that is on the stage stays where it is over the floor. */
    pc_vec3 own = pc_scale(pc_narrowed(stage.origin), -1);
    pc_vec3 foot = pc_distance(own, stage.focus) < stage.radius / 2 ? own : stage.focus;
    foot = pc_add_scaled(foot, floor.up, floor.height - pc_dot(floor.up, foot));
    pc_vec3 pivot = pc_cross(floor.up, up);
    double angle = atan2((double)pc_length(pivot), (double)pc_dot(floor.up, up));
    pivot = pc_length(pivot) > 0 ? pc_unit(pivot) : pc_perpendicular(up);
    pc_dmat3 turn = pc_drotation(pc_dscale(pc_widened(pivot), angle));
    pc_dvec3 shift = pc_dapply(turn, pc_dadd_scaled(stage.origin, pc_widened(foot), 1));
    pc_exact_transform(&import->cameras, 1, turn, pc_dscale(shift, -1));
    pc_cameras_free(&stage.cameras);
}
