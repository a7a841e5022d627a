#include "io/file_set.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

static char *folder_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? pc_format("%.*s", (int)(slash - path) + 1, path) : pc_format(".");
}

bool pc_make_folder_for(const char *path, struct pc_error *err)
{
    char *folder = folder_of(path);
    bool made = pc_make_folder(folder, err);
    free(folder);
    return made;
}

/* Hidden, and no name that a user would choose. */
static char *former_name(const char *path)
{
    const char *name = basename(path);
    return pc_format("%.*s.%s.perfcap-was", (int)(name - path), path, name);
}

bool pc_file_set_add(struct pc_file_set *set, const char *path)
{
    struct stat status;
    bool exists = lstat(path, &status) == 0;
    struct pc_listing *files = &set->paths;
    if (strcmp(path, "-") == 0 || (exists && !S_ISREG(status.st_mode)) ||
        (files->count && strcmp(files->paths[files->count - 1], path) == 0))
        return true;
    char *former = former_name(path);
    unlink(former);
    if (!exists || link(path, former) == 0 || rename(path, former) == 0) {
        PC_RESERVE(files->paths, files->count + 1);
        files->paths[files->count++] = pc_format("%s", path);
    }
    free(former);
    return true;
}

void pc_file_set_finish(struct pc_file_set *set, const struct pc_error *err)
{
    for (int i = 0; i < set->paths.count; i++) {
        char *former = former_name(set->paths.paths[i]);
        if (pc_failed(err) && rename(former, set->paths.paths[i]) != 0)
            unlink(set->paths.paths[i]);
        unlink(former);
        free(former);
    }
    pc_listing_free(&set->paths);
}

/* With a slash at its end, or NULL. */
static char *real_folder_of(const char *path)
{
    char *folder = folder_of(path), *real = realpath(folder, NULL);
    char *result = real ? pc_format("%s%s", real, real[1] ? "/" : "") : NULL;
    PC_FREE(folder, real);
    return result;
}

char *pc_relative_path(const char *from, const char *to)
{
    char *start = real_folder_of(from), *end = real_folder_of(to);
    size_t shared = 0;
    for (size_t i = 0; start && end && start[i] && start[i] == end[i]; i++)
        shared = start[i] == '/' ? i + 1 : shared;
    char *path = shared ? pc_format("%s%s", end + shared, basename(to)) : pc_format("%s", to);
    for (size_t i = shared; shared && start[i]; i++)
        if (start[i] == '/') {
            char *below = path;
            path = pc_format("../%s", below);
            free(below);
        }
    PC_FREE(start, end);
    return path;
}
