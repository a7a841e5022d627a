/* The page in which a user clicks or corrects joints: one file, which needs no network. */
#pragma once

#include "camera/cameras.h"

struct pc_pick_page {
    const char *take;                 /* the folder with the pictures and any skeleton */
    const char *title;                /* the path that the user knows the take by */
    const struct pc_cameras *cameras; /* as they are in the frame */
    int frame;
    bool is_start;       /* it saves a clicks.txt for tracking to start from, and not a repair */
    const char *repairs; /* the folder that a repair belongs in, as the user knows it */

    /* Each may be NULL. */
    const char *result; /* a joints.tsv to draw */
    const char *clicks; /* a file of clicks to begin with */
    const char *repair; /* the name of the file that already corrects this frame's joints */
};

bool pc_write_pick_page(const struct pc_pick_page *page, const char *path, struct pc_error *err);
