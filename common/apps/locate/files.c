#include "apps/locate/files.h"

#include "apps/locate/locate.h"
#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/camera/errors_file.h"
#include "io/camera/guess.h"
#include "io/camera/offsets.h"
#include "io/take/clock.h"
#include "io/take/keypoint_source.h"
#include "io/take/take.h"

static bool read_people(struct pc_locate_job *job, const struct pc_cameras *cameras,
                        const struct pc_clock *clock, struct pc_tracklets *people,
                        struct pc_error *err)
{
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    struct pc_keypoints *views = PC_NEW(struct pc_keypoints, cameras->count);
    struct pc_keypoint_source *in = pc_keypoint_source_open(
        job->keypoints, job->take, cameras, names, job->frames, &job->warnings, err);
    for (int c = 0; c < cameras->count; c++)
        people[c].rate = job->rate > 0     ? job->rate
                         : clock->rate > 0 ? (float)clock->rate
                                           : PC_USUAL_RATE;
    for (int frame; in && pc_next_keypoints(in, &frame, views, err);)
        for (int c = 0; c < cameras->count; c++)
            pc_extend_tracklets(&people[c],
                                (float)frame +
                                    (clock->count ? pc_frame_lag(&clock->maps[c], frame) : 0),
                                &views[c]);
    for (int c = 0; c < cameras->count; c++) {
        pc_finish_tracklets(&people[c]);
        free(views[c].items);
    }
    pc_keypoint_source_close(in);
    PC_FREE(names, views);
    return !pc_failed(err);
}

/* The delays that were found come on top of the take's own, which are in each camera's own frames.
 */
static bool write_offsets(const struct pc_locate_job *job, const struct pc_located_cameras *located,
                          const struct pc_clock *clock, struct pc_error *err)
{
    struct pc_offsets given = {0}, found = {0};
    char *path = job->take && pc_take_holds(job->take, "offsets.txt")
                     ? pc_format("%s/offsets.txt", job->take)
                     : NULL;
    struct pc_writer *out =
        !path || pc_read_offsets(path, &given, err) ? pc_writer_open_text(job->offsets, err) : NULL;
    for (int c = 0; c < located->cameras.count; c++) {
        const char *name = located->cameras.items[c].name;
        const struct pc_offset *before = pc_find_offset(&given, name);
        double own_frames =
            clock->count && clock->maps[c].rate > 0 ? clock->maps[c].rate / clock->rate : 1;
        pc_add_offset(
            &found, name,
            round(1000 * ((before ? before->delay : 0) + located->delays[c] * own_frames)) / 1000);
    }
    if (out)
        pc_write_offsets(out, &found);
    PC_FREE(path, given.items, found.items);
    return pc_writer_finish(out, err);
}

static bool read_guess(const struct pc_locate_job *job, struct pc_cameras *guess, double *spreads,
                       struct pc_error *err)
{
    if (!pc_read_take_calibration(job->take, job->cameras, job->only, guess, err))
        return false;
    for (int c = 0; c < guess->count && !job->lenses_are_known; c++) {
        guess->items[c].is_fisheye |= job->is_fisheye;
        pc_camera_prepare(&guess->items[c]);
    }
    char *path = pc_calibration_path(job->take, job->cameras);
    if (!job->lenses_are_known)
        pc_read_focal_spreads(path, guess, spreads, err);
    free(path);
    return !pc_failed(err);
}

bool pc_run_locate(struct pc_locate_job *job, struct pc_error *err)
{
    struct pc_cameras guess = {0};
    struct pc_clock clock = {0};
    double spreads[PC_MAX_CAMERAS] = {0};
    struct pc_tracklets people[PC_MAX_CAMERAS] = {0};
    struct pc_located_cameras located = {&guess, spreads, .cameras = {0}};
    if (read_guess(job, &guess, spreads, err) &&
        (!job->take || pc_read_clock(job->take, &guess, &clock, err)) &&
        read_people(job, &guess, &clock, people, err) &&
        pc_locate_cameras(&located, people, job->height, &job->warnings, err) &&
        (!job->offsets || write_offsets(job, &located, &clock, err)) &&
        (!job->errors || pc_write_camera_errors(job->errors, located.errors, guess.count, err)))
        pc_save_calibration(job->calibration, &located.cameras, err);
    for (int c = 0; c < PC_MAX_CAMERAS; c++)
        pc_tracklets_free(&people[c]);
    pc_located_cameras_free(&located);
    pc_clock_free(&clock);
    pc_cameras_free(&guess);
    return !pc_failed(err);
}
