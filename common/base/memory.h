/* Allocation. Every block is released with free(). Running out of memory is the one failure that
 * ends the program on the spot, with a message: readers check sizes first, so no input causes it
 * by merely claiming to be large. */
#pragma once

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

#define PC_COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* `count` zeroed elements. */
#define PC_NEW(type, count) ((type *)pc_allocate((size_t)(count), sizeof(type)))

/* Makes room for `count` elements and keeps those there. The block starts as NULL, doubles when it
 * grows and never shrinks, so a frame loop soon stops allocating. */
#define PC_RESERVE(array, count) ((array) = pc_reserve(array, (size_t)(count), sizeof *(array)))

#define PC_ZERO(array, count) pc_fill_bytes(array, 0, (size_t)(count) * sizeof *(array))
#define PC_COPY(to, from, count) pc_copy_bytes(to, from, (size_t)(count) * sizeof *(to))

/* Frees each of its arguments. */
#define PC_FREE(...)                                                                               \
    pc_free_each((void *[]){__VA_ARGS__}, sizeof((void *[]){__VA_ARGS__}) / sizeof(void *))

__attribute__((returns_nonnull)) void *pc_allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *pc_reserve(void *block, size_t count, size_t size);
void pc_free_each(void *const *blocks, size_t count);
_Noreturn void pc_out_of_memory(void);

/* A new string, as sprintf would write it. */
PC_PRINTF(1) __attribute__((returns_nonnull)) char *pc_format(const char *format, ...);

/* As memset and memcpy, but an empty array may be NULL. */
static inline void pc_fill_bytes(void *to, int value, size_t size)
{
    if (size)
        memset(to, value, size);
}

static inline void pc_copy_bytes(void *to, const void *from, size_t size)
{
    if (size)
        memcpy(to, from, size);
}
