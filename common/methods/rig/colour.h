/* Colouring a template from the first frame. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"
#include "skeleton/skin.h"

/* True if it has no colours, or the one colour that an exporter gave every vertex. */
bool pc_is_uncoloured(const struct pc_mesh *template);

/* Vertices at one place get one colour. `masks` may be NULL. Fails if no camera sees it. An
 * absent actor is grey. */
bool pc_colour_template(struct pc_skin *skin, const struct pc_cameras *cameras,
                        const struct pc_image_set *pictures, const struct pc_image_set *masks,
                        struct pc_error *err);
