/* A step s moves the middle of a sphere by J s and turns it by W s, which moves its surface by
 * about radius |W s|. The matrix is the mean of J^T J + radius^2 W^T W over the spheres, each
 * counting by its radius, as its outline does in a picture. */
#include "skeleton/inertia.h"

#include "base/memory.h"
#include "solve/cholesky.h"

/* Every freedom also moves this share of all the spheres by the body's size. So the matrix is
 * definite, and a joint that carries next to nothing does not spin. */
static const double ballast = 2e-5;

static void add_sphere(struct pc_inertia *inertia, const struct pc_skeleton *skeleton,
                       const struct pc_posture *posture, const struct pc_sphere *sphere,
                       double weight)
{
    pc_vec3 centre = pc_carry(skeleton, posture->bones, sphere->joint, sphere->centre);
    int count = pc_freedoms_above(skeleton, sphere->joint, inertia->freedoms);
    for (int i = 0; i < count; i++) {
        int a = inertia->freedoms[i];
        pc_vec3 rate = pc_point_rate(skeleton, posture, a, centre);
        for (int j = 0; j < count; j++) {
            int b = inertia->freedoms[j];
            float product = pc_dot(rate, pc_point_rate(skeleton, posture, b, centre));
            if (!skeleton->freedoms[a].slides && !skeleton->freedoms[b].slides)
                product += pc_square(sphere->radius) * pc_dot(posture->rates[a], posture->rates[b]);
            inertia->factor[a * inertia->count + b] += weight * product;
        }
    }
}

void pc_inertia_set(struct pc_inertia *inertia, const struct pc_skeleton *skeleton,
                    const struct pc_posture *posture)
{
    int count = inertia->count = skeleton->freedom_count;
    PC_RESERVE(inertia->factor, count * count);
    PC_RESERVE(inertia->solution, count);
    PC_RESERVE(inertia->freedoms, count);
    PC_ZERO(inertia->factor, count * count);
    double radii = 0, size = pc_skeleton_size(skeleton);
    for (int q = 0; q < skeleton->sphere_count; q++)
        radii += skeleton->spheres[q].radius;
    for (int q = 0; q < skeleton->sphere_count; q++)
        add_sphere(inertia, skeleton, posture, &skeleton->spheres[q],
                   skeleton->spheres[q].radius / radii);
    for (int f = 0; f < count; f++) {
        double *diagonal = &inertia->factor[f * count + f];
        *diagonal += ballast * (*diagonal + (skeleton->freedoms[f].slides ? 1 : size * size));
    }
    pc_cholesky_factorise(inertia->factor, count);
}

void pc_inertia_solve(struct pc_inertia *inertia, const float *gradient, float *step)
{
    for (int f = 0; f < inertia->count; f++)
        inertia->solution[f] = gradient[f];
    pc_cholesky_solve(inertia->factor, inertia->count, inertia->solution);
    for (int f = 0; f < inertia->count; f++)
        step[f] = (float)inertia->solution[f];
}

void pc_inertia_free(struct pc_inertia *inertia)
{
    PC_FREE(inertia->factor, inertia->solution, inertia->freedoms);
    *inertia = (struct pc_inertia){0};
}
