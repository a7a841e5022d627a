#include "methods/shape/key_poses.h"

#include "math/coverage.h"

/* The lines of sight that count as different: to a cube's faces, edges and corners. Opposite
 * directions give the same outline. */
enum { DIRECTIONS = 13 };

/* One clear outline leaves this much to be learnt from another in the same direction. */
static const float LEFT_OVER = 0.4F;

/* In the body's size, in a frame: blur and the cameras' delays halve the worth of an outline. */
static const float BLURRING_SPEED = 0.015F;

static const float LEAST_GAIN = 0.004F; /* of all that there is to see */

static pc_vec3 sphere_centre(const struct pc_skeleton *body, const struct pc_pose_frame *pose,
                             int i)
{
    return pc_world_from_rest(body, pose->bones, body->spheres[i].joint, body->spheres[i].centre);
}

static void copy_pose(const struct pc_skeleton *body, const struct pc_pose_frame *from,
                      struct pc_pose_frame *to)
{
    pc_pose_frame_reserve(to, body);
    to->frame = from->frame;
    PC_COPY(to->bones, from->bones, body->joint_count);
    PC_COPY(to->confidences, from->confidences, body->joint_count);
}

static void keep_only(struct pc_key_poses *keys, const bool *is_kept)
{
    int kept = 0;
    for (int k = 0; k < keys->count; k++)
        if (is_kept[k]) {
            struct pc_key_pose spare = keys->items[kept];
            keys->items[kept++] = keys->items[k];
            keys->items[k] = spare;
        }
    keys->count = kept;
}

static bool holds_frame(const struct pc_key_poses *keys, int frame)
{
    for (int k = 0; k < keys->count; k++)
        if (keys->items[k].pose.frame == frame)
            return true;
    return false;
}

void pc_key_poses_offer(struct pc_key_poses *keys, const struct pc_pose_frame *pose)
{
    const struct pc_skeleton *body = keys->body;
    struct pc_span own = {pose->frame, pose->frame};
    keys->origin = keys->thinning.offered ? keys->origin : pose->frame;
    keys->frames = pc_span_around(own, keys->thinning.offered ? keys->frames : own);
    if (pc_thinning_offer(&keys->thinning) && !holds_frame(keys, pose->frame)) {
        if (keys->count == PC_MOST_KEY_POSES)
            keys->count =
                pc_thinning_halve(&keys->thinning, keys->items, keys->count, sizeof *keys->items);
        struct pc_key_pose *key = &keys->items[keys->count++];
        bool follows = keys->last.bones && keys->last.frame == pose->frame - 1;
        copy_pose(body, pose, &key->pose);
        PC_RESERVE(key->speeds, body->sphere_count);
        for (int i = 0; i < body->sphere_count; i++)
            key->speeds[i] = pc_distance(sphere_centre(body, pose, i),
                                         sphere_centre(body, follows ? &keys->last : pose, i));
    }
    copy_pose(body, pose, &keys->last);
}

/* Each component rounds to -1, 0 or 1, and the three make a number in base 3. */
static int direction_of(pc_vec3 sight)
{
    const float least = 0.38F;
    int number = 0;
    for (int axis = 0; axis < 3; axis++) {
        float component = pc_component(sight, axis);
        number = 3 * number + (component > least) - (component < -least);
    }
    return pc_max(abs(number), 1) - 1;
}

/* Pixel x, pixel y and the radius in pixels, which is 0 behind the camera. */
static pc_vec3 disc_of(const struct pc_camera *camera, pc_vec3 centre, float radius)
{
    pc_vec3 at = pc_project(camera, centre);
    return (pc_vec3){at.x, at.y, at.z > radius ? radius * pc_camera_focal(camera) / at.z : 0};
}

/* The share of a disc's rim that is in the picture and on the body's outline. */
static float clear_share(const struct pc_camera *camera, const pc_vec3 *discs, int count, int own)
{
    enum { POINTS = 8 };
    static const pc_vec2 RIM[POINTS] = {{1, 0},  {0.7F, 0.7F},   {0, 1},  {-0.7F, 0.7F},
                                        {-1, 0}, {-0.7F, -0.7F}, {0, -1}, {0.7F, -0.7F}};
    const float room = 1.3F;
    pc_vec3 disc = discs[own], points[POINTS];
    unsigned clear = 0;
    for (int p = 0; p < POINTS; p++) {
        points[p] =
            (pc_vec3){disc.x + room * disc.z * RIM[p].x, disc.y + room * disc.z * RIM[p].y, disc.z};
        clear |= (unsigned)pc_in_view(camera, points[p], 0) << p;
    }
    for (const pc_vec3 *other = discs; other < discs + count && clear; other++)
        if (pc_square(other->x - disc.x) + pc_square(other->y - disc.y) <
            pc_square(other->z + room * disc.z))
            for (int p = 0; p < POINTS; p++)
                if (pc_square(other->x - points[p].x) + pc_square(other->y - points[p].y) <
                    pc_square(other->z))
                    clear &= ~(1U << p);
    return (float)__builtin_popcount(clear) / POINTS;
}

