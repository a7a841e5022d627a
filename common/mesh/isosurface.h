/* Marching cubes over blocks of a lattice, which may be sparse. Where the blocks hold every cell
 * that the surface crosses, it comes out closed and manifold. */
#pragma once

#include "mesh/mesh.h"

struct pc_isosurface;

struct pc_isosurface *pc_isosurface_new(void);
void pc_isosurface_free(struct pc_isosurface *surface); /* accepts NULL */

/* Empties `mesh`, into which the blocks then go. Lattice point (i, j, k) lies at
 * origin + spacing (i, j, k), and each of the three is from 0 to 2^20. */
void pc_isosurface_begin(struct pc_isosurface *surface, struct pc_mesh *mesh, pc_vec3 origin,
                         float spacing);

/* `values` has size[0] x size[1] x size[2] samples from lattice point `first` on, x running
 * fastest, positive inside. Blocks that touch share a layer of samples, and must agree on it. A
 * cell with a NaN at a corner is left open. */
void pc_isosurface_add(struct pc_isosurface *surface, const int first[3], const int size[3],
                       const float *values);
