/* Rigid and similarity transforms, and their least-squares fit to pairs of points (Kabsch,
 * Umeyama). */
#pragma once

#include "math/matrix.h"

struct pc_similarity {
    pc_mat3 rotation;
    pc_vec3 translation;
    float scale;
};

#define PC_IDENTITY_TRANSFORM ((struct pc_similarity){PC_IDENTITY, {0, 0, 0}, 1})

static inline pc_vec3 pc_transform(const struct pc_similarity *motion, pc_vec3 point)
{
    return pc_add_scaled(motion->translation, pc_apply(motion->rotation, point), motion->scale);
}

static inline pc_vec3 pc_transform_inverse(const struct pc_similarity *motion, pc_vec3 point)
{
    return pc_scale(pc_apply_transposed(motion->rotation, pc_sub(point, motion->translation)),
                    1 / motion->scale);
}

/* `first`, and then a rotation about `centre` by the Rodrigues vector u and a translation v. */
struct pc_similarity pc_compose_twist(struct pc_similarity first, pc_vec3 centre, pc_vec3 u,
                                      pc_vec3 v);

/* Orthogonal Procrustes: the rotation R with the largest sum of b . R a, from the sum of b a^T. */
pc_mat3 pc_procrustes_rotation(pc_mat3 ba);

/* Least squares. Without `weights` each pair counts 1; with no weight at all, nothing moves. */
struct pc_similarity pc_fit_similarity(const pc_vec3 *from, const pc_vec3 *to, const float *weights,
                                       int count, bool scales);

/* The same without scaling, for pairs that come one at a time. Starts zeroed. */
struct pc_rigid_fit {
    float weight;
    pc_vec3 from_mean, to_mean;
    pc_mat3 ba; /* about the means */
};

void pc_rigid_fit_add(struct pc_rigid_fit *fit, pc_vec3 from, pc_vec3 to, float weight);
struct pc_similarity pc_rigid_fit_solve(const struct pc_rigid_fit *fit);
