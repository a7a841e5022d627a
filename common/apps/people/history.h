/* Every frame's tracks and detections, in a temporary file, so that memory does not grow with the
 * length of a take. */
#pragma once

#include <stdio.h>

#include "methods/people/tracks.h"

/* One frame of it. */
struct pc_people_frame {
    int number;
    struct pc_person_tracks tracks;
    int view_count;
    struct pc_keypoints *views;
};

bool pc_write_people_frame(FILE *history, const struct pc_people_frame *frame,
                           struct pc_error *err);
bool pc_rewind_people_frames(FILE *history, struct pc_error *err);

/* False at the end, or on error. */
bool pc_read_people_frame(FILE *history, struct pc_people_frame *frame, struct pc_error *err);
