/* The cross-view test: tells the subject from a change to the stage, such as a moved curtain, that
 * the other cameras do not confirm. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"

struct pc_blob_box {
    struct pc_window box; /* generous */
    pc_vec2 inside;       /* one of its pixels */
};

/* What one camera sees, the largest blob first. */
struct pc_blob_boxes {
    int count;
    struct pc_blob_box *blobs;
};

/* The box around a camera's largest blob, and those others whose ray has a point that most of the
 * cameras which face it see within a blob. Empty if the camera has no blob. */
struct pc_window pc_confirmed_box(const struct pc_cameras *cameras,
                                  const struct pc_blob_boxes *detections, int camera);
