/* Poses one after another, as a table: from a pipe, a file, or a folder of chunks. See
 * perfcap-streams(5). */
#pragma once

#include "base/text.h"
#include "io/file/writer.h"
#include "skeleton/pose_frame.h"

void pc_write_pose_header(struct pc_writer *writer);

/* A bone, and a confidence of 0 to 1, for each joint. */
bool pc_write_pose(struct pc_writer *writer, const struct pc_skeleton *skeleton, int frame,
                   const struct pc_bone *bones, const float *confidences, struct pc_error *err);

/* The same without the rotations: joints.tsv. */
void pc_write_positions_header(struct pc_writer *writer);
bool pc_write_positions(struct pc_writer *writer, const struct pc_skeleton *skeleton, int frame,
                        const struct pc_bone *bones, const float *confidences,
                        struct pc_error *err);

struct pc_pose_stream;

/* Only the poses within `frames` come out. The skeleton must outlive the stream. */
struct pc_pose_stream *pc_pose_stream_open(const char *path, const struct pc_skeleton *skeleton,
                                           struct pc_span frames, struct pc_error *err);
void pc_pose_stream_close(struct pc_pose_stream *stream); /* accepts NULL */

/* The file being read, for messages. */
const char *pc_pose_stream_name(const struct pc_pose_stream *stream);

/* False at the end, or on error. A stream with no pose, or too few for its span, is an error. */
bool pc_read_pose(struct pc_pose_stream *stream, struct pc_pose_frame *pose, struct pc_error *err);

/* Reads them all, to give them out from the last frame to the first. */
bool pc_pose_stream_reverse(struct pc_pose_stream *stream, struct pc_error *err);

/* Reads on to `frame`, which must be there. */
bool pc_read_pose_at(struct pc_pose_stream *stream, int frame, struct pc_pose_frame *pose,
                     struct pc_error *err);
