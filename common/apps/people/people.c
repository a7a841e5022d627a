#include "apps/people/people.h"

#include <errno.h>

#include "apps/people/history.h"
#include "io/camera/keypoint_stream.h"
#include "io/skeleton/pose_stream.h"
#include "io/take/keypoint_source.h"
#include "methods/people/keypoint_filter.h"
#include "tracking/source.h"

struct pass {
    struct pc_people_job *job;
    struct pc_keypoint_names *names;
    struct pc_frame frame; /* its cameras, their lags and its interval */
    struct pc_clock clock;
    struct pc_people_frame now;
    struct pc_identities identities;
    bool has_detections;
    FILE *history;
};

static void track_frame(struct pass *pass, int number)
{
    struct pc_people_frame *now = &pass->now;
    for (int step = now->number; step < number && now->tracks.count; step++)
        pc_predict_tracks(&now->tracks, pass->frame.interval);
    now->number = pass->frame.number = number;
    pc_set_view_times(&pass->frame, &pass->clock, pass->job->rate);
    for (int c = 0; c < now->view_count; c++) {
        pass->has_detections |= now->views[c].count > 0;
        struct pc_camera *camera = &pass->frame.views[c].camera;
        pc_camera_move(camera, number);
        pc_camera_leave_out(camera, pc_camera_has_gap_at(camera, number));
    }
    pc_update_tracks(&now->tracks, pass->names, &pass->frame, now->views);
    pc_describe_tracks(&pass->identities, &now->tracks, &pass->frame, now->views);
    pc_compare_with_given(&pass->job->given, &now->tracks, pass->names, &pass->frame);
}

static bool track_everybody(struct pass *pass, struct pc_error *err)
{
    struct pc_people_job *job = pass->job;
    struct pc_keypoint_source *in = pc_keypoint_source_open(
        job->input, job->take, job->cameras, pass->names, job->frames, &job->warnings, err);
    for (int number; in && pc_next_keypoints(in, &number, pass->now.views, err);) {
        track_frame(pass, number);
        if (!pc_write_people_frame(pass->history, &pass->now, err))
            break;
    }
    pc_keypoint_source_close(in);
    pc_join_tracks(&pass->identities, pass->frame.interval);
    return !pc_failed(err);
}

static bool name_main_actors(struct pass *pass, struct pc_error *err)
{
    struct pc_people_job *job = pass->job;
    int wanted = job->keeps_everybody ? PC_EVERYBODY : job->actor_count, left_out;
    int count = pc_choose_main_people(&pass->identities, wanted, &left_out);
    if (!count && job->keeps_everybody)
        return true;
    if (!count && !pass->has_detections)
        return pc_fail(err, "%s: nobody was found whom two cameras see", job->input);
    if (!count)
        return pc_fail(
            err, "%s: no two cameras agree on a person; are the files those of these cameras?",
            job->input);
    if (count < job->actor_count)
        return pc_fail(err, "%s: %d actors are wanted, but the cameras agree on only %d",
                       job->input, job->actor_count, count);
    if (left_out && !wanted)
        pc_warnings_add(
            &job->warnings,
            "%s: %d of %d people left out as bystanders; to keep them, give the number of actors",
            job->input, left_out, left_out + count);
    for (int actor = 1; actor <= count; actor++) {
        char name[PC_NAME_SIZE];
        snprintf(name, sizeof name, "actor%d", actor);
        pc_person_number(pass->names, count > 1 ? name : PC_ONLY_ACTOR);
    }
    return true;
}

static bool name_actors(struct pass *pass, struct pc_error *err)
{
    struct pc_people_job *job = pass->job;
    pass->names->person_count = 0; /* the input's names mean nothing */
    if (!job->given.joints.count)
        return name_main_actors(pass, err);
    pc_name_given_actors(&job->given, &pass->identities, pass->names, &job->warnings);
    return true;
}

/* A track outlasts its last confirmation, and must then leave that person's next track alone. */
static int actor_of(const struct pass *pass, int id)
{
    const struct pc_identity *items = pass->identities.items;
    const struct pc_person_tracks *tracks = &pass->now.tracks;
    if (id < 0)
        return -1;
    for (int t = 0; t < tracks->count; t++)
        if (tracks->items[t].id > id && items[tracks->items[t].id].person == items[id].person)
            return -1;
    return items[id].actor;
}

