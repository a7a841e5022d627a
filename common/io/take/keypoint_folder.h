/* Reads a folder of OpenPose's, DeepLabCut's or SLEAP's files, on the take's clock. */
#pragma once

#include "base/text.h"
#include "base/warnings.h"
#include "camera/cameras.h"
#include "camera/keypoints.h"

struct pc_keypoint_folder;

/* `take` may be NULL: the cameras are then in step, and the skeleton is the human one. Opening adds
 * the body parts to `names`. The path and the cameras must outlive the folder. */
struct pc_keypoint_folder *
pc_keypoint_folder_open(const char *path, const char *take, const struct pc_cameras *cameras,
                        struct pc_keypoint_names *names, struct pc_span frames,
                        struct pc_warnings *warnings, struct pc_error *err);
void pc_keypoint_folder_close(struct pc_keypoint_folder *folder); /* accepts NULL */

/* The span that it was opened for, cut to end with the files. */
struct pc_span pc_keypoint_folder_frames(const struct pc_keypoint_folder *folder);

/* Fails if a camera has OpenPose's files, but none for the first frame. */
bool pc_check_first_keypoints(const struct pc_keypoint_folder *folder, struct pc_error *err);

/* Each camera's detections in any frame of the span. Who they are is unknown, and a camera without
 * a file shows nobody. */
bool pc_read_keypoint_folder(struct pc_keypoint_folder *folder, int frame,
                             struct pc_keypoints *views, struct pc_error *err);
