#include "methods/paths/window.h"

/* Frames, after which a feature tracker has given a point up. */
enum { LONGEST_UNSEEN = 1000 };

struct pc_camera pc_camera_at_pose(const struct pc_path_camera *camera,
                                   const struct pc_bundle_pose *pose)
{
    struct pc_camera placed = camera->calibrated;
    pc_dmat3 r = pc_dtranspose(pose->rotation);
    pc_camera_place(&placed, (pc_mat3){pc_narrowed(r.x), pc_narrowed(r.y), pc_narrowed(r.z)},
                    pc_narrowed(pc_dscale(pc_dapply(r, pose->position), -1)));
    return placed;
}

static struct pc_camera_velocity step_into(const struct pc_path_window *window, int frame,
                                           int camera)
{
    frame = pc_clamp(frame, 1, window->frame_count - 1);
    const struct pc_bundle_pose *from = pc_window_pose(window, frame - 1, camera),
                                *to = pc_window_pose(window, frame, camera);
    return (struct pc_camera_velocity){
        pc_drodrigues(pc_dmultiply(to->rotation, pc_dtranspose(from->rotation))),
        pc_dadd_scaled(to->position, from->position, -1), to->position};
}

/* The mean of the steps on either side; but beside a knock, the lesser. */
struct pc_camera_velocity pc_window_velocity(const struct pc_path_window *window, int frame,
                                             int camera)
{
    if (window->frame_count < 2)
        return (struct pc_camera_velocity){0};
    struct pc_camera_velocity a = step_into(window, frame, camera),
                              b = step_into(window, frame + 1, camera);
    double before = pc_dlength(a.turn), after = pc_dlength(b.turn);
    double share = before > 4 * after ? 1 : after > 4 * before ? 0 : 0.5;
    return (struct pc_camera_velocity){
        pc_dadd_scaled(pc_dscale(a.turn, 1 - share), b.turn, share),
        pc_dadd_scaled(pc_dscale(a.shift, 1 - share), b.shift, share), a.centre};
}

pc_vec3 pc_apparent_velocity(const struct pc_camera_velocity *velocity, pc_dvec3 point)
{
    pc_dvec3 arm = pc_dadd_scaled(point, velocity->centre, -1);
    return pc_narrowed(pc_dadd_scaled(pc_dcross(arm, velocity->turn), velocity->shift, -1));
}

static uint64_t key_of(int camera, int id)
{
    return (uint64_t)camera << 32 | (uint64_t)id;
}

int pc_window_find_point(const struct pc_path_window *window, int camera, int id)
{
    return pc_key_slot(&window->numbers, key_of(camera, id))->number_plus_one - 1;
}

/* To a level floor somewhat under where the cameras look, or else to a wall behind the stage. Were
 * all depths guessed alike, the prior would flatten the scene, and lengthen the paths to suit. */
static double usual_depth(const struct pc_path_window *window, int c, pc_vec3 eye, pc_vec3 ray)
{
    const double wall = 2, nearest = 0.3, floor_below = 0.22; /* in distances to the stage */
    double distance = window->cameras[c].distance, descent = -pc_dot(ray, window->up);
    double height = pc_dot(pc_sub(eye, window->stage), window->up) + floor_below * distance;
    return window->only_turns || !(descent * wall * distance > height) || height <= 0
               ? wall * distance
               : fmax(height / descent, nearest * distance);
}

int pc_window_point(struct pc_path_window *window, int c, const struct pc_camera *camera,
                    struct pc_feature feature)
{
    int number = pc_key_number(&window->numbers, key_of(c, feature.id));
    if (number < window->point_count)
        return number;
    pc_dvec3 origin = pc_widened(camera->centre);
    pc_vec3 ray = pc_pixel_direction(camera, feature.pixel);
    double depth = usual_depth(window, c, camera->centre, ray);
    PC_RESERVE(window->points, ++window->point_count);
    window->points[number] = (struct pc_background_point){
        .camera = c,
        .id = feature.id,
        .position = pc_dadd_scaled(origin, pc_widened(ray), depth),
        .usual_depth = depth,
        .origin = origin,
    };
    return number;
}

static void keep_observations(struct pc_path_window *window, int frame, int camera)
{
    const struct pc_features *features = &pc_window_view(window, frame, camera)->features;
    struct pc_camera_velocity velocity = pc_window_velocity(window, frame, camera);
    int last = window->frame_count - 1;
    int slot = frame == last ? 3 : frame == last / 2 ? 2 : frame == 0 ? 1 : 0;
    for (const struct pc_feature *f = features->items; f < features->items + features->count; f++) {
        struct pc_background_point *point = &window->points[f->id];
        if (point->state == PC_POINT_ADJUSTED && (slot || !point->past->pose.is_held))
            point->past[point->past->pose.is_held ? slot : 0] =
                (struct pc_past_observation){*pc_window_pose(window, frame, camera), f->pixel,
                                             pc_apparent_velocity(&velocity, point->position)};
    }
}

static void forget_points(struct pc_path_window *window)
{
    int kept = 0;
    pc_key_table_clear(&window->numbers);
    for (int i = 0; i < window->point_count; i++) {
        const struct pc_background_point *point = &window->points[i];
        if (point->last_frame + LONGEST_UNSEEN < window->first_frame)
            continue;
        pc_key_number(&window->numbers, key_of(point->camera, point->id));
        memmove(&window->points[kept++], point, sizeof *point);
    }
    window->point_count = kept;
}

void pc_window_advance(struct pc_path_window *window)
{
    int last = window->frame_count - 1;
    for (int c = 0; c < window->camera_count; c++) {
        for (int frame = 0; frame <= last; frame++) {
            pc_window_pose(window, frame, c)->is_held = true;
            keep_observations(window, frame, c);
        }
        struct pc_path_view *first = pc_window_view(window, 0, c);
        first->pose = *pc_window_pose(window, last, c);
        first->features.count = first->keypoint_count = 0;
    }
    window->first_frame += last;
    window->frame_count = 1;
    forget_points(window);
}
