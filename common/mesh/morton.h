/* Morton (Z-curve) order, so that neighbours in space are neighbours in memory. */
#pragma once

#include "mesh/mesh.h"

enum { PC_RADIX_BITS = 10 };

/* One stable pass of a radix sort, by so many bits from bit `shift` up. */
void pc_sort_by_digit(const uint64_t *from, uint64_t *to, int count, int shift);

/* Sorts points along a Morton curve through their box. Each key holds a point's 30-bit Morton
 * code in its upper half, and the point's number in its lower. The caller frees the keys. */
uint64_t *pc_morton_keys(const pc_vec3 *points, int count);

/* Only their numbers, in that order. The caller frees them. */
int *pc_morton_order(const pc_vec3 *points, int count);

/* Where a tree splits a run of two or more sorted keys: the first to have the highest bit in which
 * they differ. */
int pc_morton_split(const uint64_t *keys, int first, int end);

/* Puts the vertices in that order, and the triangles in the order of their first vertices. Only
 * positions and triangles are kept. */
void pc_mesh_morton_sort(struct pc_mesh *mesh);
