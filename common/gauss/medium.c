#include "gauss/medium.h"

#include "base/memory.h"

void pc_medium_add(struct pc_medium *medium, struct pc_blob blob, int object)
{
    PC_RESERVE(medium->blobs, medium->count + 1);
    PC_RESERVE(medium->objects, medium->count + 1);
    medium->blobs[medium->count] = blob;
    medium->objects[medium->count++] = object;
}

void pc_medium_free(struct pc_medium *medium)
{
    PC_FREE(medium->blobs, medium->objects);
    *medium = (struct pc_medium){0};
}

/* Along a ray, a 3D Gaussian is a 1D Gaussian with the same sigma. */
struct section {
    double middle, magnitude;
};

static struct section section_of(const struct pc_blob *blob, pc_vec3 origin, pc_vec3 direction)
{
    pc_vec3 offset = pc_sub(blob->centre, origin);
    float middle = pc_dot(offset, direction);
    double offset_in_sigmas = pc_length(pc_add_scaled(offset, direction, -middle)) / blob->sigma;
    return (struct section){middle,
                            blob->magnitude * exp(-offset_in_sigmas * offset_in_sigmas / 2)};
}

double pc_density(const struct pc_blob *blobs, int count, pc_vec3 point)
{
    double sum = 0;
    for (const struct pc_blob *blob = blobs; blob < blobs + count; blob++)
        sum += blob->magnitude *
               exp(-0.5 * pc_distance_squared(point, blob->centre) / pc_square(blob->sigma));
    return sum;
}

double pc_transmittance(const struct pc_blob *blobs, int count, pc_vec3 origin, pc_vec3 direction,
                        double distance)
{
    double depth = 0;
    for (const struct pc_blob *blob = blobs; blob < blobs + count; blob++) {
        struct section met = section_of(blob, origin, direction);
        double width = M_SQRT2 * blob->sigma;
        depth += met.magnitude * blob->sigma * sqrt(M_PI / 2) *
                 (erf((distance - met.middle) / width) - erf(-met.middle / width));
    }
    return exp(-depth);
}

double pc_visibility(const struct pc_blob *blobs, int count, int which, pc_vec3 origin,
                     pc_vec3 direction, struct pc_ray_samples samples)
{
    struct section met = section_of(&blobs[which], origin, direction);
    double step = blobs[which].sigma, sum = 0;
    for (int k = samples.first; k <= samples.last; k++)
        sum += exp(-k * k / 2.0) *
               pc_transmittance(blobs, count, origin, direction, met.middle + k * step);
    return step * met.magnitude * sum;
}
