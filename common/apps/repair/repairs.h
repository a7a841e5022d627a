/* Repairs as they are on disk, and how they change a track's frames. */
#pragma once

#include "base/text.h"
#include "skeleton/pose_frame.h"
#include "skeleton/skin.h"

struct pc_repaired_track {
    const struct pc_skin *skin; /* without meshes, only its body is needed */
    const char *poses;     /* a file or a folder: the track, which starts anew at each repair */
    struct pc_span frames; /* those that are wanted */
    struct pc_span whole;  /* those of the whole run */
    float frame_rate;
    bool backwards, has_meshes;
};

/* The poses of a repair. Meshes have the same names, but end in .ply. */
struct pc_repair_paths {
    const char *corrected; /* of its own frame */
    const char *lead;      /* tracked from it, back over the frames that were tracked before it */
    const char *beyond;    /* tracked on past it, as if it were not there */
};

struct pc_repair_set;

/* The track must outlive it. Free it even on failure. */
struct pc_repair_set *pc_repair_set_load(const struct pc_repaired_track *track,
                                         const struct pc_repair_paths *paths, int count,
                                         struct pc_error *err);
void pc_repair_set_free(struct pc_repair_set *set); /* accepts NULL */

/* Changes a frame of the track, if it is near a repair. Frames must rise. */
bool pc_apply_repairs(struct pc_repair_set *set, struct pc_pose_frame *pose, struct pc_mesh *mesh,
                      struct pc_error *err);
