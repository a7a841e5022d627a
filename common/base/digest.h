/* A digest of bytes, to notice that they have changed: Fowler-Noll-Vo, 1a. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define PC_EMPTY_DIGEST UINT64_C(0xcbf29ce484222325)

/* Continues a digest over more bytes. */
static inline uint64_t pc_digest(uint64_t digest, const void *bytes, size_t size)
{
    const uint64_t prime = 0x100000001b3;
    for (size_t i = 0; i < size; i++)
        digest = (digest ^ ((const uint8_t *)bytes)[i]) * prime;
    return digest;
}
