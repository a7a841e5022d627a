/* What a skeleton says against itself: joints that lose their confidence, and bones that no such
 * body has. */
#pragma once

#include "apps/report/verdict.h"
#include "skeleton/pose_frame.h"

/* Starts zeroed, but for the first group. */
struct pc_joint_log {
    const struct pc_skeleton *body;
    struct pc_verdict *verdict;
    int shortest_lapse; /* in frames, that is worth a warning in a single joint */

    struct pc_lapse *actors, *joints; /* under way, for each root and for each joint */
};

/* Frames come in order. Gives the least of the actors' confidences, or NaN. */
float pc_joint_log_add(struct pc_joint_log *log, const struct pc_pose_frame *pose);

/* Ends the lapses that are under way, and frees the log. */
void pc_joint_log_finish(struct pc_joint_log *log);

/* Compares each actor's bones with those of the skeleton that was sized to it. They show at
 * `frame`, as at any. */
void pc_judge_bones(const struct pc_skeleton *body, const struct pc_skeleton *model, int frame,
                    struct pc_verdict *verdict);
