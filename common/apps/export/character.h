/* An actor as a game has one: a humanoid skeleton, and a light mesh in its T pose. */
#pragma once

#include "apps/export/humanoid.h"

struct pc_avatar {
    char name[PC_NAME_SIZE]; /* the actor's, or "character" */
    int root;                /* in the tracked body */
    struct pc_humanoid humanoid;
    struct pc_mesh mesh;
    struct pc_binding *bindings; /* to the humanoid's bones */
};

/* Starts zeroed. */
struct pc_cast {
    int count;
    struct pc_avatar *characters;
};

/* A character for each of the body's actors, as yet without a mesh. Free the cast even on failure.
 */
bool pc_cast_init(struct pc_cast *cast, const struct pc_skeleton *body, struct pc_error *err);
void pc_cast_free(struct pc_cast *cast);

/* Gives a skin's template the UVs of a mesh that was tracked from it, and is perhaps subdivided. */
bool pc_skin_take_uvs(struct pc_skin *skin, const struct pc_mesh *mesh, struct pc_error *err);

/* Gives each character its part of the skin, standing on y = 0. Fails if one has none. */
bool pc_cast_bind(struct pc_cast *cast, const struct pc_skin *skin, struct pc_error *err);

/* The lowest vertex of each foot, left first, and then of all else; at an infinite y if none. */
void pc_avatar_lowest(const struct pc_avatar *character, const struct pc_bone *bones,
                      pc_vec3 lowest[3]);
