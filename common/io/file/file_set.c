#include "io/file/file_set.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

/* Hidden, and no name that a user would choose. */
static char *backup_name(const char *path)
{
    const char *name = basename(path);
    return pc_format("%.*s.%s.perfcap-was", (int)(name - path), path, name);
}

bool pc_file_set_add(struct pc_file_set *set, const char *path, struct pc_error *err)
{
    struct stat status;
    bool exists = lstat(path, &status) == 0;
    struct pc_listing *files = &set->paths;
    if (strcmp(path, "-") == 0 || (exists && !S_ISREG(status.st_mode)) ||
        (files->count && strcmp(files->paths[files->count - 1], path) == 0))
        return true;
    char *backup = backup_name(path);
    unlink(backup);
    if (!exists || link(path, backup) == 0 || rename(path, backup) == 0)
        pc_listing_add(files, path);
    else
        pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot write: %s", path, strerror(errno));
    free(backup);
    return !pc_failed(err);
}

void pc_file_set_finish(struct pc_file_set *set, const struct pc_error *err)
{
    for (int i = 0; i < set->paths.count; i++) {
        char *backup = backup_name(set->paths.paths[i]);
        if (pc_failed(err) && rename(backup, set->paths.paths[i]) != 0)
            unlink(set->paths.paths[i]);
        unlink(backup);
        free(backup);
    }
    pc_listing_free(&set->paths);
}
