/* A hash of bytes, to notice that they have changed: xxHash's XXH3. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <xxhash.h>

#define PC_EMPTY_DIGEST UINT64_C(0)

/* Continues a digest over more bytes. The result depends on where the parts were cut. */
static inline uint64_t pc_digest(uint64_t digest, const void *bytes, size_t size)
{
    return XXH3_64bits_withSeed(bytes, size, digest);
}
