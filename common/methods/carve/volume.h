/* A sparse volume: the voxels of a shape and of a band round it. A field is an array of one float
 * for each, positive inside, in voxels. */
#pragma once

#include "math/key_table.h"
#include "mesh/mesh.h"

/* Fields are truncated here, and have minus this value outside the volume. */
enum { PC_VOLUME_BAND = 3 };

/* Starts zeroed. */
struct pc_volume {
    pc_vec3 origin;
    float voxel;
    int count;
    pc_vec3 *centres;
    int (*neighbours)[6]; /* below and above along x, y and z; itself if there is none */
    struct pc_key_table numbers;
};

/* Gives a field's values at some points. */
typedef void pc_field_function(const void *context, const pc_vec3 *points, int count,
                               float *values);

/* A flood fill of the shape from the vertices of its rough `surface`. Returns the field, which the
 * caller frees. */
float *pc_volume_fill(struct pc_volume *volume, const struct pc_mesh *surface, float voxel,
                      pc_field_function *function, const void *context);
void pc_volume_free(struct pc_volume *volume);

/* The voxel that holds a point, or -1. */
int pc_volume_find(const struct pc_volume *volume, pc_vec3 point);

/* Each pass adds a variance of 1/4 square voxel along each axis. */
void pc_volume_blur(const struct pc_volume *volume, float *field, int passes);

/* Each pass gives a voxel the highest value among itself and its neighbours. */
void pc_volume_dilate(const struct pc_volume *volume, float *field, int passes);

/* Numbers the connected parts of the inside from 1, and gives the outside 0. Returns the count of
 * voxels in each, which the caller frees. */
int *pc_volume_components(const struct pc_volume *volume, const float *field, int *parts);

/* For each voxel the nearest vertex, by way of other voxels, or -1. The mesh has normals. Where two
 * parts touch, a voxel goes with the one that it lies within. */
void pc_volume_nearest_vertices(const struct pc_volume *volume, const struct pc_mesh *mesh,
                                const bool *is_used, int *vertices);

/* The zero level: closed and manifold, with normals. */
void pc_volume_surface(const struct pc_volume *volume, const float *field, struct pc_mesh *mesh);
