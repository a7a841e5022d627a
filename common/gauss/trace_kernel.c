/* A ray along the unit vector n passes Gaussian q, which is at d from the camera, at the distance m
 * = d.n and the perpendicular offset b = d - m n. It meets the optical depth
 *
 *     t = sqrt(2 pi) magnitude sigma exp(-|b|^2 / (2 sigma^2)).
 *
 * With phi the normal density and Phi its integral, equations 4 and 8 become
 *
 *     T_qk = exp(-sum_p t_p Phi(z_pqk)),      z_pqk = (m_q + k sigma_q - m_p) / sigma_p,
 *     v_q = t_q sum_k phi(k) T_qk.
 *
 * The gradient is by reverse-mode differentiation. Given a_q = dE/dv_q, a sample's optical depth
 * has the adjoint h = -a_q t_q phi(k) T_qk. That adds h Phi(z) to the adjoint of each t_p, and h
 * t_p phi(z) to that of each z, from which the chain rule gives those of m_p, sigma_p, m_q and
 * sigma_q. Last, dm/dd = n and d|b|^2/dd = 2 b.
 *
 * The match energy is linear in v, so a_q is known beforehand and one sweep over the samples does.
 * The photo energy needs the radiance first, and takes two. */
#include "gauss/trace_kernel.h"

#include "math/erf.h"
#include "math/lanes3.h"

/* PC_LANES rays of a tile. */
struct packet {
    const struct pc_trace_job *job;
    struct pc_trace_chunk *chunk;
    int first;
    pc_lanes3 direction, colour;
    pc_floats weight;
};

static inline void add_to(float *sum, pc_floats value)
{
    pc_store(sum, pc_load(sum) + value);
}

static inline const struct pc_view_blob *blob_at(const struct packet *rays, int q)
{
    return &rays->job->view_blobs[rays->chunk->hits[q]];
}

static inline void accumulate(const struct packet *rays, int q, int sum, pc_floats value)
{
    add_to(rays->chunk->sums[rays->chunk->hits[q]].of[sum] + rays->first, value);
}

static inline void accumulate3(const struct packet *rays, int q, int sum, pc_lanes3 a,
                               pc_floats factor)
{
    accumulate(rays, q, sum, a.x * factor);
    accumulate(rays, q, sum + 1, a.y * factor);
    accumulate(rays, q, sum + 2, a.z * factor);
}

static inline pc_lanes3 perpendicular(const struct packet *rays, int q, pc_floats m)
{
    return pc_add_scaled3(pc_splat3(blob_at(rays, q)->offset), rays->direction, -m);
}

static void intersect(const struct packet *rays, int q)
{
    const float farthest = 30; /* an exponent past any cutoff */
    const struct pc_view_blob *blob = blob_at(rays, q);
    struct pc_ray_blob *own = &rays->chunk->ray_blobs[q];
    pc_floats m = pc_dot3(pc_splat3(blob->offset), rays->direction), zero = pc_splat(0);
    pc_lanes3 b = perpendicular(rays, q, m);
    pc_floats exponent = pc_dot3(b, b) * (pc_square(blob->inverse_sigma) / 2);
    pc_floats t = blob->depth * pc_lanes_exp(-pc_lanes_min(exponent, pc_splat(farthest)));
    pc_store(own->t, pc_lanes_max(t - rays->job->params->cutoff, zero));
    pc_store(own->m, m);
    pc_store(own->by_t, zero);
    pc_store(own->by_m, zero);
    pc_store(own->by_sigma, zero);
    own->sigma = blob->sigma;
    own->inverse_sigma = blob->inverse_sigma;
}

/* T at a distance along the rays, behind the Gaussians from `first` up to `end`. */
static inline pc_floats transmittance(struct pc_ray_blob *first, const struct pc_ray_blob *end,
                                      pc_floats distance)
{
    const float opaque = 25; /* deeper, products with T would be denormal */
    pc_floats depth = pc_splat(0);
    for (struct pc_ray_blob *p = first; p < end; p++) {
        pc_floats t = pc_load(p->t), z = (distance - pc_load(p->m)) * p->inverse_sigma;
        struct pc_normal normal = pc_lanes_normal(z);
        depth += t * normal.below;
        pc_store(p->z, z);
        pc_store(p->cdf, normal.below);
        pc_store(p->extinction, t * normal.density * p->inverse_sigma);
    }
    return pc_lanes_exp(-pc_lanes_min(depth, pc_splat(opaque)));
}

/* Backpropagates h through the last transmittance. Gives the derivative by its distance. */
static inline pc_floats backpropagate(struct pc_ray_blob *first, const struct pc_ray_blob *end,
                                      pc_floats h)
{
    pc_floats by_distance = pc_splat(0);
    for (struct pc_ray_blob *p = first; p < end; p++) {
        pc_floats by_z = h * pc_load(p->extinction);
        add_to(p->by_t, h * pc_load(p->cdf));
        add_to(p->by_m, -by_z);
        add_to(p->by_sigma, -by_z * pc_load(p->z));
        by_distance += by_z;
    }
    return by_distance;
}

