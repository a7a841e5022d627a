/* Dense tracking: each vertex of a template stays on its own spot of a surface. */
#pragma once

#include "methods/patch/params.h"
#include "tracking/tracker.h"

/* The template is the surface in the first frame that is tracked; `name` is its file. A frame may
 * have a scan. The template and the cameras must outlive the tracker. NULL on failure. */
struct pc_tracker *pc_patch_tracker_new(const struct pc_mesh *template, const char *name,
                                        const struct pc_cameras *cameras,
                                        struct pc_patch_params params, struct pc_error *err);
