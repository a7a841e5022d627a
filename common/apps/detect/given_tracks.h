/* People whose landmarks are known already, from the table that `pc-people --tracks` wrote. */
#pragma once

#include "io/skeleton/joint_table.h"
#include "methods/people/tracks.h"

/* Starts zeroed, but for the table. */
struct pc_given_tracks {
    struct pc_joint_table *table;
    struct pc_joint_rows joints; /* the frame that was read last */
};

void pc_given_tracks_close(struct pc_given_tracks *given);

/* Reads on to a frame, and makes a track of each actor who is in it. If the table lacks the frame,
 * one just after it will do. */
bool pc_read_tracks_at(struct pc_given_tracks *given, int frame,
                       const struct pc_keypoint_names *names, struct pc_person_tracks *tracks,
                       struct pc_error *err);
