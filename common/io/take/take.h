/* The meshes and small files of a take. io/take/footage.h has its pictures. */
#pragma once

#include "base/error.h"
#include "base/text.h"

/* True if TAKE/NAME is there, even as a broken link: that is a fault to report. */
bool pc_take_holds(const char *take, const char *name);

/* "template.ply", "template.obj", either with its extension in capitals, or NULL. */
const char *pc_take_template(const char *take);

/* The path of the template's own texture, or NULL. The caller frees it. */
char *pc_take_texture(const char *take);

/* The first and last frames of a folder of meshes. Fails if one within `wanted` is missing between
 * them. */
bool pc_mesh_folder_frames(const char *folder, struct pc_span wanted, struct pc_span *found,
                           struct pc_error *err);
