/* Vertex clustering, as in aggregation multigrid: a mesh of about a third of the vertices, for work
 * that does not need them all. The clusters come from the topology alone, so every frame of a
 * sequence gives the same ones. A closed mesh stays closed, but need not stay a manifold. */
#pragma once

#include "math/csr.h"
#include "mesh/mesh.h"

/* Each cluster is a seed and some of its neighbours, and is a vertex of the coarse mesh. */
struct pc_coarsening {
    int *cluster_of; /* for each fine vertex */
    int *seeds;      /* for each cluster */
    float *shares;   /* for each cluster, 1 over its size */
    pc_vec3 *gradients;
    float *spare;
};

/* Gives `coarse` its triangles. `neighbours` are those of the fine mesh's vertices. */
void pc_coarsening_init(struct pc_coarsening *coarsening, const struct pc_mesh *fine,
                        const struct pc_csr *neighbours, struct pc_mesh *coarse);
void pc_coarsening_free(struct pc_coarsening *coarsening);

/* Gives `coarse` its positions and normals, from those of a mesh with that topology. */
void pc_coarsen(struct pc_coarsening *coarsening, const struct pc_mesh *fine,
                struct pc_mesh *coarse);

/* A value for each vertex of a mesh. */
struct pc_vertex_field {
    const pc_vec3 *positions;
    const struct pc_csr *neighbours;
    float *values;
};

/* Interpolates the fine values from the coarse ones. */
void pc_prolong(struct pc_coarsening *coarsening, struct pc_vertex_field coarse,
                struct pc_vertex_field fine);
