#include "apps/locate/locate.h"

#include "apps/locate/verdict.h"
#include "base/memory.h"
#include "methods/locate/bones.h"
#include "methods/locate/placement.h"
#include "methods/people/tracks.h"

static const float MATCHING_RATE = 30; /* frames a second, or about */
enum { ROUNDS = 3, FIRST_POSES = 60, POSES = 200 };

static void find_detections(const struct pc_tracklets *people, float time,
                            struct pc_keypoints *view)
{
    struct pc_figure_2d figure;
    view->count = 0;
    for (int t = 0; t < people->count; t++)
        if (pc_tracklet_at(&people->items[t], time, people->rate, &figure))
            PC_COPY(pc_add_detection(view, -1)->points, figure.points, PC_HUMAN_LANDMARKS);
}

static void record(struct pc_seen_poses *poses, const struct pc_person_track *track, float time,
                   const struct pc_keypoints *views, int view_count)
{
    const float least_support = 0.3F;
    struct pc_seen_pose *pose = pc_add_seen_pose(poses, track->id, time, view_count);
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
        if (track->points[i].is_known && track->points[i].support > least_support)
            pose->positions[i] = track->points[i].position;
    for (int c = 0; c < view_count; c++) {
        const struct pc_detection *detection = pc_find_detection(&views[c], track->id);
        if (detection)
            PC_COPY(pose->views[c].points, detection->points, PC_HUMAN_LANDMARKS);
    }
}

/* Who is who, and which side is which, by the cameras as they stand. */
static struct pc_seen_poses match_people(const struct pc_located_cameras *located,
                                         const struct pc_tracklets *people, int most)
{
    int count = located->cameras.count,
        stride = pc_max((int)lroundf(people->rate / MATCHING_RATE), 1);
    struct pc_seen_poses poses = {.rate = people->rate};
    struct pc_person_tracks *tracks = PC_NEW(struct pc_person_tracks, 1);
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    struct pc_keypoints *views = PC_NEW(struct pc_keypoints, count);
    struct pc_frame frame = {.interval = (float)stride / people->rate,
                             .view_count = count,
                             .views = PC_NEW(struct pc_view, count)};
    struct pc_interval all = {INFINITY, -INFINITY};
    for (int c = 0; c < count; c++) {
        struct pc_interval own = pc_tracklets_interval(&people[c]);
        all = (struct pc_interval){pc_minf(all.start, own.start - located->delays[c]),
                                   pc_maxf(all.end, own.end - located->delays[c])};
        frame.views[c].camera = located->cameras.items[c];
    }
    for (frame.number = (int)ceilf(all.start); (float)frame.number <= all.end;
         frame.number += stride) {
        for (int c = 0; c < count; c++)
            find_detections(&people[c], (float)frame.number + located->delays[c], &views[c]);
        pc_predict_tracks(tracks, frame.interval);
        pc_update_tracks(tracks, names, &frame, views);
        for (int t = 0; t < tracks->count; t++)
            if (tracks->items[t].view_count > 1)
                record(&poses, &tracks->items[t], (float)frame.number, views, count);
    }
    for (int c = 0; c < count; c++)
        free(views[c].items);
    PC_FREE(tracks, names, views, frame.views);
    pc_thin_seen_poses(&poses, most);
    return poses;
}

static void level(struct pc_located_cameras *located, float scale)
{
    const struct pc_similarity *levelling = &located->levelling;
    for (int c = 0; c < located->cameras.count; c++) {
        struct pc_camera *camera = &located->cameras.items[c];
        pc_vec3 centre = pc_scale(pc_transform(levelling, camera->centre), scale);
        pc_mat3 rotation =
            pc_multiply(camera->camera_from_world, pc_transpose(levelling->rotation));
        pc_camera_place(camera, rotation, pc_scale(pc_apply(rotation, centre), -1));
    }
}

static bool check_people(const struct pc_cameras *cameras, const struct pc_tracklets *people,
                         struct pc_error *err)
{
    if (cameras->count < 2)
        return pc_fail(err,
                       "one camera cannot be calibrated from people; film them with two or more");
    for (int c = 0; c < cameras->count; c++)
        if (!people[c].count)
            return pc_fail(err,
                           "nobody was found in camera %s, so it cannot be calibrated from people; "
                           "leave it out, or film a board",
                           cameras->items[c].name);
    return true;
}

bool pc_locate_cameras(struct pc_located_cameras *located, const struct pc_tracklets *people,
                       float height, struct pc_warnings *warnings, struct pc_error *err)
{
    int count = located->guess->count;
    located->cameras = (struct pc_cameras){count, PC_NEW(struct pc_camera, count)};
    located->delays = PC_NEW(float, count);
    located->errors = PC_NEW(struct pc_camera_errors, count);
    PC_COPY(located->cameras.items, located->guess->items, count);
    if (!check_people(located->guess, people, err) ||
        !pc_place_cameras(&located->cameras, people, located->delays, warnings, err))
        return false;
    for (int round = 1; round <= ROUNDS && !pc_failed(err); round++) {
        struct pc_seen_poses poses =
            match_people(located, people, round < ROUNDS ? FIRST_POSES : POSES);
        if (!poses.count) {
            pc_fail(err, "no two cameras agree on a person for half a second; film someone who "
                         "walks about in view of them all");
        } else {
            pc_adjust_on_people(located, &poses);
            /* People are matched at an adult's size. */
            level(located, (round == ROUNDS && height > 0 ? height : (float)PC_USUAL_STATURE) /
                               located->stature);
            if (round == ROUNDS)
                pc_judge_located_cameras(located, &poses, warnings, err);
        }
        pc_seen_poses_free(&poses);
    }
    if (!(height > 0))
        pc_warnings_add(
            warnings,
            "the scale assumes that the tallest actor is %g m tall; HEIGHT gives the true height",
            PC_USUAL_STATURE);
    return !pc_failed(err);
}

void pc_located_cameras_free(struct pc_located_cameras *located)
{
    pc_cameras_free(&located->cameras);
    PC_FREE(located->delays, located->errors);
}
