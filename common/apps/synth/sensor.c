#include "apps/synth/sensor.h"

#include "base/memory.h"
#include "math/noise.h"

enum { NOISE_PLACES = 1 << 15, RUN = 3 * 128, ONE = 256 };

static const float DRIFT_RATE = 1.6F;  /* radians a second: the full swing comes within a second */
static const float COLOUR_CAST = 0.3F; /* how much of a gain's error differs between channels */
static const float GAMMA_SPREAD = 0.25F, SATURATION_SPREAD = 0.3F;

void pc_sensor_start(struct pc_sensor *sensor, const struct pc_sensor_params *params, uint32_t key)
{
    *sensor = (struct pc_sensor){*params, key, PC_NEW(int16_t, NOISE_PLACES + RUN)};
    for (int i = 0; i < NOISE_PLACES + RUN; i++) {
        float rounding = 0.5F, level = params->noise * pc_normal(key, i) + rounding;
        sensor->noise[i] = (int16_t)pc_clampf(ONE * level, INT16_MIN, INT16_MAX);
    }
}

static void apply_tone_curve(uint32_t key, struct pc_image *picture)
{
    float gamma = 1 + GAMMA_SPREAD * pc_signed_uniform(key, 6);
    float saturation = 1 + SATURATION_SPREAD * pc_signed_uniform(key, 7), curve[256];
    for (int level = 0; level < 256; level++)
        curve[level] = 255 * powf((float)level / 255, gamma);
    uint8_t *end = picture->pixels + pc_image_bytes(picture);
    for (uint8_t *pixel = picture->pixels; pixel < end; pixel += 3) {
        float grey = (curve[pixel[0]] + curve[pixel[1]] + curve[pixel[2]]) / 3;
        for (int c = 0; c < 3; c++)
            pixel[c] =
                (uint8_t)pc_clampf(grey + saturation * (curve[pixel[c]] - grey) + 0.5F, 0, 255);
    }
}

void pc_sensor_expose(const struct pc_sensor *sensor, int camera, int shot, float time,
                      struct pc_image *picture)
{
    uint32_t key = pc_hash(sensor->key, -1 - camera);
    if (sensor->params.unequal)
        apply_tone_curve(key, picture);
    float rate = copysignf(DRIFT_RATE, pc_signed_uniform(key, 4)) * (1 + pc_uniform(key, 5) / 2);
    float exposure = 1 + sensor->params.drift * sinf(rate * time);
    uint16_t gains[RUN];
    for (int i = 0; i < RUN; i++) {
        float error = (1 - COLOUR_CAST) * pc_signed_uniform(key, 3) +
                      COLOUR_CAST * pc_signed_uniform(key, i % 3);
        gains[i] = (uint16_t)lrintf(ONE * exposure * (1 + sensor->params.gains * error));
    }

    key = pc_hash(key + 1, shot);
    size_t size = pc_image_bytes(picture);
    for (size_t start = 0; start < size; start += RUN) {
        const int16_t *noise = sensor->noise + pc_hash(key, (int)start) % NOISE_PLACES;
        size_t count = size - start < RUN ? size - start : RUN;
        PC_DISPATCH(pc_expose_kernel)(picture->pixels + start, gains, noise, count);
    }
}
