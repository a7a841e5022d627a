/* Keypoints frame by frame, from our own stream or from a folder of another detector's files. */
#pragma once

#include "io/take/keypoint_folder.h"

struct pc_keypoint_source;

/* The arguments are those of pc_keypoint_folder_open. A stream is on the take's clock already. */
struct pc_keypoint_source *
pc_keypoint_source_open(const char *path, const char *take, const struct pc_cameras *cameras,
                        struct pc_keypoint_names *names, struct pc_span frames,
                        struct pc_warnings *warnings, struct pc_error *err);
void pc_keypoint_source_close(struct pc_keypoint_source *source); /* accepts NULL */

/* The next frame in which any camera shows somebody. False at the end, or on error. */
bool pc_next_keypoints(struct pc_keypoint_source *source, int *frame, struct pc_keypoints *views,
                       struct pc_error *err);
