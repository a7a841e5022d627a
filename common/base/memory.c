#include "base/memory.h"

#include <errno.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>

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

void *pc_allocate(size_t count, size_t size)
{
    return or_exit(calloc(count ? count : 1, size));
}

void *pc_reserve(void *block, size_t count, size_t size)
{
    size_t capacity = block ? malloc_usable_size(block) / size : 0;
    if (block && count <= capacity)
        return block;
    if (count < 2 * capacity)
        count = 2 * capacity;
    return or_exit(reallocarray(block, count ? count : 1, size));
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
