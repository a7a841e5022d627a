/* What hull.c and its kernels share. */
#pragma once

#include <stdint.h>

#include "base/machine.h"
#include "camera/camera.h"
#include "image/image.h"

enum {
    PC_BLOCK_CELLS = 4, /* voxels along the side of a block, the smallest cube of the search */
    PC_BLOCK_SIDE = PC_BLOCK_CELLS + 1,
    PC_BLOCK_SAMPLES = 128, /* PC_BLOCK_SIDE cubed, padded */
    PC_MAX_HULL_TOLERANCE = 3,
    PC_MAX_SILHOUETTE_SHRINK = 64,
};

/* A mask in cells of a few pixels, each with the subject's coverage of it from 0 to 255. Both
 * tables have rows of window.width + 1. */
struct pc_silhouette {
    const struct pc_camera *camera;
    float lens_stretch;      /* the most that the lens magnifies, relative to its focal length */
    int shrink;              /* pixels along a cell */
    struct pc_window window; /* in cells */
    uint16_t *pairs; /* a coverage, and in the high byte the one below: one load gets 2 x 2 */
    int32_t *sums;   /* summed-area table: an empty cell counts 0, a full one 2 and others 1 */

    uint8_t *counts, *coverages; /* scratch space for a row of cells */
    uint16_t *cell_counts;
};

void pc_silhouette_fill(struct pc_silhouette *silhouette, const struct pc_image *mask);
void pc_silhouette_free(struct pc_silhouette *silhouette);

struct pc_carving {
    int camera_count;
    struct pc_silhouette *silhouettes;
    pc_vec3 origin; /* of the lattice */
    int side;       /* of the lattice, in voxels; its walls count as outside */
    float voxel;
    int tolerance, min_views;
};

/* A whole cube against one camera's silhouette. */
enum pc_cube_class { PC_UNSEEN, PC_INSIDE, PC_UNDECIDED };

/* PC_MAX_LANES cubes of one size, by their least corner on the lattice. */
struct pc_cubes {
    int32_t x[PC_MAX_LANES], y[PC_MAX_LANES], z[PC_MAX_LANES];
    int32_t on_surface[PC_MAX_LANES]; /* 0 if the surface cannot cross the cube */
};

/* Classifies cubes of `side` voxels, into classes[camera * PC_MAX_LANES + cube]. */
PC_DECLARE_KERNEL(pc_classify_cubes, const struct pc_carving *carving, int side,
                  struct pc_cubes *cubes, int32_t *classes);

/* Samples the field on a block, given classes[camera * PC_MAX_LANES]. It is positive inside. */
PC_DECLARE_KERNEL(pc_sample_block, const struct pc_carving *carving, const int corner[3],
                  const int32_t *classes, float values[PC_BLOCK_SAMPLES]);
