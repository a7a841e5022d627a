/* Linear blend skinning: a template that follows a skeleton. */
#pragma once

#include "mesh/mesh.h"
#include "skeleton/posture.h"

enum { PC_SKIN_JOINTS = 4 };

/* How one vertex is tied to the skeleton. */
struct pc_binding {
    int joints[PC_SKIN_JOINTS];
    float weights[PC_SKIN_JOINTS]; /* they fall, and sum to 1; an unused joint is 0, at no weight */
    float rigidity;                /* from 0, free as cloth, to 1, as firm as a shoe */
};

/* Adds a joint to a binding that starts zeroed, if its weight is among the largest so far. */
void pc_binding_offer(struct pc_binding *binding, int joint, float weight);
void pc_binding_normalise(struct pc_binding *binding);

/* A rigged template. Starts zeroed. */
struct pc_skin {
    struct pc_skeleton body;
    struct pc_mesh template; /* with colours, in the body's start pose */
    struct pc_binding *bindings;
};

void pc_skin_free(struct pc_skin *skin);

/* Merges the vertices that lie at one place, as mesh/weld.h does. */
void pc_skin_weld(const struct pc_skin *skin, struct pc_skin *welded, int *welded_vertex);

/* p goes to turn p + shift. */
struct pc_move {
    pc_mat3 turn;
    pc_vec3 shift;
};

static inline pc_vec3 pc_moved(const struct pc_move *move, pc_vec3 point)
{
    return pc_add(pc_apply(move->turn, point), move->shift);
}

/* For each joint, how all that it carries gets from one posture to another. */
void pc_moves_between(const struct pc_bone *from, const struct pc_bone *to, int joint_count,
                      struct pc_move *moves);

static inline pc_vec3 pc_skinned(const struct pc_binding *binding, const struct pc_move *moves,
                                 pc_vec3 point)
{
    pc_vec3 sum = {0};
    for (int i = 0; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++)
        sum = pc_add_scaled(sum, pc_moved(&moves[binding->joints[i]], point), binding->weights[i]);
    return sum;
}

/* Where the template's vertices go, given the moves from the start pose. */
void pc_skin_vertices(const struct pc_skin *skin, const struct pc_move *moves, pc_vec3 *positions);
