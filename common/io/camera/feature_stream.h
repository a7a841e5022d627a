/* Features of the background over time, as a table. See perfcap-streams(5). */
#pragma once

#include "camera/cameras.h"
#include "camera/features.h"
#include "io/file/writer.h"
#include "io/text/table.h"

void pc_write_feature_header(struct pc_writer *writer);

/* `views` has the features of each camera. */
void pc_write_features(struct pc_writer *writer, int frame, const struct pc_cameras *cameras,
                       const struct pc_features *views);

struct pc_feature_stream {
    const struct pc_cameras *cameras; /* rows of others are passed over */
    struct pc_table table;
    bool has_ended;
    int frame, camera; /* of the next row */
    struct pc_feature next;
};

/* Close `stream->table.file`, even on failure. */
bool pc_feature_stream_open(struct pc_feature_stream *stream, const char *path,
                            const struct pc_cameras *cameras, struct pc_error *err);

/* Those of `frame`, which may have none. Frames are asked for in rising order. */
bool pc_read_features_at(struct pc_feature_stream *stream, int frame, struct pc_features *views,
                         struct pc_error *err);
