/* Each frame that comes is resected against the points as they are known. When a window is full,
 * its key frames and the points are adjusted together, and the frames between are resected again.
 * The points keep a few observations from settled poses, which tie the next window to this one.
 * While a camera's features stay where they are, its frames share one pose, so that a tripod has
 * one before a knock and one after it. */
#include "methods/paths/follow.h"

#include "base/text.h"
#include "methods/paths/adjust.h"

enum { KEY_FRAMES = 16, MOST_KEY_STRIDE = 16 };
static const float KEY_INTERVAL = 0.24F; /* seconds */

/* The equations of cameras that are adjusted together are dense. */
enum { MOST_TOGETHER = 6 };

/* With fewer inliers a camera needs the actors, and with fewer still it is blind. */
enum { ENOUGH_FEATURES = 24, FEWEST_FEATURES = 6 };

/* In sigmas: the median errors at which points need better depths, and at which the cameras
 * disagree on the actors. */
static const float STALE_ERROR = 4, DISAGREEMENT = 2;

/* A detector's error over the person's size in the picture, allowing for its being alike from frame
 * to frame; and how far the person may reach past the keypoints. */
static const float KEYPOINT_SIGMA = 0.02F, PERSON_MARGIN = 0.12F;
static const float LEAST_CONFIDENCE = 0.3F;

/* Of a shift over the distance to the stage. Under it, a wrong scale costs less than a centimetre.
 */
static const double FAR_SHIFT = 0.03;

struct history {
    bool has_moved;
    struct pc_span blind, disagreeing;
    double farthest;
    struct pc_bundle_pose start; /* as adjusted */
};

struct pc_path_follower {
    struct pc_path_window window;
    int stride, capacity; /* in frames */
    int adjusted_count;   /* the window's frames when it was last adjusted */
    int given_count;      /* of its frames */
    bool is_settled, is_first_window, has_keypoints, has_had_keypoints;
    struct history *histories;
    struct pc_path_fit *fits;
    struct pc_cameras result;
};

static struct pc_path_camera path_camera(const struct pc_camera *camera, pc_vec3 stage,
                                         bool only_turns)
{
    pc_mat3 r = pc_transpose(camera->camera_from_world);
    double distance = pc_distance(camera->centre, stage);
    return (struct pc_path_camera){.calibrated = *camera,
                                   .start = {{pc_widened(r.x), pc_widened(r.y), pc_widened(r.z)},
                                             pc_widened(camera->centre),
                                             .is_held = true,
                                             .block = -1},
                                   .distance = only_turns || !(distance > 0) ? 1 : distance};
}

struct pc_path_follower *pc_path_follower_new(const struct pc_cameras *cameras, int first_frame,
                                              float rate, bool only_turns)
{
    struct pc_path_follower *f = PC_NEW(struct pc_path_follower, 1);
    int count = cameras->count;
    f->stride = pc_clamp((int)lroundf(KEY_INTERVAL * rate), 1, MOST_KEY_STRIDE);
    f->capacity = KEY_FRAMES * f->stride + 1;
    f->is_first_window = true;
    f->histories = PC_NEW(struct history, count);
    f->fits = PC_NEW(struct pc_path_fit, count);
    f->window = (struct pc_path_window){.camera_count = count,
                                        .first_frame = first_frame,
                                        .interval = 1 / rate,
                                        .only_turns = only_turns,
                                        .cameras = PC_NEW(struct pc_path_camera, count),
                                        .views = PC_NEW(struct pc_path_view, count * f->capacity)};
    pc_key_table_clear(&f->window.numbers);
    pc_cameras_at(cameras, first_frame, &f->result);
    f->window.stage = pc_cameras_focus(cameras);
    f->window.up = pc_cameras_up(cameras);
    for (int c = 0; c < count; c++) {
        f->window.cameras[c] = path_camera(&cameras->items[c], f->window.stage, only_turns);
        f->histories[c].blind = f->histories[c].disagreeing = PC_NO_FRAMES;
    }
    return f;
}

void pc_path_follower_free(struct pc_path_follower *f)
{
    if (!f)
        return;
    for (int i = 0; i < f->capacity * f->window.camera_count; i++)
        PC_FREE(f->window.views[i].features.items, f->window.views[i].keypoints);
    pc_key_table_free(&f->window.numbers);
    pc_cameras_free(&f->result);
    PC_FREE(f->window.cameras, f->window.views, f->window.points, f->histories, f->fits, f);
}

