/* Exposure gain by the median ratio, and noise by the median absolute deviation (MAD), over a grid
 * of pixels. Medians ignore the subject. */
#include "image/gain.h"
#include "math/statistics.h"
#include "methods/segment/score.h"

enum { GRID = 32, SAMPLES = GRID * GRID, EDGE_CONTRAST = 16 };

static const float SIGMA_PER_MAD = 1.4826F; /* of a normal distribution */
static const float LEAST_NOISE = 1;         /* what rounding and a codec's dead zone can hide */

struct sample {
    const uint8_t *seen, *stage;
};

static struct pc_noise find_noise(const struct sample *samples, float *residuals)
{
    float slopes[SAMPLES];
    int edge_count = 0;
    for (int i = 0; i < SAMPLES; i++)
        if (samples[i].stage[3] >= EDGE_CONTRAST)
            slopes[edge_count++] = residuals[i] / (float)samples[i].stage[3];
    return (struct pc_noise){
        pc_maxf(SIGMA_PER_MAD * pc_quantile(residuals, SAMPLES, 0.5F), LEAST_NOISE),
        SIGMA_PER_MAD * pc_quantile(slopes, edge_count, 0.5F)};
}

static pc_vec3 rgb_of(const uint8_t *rgb)
{
    return (pc_vec3){rgb[0], rgb[1], rgb[2]};
}

static pc_vec3 exposed(const uint8_t *rgb, pc_vec3 gain)
{
    return (pc_vec3){pc_minf((float)rgb[0] * gain.x, 255), pc_minf((float)rgb[1] * gain.y, 255),
                     pc_minf((float)rgb[2] * gain.z, 255)};
}

struct pc_picture_stats pc_measure_picture_stats(const struct pc_plate *plate,
                                                 const struct pc_image *picture)
{
    struct sample samples[SAMPLES];
    struct pc_window window = picture->window;
    for (int i = 0; i < SAMPLES; i++) {
        /* Each row starts a little further on, so as not to alias with a pattern. */
        int x = window.left + (i % GRID * GRID + i / GRID) * window.width / SAMPLES;
        int y = window.top + (2 * (i / GRID) + 1) * window.height / (2 * GRID);
        samples[i] = (struct sample){pc_pixel(picture, x, y),
                                     (const uint8_t *)&plate->packed[y * picture->full_width + x]};
        __builtin_prefetch(samples[i].seen);
        __builtin_prefetch(samples[i].stage);
    }
    struct pc_gain_ratios ratios = {0};
    for (int i = 0; i < SAMPLES; i++)
        pc_gain_ratios_add(&ratios, rgb_of(samples[i].stage), rgb_of(samples[i].seen));
    pc_vec3 gain = pc_median_gain(&ratios, GRID, (pc_vec3){1, 1, 1});

    float brightness[SAMPLES], colour[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
        pc_vec3 stage = exposed(samples[i].stage, gain);
        pc_vec3 change = pc_sub(rgb_of(samples[i].seen), stage);
        brightness[i] = fabsf(pc_dot(change, pc_unit(stage)));
        colour[i] = sqrtf(pc_maxf(pc_dot(change, change) - pc_square(brightness[i]), 0));
    }
    return (struct pc_picture_stats){gain, find_noise(samples, brightness),
                                     find_noise(samples, colour)};
}