static void write_landmarks(const struct pass *pass, const struct pc_person_track *track,
                            struct pc_writer *out)
{
    int actor = actor_of(pass, track->id);
    if (actor < 0 || track->unconfirmed > 0)
        return;
    const char *name = pass->names->people[actor];
    bool is_only = strcmp(name, PC_ONLY_ACTOR) == 0;
    for (int i = 0; i < pass->names->landmark_count; i++) {
        const struct pc_track_point *point = &track->points[i];
        if (point->is_known)
            pc_print(out, "%d\t%s%s%s\t%.6f\t%.6f\t%.6f\t%.3f\n", pass->now.number,
                     is_only ? "" : name, is_only ? "" : ":", pass->names->landmarks[i],
                     point->position.x, point->position.y, point->position.z,
                     point->support / (1 + point->support));
    }
}

static void write_filtered(struct pass *pass, struct pc_keypoint_filter *filter, bool ended,
                           struct pc_writer *out, struct pc_error *err)
{
    int number;
    for (const struct pc_keypoints *views;
         (views = pc_keypoint_filter_take(filter, ended, &number));)
        pc_write_keypoints(out, number, pass->job->cameras, pass->names, views, err);
}

static void write_actors(struct pass *pass, struct pc_writer *keypoints,
                         struct pc_writer *landmarks, struct pc_error *err)
{
    struct pc_people_frame *now = &pass->now;
    struct pc_keypoint_filter *filter = pc_keypoint_filter_new(
        now->view_count, pass->names, (int)lroundf(pass->job->smoothing * pass->job->rate));
    pc_write_keypoint_header(keypoints);
    if (landmarks)
        pc_write_positions_header(landmarks);
    pc_rewind_people_frames(pass->history, err);
    while (!pc_failed(err) && pc_read_people_frame(pass->history, now, err)) {
        for (struct pc_keypoints *view = now->views; view < now->views + now->view_count; view++) {
            int kept = 0;
            for (int d = 0; d < view->count; d++) {
                view->items[kept] = view->items[d];
                view->items[kept].person = actor_of(pass, view->items[d].person);
                kept += view->items[kept].person >= 0;
            }
            view->count = kept;
        }
        pc_keypoint_filter_add(filter, now->number, now->views);
        write_filtered(pass, filter, false, keypoints, err);
        for (int t = 0; landmarks && t < now->tracks.count; t++)
            write_landmarks(pass, &now->tracks.items[t], landmarks);
    }
    write_filtered(pass, filter, true, keypoints, err);
    pc_keypoint_filter_free(filter);
}

static struct pass *pass_new(struct pc_people_job *job)
{
    int count = job->cameras->count;
    struct pass *pass = PC_NEW(struct pass, 1);
    pass->job = job;
    pass->names = pc_keypoint_names_new();
    pass->now.view_count = count;
    pass->now.views = PC_NEW(struct pc_keypoints, count);
    pass->now.tracks.is_any_size = job->is_any_size;
    pass->frame = (struct pc_frame){
        .interval = 1 / job->rate, .view_count = count, .views = PC_NEW(struct pc_view, count)};
    for (int c = 0; c < count; c++)
        pass->frame.views[c].camera = job->cameras->items[c];
    if (job->take) /* a fault in offsets.txt is for the keypoints' reader to report */
        pc_read_clock(job->take, job->cameras, &pass->clock, &(struct pc_error){0});
    return pass;
}

static void pass_free(struct pass *pass)
{
    if (pass->history)
        fclose(pass->history);
    for (int c = 0; c < pass->now.view_count; c++)
        free(pass->now.views[c].items);
    pc_clock_free(&pass->clock);
    PC_FREE(pass->now.views, pass->frame.views, pass->names, pass->identities.items, pass);
}

bool pc_find_actors(struct pc_people_job *job, struct pc_error *err)
{
    struct pass *pass = pass_new(job);
    struct pc_writer *keypoints = pc_writer_open_text(job->keypoints_path, err);
    struct pc_writer *landmarks =
        keypoints && job->tracks_path ? pc_writer_open_text(job->tracks_path, err) : NULL;
    if (keypoints && !(pass->history = pc_scratch_file(keypoints)))
        pc_fail_as(err, PC_ERROR_WRITE, "cannot write a temporary file: %s", strerror(errno));
    if (!pc_failed(err) && track_everybody(pass, err) && name_actors(pass, err))
        write_actors(pass, keypoints, landmarks, err);
    pc_writer_finish(landmarks, err);
    pc_writer_finish(keypoints, err);
    pass_free(pass);
    return !pc_failed(err);
}
