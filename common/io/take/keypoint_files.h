/* Where a folder of another detector's keypoints has each camera's, and which belong to a frame of
 * the take. perfcap-take(5) lists the forms. No file of keypoints is opened here. */
#pragma once

#include "base/text.h"
#include "base/warnings.h"
#include "io/file/folder.h"
#include "io/take/clock.h"

struct pc_camera_files {
    char *name, *folder; /* as the files have it, and where they are; NULL if there are none */
    char *single;        /* OpenPose's only file, which is of the run's first frame */
    struct pc_listing numbered; /* OpenPose's, in order */
    int *frames;                /* the camera's own, for each of those */
    struct pc_listing tables;   /* DeepLabCut's or SLEAP's; none where there are OpenPose's */
};

struct pc_keypoint_files {
    int count, found_count; /* of the cameras, and of those that have files */
    struct pc_camera_files *cameras;
    struct pc_clock clock;
};

/* Without a take, the cameras are in step. Free the files even on failure. */
bool pc_list_keypoint_files(const char *folder, const char *take, const struct pc_cameras *cameras,
                            struct pc_keypoint_files *files, struct pc_warnings *warnings,
                            struct pc_error *err);
void pc_keypoint_files_free(struct pc_keypoint_files *files);

/* OpenPose's file for a frame of the take, or NULL. */
const char *pc_openpose_file(const struct pc_keypoint_files *files, int camera, int frame,
                             bool is_first);

/* The last frame of the take that any numbered file is of, or -1. */
int pc_last_openpose_frame(const struct pc_keypoint_files *files);

/* True if the folder serves for the run's frames, and not only for its start: two cameras have
 * files in or shortly before half of them. An open span ends with the take's pictures. Faults are
 * for whoever reads the files to report. */
bool pc_keypoints_cover(const char *folder, const char *take, const struct pc_cameras *cameras,
                        struct pc_span frames);

/* Changes when anything does that reading those frames rests on. */
uint64_t pc_digest_keypoint_files(const char *folder, const char *take,
                                  const struct pc_cameras *cameras, struct pc_span frames);
