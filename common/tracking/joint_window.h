/* A table of joints in the world, such as pc-people's tracks, as smooth paths. Any frame may be
 * asked for, in any order, whether or not it has rows. Only a window of the table is held. */
#pragma once

#include "io/skeleton/joint_table.h"

/* Starts zeroed, but for the path: a file or a folder of chunks, which is read more than once. */
struct pc_joint_window {
    const char *path;

    bool is_loaded;
    struct pc_span held;
    int name_count, sample_count;
    char (*names)[PC_NAME_SIZE];
    struct pc_window_row *samples; /* by name, then by frame */
    int *first;                    /* of each name's samples */
};

/* The joints that have rows near the frame. Their confidence is low where those are few, far off or
 * scattered. The answer does not depend on what was asked before. */
bool pc_joint_window_at(struct pc_joint_window *window, int frame, float rate,
                        struct pc_joint_rows *joints, struct pc_error *err);
void pc_joint_window_free(struct pc_joint_window *window);
