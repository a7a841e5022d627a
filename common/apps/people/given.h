/* Finds the tracks of actors whose joints are given for one frame. */
#pragma once

#include "base/warnings.h"
#include "methods/people/identities.h"
#include "skeleton/landmarks.h"

/* Set the first three; the rest starts zeroed. Free `matches`. */
struct pc_given_actors {
    const char *path; /* for messages */
    struct pc_landmarks joints;
    int frame;

    bool has_seen_anybody; /* at about that frame */
    int match_count;
    struct pc_given_match {
        int joint;      /* the actor's first */
        int id;         /* a track's */
        float distance; /* over the track's size */
    } * matches;
};

/* Call it for every frame, after pc_update_tracks. */
void pc_compare_with_given(struct pc_given_actors *given, const struct pc_person_tracks *tracks,
                           const struct pc_keypoint_names *names, const struct pc_frame *frame);

/* After pc_join_tracks: adds the actors to `names`, and gives each the nearest person who is not
 * another's. One warning names those who are left with nobody. */
void pc_name_given_actors(struct pc_given_actors *given, struct pc_identities *identities,
                          struct pc_keypoint_names *names, struct pc_warnings *warnings);
