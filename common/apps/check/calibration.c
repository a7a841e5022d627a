#include "apps/check/calibration.h"

#include "base/memory.h"
#include "io/camera/convention.h"
#include "math/statistics.h"

/* What a picture's height spans where the cameras converge, and the subject: from a finger to a
 * sports hall, and to a giraffe. In metres. */
static const float LEAST_SPAN = 0.04F, MOST_SPAN = 35, LEAST_SUBJECT = 0.02F, MOST_SUBJECT = 9;
static const float USUAL_SPAN = 1.5F;

/* In widths of the rig. Floats place a point to a ten-millionth of its distance from the origin. */
static const float FARTHEST_ORIGIN = 1000;

/* Axes that spread less than this, as a stereo rig's do, say nothing about where they meet. */
static const float LEAST_SPREAD_DEGREES = 20;

/* Most cameras aim better than the first, and even one on the face better than the second. */
static const float USUAL_AIM_DEGREES = 15, AWAY_DEGREES = 40;

static const char *advice_for(int convention)
{
    static const char *const advice[] = {
        [PC_CAMERA_TO_WORLD] =
            "given camera-to-world; convert with pc-calib --poses camera-to-world",
        [PC_OPENGL_AXES] = "given with OpenGL's axes; convert with pc-calib --axes opengl, or for "
                           "bare matrices of a mirrored world with --mirror",
        [PC_CAMERA_TO_WORLD | PC_OPENGL_AXES] =
            "given camera-to-world with OpenGL's axes; convert with pc-calib --poses "
            "camera-to-world --axes opengl",
    };
    return advice[convention];
}

static const char *unit_advice(float metres)
{
    float excess = metres / USUAL_SPAN;
    return excess > 300  ? "in millimetres; use SCALE=0.001, or pc-calib --scale 0.001"
           : excess > 15 ? "in centimetres or inches; use SCALE=0.01 or 0.0254, or pc-calib --scale"
                         : "not in metres; use SCALE=, or pc-calib --scale or --distance";
}

bool pc_check_subject_size(float metres, const char *camera, struct pc_error *err)
{
    return (metres >= LEAST_SUBJECT && metres <= MOST_SUBJECT) ||
           pc_fail(
               err,
               "camera %s sees a subject %.3g m tall, so the unit is wrong: lengths are likely %s",
               camera, metres, unit_advice(metres));
}

static bool is_spread(const struct pc_cameras *cameras)
{
    for (int c = 1; c < cameras->count; c++)
        if (pc_length(pc_cross(cameras->items[0].camera_from_world.z,
                               cameras->items[c].camera_from_world.z)) >
            sinf(pc_radians(LEAST_SPREAD_DEGREES)))
            return true;
    return false;
}

/* How the cameras are aimed at the point that is nearest to their axes. */
struct aim {
    pc_vec3 focus;
    int facing, worst; /* the number that have it in view, and the one that is furthest off */
    float usual_angle; /* in degrees */
    float width;       /* of the rig */
    bool is_spread;
};

static float angle_off_axis(const struct pc_camera *camera, pc_vec3 point)
{
    return acosf(pc_clampf(pc_unit(pc_camera_local(camera, point)).z, -1, 1)) / pc_radians(1);
}

static struct aim aim_of(const struct pc_cameras *cameras)
{
    struct aim aim = {.focus = pc_cameras_focus(cameras), .is_spread = is_spread(cameras)};
    float angles[PC_MAX_CAMERAS];
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        angles[c] = angle_off_axis(camera, aim.focus);
        aim.facing += pc_in_view(camera, pc_project(camera, aim.focus), -(float)camera->height / 4);
        aim.width = pc_maxf(aim.width, pc_distance(camera->centre, cameras->items->centre));
        aim.worst = angles[c] > angles[aim.worst] ? c : aim.worst;
    }
    aim.usual_angle = pc_quantile(angles, cameras->count, 0.6F);
    return aim;
}

