/* What the parts of the tracker share: the mesh, and the current frame in each camera. */
#pragma once

#include "image/bandpass.h"
#include "render/scan_view.h"
#include "render/visibility.h"
#include "tracking/frame.h"

struct pc_patch_view {
    struct pc_vertex_visibility visibility;
    struct pc_image converted; /* the part of the picture that those below are made from */
    struct pc_bandpass bands;
    struct pc_plane luma;
    const struct pc_plane *plane; /* the one that patches match; NULL if the mesh is out of view */
    float *view_weight; /* each vertex: from 0 where the camera does not see it well enough, to 1 */
};

struct pc_patch_context {
    struct pc_cameras cameras; /* the current frame's */
    struct pc_mesh mesh;       /* welded */
    float pixel;               /* what one spans at the subject, in metres */
    float size;                /* of the subject: the root of its area */
    struct pc_scan_view scan;
    struct pc_patch_view *views;
    pc_vec3 *drawn; /* the positions in the z-buffers */
};

/* Takes over the mesh. The cameras set `pixel` and the number of views. */
void pc_patch_context_init(struct pc_patch_context *context, const struct pc_cameras *cameras,
                           struct pc_mesh mesh);
void pc_patch_context_free(struct pc_patch_context *context);

/* Takes the frame's cameras, and builds the pyramids of its pictures around the mesh. Patches will
 * match that band, or if it is -1, the luma. Bands leave out what lies outside a mask. */
void pc_patch_context_set_frame(struct pc_patch_context *context, const struct pc_frame *frame,
                                int band);

/* Builds the bands again, over all of each picture that may show the subject. */
void pc_patch_context_widen(struct pc_patch_context *context, const struct pc_frame *frame,
                            int band);

/* Updates the normals and the view weights. Returns the number of cameras that see the mesh. */
int pc_patch_context_update_visibility(struct pc_patch_context *context);

/* Does that if the mesh has moved far since it was last done, and otherwise only projects it.
 * True in the first case. */
bool pc_patch_context_refresh_visibility(struct pc_patch_context *context);

/* Projects the vertices again, and keeps their view weights. */
void pc_patch_context_project(const struct pc_patch_context *context, int camera);
