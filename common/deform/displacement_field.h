/* A Laplacian-regularised displacement field: a membrane fitted to sparse data terms. */
#pragma once

#include "deform/vertex_terms.h"
#include "math/csr.h"
#include "mesh/mesh.h"
#include "solve/pcg.h"

enum { PC_USUAL_VALENCE = 6 };

struct pc_displacement_field {
    int count, term_count;
    struct pc_csr neighbours;

    /* The same, without a loop whose length the processor must predict: each vertex's first few
     * neighbours, padded with itself, and then the pairs that are left over. */
    int (*rings)[PC_USUAL_VALENCE], (*leftovers)[2], leftover_count;

    float anchor;
    int *term_vertices, *term_of_vertex; /* the second is -1 for a vertex without a term */
    struct pc_vertex_term *terms;
    pc_float4 *displacement, *inverse_diagonal;
    struct pc_pcg pcg;
};

void pc_displacement_field_init(struct pc_displacement_field *field, const struct pc_mesh *mesh);
void pc_displacement_field_free(struct pc_displacement_field *field);

/* Starts a frame with no displacement. A term's effect dies away within about `decay` metres. */
void pc_displacement_field_reset(struct pc_displacement_field *field, float area, float decay);

/* Point to plane: the vertex should move `distance` farther along a unit direction than it has. */
void pc_displacement_field_add_plane(struct pc_displacement_field *field, int vertex,
                                     pc_vec3 direction, float distance, float weight);

/* Any quadratic term, with its gradient taken at the vertex's present displacement. */
void pc_displacement_field_add_term(struct pc_displacement_field *field, int vertex,
                                    pc_mat3 hessian, pc_vec3 gradient);

/* Solves from the displacements so far, and then clears the terms. */
void pc_displacement_field_solve(struct pc_displacement_field *field, int iterations);

/* One Laplacian smoothing step, against the creases that terms along a line leave. */
void pc_displacement_field_smooth(struct pc_displacement_field *field);

static inline pc_vec3 pc_displacement_at(const struct pc_displacement_field *field, int vertex)
{
    return pc_vec3_of(field->displacement[vertex]);
}
