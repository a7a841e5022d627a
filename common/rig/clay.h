/* One actor's spheres as a smooth solid: cones join them along the bones, and nothing else does. */
#pragma once

#include "body/dummy.h"
#include "body/skeleton.h"

struct pc_clay {
    const struct pc_skeleton *body;
    struct pc_ball *balls; /* for each sphere of the body; the caller may change their radii */
    int link_count;
    struct pc_clay_link *links;
    float fillet; /* metres */
};

/* The actor at `root`, in its start pose. The body must outlive the clay. */
void pc_clay_make(struct pc_clay *clay, const struct pc_skeleton *body, int root);
void pc_clay_free(struct pc_clay *clay);

/* Negative inside. */
float pc_clay_distance(const struct pc_clay *clay, pc_vec3 point);

pc_box pc_clay_box(const struct pc_clay *clay);
