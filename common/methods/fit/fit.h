/* Silhouette fitting: small, smooth displacements that bring a tracked mesh's occluding contours
 * onto the borders of the masks. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"
#include "mesh/mesh.h"

enum { PC_FIT_CONTEXT = 2 }; /* frames on either side that a frame's result depends on */

struct pc_fit_params {
    float reach;     /* metres to look for the border; 0 takes it from the subject's size */
    float stiffness; /* a multiple of the usual */
    float smoothing; /* over time: a Gaussian's deviation, in frames */
    bool untangles;
};

struct pc_fit_params pc_fit_defaults(void);

struct pc_fitter;

/* The cameras must outlive the fitter. */
struct pc_fitter *pc_fitter_new(const struct pc_cameras *cameras, struct pc_fit_params params);
void pc_fitter_free(struct pc_fitter *fitter); /* accepts NULL */

/* Takes the next frame, which must have the topology of the first. */
bool pc_fitter_add(struct pc_fitter *fitter, const struct pc_mesh *mesh,
                   const struct pc_image_set *masks, struct pc_error *err);

/* The next result, once the frames after it have come or `ended` says that they will not; else
 * NULL. It is valid until the next call. */
const struct pc_mesh *pc_fitter_take(struct pc_fitter *fitter, bool ended);
