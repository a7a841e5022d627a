/* Each vertex of a template stays on its own spot of a surface. tracker.c states the energy. */
#pragma once

#include "methods/patch/params.h"
#include "tracking/tracker.h"

/* The template is the surface in the first frame that is tracked; `name` is its file. It must
 * outlive the tracker. `cameras` only set the scale and the template's front: each frame brings its
 * own, as many and with pictures, and may have a scan. NULL on failure. */
struct pc_tracker *pc_patch_tracker_new(const struct pc_mesh *template, const char *name,
                                        const struct pc_cameras *cameras,
                                        struct pc_patch_params params, struct pc_error *err);
