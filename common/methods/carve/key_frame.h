/* A frame whose evidence is brought back to the rest pose. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"

struct pc_carve_frame {
    int number;
    bool is_still;             /* nothing has moved since the rest frame */
    const pc_vec3 *positions;  /* of the tracked mesh */
    struct pc_cameras cameras; /* as they are in this frame */
    struct pc_image_set masks;
    struct pc_image_set pictures; /* RGB windows round the masks; may be of none */
};
