/* The lanes run over the places. Several sums are kept, so that no addition waits for the last. */
#include "base/lanes.h"
#include "methods/patch/blocks.h"

void PC_KERNEL(pc_block_products_kernel)(const struct pc_block_texels *block, const uint8_t *first,
                                         int count, float *products)
{
    for (int x = 0; x < count; x += PC_LANES) {
        pc_floats sums[PC_BLOCK_SUMS] = {0};
        for (int s = 0; s < block->count; s += PC_BLOCK_SUMS)
            for (int k = 0; k < PC_BLOCK_SUMS; k++)
                sums[k] += block->values[s + k] *
                           pc_to_floats(pc_load_bytes(&first[x + block->offsets[s + k]]));
        pc_store(&products[x], (sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
}
