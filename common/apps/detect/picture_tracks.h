/* People as one camera's pictures show them, over time.
 *
 * A track moves at constant velocity, and the landmark network gets the crop that it last asked
 * for, moved along. Whoever stands lower in the picture is taken to be in front. Someone who is
 * hidden or lost is waited for a while, and is known again by place and colours. */
#pragma once

#include "apps/detect/queries.h"

struct pc_picture_track {
    int id;   /* counts up from 0, and is never used again */
    int turn; /* of the network, which varies the crop */
    struct pc_crop crop;
    pc_vec2 velocity; /* in pixels a second */
    float unseen;     /* seconds since the network found the person */
    pc_vec2 pixels[PC_HUMAN_LANDMARKS];
    pc_vec3 colours[PC_HUMAN_LANDMARKS]; /* running means; black if unknown */
};

/* Plain data, fit for a checkpoint. Starts zeroed. */
struct pc_picture_tracks {
    int count, next_id;
    int round; /* counts the frames that have been examined, up to a few */
    struct pc_picture_track items[PC_MAX_TRACKS];
};

/* Both work on a frame of one view, keep its figures up to date, and give each query whose
 * detection they accept the id of its track. */

/* Moves the tracks on by the frame's interval, runs their queries, and ends those long unseen. */
void pc_follow_picture_tracks(struct pc_picture_tracks *tracks, struct pc_queries *queries,
                              const struct pc_frame *frame);

/* The people whom the queries from `first` on have found continue tracks, or start new ones. */
void pc_update_picture_tracks(struct pc_picture_tracks *tracks, struct pc_queries *queries,
                              int first);
