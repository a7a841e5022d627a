/* Each camera's picture of the floor, as seen from above. There, views that are a right angle apart
 * look alike. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"

enum { PC_STILLS = 5 };

/* A few of one camera's frames in grey, whose median shows the floor without the actors. Starts
 * zeroed. */
struct pc_stills {
    int count, shrink;
    struct pc_image images[PC_STILLS];
};

/* Keeps a picture, shrunk by a whole factor. */
void pc_stills_add(struct pc_stills *stills, const struct pc_image *picture, int shrink);

/* Leaves only their median, as the first image. */
void pc_stills_merge(struct pc_stills *stills);
void pc_stills_free(struct pc_stills *stills);

/* A square of `side` texels each way on the floor. */
struct pc_floor_grid {
    pc_vec3 middle, up;
    float texel; /* metres */
    int side;
};

/* Where a texel's centre is. */
pc_vec3 pc_floor_point(const struct pc_floor_grid *grid, float x, float y);

/* Band-passed and scaled to an even contrast, so that light and gloss drop out. Texels that the
 * camera does not resolve are PC_UNSEEN_TEXEL. The caller frees them. */
int16_t *pc_map_floor(const struct pc_floor_grid *grid, const struct pc_camera *camera,
                      const struct pc_stills *stills);

enum { PC_UNSEEN_TEXEL = INT16_MIN, PC_MOST_TEXEL = 1000 };
