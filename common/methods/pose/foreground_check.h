/* What the foreground says of a pose. A cell is foreground as far as the background's model, and a
 * mask if there is one, fail to explain it. That owes nothing to the colours that the body has
 * learnt, which a lost limb goes on learning from whatever it lies on. */
#pragma once

#include "methods/pose/region_term.h"

/* Of one bone's spheres, whether or not something hides them. */
struct pc_bone_foreground {
    float area;     /* cells, in all cameras */
    float exposure; /* the share that is foreground and on no other bone, in the best two cameras */

    /* For a root: the area of its actor's unexplained rays in a camera, on average. */
    float unexplained;
};

/* Through a tile of foreground that no sphere explains, and that other cameras place near an actor.
 */
struct pc_unexplained_ray {
    int root;
    pc_vec3 origin, direction;
    float area; /* at the actor, in squares of 0.03 of its size: 5 cm on an adult */
};

struct pc_foreground_check {
    int view_count;
    struct pc_foreground_view *views;
    struct pc_bone_foreground *bones; /* for each joint */
    int ray_count;
    struct pc_unexplained_ray *rays;
};

void pc_foreground_check_init(struct pc_foreground_check *check,
                              const struct pc_region_term *region);
void pc_foreground_check_free(struct pc_foreground_check *check);

/* Fills `bones` and `rays`. The views' splats are those of the spheres as placed, on these bones.
 */
void pc_foreground_check_update(struct pc_foreground_check *check,
                                const struct pc_region_term *region, const struct pc_bone *bones);

/* How much of the unexplained area the subtree at `joint` would cover, as now placed. */
float pc_unexplained_cover(const struct pc_foreground_check *check,
                           const struct pc_region_term *region, int joint);
