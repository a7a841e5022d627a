#include "check/rig.h"

#include "base/memory.h"
#include "calib/convention.h"
#include "math/statistics.h"

/* What a picture's height spans where the cameras converge, and the subject: from a finger to a
 * sports hall, and to a giraffe. In metres. */
static const float LEAST_SPAN = 0.04F, MOST_SPAN = 35, LEAST_SUBJECT = 0.02F, MOST_SUBJECT = 9;
static const float USUAL_SPAN = 1.5F;

/* In widths of the rig. Floats place a point to a ten-millionth of its distance from the origin. */
static const float FARTHEST_ORIGIN = 1000;

/* Axes that spread less than this, as a stereo rig's do, say nothing about where they meet. */
static const float LEAST_SPREAD_DEGREES = 20;

const char *pc_convention_advice(int convention)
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

static bool is_spread(const struct pc_rig *rig)
{
    for (int c = 1; c < rig->count; c++)
        if (pc_length(pc_cross(rig->cameras[0].camera_from_world.z,
                               rig->cameras[c].camera_from_world.z)) >
            sinf(pc_radians(LEAST_SPREAD_DEGREES)))
            return true;
    return false;
}

/* Cameras that stand in one place have no common point before them. */
static bool faces(const struct pc_camera *camera, pc_vec3 point, float reach)
{
    pc_vec3 seen = pc_project(camera, point);
    return seen.z > reach / 50 && pc_in_view(camera, seen, -(float)camera->height / 4);
}

/* The number of cameras that see the point nearest to their axes, and the first that does not. */
static int count_facing(const struct pc_rig *rig, int *stray)
{
    pc_vec3 focus = pc_rig_focus(rig);
    float reach = 0;
    for (int c = 0; c < rig->count; c++)
        reach = pc_maxf(reach, pc_distance(rig->cameras[c].centre, focus));
    int count = 0;
    for (int c = rig->count - 1; c >= 0; c--)
        if (faces(&rig->cameras[c], focus, reach))
            count++;
        else
            *stray = c;
    return count;
}

/* As count_facing, with the poses of cameras `first` to `last` read in another convention. */
static int count_converted(const struct pc_rig *rig, int first, int last,
                           enum pc_convention convention)
{
    struct pc_rig trial = {rig->count, PC_NEW(struct pc_camera, rig->count)};
    PC_COPY(trial.cameras, rig->cameras, rig->count);
    for (int c = first; c <= last; c++) {
        struct pc_exact_camera exact = pc_exact_of(&rig->cameras[c]);
        pc_convert_pose(&exact, convention);
        trial.cameras[c] = pc_exact_rounded(&exact, (pc_dvec3){0});
    }
    int stray, count = count_facing(&trial, &stray);
    pc_rig_free(&trial);
    return count;
}

/* Well away: a camera on the face need not see the middle of the body. */
static bool looks_away(const struct pc_camera *camera, pc_vec3 point)
{
    return !faces(camera, point, 0) &&
           pc_unit(pc_camera_local(camera, point)).z < cosf(pc_radians(45));
}

/* A convention is blamed only if it turns a rig that looks nowhere into one that converges. */
static bool check_poses(const struct pc_rig *rig, struct pc_error *err)
{
    int stray = 0, facing = count_facing(rig, &stray), best = 0, best_count = 0;
    if (facing == rig->count || !is_spread(rig))
        return true;
    for (int way = 1; way <= (PC_CAMERA_TO_WORLD | PC_OPENGL_AXES); way++) {
        int count = count_converted(rig, 0, rig->count - 1, (enum pc_convention)way);
        if (count > best_count)
            best = way, best_count = count;
    }
    if (4 * best_count > 3 * rig->count && 2 * facing <= rig->count)
        return pc_fail(
            err, "camera %s and %d more look away from the stage: the poses are likely %s",
            rig->cameras[stray].name, rig->count - facing - 1, pc_convention_advice(best));
    pc_vec3 focus = pc_rig_focus(rig);
    for (int c = 0; c < rig->count && rig->count > 2; c++)
        for (int way = 1; way <= (PC_CAMERA_TO_WORLD | PC_OPENGL_AXES); way++)
            if (looks_away(&rig->cameras[c], focus) &&
                count_converted(rig, c, c, (enum pc_convention)way) == rig->count)
                return pc_fail(err, "camera %s looks away from the stage: its pose is likely %s",
                               rig->cameras[c].name, pc_convention_advice(way));
    return true;
}

static bool check_scale(const struct pc_rig *rig, struct pc_error *err)
{
    pc_vec3 focus = pc_rig_focus(rig);
    int stray;
    if (2 * count_facing(rig, &stray) <= rig->count || rig->count < 2)
        return true;
    const struct pc_camera *camera = rig->cameras;
    float *spans = PC_NEW(float, rig->count);
    bool stands_apart = false;
    for (int c = 0; c < rig->count; c++) {
        float pixel = pc_distance(camera[c].centre, focus) / camera[c].fy;
        spans[c] = pixel * (float)pc_min(camera[c].width, camera[c].height);
        stands_apart |= pc_distance(camera[c].centre, camera->centre) > 0;
    }
    float span = pc_quantile(spans, rig->count, 0.5F);
    free(spans);
    if (stands_apart &&
        (span < LEAST_SPAN || (span > MOST_SPAN && (is_spread(rig) || span > 5 * MOST_SPAN))))
        return pc_fail(err,
                       "camera %s is %.4g m from the stage and the pictures span %.3g m there, so "
                       "the unit is wrong: lengths are likely %s",
                       camera->name, pc_distance(camera->centre, focus), span, unit_advice(span));
    return true;
}

static bool check_origin(const struct pc_rig *rig, struct pc_error *err)
{
    const struct pc_camera *camera = rig->cameras;
    float width = 0;
    for (int c = 1; c < rig->count; c++)
        width = pc_maxf(width, pc_distance(camera[c].centre, camera->centre));
    return width == 0 || pc_length(camera->centre) < FARTHEST_ORIGIN * width || !is_spread(rig) ||
           pc_fail(err,
                   "camera %s is %.3g m from the world's origin, too far to place a pixel; "
                   "pc-calib --level moves the origin to the stage",
                   camera->name, pc_length(camera->centre));
}

bool pc_check_rig(const struct pc_rig *rig, struct pc_error *err)
{
    return check_poses(rig, err) && check_scale(rig, err) && check_origin(rig, err);
}
