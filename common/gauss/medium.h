/* A scene as a translucent medium (Rhodin and others 2015, section 3). Its density is a sum of
 * isotropic Gaussians (blobs), each of one colour. These are the reference formulas; gauss/trace.h
 * is fast. */
#pragma once

#include "gauss/sphere.h"
#include "math/vector.h"

/* The density magnitude exp(-|x - centre|^2 / (2 sigma^2)). Also a gradient by those numbers. */
struct pc_blob {
    pc_vec3 centre;
    float sigma;     /* metres */
    float magnitude; /* per metre */
    pc_vec3 colour;
};

/* Gaussians with the same object number move as one rigid body. Starts zeroed. */
struct pc_medium {
    int count;
    struct pc_blob *blobs; /* colours are red, green and blue of 0 to 1 */
    int *objects;
};

void pc_medium_add(struct pc_medium *medium, struct pc_blob blob, int object);
void pc_medium_free(struct pc_medium *medium);

static inline struct pc_blob pc_blob_of_sphere(pc_vec3 centre, float radius, pc_vec3 colour,
                                               struct pc_softness softness)
{
    float sigma = radius / softness.radius_over_sigma;
    return (struct pc_blob){centre, sigma, softness.magnitude_times_sigma / sigma, colour};
}

/* Equation 1. */
double pc_density(const struct pc_blob *blobs, int count, pc_vec3 point);

/* Equation 4: the share of light that travels `distance` from `origin` along a unit vector. */
double pc_transmittance(const struct pc_blob *blobs, int count, pc_vec3 origin, pc_vec3 direction,
                        double distance);

/* Equation 8: the share of a ray's colour that comes from one Gaussian. */
double pc_visibility(const struct pc_blob *blobs, int count, int which, pc_vec3 origin,
                     pc_vec3 direction, struct pc_ray_samples samples);
