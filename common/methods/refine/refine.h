/* Adds the detail that the pictures show to a tracked sequence of meshes, and colours it. */
#pragma once

#include "base/options.h"
#include "methods/refine/checkpoint.h"
#include "methods/refine/gaussian_method.h"
#include "methods/refine/photo_method.h"

struct pc_refine_params {
    enum pc_method method;
    const char *reference, *region; /* paths; each may be NULL */
    int subdivisions;
    bool is_continued; /* earlier frames were refined by another run */
    struct pc_photo_params photo;

    /* For the paper's method. */
    const char *resume;
    float sigma;  /* metres */
    float offset; /* metres, added to every displacement in the region */
    struct pc_gaussian_params gaussian;
};

struct pc_refine_params pc_refine_defaults(void);

struct pc_refiner;

/* The cameras must outlive the refiner. */
struct pc_refiner *pc_refiner_new(const struct pc_cameras *cameras,
                                  const struct pc_refine_params *params);
void pc_refiner_free(struct pc_refiner *refiner); /* accepts NULL */

/* Takes the next frame. Frames follow without a gap and share one topology. `source` names the
 * coarse mesh's file in messages; `masks` may be NULL. The pictures may be exchanged for spent
 * ones, which spares a copy. */
bool pc_refiner_add(struct pc_refiner *refiner, const struct pc_mesh *coarse, const char *source,
                    struct pc_image_set *pictures, const struct pc_image_set *masks,
                    const struct pc_vertex_shifts *shifts, struct pc_error *err);

/* The next result, once the frames that it depends on have come or `ended` says that they will not;
 * else NULL. It is valid until the next call. Take all that are ready before adding another. */
const struct pc_mesh *pc_refiner_take(struct pc_refiner *refiner, bool ended);

/* What a later run of the paper's method needs to go on after the last frame. */
const struct pc_refine_checkpoint *pc_refiner_checkpoint(const struct pc_refiner *refiner);