/* Gives v_q. Unless `a` is NULL, also backpropagates that derivative by it. */
static pc_floats visibility(const struct packet *rays, int q, const pc_floats *a)
{
    const struct pc_trace_params *params = rays->job->params;
    struct pc_ray_blob *own = &rays->chunk->ray_blobs[q];
    struct pc_ray_blob *first = params->fixed_visibility ? own : rays->chunk->ray_blobs;
    const struct pc_ray_blob *end = first + (params->fixed_visibility ? 1 : rays->chunk->hit_count);
    pc_floats t = pc_load(own->t), sum = pc_splat(0);
    if (!pc_any(pc_less(sum, t)))
        return sum;
    for (int k = params->samples.first; k <= params->samples.last; k++) {
        pc_floats sample = rays->job->sample_weights[k - params->samples.first] *
                           blob_at(rays, q)->share *
                           transmittance(first, end, pc_load(own->m) + (float)k * own->sigma);
        sum += sample;
        if (!a)
            continue;
        pc_floats by_distance = backpropagate(first, end, -*a * t * sample);
        add_to(own->by_m, by_distance);
        add_to(own->by_sigma, (float)k * by_distance);
    }
    if (a)
        add_to(own->by_t, *a * sum);
    return t * sum;
}

/* From the derivatives by t, m and sigma along the rays to those by the Gaussian in space. */
static void chain_to_blob(const struct packet *rays, int q)
{
    const struct pc_ray_blob *own = &rays->chunk->ray_blobs[q];
    pc_floats t = pc_load(own->t), zero = pc_splat(0);
    pc_floats by_log_t =
        pc_select(pc_less(zero, t), pc_load(own->by_t) * (t + rays->job->params->cutoff), zero);
    pc_floats scale = by_log_t * pc_square(own->inverse_sigma);
    pc_lanes3 b = perpendicular(rays, q, pc_load(own->m));
    accumulate3(rays, q, PC_BY_X, rays->direction, pc_load(own->by_m));
    accumulate3(rays, q, PC_BY_X, b, -scale);
    accumulate(rays, q, PC_BY_SIGMA,
               pc_load(own->by_sigma) + scale * pc_dot3(b, b) * own->inverse_sigma);
    accumulate(rays, q, PC_BY_LOG_DEPTH, by_log_t);
}

static pc_floats match_energy(const struct packet *rays)
{
    float sharpness = 1 / pc_square(rays->job->params->tolerance);
    pc_floats energy = pc_splat(0);
    for (int q = 0; q < rays->chunk->hit_count; q++) {
        pc_lanes3 difference = pc_sub3(pc_splat3(blob_at(rays, q)->colour), rays->colour);
        pc_floats similarity = 1.0F / (1.0F + sharpness * pc_dot3(difference, difference));
        pc_floats a = rays->weight * (1.0F - 2.0F * similarity);
        pc_floats v = visibility(rays, q, rays->job->wants_gradient ? &a : NULL);
        energy += a * v;
        accumulate(rays, q, PC_SEEN, rays->weight * v);
        accumulate(rays, q, PC_OWN_ENERGY, a * v);
        accumulate3(rays, q, PC_BY_COLOUR, difference,
                    4 * sharpness * similarity * similarity * rays->weight * v);
    }
    return energy;
}

static pc_floats photo_energy(const struct packet *rays, pc_vec3 *radiances)
{
    pc_vec3 background = rays->job->params->background;
    pc_lanes3 radiance = pc_splat3(background);
    for (int q = 0; q < rays->chunk->hit_count; q++) {
        pc_floats v = visibility(rays, q, NULL);
        pc_lanes3 contrast = pc_splat3(pc_sub(blob_at(rays, q)->colour, background));
        radiance = pc_add_scaled3(radiance, contrast, v);
        accumulate(rays, q, PC_SEEN, rays->weight * v);
    }
    pc_store3(radiances, radiance);
    pc_lanes3 error = pc_sub3(radiance, rays->colour);
    for (int q = 0; rays->job->wants_gradient && q < rays->chunk->hit_count; q++) {
        pc_lanes3 contrast = pc_splat3(pc_sub(blob_at(rays, q)->colour, background));
        pc_floats a = 2.0F * rays->weight * pc_dot3(error, contrast);
        accumulate3(rays, q, PC_BY_COLOUR, error, 2.0F * rays->weight * visibility(rays, q, &a));
    }
    return rays->weight * pc_dot3(error, error);
}

void PC_KERNEL(pc_trace_kernel)(const struct pc_trace_job *job, const struct pc_tile *tile,
                                struct pc_trace_chunk *chunk, float *energies, pc_vec3 *radiances)
{
    for (int first = 0; first < PC_TILE_RAYS; first += PC_LANES) {
        struct packet rays = {.job = job,
                              .chunk = chunk,
                              .first = first,
                              .direction = pc_load3_soa(&tile->directions[0][first], PC_TILE_RAYS),
                              .colour = pc_load3_soa(&tile->colours[0][first], PC_TILE_RAYS),
                              .weight = pc_load(tile->weights + first)};
        for (int q = 0; q < chunk->hit_count; q++)
            intersect(&rays, q);
        pc_store(energies + first, job->params->energy == PC_ENERGY_MATCH
                                       ? match_energy(&rays)
                                       : photo_energy(&rays, radiances + first));
        for (int q = 0; job->wants_gradient && q < chunk->hit_count; q++)
            chain_to_blob(&rays, q);
    }
}
