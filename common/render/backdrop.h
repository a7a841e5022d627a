/* What stands behind a mesh in pc-render. Each fills a whole RGB picture of the camera's size. */
#pragma once

#include "render/shadow.h"

/* Scratch space. Starts zeroed. */
struct pc_backdrop {
    struct pc_image grey;
    pc_vec3 *flattened;
    struct pc_raster raster;
    struct pc_shadow shadow;
};

void pc_backdrop_free(struct pc_backdrop *backdrop);

/* A camera's picture or mask, at any size; or for NULL, a grey gradient. */
void pc_draw_backdrop(struct pc_backdrop *backdrop, const struct pc_image *behind,
                      const struct pc_camera *camera, struct pc_image *picture);

/* Adds the mesh's shadow, cast from above onto the plane where up . x = floor_height. */
void pc_draw_floor_shadow(struct pc_backdrop *backdrop, const struct pc_mesh *mesh, pc_vec3 up,
                          float floor_height, const struct pc_camera *camera,
                          struct pc_image *picture);
