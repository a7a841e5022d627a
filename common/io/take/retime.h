/* Keypoints that were found before the cameras' delays were, renumbered to suit those. */
#pragma once

#include "io/camera/keypoint_stream.h"
#include "io/take/clock.h"

/* Copies a stream of the `frames` of one clock onto another. A comment before the header says which
 * frames it then covers: none, if a camera would need pictures between those that it has. */
bool pc_retime_keypoints(const char *path, const struct pc_cameras *cameras, struct pc_span frames,
                         const struct pc_clock *from, const struct pc_clock *to,
                         struct pc_writer *out, struct pc_error *err);

/* The frames of that comment; none for any other file. */
struct pc_span pc_retimed_frames(const char *path);
