/* Each camera's input to the photo-consistency term: a gain-corrected pyramid, and a weight for
 * each vertex. */
#pragma once

#include "methods/refine/consistency.h"
#include "methods/refine/exposure.h"
#include "render/visibility.h"

struct pc_photo_views {
    const struct pc_cameras *cameras;
    const struct pc_image_set *masks; /* this frame's; may be NULL */
    struct pc_photo_view *items;
    struct pc_vertex_visibility *visibilities;
    pc_vec3 *gains;
    pc_camera_bits *seen_by;          /* for each vertex, the cameras that give it weight */
    pc_vec3 *shifted[PC_MAX_CAMERAS]; /* the positions of pc_photo_view_mesh */
};

/* The cameras must outlive them. */
void pc_photo_views_init(struct pc_photo_views *views, const struct pc_cameras *cameras,
                         const struct pc_mesh *mesh);
void pc_photo_views_free(struct pc_photo_views *views);

/* The shifts must stay valid until they are replaced. NULL is for none. */
void pc_photo_views_shift(struct pc_photo_views *views, const struct pc_vertex_shifts *shifts);

/* The mesh as one camera exposed it. It shares all but its positions, which hold until the next
 * call. */
struct pc_mesh pc_photo_view_mesh(struct pc_photo_views *views, int camera,
                                  const struct pc_mesh *mesh);

/* Starts a frame: finds the visibilities and the gains, and builds pyramids of the map's box and
 * `range` units around it. Only that much of each picture is converted. */
void pc_photo_views_start(struct pc_photo_views *views, struct pc_image_set *pictures,
                          const struct pc_image_set *masks, const struct pc_displacement_map *map,
                          float range);

/* Brings the visibilities and the weights up to date after the surface has moved. */
void pc_photo_views_update(struct pc_photo_views *views, const struct pc_displacement_map *map);

PC_DECLARE_KERNEL(pc_view_weights_kernel, const struct pc_vertex_visibility *visibility,
                  const struct pc_image *mask, int count, float unit, float *weights);
