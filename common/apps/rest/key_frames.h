/* The frames of a first pass that add the most to the rest shape. */
#pragma once

#include "apps/rest/first_pass.h"
#include "camera/cameras.h"
#include "methods/carve/warp.h"

/* Sets at most so many of `chosen`, which has room for each frame that the pass has kept. */
void pc_choose_rest_frames(const struct pc_first_pass *pass, struct pc_warp *warp,
                           const struct pc_cameras *cameras, int most, bool *chosen);

/* Likewise, the frames nearest to the origin in which the subject is just as it is there. */
void pc_choose_still_frames(const struct pc_first_pass *pass, int most, bool *chosen);
