/* Dense tracking: each vertex of a template stays on its own spot of a surface. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"
#include "io/file/checkpoint.h"
#include "mesh/mesh.h"
#include "methods/patch/params.h"

struct pc_patch_tracker;

/* The template is the surface in the first frame that is tracked. The rig must outlive the tracker.
 * NULL on failure. */
struct pc_patch_tracker *pc_patch_tracker_new(const struct pc_mesh *template,
                                              const struct pc_cameras *cameras,
                                              struct pc_patch_params params, struct pc_error *err);
void pc_patch_tracker_free(struct pc_patch_tracker *tracker); /* accepts NULL */

/* Tracks the next frame, whose scan may be NULL. Returns the template there, with its UVs and
 * colours, until the next frame; NULL on failure. */
const struct pc_mesh *pc_track_patches(struct pc_patch_tracker *tracker,
                                       const struct pc_image_set *pictures,
                                       const struct pc_mesh *scan, struct pc_error *err);

/* Frames will fall, from now on. */
void pc_patch_tracker_reverse(struct pc_patch_tracker *tracker);

/* Keeps what was learnt of the surface's looks, and makes the mesh's frame the next, with the
 * template's vertices where the mesh has them. */
void pc_patch_tracker_restart(struct pc_patch_tracker *tracker, const struct pc_mesh *mesh);

const struct pc_checkpoint *pc_patch_tracker_state(const struct pc_patch_tracker *tracker);
bool pc_patch_tracker_load(struct pc_patch_tracker *tracker, const char *path,
                           struct pc_error *err);
