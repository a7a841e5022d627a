/* What a tracker works from: the cameras, their pictures frame by frame, and perhaps masks. */
#pragma once

#include "base/options.h"
#include "io/file/spool.h"
#include "io/take/footage.h"

struct pc_source_paths {
    const char *take, *cameras, *pictures, *only, *masks;
};

#define PC_PICTURE_OPTIONS(paths)                                                                  \
    PC_TEXT("take", &(paths)->take, "FOLDER", "the take, for its calibration and pictures"),       \
        PC_TEXT("cameras", &(paths)->cameras, "FILE", "the calibration, in place of the take's"),  \
        PC_TEXT("pictures", &(paths)->pictures, "PATH",                                            \
                "a stream of pictures, in place of the take's"),                                   \
        PC_ONLY(&(paths)->only)
#define PC_SOURCE_OPTIONS(paths)                                                                   \
    PC_PICTURE_OPTIONS(paths), PC_TEXT("masks", &(paths)->masks, "PATH", "masks of the subject")

/* Starts zeroed, but for the first field. */
struct pc_source {
    bool backwards; /* from the last frame, which must be named */

    struct pc_cameras cameras;
    int frame; /* the last that was read */
    struct pc_image_set pictures;
    const struct pc_image_set *masks; /* NULL if there are none */

    struct pc_source_paths paths;
    struct pc_span unread;
    struct pc_spool spool;
    struct pc_footage *footage;
    struct pc_image_stream *mask_stream;
    struct pc_image_set mask_views;
};

/* Close them even on failure. */
bool pc_source_open(struct pc_source *source, const struct pc_source_paths *paths,
                    struct pc_span frames, struct pc_error *err);
void pc_source_close(struct pc_source *source);

/* The next frame. False at the end, or on error. */
bool pc_source_read(struct pc_source *source, struct pc_error *err);
