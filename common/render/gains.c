/* Camera c sees point i with the log colour m_i - g_c. Alternating least squares: take each m_i as
 * the mean of the corrected samples, then move each g_c by its mean residual. Both means favour
 * frontal views. The second has Cauchy weights with a shrinking scale, as a point is an outlier
 * where the mesh is off and the cameras see different things. */
#include "render/gains.h"

#include "base/memory.h"
#include "math/float4.h"

enum { MAX_POINTS = 1500, ROUNDS = 12 };

static const float MIN_FACING = 0.4F;
static const float DARKEST = 12, BRIGHTEST = 250; /* beyond, noise or clipping hides the gain */
static const float FIRST_SCALE = 0.4F, LAST_SCALE = 0.03F; /* Cauchy's, in log colour */

/* A point seen by two cameras splits the difference, so a plain step goes only half the way. */
static const float OVER_RELAXATION = 1.4F;

struct sample {
    int camera;
    pc_float4 weights, logs; /* of the three channels */
};

static struct sample sample_of(const struct pc_vertex_visibility *visibility,
                               const struct pc_image *picture, int camera, int v)
{
    struct sample sample = {.camera = camera};
    pc_vec3 colour = pc_sample_rgb(picture, visibility->raster.projected[v].x,
                                   visibility->raster.projected[v].y);
    for (int i = 0; i < 3; i++) {
        float level = pc_component(colour, i);
        sample.logs[i] = logf(pc_maxf(level, 1));
        sample.weights[i] =
            level > DARKEST && level < BRIGHTEST ? visibility->facing[v] * level : 0;
    }
    return sample;
}

/* The samples of point i start at starts[i]. */
static void solve(const struct sample *samples, const int *starts, int point_count,
                  int camera_count, pc_float4 *logs)
{
    for (int round = 0; round < ROUNDS; round++) {
        float scale = FIRST_SCALE * powf(LAST_SCALE / FIRST_SCALE, (float)round / (ROUNDS - 1));
        pc_float4 sums[PC_MAX_CAMERAS] = {0}, weights[PC_MAX_CAMERAS] = {0}, mean_log = {0};
        for (int i = 0; i < point_count; i++) {
            const struct sample *first = &samples[starts[i]], *end = &samples[starts[i + 1]];
            pc_float4 sum = {0}, total = sum + 1e-9F;
            for (const struct sample *g = first; g < end; g++) {
                sum += g->weights * (g->logs + logs[g->camera]);
                total += g->weights;
            }
            for (const struct sample *g = first; g < end; g++) {
                pc_float4 residual = sum / total - g->logs - logs[g->camera];
                pc_float4 weight = g->weights * (1 - g->weights / total) * pc_square(scale) /
                                   (pc_square(scale) + residual * residual);
                sums[g->camera] += weight * residual;
                weights[g->camera] += weight;
            }
        }
        for (int c = 0; c < camera_count; c++)
            mean_log += logs[c] += OVER_RELAXATION * sums[c] / (weights[c] + BRIGHTEST);
        for (int c = 0; c < camera_count; c++)
            logs[c] -= mean_log / (float)camera_count;
    }
}

void pc_estimate_gains(const struct pc_cameras *cameras,
                       const struct pc_vertex_visibility *visibilities, int vertex_count,
                       const struct pc_image_set *pictures, pc_vec3 *gains)
{
    struct sample *samples = NULL;
    PC_RESERVE(samples, (MAX_POINTS + 1) * cameras->count);
    int starts[MAX_POINTS + 2] = {0}, point_count = 0;
    for (int v = 0; v < vertex_count; v += vertex_count / MAX_POINTS + 1) {
        int end = starts[point_count];
        for (int c = 0; c < cameras->count; c++)
            if (visibilities[c].facing[v] > MIN_FACING && pc_image_bytes(&pictures->images[c]))
                samples[end++] = sample_of(&visibilities[c], &pictures->images[c], c, v);
        if (end - starts[point_count] >= 2)
            starts[++point_count] = end;
    }
    pc_float4 logs[PC_MAX_CAMERAS] = {0};
    solve(samples, starts, point_count, cameras->count, logs);
    for (int c = 0; c < cameras->count; c++)
        gains[c] = (pc_vec3){expf(logs[c][0]), expf(logs[c][1]), expf(logs[c][2])};
    free(samples);
}