/* With the poses of cameras `first` to `last` read in another convention. */
static struct aim aim_in_convention(const struct pc_cameras *cameras, int first, int last,
                                    int convention)
{
    struct pc_cameras trial = {cameras->count, PC_NEW(struct pc_camera, cameras->count)};
    PC_COPY(trial.items, cameras->items, cameras->count);
    for (int c = first; c <= last; c++) {
        struct pc_exact_camera exact = pc_exact_of(&cameras->items[c]);
        pc_convert_pose(&exact, (enum pc_convention)convention);
        trial.items[c] = pc_exact_rounded(&exact, (pc_dvec3){0});
    }
    struct aim aim = aim_of(&trial);
    pc_cameras_free(&trial);
    return aim;
}

/* In the wrong convention, a ring of cameras looks nowhere, looks all one way, or bunches up. */
static bool is_far_better(struct aim aim, struct aim given, int count)
{
    return aim.is_spread && aim.usual_angle < USUAL_AIM_DEGREES && 4 * aim.facing > 3 * count &&
           (given.usual_angle > pc_maxf(3 * aim.usual_angle, USUAL_AIM_DEGREES) ||
            !given.is_spread ||
            (aim.width > 4 * given.width && aim.usual_angle < given.usual_angle + 1));
}

static bool check_poses(const struct pc_cameras *cameras, struct aim given, struct pc_error *err)
{
    enum { LAST = PC_CAMERA_TO_WORLD | PC_OPENGL_AXES };
    struct aim best = given;
    const char *name = cameras->items[given.worst].name;
    int convention = 0;
    for (int other = 1; other <= LAST; other++) {
        struct aim aim = aim_in_convention(cameras, 0, cameras->count - 1, other);
        if (is_far_better(aim, given, cameras->count) &&
            (!convention || aim.usual_angle < best.usual_angle))
            best = aim, convention = other;
    }
    if (convention)
        return pc_fail(err, "camera %s and others look past the stage: the poses are likely %s",
                       name, advice_for(convention));
    for (convention = 1; convention <= LAST && cameras->count > 2 && given.is_spread &&
                         given.facing < cameras->count;
         convention++)
        if (angle_off_axis(&cameras->items[given.worst], given.focus) > AWAY_DEGREES &&
            aim_in_convention(cameras, given.worst, given.worst, convention).facing ==
                cameras->count)
            return pc_fail(err, "camera %s looks away from the stage: its pose is likely %s", name,
                           advice_for(convention));
    return true;
}

static bool check_scale(const struct pc_cameras *cameras, struct aim aim, struct pc_error *err)
{
    if (2 * aim.facing <= cameras->count)
        return true;
    const struct pc_camera *camera = cameras->items;
    float spans[PC_MAX_CAMERAS];
    for (int c = 0; c < cameras->count; c++) {
        float pixel = pc_distance(camera[c].centre, aim.focus) / camera[c].fy;
        spans[c] = pixel * (float)pc_min(camera[c].width, camera[c].height);
    }
    float span = pc_quantile(spans, cameras->count, 0.5F);
    if (aim.width > 0 &&
        (span < LEAST_SPAN || (span > MOST_SPAN && (aim.is_spread || span > 5 * MOST_SPAN))))
        return pc_fail(err,
                       "camera %s is %.4g m from the stage and the pictures span %.3g m there, so "
                       "the unit is wrong: lengths are likely %s",
                       camera->name, pc_distance(camera->centre, aim.focus), span,
                       unit_advice(span));
    return true;
}

static bool check_origin(const struct pc_camera *camera, struct aim aim, struct pc_error *err)
{
    return aim.width == 0 || pc_length(camera->centre) < FARTHEST_ORIGIN * aim.width ||
           !aim.is_spread ||
           pc_fail(err,
                   "camera %s is %.3g m from the world's origin, too far to place a pixel; "
                   "pc-calib --level moves the origin to the stage",
                   camera->name, pc_length(camera->centre));
}

bool pc_check_calibration(const struct pc_cameras *cameras, struct pc_error *err)
{
    struct aim aim = aim_of(cameras);
    return check_poses(cameras, aim, err) && check_scale(cameras, aim, err) &&
           check_origin(cameras->items, aim, err);
}
