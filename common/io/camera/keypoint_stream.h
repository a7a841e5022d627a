/* Keypoints over time, as a table: from a pipe, a file, or a folder of chunks. A frame without rows
 * shows nobody. See perfcap-streams(5). */
#pragma once

#include "base/text.h"
#include "camera/cameras.h"
#include "camera/keypoints.h"
#include "io/file/writer.h"

void pc_write_keypoint_header(struct pc_writer *writer);

/* `views` has the keypoints of each camera. Without names of people, their numbers are written.
 * Those who are unknown are numbered within their picture. */
bool pc_write_keypoints(struct pc_writer *writer, int frame, const struct pc_cameras *cameras,
                        const struct pc_keypoint_names *names, const struct pc_keypoints *views,
                        struct pc_error *err);

struct pc_keypoint_stream;

/* Rows of other cameras are passed over. Reading adds to `names`; a person who finds no room there
 * is unknown. The cameras and the names must outlive the stream. */
struct pc_keypoint_stream *pc_keypoint_stream_open(const char *path,
                                                   const struct pc_cameras *cameras,
                                                   struct pc_keypoint_names *names,
                                                   struct pc_span frames, struct pc_error *err);
void pc_keypoint_stream_close(struct pc_keypoint_stream *stream); /* accepts NULL */

/* The next frame within the span that has rows. False at the end, or on error. */
bool pc_read_keypoints(struct pc_keypoint_stream *stream, int *frame, struct pc_keypoints *views,
                       struct pc_error *err);

/* Reads them all, to give them out from the last frame to the first. */
bool pc_keypoint_stream_reverse(struct pc_keypoint_stream *stream, struct pc_error *err);

/* Those of `frame`, which may have none. Frames are asked for in the stream's order. */
bool pc_read_keypoints_at(struct pc_keypoint_stream *stream, int frame, struct pc_keypoints *views,
                          struct pc_error *err);
