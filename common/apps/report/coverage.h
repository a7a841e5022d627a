/* How many cameras have each part of the floor in their pictures, and the actors as they move. What
 * stands in the way is not counted. */
#pragma once

#include <jansson.h>

#include "camera/cameras.h"

/* Places are in the page's world, which has +y up. */
struct pc_camera_coverage {
    pc_mat3 page_from_world;
    pc_vec3 origin;
    pc_box box;   /* round the actors so far */
    float height; /* of the tallest */
};

/* Where an actor with these joints or vertices is, and how many cameras have half of them or more.
 */
json_t *pc_whereabouts_json(struct pc_camera_coverage *coverage, const struct pc_cameras *cameras,
                            const pc_vec3 *points, int count);

/* A plan round the cameras and all those actors, with the paths of cameras that move. Its cells
 * count the cameras that see the floor there, and those that would see the tallest actor from head
 * to foot. Null if there was no actor or camera. */
json_t *pc_plan_json(const struct pc_camera_coverage *coverage, const struct pc_cameras *cameras,
                     int first, int last);