/* Appends the person's keypoints to the view's, and gives the box that the person may cover. */
static pc_box add_person(struct pc_path_view *view, const struct pc_detection *person)
{
    pc_box box = PC_EMPTY_BOX;
    for (const struct pc_keypoint *p = person->points; p < person->points + PC_MAX_LANDMARKS; p++)
        if (p->confidence > LEAST_CONFIDENCE)
            box = pc_box_with(box, (pc_vec3){p->pixel.x, p->pixel.y, 0});
    float size = pc_maxf(pc_maxf(box.high.x - box.low.x, box.high.y - box.low.y), 1);
    PC_RESERVE(view->keypoints, view->keypoint_count + PC_MAX_LANDMARKS);
    for (int i = 0; i < PC_MAX_LANDMARKS; i++)
        if (person->points[i].confidence > LEAST_CONFIDENCE)
            view->keypoints[view->keypoint_count++] = (struct pc_path_keypoint){
                person->person * PC_MAX_LANDMARKS + i, person->points[i].pixel,
                KEYPOINT_SIGMA * size / person->points[i].confidence};
    pc_vec3 margin = {PERSON_MARGIN * size, PERSON_MARGIN * size, 0};
    return (pc_box){pc_sub(box.low, margin), pc_add(box.high, margin)};
}

/* Gives the view its keypoints, and `clear` the features that are on no actor. */
static void fill_view(struct pc_path_view *view, const struct pc_features *features,
                      const struct pc_keypoints *keypoints, struct pc_features *clear)
{
    pc_box people[PC_MAX_PEOPLE];
    int count = view->keypoint_count = 0;
    for (int person = 0; person < PC_MAX_PEOPLE; person++)
        if (pc_find_detection(keypoints, person))
            people[count++] = add_person(view, pc_find_detection(keypoints, person));
    for (const struct pc_feature *f = features->items; f < features->items + features->count; f++) {
        bool is_clear = true;
        for (const pc_box *box = people; box < people + count; box++)
            is_clear &= f->pixel.x < box->low.x || f->pixel.x > box->high.x ||
                        f->pixel.y < box->low.y || f->pixel.y > box->high.y;
        if (is_clear)
            pc_add_feature(clear, *f);
    }
}

static bool has_stayed(const struct pc_path_follower *f, int c, const struct pc_features *features)
{
    float sigma = pc_feature_sigma(&f->window.cameras[c].calibrated);
    int known = 0, stayed = 0;
    for (const struct pc_feature *a = features->items; a < features->items + features->count; a++) {
        const struct pc_background_point *point = &f->window.points[a->id];
        if (point->has_rest)
            known++,
                stayed += hypotf(a->pixel.x - point->rest.x, a->pixel.y - point->rest.y) < sigma;
    }
    return known < FEWEST_FEATURES ? !f->histories[c].has_moved && !features->count
                                   : 2 * stayed > known;
}

/* A camera that has turned far at once would leave all its points too far off to pull it back. The
 * mean turn of their directions starts it near. */
static void aim(const struct pc_path_window *window, int c, struct pc_path_view *view)
{
    for (int round = 0; round < 3; round++) {
        struct pc_camera camera = pc_camera_at_pose(&window->cameras[c], &view->pose);
        pc_mat3 normal = pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, 0.01F);
        pc_vec3 torque = {0}, turn;
        for (int i = 0; i < view->features.count; i++) {
            const struct pc_feature *feature = &view->features.items[i];
            const struct pc_background_point *point = &window->points[feature->id];
            if (point->state == PC_POINT_REJECTED)
                continue;
            pc_vec3 ray = pc_pixel_direction(&camera, feature->pixel);
            torque =
                pc_add(torque,
                       pc_cross(ray, pc_unit(pc_sub(pc_narrowed(point->position), camera.centre))));
            normal =
                pc_add_outer(pc_mat3_add_scaled(normal, PC_IDENTITY, 1), ray, pc_scale(ray, -1));
        }
        if (pc_solve3(normal, torque, &turn))
            view->pose.rotation = pc_dmultiply(pc_drotation(pc_widened(turn)), view->pose.rotation);
    }
}

/* Gives the view the features of known points alone, by their numbers. */
static void start_view(struct pc_path_follower *f, int frame, int c, const struct pc_features *all)
{
    struct pc_path_window *window = &f->window;
    struct pc_path_view *view = pc_window_view(window, frame, c);
    view->features.count = 0;
    for (const struct pc_feature *a = all->items; a < all->items + all->count; a++) {
        int number = pc_window_find_point(window, c, a->id);
        if (number >= 0)
            pc_add_feature(&view->features, (struct pc_feature){number, a->pixel});
    }
    view->since = frame && has_stayed(f, c, &view->features)
                      ? pc_window_view(window, frame - 1, c)->since
                      : frame;
    view->pose = frame ? *pc_window_pose(window, frame - 1, c) : window->cameras[c].start;
    if (!frame || view->since != frame)
        return;
    f->histories[c].has_moved = true;
    view->pose.is_held = false;
    aim(window, c, view);
}

