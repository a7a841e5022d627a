/* How well a frame's result fits each camera, from 0 to 1; NaN where a camera cannot tell. Pictures
 * may still be in their decoder's planes. */
#pragma once

#include "render/visibility.h"
#include "skeleton/kinematics.h"

/* The intersection over union (IoU) of the mesh's silhouette and the mask. */
void pc_fit_to_masks(struct pc_vertex_visibility *visibilities, const struct pc_cameras *cameras,
                     const struct pc_mesh *mesh, const struct pc_image_set *masks, float *fits);

/* The normalised cross-correlation (NCC) of the colours that a camera sees on the mesh with the
 * mean of those that the others see there. The mesh has normals. */
void pc_fit_to_pictures(struct pc_vertex_visibility *visibilities, const struct pc_cameras *cameras,
                        const struct pc_mesh *mesh, struct pc_image_set *pictures, float *fits);

/* The NCC of the colours that a camera sees with those of a body's spheres. */
void pc_fit_of_body(const struct pc_skeleton *body, const struct pc_bone *bones,
                    const struct pc_cameras *cameras, struct pc_image_set *pictures, float *fits);
