/* Refines two frames at once, each on half of the threads. Much of a frame's work is too fine to
 * share out, and no frame depends on another until the steadier has them. */
#pragma once

#include "base/errand.h"
#include "methods/refine/photo_method.h"
#include "methods/refine/steady.h"

enum { PC_RELAY_LEGS = 2 };

/* Starts zeroed, but for the params. */
struct pc_relay {
    struct pc_photo_params params;

    int added, collected;
    struct pc_relay_leg {
        struct pc_errand errand;
        struct pc_photo_method method;
        struct pc_photo_frame frame;
        struct pc_views pictures, masks; /* its own, as the caller reads on */
        struct pc_mesh coarse, fine;
        const struct pc_relief *relief;
    } legs[PC_RELAY_LEGS];
    struct pc_steadier steadier;
};

/* These are as pc_steadier_add and pc_steadier_take. `fine` is the coarse mesh subdivided.
 * `pictures` are the frame's, and may be exchanged for spent ones. */
void pc_relay_add(struct pc_relay *relay, const struct pc_photo_frame *frame,
                  struct pc_views *pictures, const struct pc_mesh *fine);
const struct pc_mesh *pc_relay_take(struct pc_relay *relay, bool ended);
void pc_relay_free(struct pc_relay *relay);