/* A sphere in a limb has at most about half of its rim on the outline. */
static void rate_pose(const struct pc_skeleton *body, const struct pc_key_pose *key,
                      const struct pc_cameras *cameras, float *shares)
{
    const struct pc_pose_frame *pose = &key->pose;
    float blurring = BLURRING_SPEED * pc_skeleton_size(body);
    pc_vec3 *discs = PC_NEW(pc_vec3, body->sphere_count);
    struct pc_cameras moved = {0};
    pc_cameras_at(cameras, pose->frame, &moved);
    pc_cameras_use(&moved, pose->frame);
    for (const struct pc_camera *camera = moved.items; camera < moved.items + moved.count;
         camera++) {
        for (int i = 0; i < body->sphere_count; i++)
            discs[i] = disc_of(camera, sphere_centre(body, pose, i), body->spheres[i].radius);
        for (int i = 0; i < body->sphere_count; i++) {
            int joint = body->spheres[i].joint;
            pc_vec3 sight = pc_unit(pc_sub(sphere_centre(body, pose, i), camera->centre));
            float worth = pc_minf(2 * clear_share(camera, discs, body->sphere_count, i), 1) *
                          pc_square(pose->confidences[joint]) /
                          (1 + pc_square(key->speeds[i] / blurring));
            float *share =
                &shares[DIRECTIONS * i + direction_of(pc_apply_transposed(
                                             pose->bones[joint].world_from_rest, sight))];
            *share = pc_maxf(*share, (1 - LEFT_OVER) * worth);
        }
    }
    pc_cameras_free(&moved);
    free(discs);
}

static int by_frame(const void *a, const void *b)
{
    return ((const struct pc_key_pose *)a)->pose.frame -
           ((const struct pc_key_pose *)b)->pose.frame;
}

void pc_key_poses_choose(struct pc_key_poses *keys, const struct pc_cameras *cameras, int most)
{
    const struct pc_skeleton *body = keys->body;
    ptrdiff_t items = (ptrdiff_t)DIRECTIONS * body->sphere_count;
    float *shares = PC_NEW(float, keys->count *items), *weights = PC_NEW(float, items);
    bool chosen[PC_MOST_KEY_POSES] = {0};
    qsort(keys->items, (size_t)keys->count, sizeof *keys->items, by_frame);
    for (int i = 0; i < items; i++)
        weights[i] = body->spheres[i / DIRECTIONS].radius;
#pragma omp parallel for schedule(dynamic)
    for (int k = 0; k < keys->count; k++) {
        rate_pose(body, &keys->items[k], cameras, shares + k * items);
        chosen[k] = keys->items[k].pose.frame == keys->origin;
    }
    pc_choose_covering((struct pc_coverage){keys->count, (int)items, shares, weights}, most,
                       LEAST_GAIN, chosen);
    keep_only(keys, chosen);
    PC_FREE(shares, weights);
}

void pc_key_poses_free(struct pc_key_poses *keys)
{
    for (int k = 0; k < PC_MOST_KEY_POSES; k++) {
        pc_pose_frame_free(&keys->items[k].pose);
        free(keys->items[k].speeds);
    }
    pc_pose_frame_free(&keys->last);
}

struct pc_window pc_actors_window(const struct pc_skeleton *body, const struct pc_pose_frame *pose,
                                  const struct pc_camera *camera)
{
    const float room = 0.25F; /* of the body's size */
    const struct pc_window whole = {0, 0, camera->width, camera->height};
    struct pc_window window = {0};
    float size = pc_skeleton_size(body);
    for (int i = 0; i < body->sphere_count; i++) {
        pc_vec3 disc = disc_of(camera, sphere_centre(body, pose, i), room * size);
        if (!(disc.z > 0 && disc.z < PC_MAX_IMAGE_SIDE))
            return whole;
        if (pc_in_view(camera, disc, -disc.z))
            window = pc_window_union(
                window,
                pc_window_grown((struct pc_window){(int)disc.x, (int)disc.y, 1, 1}, (int)disc.z));
    }
    window = pc_window_overlap(window, whole);
    return window.width ? window : (struct pc_window){0, 0, 1, 1};
}
