#include "methods/patch/params.h"

#include "math/interval.h"
#include "math/vector.h"

static const float PAPER_SPACING = 0.0002F;

static float spacings(float millimetres)
{
    return millimetres / 1000 / PAPER_SPACING;
}

struct pc_patch_params pc_patch_defaults(enum pc_method method, enum pc_preset preset)
{
    if (method == PC_METHOD_DEFAULT)
        return (struct pc_patch_params){.method = (int)method,
                                        .preset = (int)preset,
                                        .rings = 7,
                                        .scan_weight = 0.1F,
                                        .scan_reach = 4,
                                        .iterations = 2,
                                        .widest = 2,
                                        .finest = 0.25F,
                                        .limit = 32,
                                        .smoothness = 1,
                                        .stretch_share = 1,
                                        .threshold = 0.15F,
                                        .ramp = 0.1F,
                                        .stiffness = 1,
                                        .anchors = true,
                                        .warns = true,
                                        .found_by = -1};
    const bool pattern = preset == PC_PRESET_PATTERN;
    const float smoothness[] = {0.1F, 0.5F, 1};
    return (struct pc_patch_params){.method = (int)method,
                                    .preset = (int)preset,
                                    .stiffness = 1,
                                    .found_by = -1,
                                    .rings = 11,
                                    .scan_weight = pattern ? 0.5F : 1,
                                    .scan_reach = spacings(10),
                                    .iterations = 5,
                                    .widest = spacings(pattern ? 2.5F : 1),
                                    .finest = spacings(0.1F),
                                    .limit = spacings(5),
                                    .smoothness = smoothness[preset],
                                    .stretch_share = 0.6F,
                                    .threshold = pattern ? 0.05F : 0.15F,
                                    .ramp = pattern ? 0.01F : 0.05F};
}

/* A sudden change of velocity takes a patch from its prediction in proportion to the interval. The
 * last frame's error does not shrink with it, so the local search keeps its range. */
float pc_patch_limit(const struct pc_patch_params *params, float interval)
{
    return pc_maxf(params->limit * pc_reference_frames(interval),
                   pc_minf(params->limit, params->widest));
}