/* Once the view has its pose, its new features become points. */
static void finish_view(struct pc_path_window *window, int frame, int c,
                        const struct pc_features *all)
{
    struct pc_path_view *view = pc_window_view(window, frame, c);
    struct pc_camera camera =
        pc_camera_at_pose(&window->cameras[c], pc_window_pose(window, frame, c));
    for (int i = 0; view->since == frame && i < window->point_count; i++)
        window->points[i].has_rest &= window->points[i].camera != c;
    view->features.count = 0;
    for (const struct pc_feature *a = all->items; a < all->items + all->count; a++) {
        int number = pc_window_point(window, c, &camera, *a);
        struct pc_background_point *point = &window->points[number];
        point->rest = point->has_rest ? point->rest : a->pixel;
        point->has_rest = true;
        point->last_frame = window->first_frame + frame;
        pc_add_feature(&view->features, (struct pc_feature){number, a->pixel});
    }
}

static bool is_free(const struct pc_path_window *window, int frame, int camera)
{
    const struct pc_path_view *view = pc_window_view(window, frame, camera);
    return view->since == frame && !view->pose.is_held;
}

/* Finds the poses that start at the frame. Cameras that the background does not hold go on with the
 * keypoints. */
static void resect(struct pc_path_follower *f, int frame, bool is_final)
{
    struct pc_path_window *window = &f->window;
    const struct pc_path_task task = {(int[]){frame - 1, frame}, 2,
                                      .camera_count = 1,         .follows = true,
                                      .uses_guesses = !is_final, .slack = is_final ? 1 : 4,
                                      .steps = is_final ? 4 : 3};
    bool needs_actors = false;
#pragma omp parallel for schedule(dynamic) reduction(|| : needs_actors)
    for (int c = 0; c < window->camera_count; c++) {
        struct pc_path_task own = task;
        own.first_camera = c;
        f->fits[c] = (struct pc_path_fit){.inlier_count = ENOUGH_FEATURES};
        if (is_free(window, frame, c))
            pc_adjust_paths(window, &own, f->fits);
        needs_actors = needs_actors || f->fits[c].inlier_count < ENOUGH_FEATURES;
        if (!is_final && f->fits[c].inlier_count < FEWEST_FEATURES) {
            int number = window->first_frame + frame;
            f->histories[c].blind =
                pc_span_around(f->histories[c].blind, (struct pc_span){number, number});
        }
    }
    if (needs_actors && f->has_keypoints) {
        struct pc_path_task together = task;
        together.camera_count = window->camera_count;
        together.uses_keypoints = true;
        together.steps *= 2;
        pc_adjust_paths(window, &together, f->fits);
    }
}

static bool is_key_frame(const struct pc_path_follower *f, int frame)
{
    return frame % f->stride == 0 || frame == f->window.frame_count - 1;
}

static void adjust_key_frames(struct pc_path_follower *f, float slack, int steps)
{
    struct pc_path_window *window = &f->window;
    int frames[KEY_FRAMES + 2], count = 0, together = f->has_keypoints ? MOST_TOGETHER : 1;
    for (int frame = 0; frame < window->frame_count; frame++)
        if (is_key_frame(f, frame))
            frames[count++] = frame;
    for (int c = 0; f->is_first_window && c < window->camera_count; c++)
        pc_window_pose(window, 0, c)->is_held = !f->has_keypoints;
#pragma omp parallel for schedule(dynamic) if (!f->has_keypoints)
    for (int c = 0; c < window->camera_count; c += together) {
        const struct pc_path_task task = {frames,
                                          count,
                                          c,
                                          pc_min(together, window->camera_count - c),
                                          .moves_points = true,
                                          .uses_guesses = true,
                                          .uses_keypoints = f->has_keypoints,
                                          .slack = slack,
                                          .steps = steps};
        pc_adjust_paths(window, &task, f->fits);
    }
    f->adjusted_count = window->frame_count;
}

