/* Multi-view tracking by detection: who is who among the keypoints of all cameras, over time.
 *
 * A track is one person's landmarks in the world. In each frame it is predicted at constant
 * velocity, takes the detection of each camera whose rays pass nearest, has left and right put
 * right in those, and is triangulated anew. Detections that are left over start a track if two
 * cameras agree on them, so someone whom only one camera sees is never followed. */
#pragma once

#include "methods/people/rays.h"
#include "tracking/frame.h"

enum { PC_MAX_TRACKS = 32, PC_SIDED_PARTS = 2 };

/* Of a track's size: how far a prediction may be off, and what each second unseen adds to that. */
#define PC_TRACK_REACH 0.07F
#define PC_TRACK_DRIFT 0.3F

/* Seconds for which a sight of someone still says where they are. */
#define PC_TRACK_FRESH 0.15F

enum { PC_VOTING_CAMERAS = 32 }; /* more share their votes */

struct pc_person_track {
    int id;     /* counts up from 0, and is never used again */
    float size; /* the diagonal of the box round the landmarks, in metres, as a running mean */
    float fit;  /* 0 to 1: how near the last detections were to the prediction */
    int last_camera, view_count; /* that saw the person last; and how many did in this frame */
    bool is_human;               /* so it has a person's proportions */
    bool is_new;                 /* it started, or was found again, in this frame */
    float unseen;                /* seconds since any camera did */
    float unconfirmed; /* seconds since two cameras did, at once or soon after one another */

    /* That the track's own sides are the wrong way round: seconds of it, and each camera's latest
     * vote, from -1 to 1, which fades. */
    float swap_evidence[PC_SIDED_PARTS], swap_votes[PC_SIDED_PARTS][PC_VOTING_CAMERAS];
    struct pc_track_point {
        pc_vec3 position, velocity;
        float support; /* in this frame: see methods/people/rays.h */
        bool is_known;
    } points[PC_MAX_LANDMARKS];
};

/* Plain data, fit for a checkpoint. Starts zeroed. */
struct pc_person_tracks {
    bool
        is_any_size; /* set it for animals; else landmarks with people's names must span a person */
    float
        birth_reach; /* how near rays must pass to start a track, over its size; 0 for the usual */
    int count, next_id;
    struct pc_person_track items[PC_MAX_TRACKS];
};

/* Moves the tracks on by so many seconds, and ends those that have long been unconfirmed. */
void pc_predict_tracks(struct pc_person_tracks *tracks, float interval);

/* `views` has the detections in each of the frame's views. Each gets its track's id as its person,
 * or -1, and may have its sides swapped. Returns how many had. */
int pc_update_tracks(struct pc_person_tracks *tracks, const struct pc_keypoint_names *names,
                     const struct pc_frame *frame, struct pc_keypoints *views);

/* The mean of the known landmarks, and the diagonal of the box round them. */
pc_vec3 pc_track_centre(const struct pc_person_track *track);
float pc_track_extent(const struct pc_person_track *track);

/* The sum, over the cameras that have the person in view, of their share of the picture's height.
 */
float pc_track_prominence(const struct pc_person_track *track, const struct pc_frame *frame);

static inline bool pc_track_is_fresh(const struct pc_person_track *track)
{
    return track->unconfirmed < PC_TRACK_FRESH;
}
