/* The views that paint a texture: what some cameras filmed of the subject in some frames. */
#pragma once

#include "render/blend.h"

enum { PC_MOST_KEY_FRAMES = 16, PC_MOST_VIEWS = 128, PC_MOST_VIEW_LEVELS = 6 };

/* A level of a view's pyramid. A pixel's bytes, from the lowest, are red, green, blue and its
 * confidence: how surely it shows the surface that the mesh puts there. */
struct pc_view_level {
    int width, height; /* both at least 2 */
    uint32_t *pixels;
};

struct pc_texture_view {
    int pose, camera_index;
    struct pc_camera camera; /* where it was then */
    struct pc_raster depths; /* with nothing but its window and inverse depths */
    struct pc_window window; /* of the picture, round the subject */
    struct pc_view_level levels[PC_MOST_VIEW_LEVELS];
};

/* The mesh in one of the views' frames. */
struct pc_view_pose {
    pc_vec3 *positions, *normals;
    pc_vec3 *velocities; /* in metres a frame */
};

/* Starts zeroed. Views are in the order of their poses. */
struct pc_views {
    int count, pose_count, level_count;
    struct pc_texture_view items[PC_MOST_VIEWS];
    struct pc_view_pose poses[PC_MOST_KEY_FRAMES];
    float pixel_size; /* metres on the subject, in a typical camera */
    float body_size;  /* the root of the subject's area: about 1.4 metres for a person */
    bool has_masks;

    int camera_count;
    struct pc_vertex_visibility *visibilities;
};

/* Adds a pose, and the views of it from one camera in `stride`, a different set each time. The
 * mesh has normals. `velocities` and `masks` may be NULL. */
void pc_views_add(struct pc_views *views, const struct pc_cameras *cameras, int stride,
                  const struct pc_mesh *mesh, const pc_vec3 *velocities,
                  const struct pc_image_set *pictures, const struct pc_image_set *masks);

/* After the last: finds the confidences, and makes the pyramids. */
void pc_views_finish(struct pc_views *views);

/* Forgets them, and keeps the memory. */
void pc_views_clear(struct pc_views *views);
void pc_views_free(struct pc_views *views);

/* Until the views are finished, the top byte of a pixel is its distance from an edge, in half cells
 * of the depths: see render/blend.h. */
static inline float pc_view_edge_pixels(const struct pc_texture_view *view, int top_byte)
{
    return 0.5F * (float)(top_byte * view->depths.shrink);
}

PC_DECLARE_KERNEL(pc_view_crop_kernel, struct pc_texture_view *view, const struct pc_image *picture,
                  const uint8_t *edge_distance);

/* Turns edge distances into confidences, which rise from `margin` over `fade` pixels to the
 * probabilities. */
PC_DECLARE_KERNEL(pc_view_fade_kernel, struct pc_texture_view *view, const uint8_t *probabilities,
                  float margin, float fade);
PC_DECLARE_KERNEL(pc_view_halve_kernel, const struct pc_view_level *fine,
                  struct pc_view_level *coarse);
