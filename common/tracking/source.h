/* Reads frames for a tracker, in either direction: from a take, or from streams. */
#pragma once

#include "base/options.h"
#include "io/camera/keypoint_stream.h"
#include "io/camera/paths_file.h"
#include "io/file/spool.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/pose_stream.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "tracking/frame.h"
#include "tracking/joint_window.h"

struct pc_source_paths {
    const char *take, *cameras, *pictures, *only, *masks, *keypoints, *offsets, *camera_paths;
    struct pc_watches watches;
    int most_cameras; /* 0 for all: see pc_cameras_thin */
};

#define PC_PICTURE_OPTIONS(paths)                                                                  \
    PC_TEXT("take", &(paths)->take, "FOLDER", "the take, for its calibration and pictures"),       \
        PC_TEXT("cameras", &(paths)->cameras, "FILE", "the calibration, in place of the take's"),  \
        PC_PATHS_OPTION(&(paths)->camera_paths),                                                   \
        PC_TEXT("pictures", &(paths)->pictures, "PATH",                                            \
                "a stream of pictures, in place of the take's"),                                   \
        PC_ONLY(&(paths)->only)
#define PC_SOURCE_OPTIONS(paths)                                                                   \
    PC_PICTURE_OPTIONS(paths), PC_TEXT("masks", &(paths)->masks, "PATH", "masks of the subject")

/* Starts zeroed, but for the first group. */
struct pc_source {
    bool backwards;         /* from the last frame, which must be named */
    float rate;             /* frames a second; 0 for the take's, or else PC_USUAL_RATE */
    bool has_soft_masks;    /* grey masks stay grey, as the odds of the subject */
    bool defers_conversion; /* pictures may come empty: see image/decoded_picture.h */
    struct pc_joint_window joint_window; /* its path, if the frames are to have people's joints */

    /* May be set between frames. Those up to a named last one then come without being decoded. */
    bool is_idle;

    /* The frame that was read last, and its images as sets. */
    struct pc_frame frame;
    struct pc_cameras cameras;
    struct pc_image_set pictures;
    const struct pc_image_set *masks; /* NULL if there are none */

    /* Called through pointers, so that a tool without pictures need not link FFmpeg. */
    bool (*read_views)(struct pc_source *source, struct pc_error *err);
    void (*close_views)(struct pc_source *source);

    struct pc_source_paths paths;
    struct pc_span frames, unread;
    struct pc_clock own_clock; /* where no footage lends one */
    struct pc_spool spool;
    struct pc_footage *footage;
    struct pc_image_stream *mask_stream;
    struct pc_image_set mask_set;
    struct pc_keypoint_stream *keypoint_stream;
    struct pc_keypoint_names *keypoint_names;
    struct pc_keypoints *keypoints;
    struct pc_mesh_stream *scans;
    struct pc_mesh scan;
    struct pc_pose_stream *poses;
    struct pc_pose_frame pose;
    struct pc_joint_rows joints, joints_before;
};

#define PC_KEYPOINTS_OPTION(paths)                                                                 \
    PC_TEXT("keypoints", &(paths)->keypoints, "PATH", "the actors' keypoints, from pc-people",     \
            PC_FOR_DEFAULT)

#define PC_OFFSETS_OPTION(paths)                                                                   \
    PC_TEXT("offsets", &(paths)->offsets, "FILE",                                                  \
            "the take's delays as pc-adjust has refined them", PC_FOR_DEFAULT)

#define PC_RATE_OPTION(source)                                                                     \
    PC_NUMBER("fps", &(source)->rate, 0, 2000,                                                     \
              "frames a second, for the motion priors; 0 is the take's, or 25")

/* Opens cameras, pictures and any masks and keypoints. Close the source even on failure. */
bool pc_source_open(struct pc_source *source, const struct pc_source_paths *paths,
                    struct pc_span frames, struct pc_error *err);

/* Opens a source without cameras: each mesh of the stream is a frame. */
bool pc_source_open_scans(struct pc_source *source, const char *path, struct pc_span frames,
                          struct pc_error *err);

/* Further inputs of an open source. Frames may lack a scan, but not a pose. */
bool pc_source_add_scans(struct pc_source *source, const char *path, struct pc_error *err);
bool pc_source_add_poses(struct pc_source *source, const char *path, const struct pc_skeleton *body,
                         struct pc_error *err);

/* Fills source->frame with the next one. False at the end, or on error. */
bool pc_source_read(struct pc_source *source, struct pc_error *err);
void pc_source_close(struct pc_source *source);

/* The take's clock with any refined offsets, or one of no cameras if there is no take. Free it even
 * on failure. */
bool pc_open_clock(const struct pc_source_paths *paths, const struct pc_cameras *cameras,
                   struct pc_clock *clock, struct pc_error *err);

/* Gives the frame's views their times and readouts. A clock of no cameras has them all in step. */
void pc_set_view_times(struct pc_frame *frame, const struct pc_clock *clock, float rate);

/* For a reader: gives the frame its number, time and interval. */
void pc_source_set_time(struct pc_source *source, int number);
