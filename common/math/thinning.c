#include "math/thinning.h"

int pc_thinning_halve(struct pc_thinning *thinning, void *items, int count, size_t size)
{
    unsigned char *bytes = items;
    size_t kept = (size_t)(count + 1) / 2;
    for (size_t i = 1; i < kept; i++)
        for (size_t b = 0; b < size; b++) {
            unsigned char spare = bytes[i * size + b];
            bytes[i * size + b] = bytes[2 * i * size + b];
            bytes[2 * i * size + b] = spare;
        }
    thinning->doublings++;
    return (int)kept;
}
