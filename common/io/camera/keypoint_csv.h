/* One camera's keypoints as a table of DeepLabCut's or SLEAP's. See perfcap-take(5).
 *
 * SLEAP's rows may come track by track, so all are read first. Their numbers wait on disk. */
#pragma once

#include "base/text.h"
#include "camera/keypoints.h"
#include "io/file/folder.h"
#include "io/file/spool.h"

struct pc_keypoint_csv {
    struct pc_listing parts; /* the body parts' names */
    int count;
    struct pc_csv_instance {
        int frame;
        int record; /* on the spool: a keypoint for each part */
    } * instances;  /* in the order of their frames */
    struct pc_spool spool;
};

/* Keeps the animals or people within `frames`. Free the table even on failure. */
bool pc_read_keypoint_csv(const char *path, struct pc_span frames, struct pc_keypoint_csv *csv,
                          struct pc_error *err);
void pc_keypoint_csv_free(struct pc_keypoint_csv *csv);

/* Adds those of one frame. `landmarks` has each part's landmark, or -1 to leave the part out. */
bool pc_add_csv_detections(const struct pc_keypoint_csv *csv, int frame, const int *landmarks,
                           struct pc_keypoints *view, struct pc_error *err);
