/* The cubic Hermite step. */
#pragma once

#include "math/vector.h"

/* 0 at `from`, 1 at `to`, and with a derivative of 0 at both. */
static inline float pc_smoothstep(float from, float to, float x)
{
    float t = pc_clampf((x - from) / (to - from), 0, 1);
    return t * t * (3 - 2 * t);
}