void pc_path_follower_add(struct pc_path_follower *f, const struct pc_features *features,
                          const struct pc_keypoints *keypoints)
{
    struct pc_path_window *window = &f->window;
    if (f->is_settled) {
        pc_window_advance(window);
        f->given_count = f->adjusted_count = 1;
        f->is_settled = f->is_first_window = f->has_keypoints = false;
    }
    int frame = window->frame_count++;
    struct pc_features *clear = PC_NEW(struct pc_features, window->camera_count);
    for (int c = 0; c < window->camera_count; c++) {
        struct pc_path_view *view = pc_window_view(window, frame, c);
        fill_view(view, &features[c], keypoints ? &keypoints[c] : NULL, &clear[c]);
        f->has_keypoints |= view->keypoint_count > 0;
        start_view(f, frame, c, &clear[c]);
    }
    if (frame > 0)
        resect(f, frame, false);
    bool is_stale = false;
    for (int c = 0; c < window->camera_count; c++) {
        finish_view(window, frame, c, &clear[c]);
        is_stale |= f->fits[c].feature_error > STALE_ERROR;
        free(clear[c].items);
    }
    free(clear);
    if (is_stale && frame % f->stride == 0 && frame >= f->adjusted_count + f->stride)
        adjust_key_frames(f, 3, 6);
}

static bool has_motion(const struct pc_path_window *window)
{
    for (int c = 0; c < window->camera_count; c++)
        if (pc_window_view(window, window->frame_count - 1, c)->since > 0)
            return true;
    return false;
}

static void settle(struct pc_path_follower *f)
{
    struct pc_path_window *window = &f->window;
    struct pc_span frames = {window->first_frame, window->first_frame + window->frame_count - 1};
    if (has_motion(window)) {
        adjust_key_frames(f, 3, 6);
        adjust_key_frames(f, 1, 10);
        for (int c = 0; c < window->camera_count; c++) {
            if (f->fits[c].keypoint_error > DISAGREEMENT)
                f->histories[c].disagreeing = pc_span_around(f->histories[c].disagreeing, frames);
            for (int frame = 0; frame < window->frame_count; frame++)
                pc_window_pose(window, frame, c)->is_held |= is_key_frame(f, frame);
        }
        for (int frame = 1; frame < window->frame_count; frame++)
            resect(f, frame, true);
    }
    for (int c = 0; f->is_first_window && c < window->camera_count; c++)
        f->histories[c].start = *pc_window_pose(window, 0, c);
    f->has_had_keypoints |= f->has_keypoints;
    f->is_settled = true;
}

/* The calibration, moved as the camera has since its start. */
static struct pc_bundle_pose calibrated_pose(const struct pc_bundle_pose *calibrated,
                                             const struct pc_bundle_pose *start,
                                             const struct pc_bundle_pose *pose)
{
    pc_dmat3 back = pc_dmultiply(calibrated->rotation, pc_dtranspose(start->rotation));
    return (struct pc_bundle_pose){
        .rotation = pc_dmultiply(back, pose->rotation),
        .position = pc_dadd_scaled(
            calibrated->position,
            pc_dapply(back, pc_dadd_scaled(pose->position, start->position, -1)), 1)};
}

const struct pc_cameras *pc_path_follower_take(struct pc_path_follower *f, bool ended, int *frame)
{
    struct pc_path_window *window = &f->window;
    if (!f->is_settled && window->frame_count && (ended || window->frame_count == f->capacity))
        settle(f);
    if (!f->is_settled || f->given_count == window->frame_count)
        return NULL;
    for (int c = 0; c < window->camera_count; c++) {
        const struct pc_path_camera *camera = &window->cameras[c];
        struct history *history = &f->histories[c];
        struct pc_bundle_pose pose = calibrated_pose(&camera->start, &history->start,
                                                     pc_window_pose(window, f->given_count, c));
        f->result.items[c] = pc_camera_at_pose(camera, &pose);
        history->farthest = fmax(history->farthest,
                                 pc_distance(f->result.items[c].centre, camera->calibrated.centre));
    }
    *frame = window->first_frame + f->given_count++;
    return &f->result;
}

void pc_path_follower_remark(const struct pc_path_follower *f, struct pc_warnings *warnings)
{
    for (int c = 0; c < f->window.camera_count; c++) {
        const struct history *h = &f->histories[c];
        const char *name = f->result.items[c].name;
        if (h->blind.first <= h->blind.last)
            pc_warnings_add(
                warnings,
                "camera %s moves, and shows too little background to follow at times in "
                "frames %d-%d; its path there %s",
                name, h->blind.first, h->blind.last,
                f->has_had_keypoints ? "rests on the actors alone" : "is a guess");
        if (h->disagreeing.first <= h->disagreeing.last)
            pc_warnings_add(warnings,
                            "camera %s does not agree with the others on the actors within frames "
                            "%d-%d; its path or its calibration is wrong there",
                            name, h->disagreeing.first, h->disagreeing.last);
        if (!f->has_had_keypoints && h->farthest > FAR_SHIFT * f->window.cameras[c].distance)
            pc_warnings_add(
                warnings,
                "camera %s travels about %.2g m, but without the actors' keypoints that "
                "scale is a guess",
                name, h->farthest);
    }
}
