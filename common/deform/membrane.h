/* The smoothest field of displacements that obeys some springs. */
#pragma once

#include "deform/pull.h"
#include "math/groups.h"
#include "math/matrix.h"
#include "mesh/mesh.h"

enum { PC_USUAL_VALENCE = 6 };

struct pc_membrane {
    int count, sprung_count;
    struct pc_groups neighbours;

    /* The same, without a loop whose length the processor must guess: each vertex's first few
     * neighbours, filled up with itself, and then the pairs that are left over. */
    int (*rings)[PC_USUAL_VALENCE], (*leftovers)[2], leftover_count;

    float anchor, *scale;
    int *sprung, *springs_of; /* the vertices with springs; each vertex's place there, or -1 */
    struct pc_pull *springs;
    pc_quad *displacement, *residual, *search, *product;
};

void pc_membrane_init(struct pc_membrane *membrane, const struct pc_mesh *mesh);
void pc_membrane_free(struct pc_membrane *membrane);

/* Starts a frame with no displacement. A push dies away within about `decay` metres. */
void pc_membrane_reset(struct pc_membrane *membrane, float area, float decay);

/* Asks that the vertex move `gap` farther along a unit direction than it has so far. */
void pc_membrane_add_spring(struct pc_membrane *membrane, int vertex, pc_vec3 direction, float gap,
                            float weight);

/* The same for an energy with that curvature, and that gradient where the vertex now is. */
void pc_membrane_add_pull(struct pc_membrane *membrane, int vertex, pc_mat3 curvature,
                          pc_vec3 slope);

/* Carries on from the displacements so far, and then lets the springs go. */
void pc_membrane_solve(struct pc_membrane *membrane, int iterations);

/* Takes the creases out of the displacements, where springs have acted along a line. */
void pc_membrane_smooth(struct pc_membrane *membrane);

static inline pc_vec3 pc_membrane_displacement(const struct pc_membrane *membrane, int vertex)
{
    return pc_vec3_of(membrane->displacement[vertex]);
}
