/* A kernel that applies each operation of base/lanes.h, for lanes.c to compare between units. */
#pragma once

#include <stdint.h>

#include "base/machine.h"

enum { ITEMS = 256, MOST_OPERATIONS = 40 };

struct operands {
    float a[ITEMS], b[ITEMS]; /* any values */
    float moderate[ITEMS];    /* within 16 bits */
    int32_t indices[2 * ITEMS];
    uint8_t bytes[12 * ITEMS];
};

struct results {
    int32_t words[MOST_OPERATIONS][ITEMS], compressed[ITEMS + PC_MAX_LANES];
    int16_t shorts[ITEMS];
    uint8_t bytes[ITEMS];
    int lanes, operation_count, compressed_count;
};

PC_DECLARE_KERNEL(apply_operations, const struct operands *in, struct results *out);
