/* Pictures for the page, as base64 JPEG. */
#pragma once

#include <jansson.h>

#include "camera/cameras.h"
#include "image/image.h"

/* For each camera, the square round some points, as {window: [left, top, side], picture}, at no
 * more than `side` pixels. The views are pictures or masks. */
json_t *pc_stills_json(const struct pc_cameras *cameras, const struct pc_image_set *views,
                       const pc_vec3 *points, int count, int side, struct pc_error *err);

/* Of a picture file, or of a folder's for that frame, in at most so many characters. */
json_t *pc_texture_json(const char *path, int frame, size_t most, struct pc_error *err);
