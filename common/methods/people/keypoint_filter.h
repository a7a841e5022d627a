/* A detector looks at the cameras in turn, and errs anew in every picture. This filter smooths each
 * person's keypoints in each camera over time, and fills in the frames between detections. So a
 * tracker gets rays from every camera in every frame, and they already know the next moment. */
#pragma once

#include "camera/keypoints.h"

struct pc_keypoint_filter;

/* It looks `radius` frames each way. With 0, keypoints pass unchanged. */
struct pc_keypoint_filter *
pc_keypoint_filter_new(int view_count, const struct pc_keypoint_names *names, int radius);
void pc_keypoint_filter_free(struct pc_keypoint_filter *filter);

/* Frames come in order, and may be missing. Each detection has its person. All that is ready must
 * have been taken before the next is added. */
void pc_keypoint_filter_add(struct pc_keypoint_filter *filter, int number,
                            const struct pc_keypoints *views);

/* The next frame's views, which the filter keeps. NULL if that needs more frames, or after the end.
 */
const struct pc_keypoints *pc_keypoint_filter_take(struct pc_keypoint_filter *filter, bool ended,
                                                   int *number);
