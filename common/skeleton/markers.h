/* Markers: the points of a body that a detector's landmarks stand for. Every joint is the marker of
 * its own name. A human skeleton also has those of the face, the hands and the feet. */
#pragma once

#include "skeleton/skeleton.h"

struct pc_marker {
    char name[PC_NAME_SIZE]; /* the landmark's, without an actor's */
    int joint;               /* the nearest, about which it says most */
    int bone;                /* the joint whose bone carries it */
    bool is_joint;
    pc_vec3 rest;
};

/* Those of all the actors. The caller frees them. */
struct pc_marker *pc_body_markers(const struct pc_skeleton *body, int *count);
