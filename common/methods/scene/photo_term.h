/* The photometric term of methods/scene/fit.h: renders a medium, and compares it with pictures. */
#pragma once

#include "camera/cameras.h"
#include "gauss/trace.h"

/* Set the first three; the rest starts zeroed. */
struct pc_photo_term {
    const struct pc_cameras *cameras;
    const struct pc_image_set *pictures; /* whole and RGB; NULL when only drawing */
    struct pc_trace_params trace;

    int step;
    float blur;
    struct pc_rays *rays, targets;
    struct pc_tracer tracer;
    pc_vec3 *radiances, *residuals, *half_blurred;
    float *taps;
};

/* Makes a ray stand for `step` pixels each way, and blurs the residuals by a Gaussian of `blur`
 * times the pictures' longer side, which may be 0. */
void pc_photo_set_scale(struct pc_photo_term *photo, int step, float blur);
void pc_photo_term_free(struct pc_photo_term *photo);

/* The mean over one camera's pixels of the squared distance between the colours. */
double pc_photo_error(struct pc_photo_term *photo, int camera, const struct pc_medium *medium);

/* The sum of that over all pixels of all cameras. Fills a gradient for each Gaussian. */
double pc_photo_energy(struct pc_photo_term *photo, const struct pc_medium *medium,
                       struct pc_blob *gradient);

/* The step must be 1. */
void pc_photo_draw(struct pc_photo_term *photo, int camera, const struct pc_medium *medium,
                   struct pc_image *picture);
