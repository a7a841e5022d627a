#include "base/free_memory.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>

#include "base/memory.h"

/* What follows `key` in the first line that has it, or NULL. The caller frees it. */
static char *text_after(const char *path, const char *key)
{
    FILE *file = fopen(path, "re");
    char line[PATH_MAX], *found = NULL;
    while (file && !found && fgets(line, sizeof line, file))
        found = strstr(line, key);
    if (file)
        fclose(file);
    return found ? pc_format("%s", strsep(&(char *){found + strlen(key)}, "\n")) : NULL;
}

/* Infinite if there is none. */
static double number_after(const char *path, const char *key)
{
    char *text = text_after(path, key), *end = text;
    double number = text ? strtod(text, &end) : 0;
    number = end == text ? INFINITY : number;
    free(text);
    return number;
}

/* The least limit of the process's control group and of those above it. */
static double group_limit(const char *key, const char *root, const char *name)
{
    char *group = text_after("/proc/self/cgroup", key);
    double least = INFINITY;
    for (char *end = group ? strchr(group, '\0') : NULL; end; end = strrchr(group, '/')) {
        *end = '\0';
        char *path = pc_format("%s%s/%s", root, group, name);
        least = fmin(least, number_after(path, ""));
        free(path);
    }
    free(group);
    return least;
}

/* The bytes of a line of /proc/meminfo, as far as the control groups allow; 0 if it is missing. */
static double within_limits(const char *key)
{
    double bytes = 1024 * number_after("/proc/meminfo", key);
    double limit = fmin(group_limit("0::", "/sys/fs/cgroup", "memory.max"),
                        group_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
    return isfinite(bytes) ? fmin(bytes, limit) : 0;
}

double pc_total_memory(void)
{
    return within_limits("MemTotal:");
}

double pc_free_memory(void)
{
    return within_limits("MemAvailable:");
}
