/* A plain loop over whole numbers, which the compiler vectorises for each unit. */
#include "apps/synth/sensor.h"
#include "base/lanes.h"

void PC_KERNEL(pc_expose_kernel)(uint8_t *restrict bytes, const uint16_t *restrict gains,
                                 const int16_t *restrict noise, size_t count)
{
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)pc_clamp((bytes[i] * gains[i] + noise[i]) >> 8, 0, 255);
}
