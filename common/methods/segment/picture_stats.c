/* Exposure gain by the median ratio, and noise by the median absolute deviation (MAD), over a grid
 * of pixels. Medians ignore the subject, unless it hides most of the stage or of its edges. In a
 * close-up, the stage's samples are therefore picked out first. */
#include "image/gain.h"
#include "math/statistics.h"
#include "methods/segment/score.h"

enum { GRID = 32, SAMPLES = GRID * GRID, EDGE_CONTRAST = 16 };

static const float SIGMA_PER_MAD = 1.4826F; /* of a normal distribution */
static const float LEAST_NOISE = 1;         /* what rounding and a codec's dead zone can hide */

/* The share of a close-up that shows the stage, and how much more the rest of that may differ. */
static const float LEAST_STAGE = 0.2F, INLIER_FACTOR = 4;

struct sample {
    const uint8_t *seen, *stage;
};

static struct pc_noise find_noise(const struct sample *samples, int count, float *residuals)
{
    float slopes[SAMPLES];
    int edge_count = 0;
    for (int i = 0; i < count; i++)
        if (samples[i].stage[3] >= EDGE_CONTRAST)
            slopes[edge_count++] = residuals[i] / (float)samples[i].stage[3];
    return (struct pc_noise){
        pc_maxf(SIGMA_PER_MAD * pc_quantile(residuals, count, 0.5F), LEAST_NOISE),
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

static float change_of(struct sample sample, pc_vec3 gain)
{
    return pc_distance(rgb_of(sample.seen), exposed(sample.stage, gain));
}

/* Least quantile of squares: of the gains that single samples suggest, the one that best explains
 * LEAST_STAGE of them all. Keeps the samples that it explains, and returns their number. */
static int keep_stage(struct sample *samples)
{
    pc_vec3 best = {1, 1, 1};
    float least = INFINITY, changes[SAMPLES];
    for (int trial = 0; trial < SAMPLES; trial += GRID - 1) {
        pc_vec3 seen = rgb_of(samples[trial].seen), stage = rgb_of(samples[trial].stage);
        pc_vec3 gain = trial == 0
                           ? best
                           : (pc_vec3){(seen.x + 1) / (stage.x + 1), (seen.y + 1) / (stage.y + 1),
                                       (seen.z + 1) / (stage.z + 1)};
        for (int i = 0; i < SAMPLES; i++)
            changes[i] = change_of(samples[i], gain);
        float change = pc_quantile(changes, SAMPLES, LEAST_STAGE);
        best = change < least ? gain : best;
        least = pc_minf(change, least);
    }
    int count = 0;
    for (int i = 0; i < SAMPLES; i++)
        if (change_of(samples[i], best) <=
            INLIER_FACTOR * (least + LEAST_NOISE) + (float)samples[i].stage[3])
            samples[count++] = samples[i];
    return count;
}

struct pc_picture_stats pc_measure_picture_stats(const struct pc_plate *plate,
                                                 const struct pc_image *picture, bool close_up)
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
    int count = close_up ? keep_stage(samples) : SAMPLES;
    struct pc_gain_ratios ratios = {0};
    for (int i = 0; i < count; i++)
        pc_gain_ratios_add(&ratios, rgb_of(samples[i].stage), rgb_of(samples[i].seen));
    pc_vec3 gain = pc_median_gain(&ratios, GRID, (pc_vec3){1, 1, 1});

    float brightness[SAMPLES], colour[SAMPLES];
    for (int i = 0; i < count; i++) {
        pc_vec3 stage = exposed(samples[i].stage, gain);
        pc_vec3 change = pc_sub(rgb_of(samples[i].seen), stage);
        brightness[i] = fabsf(pc_dot(change, pc_unit(stage)));
        colour[i] = sqrtf(pc_maxf(pc_dot(change, change) - pc_square(brightness[i]), 0));
    }
    return (struct pc_picture_stats){gain, find_noise(samples, count, brightness),
                                     find_noise(samples, count, colour)};
}
