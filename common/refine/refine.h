/* Adds the detail that the pictures show to a tracked sequence of meshes, a frame at a time. */
#pragma once

#include "base/options.h"
#include "mesh/subdivide.h"
#include "refine/gaussian_method.h"
#include "refine/state.h"

struct pc_refine_params {
    const char *reference, *region, *resume; /* paths; each may be NULL */
    int subdivisions;
    float sigma;  /* metres; NaN suits it to the first frame */
    float offset; /* metres, added to every displacement in the region */
    struct pc_gaussian_params gaussian;
};

struct pc_refine_params pc_refine_defaults(enum pc_method method);

struct pc_refiner;

/* The rig must outlive the refiner. */
struct pc_refiner *pc_refiner_new(const struct pc_rig *rig, const struct pc_refine_params *params);
void pc_refiner_free(struct pc_refiner *refiner); /* accepts NULL */

/* The next frame, refined and valid until the next call; NULL on error. Frames follow without a gap
 * and share one topology. `source` names the coarse mesh's file in messages; `masks` may be NULL.
 */
const struct pc_mesh *pc_refine(struct pc_refiner *refiner, const struct pc_mesh *coarse,
                                const char *source, const struct pc_views *pictures,
                                const struct pc_views *masks, struct pc_error *err);

/* What a later run needs to go on after the last frame refined. */
const struct pc_refine_state *pc_refiner_state(const struct pc_refiner *refiner);
