/* The frames in which each actor is long out of sight, to tell the user. */
#pragma once

#include "base/text.h"
#include "base/warnings.h"
#include "skeleton/pose_frame.h"

enum { PC_NAMED_ABSENCES = 3 };

/* One for each joint, of which the roots' are used. They start zeroed. */
struct pc_absence_summary {
    int length; /* of the present one, so far */
    int count;
    struct pc_span spans[PC_NAMED_ABSENCES];
};

/* Call it for each frame in turn. */
void pc_note_absences(struct pc_absence_summary *absences, const struct pc_skeleton *body,
                      const struct pc_pose_frame *pose);

/* A line for each actor who had any. */
void pc_report_absences(const struct pc_absence_summary *absences, const struct pc_skeleton *body,
                        struct pc_warnings *warnings);
