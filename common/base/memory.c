#include "base/memory.h"

#include <errno.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>

/* In bytes. A block between the two sizes comes from the heap, and starts a cache line. A larger
 * one has pages of its own, which cost nothing until they are used. */
enum { SMALL_BLOCK = 1024, LARGE_BLOCK = 16 << 20, CACHE_LINE = 64 };

_Noreturn void pc_out_of_memory(void)
{
    fprintf(stderr, "%s: out of memory\n", program_invocation_short_name);
    _Exit(PC_FAILED);
}

static void *or_exit(void *block)
{
    if (!block)
        pc_out_of_memory();
    return block;
}

/* By default, malloc gives large blocks back to the system, and the next frame pays for their pages
 * again. */
__attribute__((constructor)) static void keep_freed_memory(void)
{
    mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
    mallopt(M_TRIM_THRESHOLD, 4 * LARGE_BLOCK);
}

/* A vector that straddles two cache lines costs two loads. */
static bool is_worth_aligning(size_t count, size_t size)
{
    return count < LARGE_BLOCK / size && count * size >= SMALL_BLOCK;
}

static void *allocate_aligned(size_t bytes)
{
    void *block = NULL;
    return or_exit(posix_memalign(&block, CACHE_LINE, bytes) == 0 ? block : NULL);
}

void *pc_allocate(size_t count, size_t size)
{
    if (is_worth_aligning(count, size))
        return memset(allocate_aligned(count * size), 0, count * size);
    return or_exit(calloc(count ? count : 1, size));
}

void *pc_reserve(void *block, size_t count, size_t size)
{
    size_t capacity = block ? malloc_usable_size(block) / size : 0;
    if (block && count <= capacity)
        return block;
    if (count < 2 * capacity)
        count = 2 * capacity;
    if (!is_worth_aligning(count, size))
        return or_exit(reallocarray(block, count ? count : 1, size));
    void *grown = allocate_aligned(count * size);
    pc_copy_bytes(grown, block, capacity * size);
    free(block);
    return grown;
}

void pc_free_each(void *const *blocks, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(blocks[i]);
}

char *pc_format(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return or_exit(length < 0 ? NULL : text);
}
