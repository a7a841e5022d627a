/* Checks that a template is where its body is, and where the cameras see the actor. Messages do not
 * name its file. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"
#include "skeleton/skin.h"

bool pc_check_joints_inside(const struct pc_skin *skin, struct pc_error *err);

/* `masks` may be NULL. */
bool pc_check_placement(const struct pc_skin *skin, const struct pc_cameras *cameras,
                        const struct pc_image_set *pictures, const struct pc_image_set *masks,
                        struct pc_error *err);
