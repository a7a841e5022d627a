#include "gauss/trace.h"

#include "base/memory.h"
#include "gauss/trace_kernel.h"

static float middle_depth(const struct pc_blob *blob)
{
    return PC_ROOT_2_PI * blob->magnitude * blob->sigma;
}

/* How far from its middle a ray can meet a Gaussian. */
static float reach_of(const struct pc_blob *blob, float cutoff)
{
    return blob->sigma * sqrtf(2 * logf(pc_maxf(middle_depth(blob) / cutoff, 1)));
}

static struct pc_view_blob to_view(const struct pc_blob *blob, const struct pc_camera *camera,
                                   float cutoff, float share)
{
    float reach = reach_of(blob, cutoff);
    bool counts = reach > 0 && pc_camera_local(camera, blob->centre).z > reach;
    return (struct pc_view_blob){.offset = pc_sub(blob->centre, camera->centre),
                                 .sigma = blob->sigma,
                                 .inverse_sigma = 1 / blob->sigma,
                                 .depth = middle_depth(blob),
                                 .reach = counts ? reach : -1,
                                 .share = share,
                                 .colour = blob->colour};
}

/* A point that is `along` a cone's axis and `across` it is across cos - along sin outside. */
static bool intersects(const struct pc_tile *tile, const struct pc_view_blob *blob)
{
    float along = pc_dot(blob->offset, tile->axis);
    pc_vec3 across = pc_add_scaled(blob->offset, tile->axis, -along);
    return blob->reach > 0 && pc_dot(across, across) * pc_square(tile->cosine) <
                                  pc_square(blob->reach + along * tile->sine);
}

static void cull(struct pc_trace_chunk *chunk, const struct pc_tile *tile,
                 const struct pc_view_blob *view_blobs, int count)
{
    chunk->hit_count = 0;
    for (int q = 0; q < count; q++) {
        if (!intersects(tile, &view_blobs[q]))
            continue;
        chunk->hits[chunk->hit_count++] = q;
        if (!chunk->touched[q])
            PC_ZERO(&chunk->sums[q], 1);
        chunk->touched[q] = true;
    }
}

static float over_rays(const float *values)
{
    float sum = 0;
    for (int ray = 0; ray < PC_TILE_RAYS; ray++)
        sum += values[ray];
    return sum;
}

/* A chunk is a run of tiles, which touches few of the Gaussians. */
static void trace_chunk(struct pc_trace_chunk *chunk, int number, const struct pc_trace_job *job,
                        int count, const struct pc_rays *rays, pc_vec3 *radiances)
{
    PC_RESERVE(chunk->hits, count);
    PC_RESERVE(chunk->ray_blobs, count);
    PC_RESERVE(chunk->sums, count);
    PC_RESERVE(chunk->totals, count);
    PC_RESERVE(chunk->touched, count);
    PC_ZERO(chunk->touched, count);
    chunk->energy = 0;
    int end = rays->tile_count * (number + 1) / PC_TRACE_CHUNKS;
    for (int i = rays->tile_count * number / PC_TRACE_CHUNKS; i < end; i++) {
        float energies[PC_TILE_RAYS];
        pc_vec3 unwanted[PC_TILE_RAYS];
        pc_vec3 *drawn = radiances ? radiances + (ptrdiff_t)i * PC_TILE_RAYS : unwanted;
        cull(chunk, &rays->tiles[i], job->view_blobs, count);
        PC_DISPATCH(pc_trace_kernel)(job, &rays->tiles[i], chunk, energies, drawn);
        chunk->energy += over_rays(energies);
    }
    for (int q = 0; q < count; q++)
        for (int sum = 0; chunk->touched[q] && sum < PC_SUMS; sum++)
            chunk->totals[q][sum] = over_rays(chunk->sums[q].of[sum]);
}

static void collect(const float *totals, const struct pc_blob *blob, int q,
                    struct pc_trace_results results)
{
    if (results.seen)
        results.seen[q] += totals[PC_SEEN];
    if (results.energies)
        results.energies[q] += totals[PC_OWN_ENERGY];
    if (!results.gradient)
        return;
    struct pc_blob *by = &results.gradient[q];
    const float *by_colour = totals + PC_BY_COLOUR;
    by->centre = pc_add(by->centre, (pc_vec3){totals[PC_BY_X], totals[PC_BY_Y], totals[PC_BY_Z]});
    by->sigma += totals[PC_BY_SIGMA] + totals[PC_BY_LOG_DEPTH] / blob->sigma;
    by->magnitude += totals[PC_BY_LOG_DEPTH] / blob->magnitude;
    by->colour = pc_add(by->colour, (pc_vec3){by_colour[0], by_colour[1], by_colour[2]});
}

double pc_trace(struct pc_tracer *tracer, const struct pc_trace_params *params,
                const struct pc_blob *blobs, int count, const struct pc_rays *rays,
                struct pc_trace_results results)
{
    if (!tracer->chunks)
        tracer->chunks = PC_NEW(struct pc_trace_chunk, PC_TRACE_CHUNKS);
    PC_RESERVE(tracer->view_blobs, count);
    for (int q = 0; q < count; q++)
        tracer->view_blobs[q] = to_view(&blobs[q], rays->camera, params->cutoff,
                                        params->fixed_visibility ? params->fixed_visibility[q] : 1);
    struct pc_trace_job job = {
        .params = params, .view_blobs = tracer->view_blobs, .wants_gradient = results.gradient};
    for (int k = params->samples.first; k <= params->samples.last; k++)
        job.sample_weights[k - params->samples.first] = expf((float)(-k * k) / 2) / PC_ROOT_2_PI;

#pragma omp parallel for schedule(dynamic)
    for (int h = 0; h < PC_TRACE_CHUNKS; h++)
        trace_chunk(&tracer->chunks[h], h, &job, count, rays, results.radiances);

    double energy = 0;
    for (const struct pc_trace_chunk *chunk = tracer->chunks;
         chunk < tracer->chunks + PC_TRACE_CHUNKS; chunk++) {
        energy += chunk->energy;
        for (int q = 0; q < count; q++)
            if (chunk->touched[q])
                collect(chunk->totals[q], &blobs[q], q, results);
    }
    return energy;
}

void pc_tracer_free(struct pc_tracer *tracer)
{
    for (int h = 0; tracer->chunks && h < PC_TRACE_CHUNKS; h++) {
        struct pc_trace_chunk *chunk = &tracer->chunks[h];
        PC_FREE(chunk->hits, chunk->ray_blobs, chunk->sums, chunk->totals, chunk->touched);
    }
    PC_FREE(tracer->view_blobs, tracer->chunks);
    *tracer = (struct pc_tracer){0};
}
