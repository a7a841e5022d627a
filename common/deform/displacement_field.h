/* The smoothest field of displacements that obeys some springs. */
#pragma once

#include "deform/vertex_terms.h"
#include "math/csr.h"
#include "mesh/mesh.h"
#include "solve/pcg.h"

enum { PC_USUAL_VALENCE = 6 };

struct pc_displacement_field {
    int count, sprung_count;
    struct pc_csr neighbours;

    /* The same, without a loop whose length the processor must guess: each vertex's first few
     * neighbours, filled up with itself, and then the pairs that are left over. */
    int (*rings)[PC_USUAL_VALENCE], (*leftovers)[2], leftover_count;

    float anchor;
    int *sprung, *springs_of; /* the vertices with springs; each vertex's place there, or -1 */
    struct pc_vertex_term *springs;
    pc_float4 *displacement, *inverse_diagonal;
    struct pc_pcg pcg;
};

void pc_displacement_field_init(struct pc_displacement_field *field, const struct pc_mesh *mesh);
void pc_displacement_field_free(struct pc_displacement_field *field);

/* Starts a frame with no displacement. A push dies away within about `decay` metres. */
void pc_displacement_field_reset(struct pc_displacement_field *field, float area, float decay);

/* Asks that the vertex move `gap` farther along a unit direction than it has so far. */
void pc_displacement_field_add_plane(struct pc_displacement_field *field, int vertex,
                                     pc_vec3 direction, float gap, float weight);

/* The same for an energy with that curvature, and that gradient where the vertex now is. */
void pc_displacement_field_add_term(struct pc_displacement_field *field, int vertex,
                                    pc_mat3 curvature, pc_vec3 slope);

/* Carries on from the displacements so far, and then lets the springs go. */
void pc_displacement_field_solve(struct pc_displacement_field *field, int iterations);

/* Takes the creases out of the displacements, where springs have acted along a line. */
void pc_displacement_field_smooth(struct pc_displacement_field *field);

static inline pc_vec3 pc_displacement_at(const struct pc_displacement_field *field, int vertex)
{
    return pc_vec3_of(field->displacement[vertex]);
}
