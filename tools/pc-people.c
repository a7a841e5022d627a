/* pc-people: tell who is who in keypoints, across cameras and time. */
#include "apps/people/people.h"
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/skeleton/joints_file.h"
#include "io/take/clock.h"
#include "io/take/take.h"

int main(int argc, char **argv)
{
    struct pc_cameras cameras = {0};
    struct pc_people_job job = {.cameras = &cameras,
                                .input = "-",
                                .frames = PC_ALL_FRAMES,
                                .smoothing = 0.12F,
                                .keypoints_path = "-",
                                .given.frame = -1};
    const char *calibration = NULL, *paths = NULL, *only = NULL;
    const struct pc_option options[] = {
        PC_TEXT("take", &job.take, "FOLDER", "the take, for its cameras and its clock"),
        PC_TEXT("cameras", &calibration, "FILE", "a calibration, in place of the take's"),
        PC_PATHS_OPTION(&paths),
        PC_ONLY(&only),
        PC_INPUT(&job.input, "keypoints: a stream, or a folder of another detector's files"),
        PC_FRAMES("frames", &job.frames, "only these frames"),
        PC_NUMBER("fps", &job.rate, 0, 2000, "frames a second; 0 is the take's, or 25"),
        PC_INT("actors", &job.actor_count, 0, PC_MAX_TRACKS,
               "keep so many people: those seen best and longest; 0 keeps all but passers-by"),
        PC_FLAG("everybody", &job.keeps_everybody,
                "keep passers-by too; finding nobody is no error"),
        PC_TEXT("joints", &job.given.path, "FILE",
                "keep the people who are at these joints, by their names"),
        PC_INT("reference", &job.given.frame, -1, PC_MAX_FRAME,
               "the frame of those joints; -1 is the first"),
        PC_FLAG("any-size", &job.is_any_size,
                "the actors are not of a person's size; implied by a take's skeleton.txt"),
        PC_NUMBER("smoothing", &job.smoothing, 0, 1,
                  "seconds each way to smooth keypoints and fill in frames; 0 for none"),
        PC_TEXT("tracks", &job.tracks_path, "FILE",
                "write the actors' landmarks in the world here"),
        PC_OUTPUT(&job.keypoints_path, "the actors' keypoints"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-people",
                                 .summary = "tell who is who in keypoints, across cameras and time",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    if (job.keeps_everybody && (job.actor_count || job.given.path))
        pc_fail_usage(&err, "--everybody cannot go with --actors or --joints");
    if (!pc_failed(&err) && pc_read_take_calibration(job.take, calibration, only, &cameras, &err) &&
        pc_read_paths(job.take, paths, job.frames, &cameras, &err) &&
        (!job.given.path || pc_read_joints(job.given.path, &job.given.joints, &err))) {
        job.given.frame = job.given.frame < 0 ? job.frames.first : job.given.frame;
        job.rate = job.rate == 0 && job.take ? (float)pc_take_rate(job.take, &cameras) : job.rate;
        job.rate = job.rate == 0 ? PC_USUAL_RATE : job.rate;
        job.is_any_size |= job.take && pc_take_holds(job.take, "skeleton.txt");
        pc_find_actors(&job, &err);
    }
    pc_warnings_report(&job.warnings, command.name, &err);
    PC_FREE(job.given.joints.items, job.given.matches);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
