#include "math/similarity.h"

#include <gsl/gsl_linalg.h>

#include "math/gsl.h"

struct pc_similarity pc_compose_twist(struct pc_similarity first, pc_vec3 centre, pc_vec3 u,
                                      pc_vec3 v)
{
    pc_mat3 rotation = pc_rotation(u);
    return (struct pc_similarity){
        pc_orthonormal(pc_multiply(rotation, first.rotation)),
        pc_add(pc_apply(rotation, pc_sub(first.translation, centre)), pc_add(centre, v)),
        first.scale};
}

/* With the SVD of the sum as U S V^T, it is U V^T. Taking each third axis as the cross product of
 * the first two rules out a mirror image. */
pc_mat3 pc_procrustes_rotation(pc_mat3 ba)
{
    double u[9] = {ba.x.x, ba.x.y, ba.x.z, ba.y.x, ba.y.y, ba.y.z, ba.z.x, ba.z.y, ba.z.z};
    double v[9], values[3], work[3], size = 0;
    for (int i = 0; i < 9; i++)
        size += fabs(u[i]);
    if (!(size > 0 && isfinite(size)))
        return PC_IDENTITY;
    gsl_matrix_view left = gsl_matrix_view_array(u, 3, 3), right = gsl_matrix_view_array(v, 3, 3);
    gsl_vector_view singular = gsl_vector_view_array(values, 3);
    gsl_vector_view scratch = gsl_vector_view_array(work, 3);
    gsl_linalg_SV_decomp(&left.matrix, &right.matrix, &singular.vector, &scratch.vector);
    pc_vec3 to[2], from[2];
    pc_mat3 rotation = {0};
    for (int k = 0; k < 2; k++) {
        to[k] = (pc_vec3){(float)u[k], (float)u[3 + k], (float)u[6 + k]};
        from[k] = (pc_vec3){(float)v[k], (float)v[3 + k], (float)v[6 + k]};
        rotation = pc_add_outer(rotation, to[k], from[k]);
    }
    return pc_add_outer(rotation, pc_cross(to[0], to[1]), pc_cross(from[0], from[1]));
}

static bool find_mean(const pc_vec3 *points, const float *weights, int count, pc_vec3 *mean)
{
    double x = 0, y = 0, z = 0, total = 0;
    for (int i = 0; i < count; i++) {
        double weight = weights ? weights[i] : 1;
        x += weight * points[i].x;
        y += weight * points[i].y;
        z += weight * points[i].z;
        total += weight;
    }
    *mean = (pc_vec3){(float)(x / total), (float)(y / total), (float)(z / total)};
    return total > 0;
}

struct pc_similarity pc_fit_similarity(const pc_vec3 *from, const pc_vec3 *to, const float *weights,
                                       int count, bool scales)
{
    pc_vec3 from_mean, to_mean;
    if (!find_mean(from, weights, count, &from_mean) || !find_mean(to, weights, count, &to_mean))
        return PC_IDENTITY_TRANSFORM;
    pc_mat3 ba = {0};
    float variance = 0;
    for (int i = 0; i < count; i++) {
        pc_vec3 a = pc_sub(from[i], from_mean), weighted = pc_scale(a, weights ? weights[i] : 1);
        ba = pc_add_outer(ba, pc_sub(to[i], to_mean), weighted);
        variance += pc_dot(a, weighted);
    }
    pc_mat3 r = pc_procrustes_rotation(ba);
    float scale = scales && variance > 0
                      ? (pc_dot(r.x, ba.x) + pc_dot(r.y, ba.y) + pc_dot(r.z, ba.z)) / variance
                      : 1;
    return (struct pc_similarity){r, pc_add_scaled(to_mean, pc_apply(r, from_mean), -scale), scale};
}

/* Running means, so that points far from the origin lose no precision. */
void pc_rigid_fit_add(struct pc_rigid_fit *fit, pc_vec3 from, pc_vec3 to, float weight)
{
    if (!(weight > 0))
        return;
    fit->weight += weight;
    pc_vec3 a = pc_sub(from, fit->from_mean);
    fit->from_mean = pc_add_scaled(fit->from_mean, a, weight / fit->weight);
    fit->to_mean = pc_lerp(fit->to_mean, to, weight / fit->weight);
    fit->ba = pc_add_outer(fit->ba, pc_sub(to, fit->to_mean), pc_scale(a, weight));
}

struct pc_similarity pc_rigid_fit_solve(const struct pc_rigid_fit *fit)
{
    pc_mat3 rotation = pc_procrustes_rotation(fit->ba);
    return (struct pc_similarity){rotation,
                                  pc_sub(fit->to_mean, pc_apply(rotation, fit->from_mean)), 1};
}
