/* Gaps among the numbers of a folder's pictures. Cameras pair off by position, so all that follows
 * a lost picture would be out of step. */
#pragma once

#include "base/warnings.h"
#include "io/file/folder.h"

/* Zeroed for none. */
struct pc_gap {
    int frame;      /* the position of the first picture after it */
    int missing;    /* pictures */
    bool is_shared; /* all cameras lack the same ones, and so stay in step */
    char next[80];  /* that picture's name */
};

/* Gives each path its first gap that is not shared, or else its first. A path that is NULL or no
 * folder has none. `others` has the footage that they are paired with, and may have them too.
 * Unless the cameras `start_together`, no gap is shared, and none is sought before the first
 * picture. */
void pc_find_gaps(char *const *paths, int count, const struct pc_listing *others,
                  bool start_together, struct pc_gap *gaps);

static inline bool pc_lies_past_gap(const struct pc_gap *gap, int frame)
{
    return gap->missing && !gap->is_shared && frame >= gap->frame;
}

/* Gives false. */
bool pc_fail_gap(const char *folder, const struct pc_gap *gap, struct pc_error *err);

/* For one that is shared. */
void pc_remark_on_gap(const char *folder, const struct pc_gap *gap, struct pc_warnings *warnings);
