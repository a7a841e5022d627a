#include "image/gain.h"

#include <assert.h>

#include "math/statistics.h"

static const float DARK_LEVEL = 16, CLIPPED_LEVEL = 250, FULL_LEVEL = 255;

void pc_gain_ratios_add(struct pc_gain_ratios *ratios, pc_vec3 from, pc_vec3 to)
{
    for (int c = 0; c < 3; c++) {
        float before = pc_component(from, c), after = pc_component(to, c);
        assert(ratios->counts[c] < PC_MAX_GAIN_SAMPLES);
        if (before >= DARK_LEVEL && before < CLIPPED_LEVEL && after < FULL_LEVEL)
            ratios->values[c][ratios->counts[c]++] = after / before;
    }
}

pc_vec3 pc_median_gain(struct pc_gain_ratios *ratios, int min_count, pc_vec3 otherwise)
{
    float gain[3];
    for (int c = 0; c < 3; c++)
        gain[c] = ratios->counts[c] >= min_count
                      ? pc_quantile(ratios->values[c], ratios->counts[c], 0.5F)
                      : pc_component(otherwise, c);
    return (pc_vec3){gain[0], gain[1], gain[2]};
}

pc_vec3 pc_gain_of_sums(pc_vec3 from, pc_vec3 to, float dark)
{
    return (pc_vec3){(to.x + dark) / (from.x + dark), (to.y + dark) / (from.y + dark),
                     (to.z + dark) / (from.z + dark)};
}

pc_vec3 pc_limit_gain(pc_vec3 gain, float limit)
{
    return (pc_vec3){pc_clampf(gain.x, 1 / limit, limit), pc_clampf(gain.y, 1 / limit, limit),
                     pc_clampf(gain.z, 1 / limit, limit)};
}
