/* The lit scene as one camera sees it. One thread draws a view. */
#pragma once

#include "apps/synth/lighting.h"
#include "apps/synth/scene.h"

struct pc_synth_view {
    const struct pc_camera *camera;
    struct pc_image room;  /* empty, and before the sensor */
    pc_vec2 *floor_places; /* each pixel's place in the lamp's picture; NaN off the floor */
    int first_floor_pixel;
    struct pc_raster raster;
};

/* Draws the room, and again if the camera has moved. A view that is to draw nothing but plain masks
 * needs only its `camera` set. */
void pc_synth_view_start(struct pc_synth_view *view, const struct pc_lighting *lighting,
                         const struct pc_scene_params *params);
void pc_synth_view_free(struct pc_synth_view *view);

void pc_synth_draw(struct pc_synth_view *view, const struct pc_scene *scene,
                   const struct pc_lighting *lighting, struct pc_image *picture);

/* A whole mask of the pixels whose centres the mesh covers. Vertices from `shown` on only
 * occlude. */
void pc_synth_draw_mask(struct pc_synth_view *view, const struct pc_mesh *mesh, int shown,
                        struct pc_image *mask);

/* Adds the shadow on the floor to a whole mask, as a careless segmentation would. */
void pc_synth_mask_shadow(const struct pc_synth_view *view, const struct pc_lighting *lighting,
                          struct pc_image *mask);
