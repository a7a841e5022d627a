/* Cameras' paths are found from made-up features and keypoints, over several windows. */
#include "apps/synth/camera_motion.h"
#include "apps/synth/room.h"
#include "check.h"
#include "math/noise.h"
#include "methods/paths/follow.h"

enum { CAMERAS = 4, POINTS = 150, RATE = 25 };

struct trial {
    struct pc_camera_motion_params motions[CAMERAS];
    int frame_count;
    int blind_from; /* the first camera shows no features from this frame on; 0 for never */
    bool has_keypoints;

    /* The worst of each camera: in metres at the actor, and in its place. */
    float errors[CAMERAS], misplacements[CAMERAS];
    int pose_counts[CAMERAS];
    struct pc_warnings warnings;
};

static const pc_vec3 ACTOR = {0, 1, 0};

static pc_vec2 seen_at(pc_vec3 at, uint32_t key, float noise)
{
    return (pc_vec2){at.x + noise * pc_normal(key, 0), at.y + noise * pc_normal(key, 1)};
}

/* Points of the room, in and beside the first picture. One in ten sways, as a leaf does. */
static void see_room(const struct pc_camera *set, const struct pc_camera *now, uint32_t key,
                     int frame, struct pc_features *features)
{
    for (int i = 0; i < POINTS; i++) {
        uint32_t own = pc_hash(key, i);
        pc_vec3 point =
            pc_room_trace(0, false, set,
                          (int)((1.5F * pc_uniform(own, 0) - 0.25F) * (float)set->width),
                          (int)(pc_uniform(own, 1) * (float)set->height))
                .point;
        point.y += i % 10 ? 0 : 0.05F * sinf((float)(frame + i) / 5);
        pc_vec3 at = pc_project(now, point);
        if (pc_in_view(now, at, 0))
            pc_add_feature(features,
                           (struct pc_feature){i, seen_at(at, pc_hash(own, frame), 0.1F)});
    }
}

static void see_actor(const struct pc_camera *now, uint32_t key, int frame,
                      struct pc_keypoints *view)
{
    struct pc_detection *person = pc_add_detection(view, 0);
    for (int i = 0; i < 20; i++) {
        float phase = (float)frame / 9 + (float)(7 * i);
        pc_vec3 joint = {0.3F * sinf(phase), 0.1F + 0.08F * (float)i, 0.3F * cosf(1.3F * phase)};
        person->points[i] = (struct pc_keypoint){
            seen_at(pc_project(now, joint), pc_hash(pc_hash(key, frame), i), 1.5F), 0.9F, {0}};
    }
}

static struct pc_camera true_camera(const struct trial *trial, const struct pc_cameras *set, int c,
                                    int frame)
{
    return pc_synth_moved_camera(&trial->motions[c], (uint32_t)c, &set->items[c], frame, RATE);
}

static void judge(struct trial *trial, const struct pc_cameras *set, const struct pc_cameras *found,
                  int frame, pc_vec3 *last_axes)
{
    for (int c = 0; c < CAMERAS; c++) {
        struct pc_camera truth = true_camera(trial, set, c, frame);
        pc_vec3 at = pc_project(&found->items[c], ACTOR),
                axis = found->items[c].camera_from_world.z;
        at.z = pc_project(&truth, ACTOR).z;
        CHECK(pc_is_finite(at));
        trial->errors[c] = pc_maxf(trial->errors[c], pc_distance(pc_unproject(&truth, at), ACTOR));
        trial->misplacements[c] =
            pc_maxf(trial->misplacements[c], pc_distance(found->items[c].centre, truth.centre));
        trial->pose_counts[c] += pc_distance(axis, last_axes[c]) > 0;
        last_axes[c] = axis;
    }
}

static void run(struct trial *trial)
{
    struct pc_cameras set;
    pc_room_ring(1, CAMERAS, 960, 720, 3, 1, &set);
    struct pc_path_follower *follower = pc_path_follower_new(&set, 0, RATE, false);
    struct pc_features features[CAMERAS] = {0};
    struct pc_keypoints keypoints[CAMERAS] = {0};
    pc_vec3 last_axes[CAMERAS] = {0};
    int given = 0;
    for (int frame = 0; frame < trial->frame_count; frame++) {
        for (int c = 0; c < CAMERAS; c++) {
            struct pc_camera now = true_camera(trial, &set, c, frame);
            features[c].count = keypoints[c].count = 0;
            if (c || !trial->blind_from || frame < trial->blind_from)
                see_room(&set.items[c], &now, (uint32_t)c, frame, &features[c]);
            see_actor(&now, (uint32_t)c, frame, &keypoints[c]);
        }
        pc_path_follower_add(follower, features, trial->has_keypoints ? keypoints : NULL);
        int number;
        for (const struct pc_cameras *found;
             (found = pc_path_follower_take(follower, frame == trial->frame_count - 1, &number));) {
            CHECK(number == given++);
            judge(trial, &set, found, number, last_axes);
        }
    }
    CHECK(given == trial->frame_count);
    pc_path_follower_remark(follower, &trial->warnings);
    pc_path_follower_free(follower);
    for (int c = 0; c < CAMERAS; c++)
        PC_FREE(features[c].items, keypoints[c].items);
    pc_cameras_free(&set);
}

/* One camera is held by hand, one is carried 1.7 m, one is knocked, and one stays. Seen: 4 mm. */
static void check_kinds_of_motion(void)
{
    struct trial trial = {
        {{.sway = 2}, {.sway = 1, .walk = 0.2F, .pan = -2.5F}, {.bump = 5, .bump_frame = 70}},
        .frame_count = 210,
        .has_keypoints = true};
    run(&trial);
    for (int c = 0; c < CAMERAS; c++)
        CHECK(trial.errors[c] < 0.01F && trial.misplacements[c] < 0.015F);
    CHECK(trial.pose_counts[2] == 2 && trial.pose_counts[3] == 1);
    CHECK(trial.warnings.count == 0);
}

static void check_blind_camera(void)
{
    struct trial trial = {
        {{.sway = 2}, {.sway = 2}}, .frame_count = 60, .blind_from = 20, .has_keypoints = true};
    run(&trial);
    CHECK(trial.errors[0] < 0.02F && trial.errors[1] < 0.01F);
    CHECK(trial.warnings.count == 1 && strstr(trial.warnings.lines[0], "cam1") &&
          strstr(trial.warnings.lines[0], "frames 20-59"));
    pc_warnings_free(&trial.warnings);
}

static void check_background_alone(void)
{
    struct trial trial = {{{.sway = 2}, {.walk = 0.1F}}, .frame_count = 60};
    run(&trial);
    CHECK(trial.errors[0] < 0.02F);
    CHECK(trial.warnings.count > 0 &&
          strstr(trial.warnings.lines[trial.warnings.count - 1], "cam2 travels"));
    pc_warnings_free(&trial.warnings);
}

int main(void)
{
    check_kinds_of_motion();
    check_blind_camera();
    check_background_alone();
    return 0;
}
