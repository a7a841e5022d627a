/* The characters' motion on a floor at y = 0: with root motion, planted feet and nothing below the
 * floor. The tracked frames wait on disk. */
#pragma once

#include "apps/export/character.h"
#include "apps/export/export.h"
#include "io/file/spool.h"

/* Starts zeroed. */
struct pc_animation {
    const struct pc_cast *cast;
    int first_frame, frame_count;
    float rate, size;
    bool plants_feet;
    struct pc_bone_transform floor_from_world; /* from the upright world of the other exports */
    struct pc_spool spool;
};

/* Reads an opened performance of poses to its end, and finds the floor. Free it even on failure. */
bool pc_animation_read(struct pc_animation *clip, const struct pc_cast *cast,
                       struct pc_performance *performance, struct pc_warnings *warnings,
                       struct pc_error *err);
void pc_animation_free(struct pc_animation *clip);

/* Plays one character's part. Starts zeroed, but for the first line. */
struct pc_animation_player {
    int character;

    int played;
    struct pc_bone bones[PC_HUMANOID_BONES];
    float heading;    /* of the root bone, in radians */
    pc_vec3 holds[2]; /* the level shift that keeps each foot in place */
    float depth;      /* the most that it was tracked below the floor, and when */
    int deepest;
};

/* Sets the player's bones for its next frame. False at the end, or on error. */
bool pc_animation_play(const struct pc_animation *clip, struct pc_animation_player *player,
                       struct pc_warnings *warnings, struct pc_error *err);

bool pc_animation_write_bvh(const struct pc_animation *clip, const char *path,
                            float units_per_metre, struct pc_warnings *warnings,
                            struct pc_error *err);
