/* A bounded sample of a take's frames, with the actors' landmarks triangulated in each. */
#pragma once

#include "base/text.h"
#include "io/take/clock.h"
#include "tracking/frame.h"

struct pc_sampled_person {
    struct pc_sampled_landmark {
        pc_vec3 position, velocity; /* the second in metres a frame */
        bool is_known;
    } landmarks[PC_MAX_LANDMARKS];
    struct pc_detection *detections; /* for each camera */
};

struct pc_sample {
    int frame, person_count;
    struct pc_cameras cameras; /* as they are in that frame */
    struct pc_sampled_person *people;
};

/* Starts zeroed. */
struct pc_samples {
    int count, landmark_count;
    struct pc_sample *items;
    float size; /* the usual diagonal of the box round a person, in metres */
};

/* Reads the keypoints that pc-people writes. Short runs of frames are kept, spread evenly over
 * those that show anyone, so that a long video need not all be decoded. */
bool pc_read_samples(struct pc_samples *samples, const char *path, const struct pc_cameras *cameras,
                     struct pc_span frames, int most_samples, struct pc_error *err);
void pc_samples_free(struct pc_samples *samples);

/* Below this a keypoint is hidden, or a guess. */
#define PC_SURE_KEYPOINT 0.3F
