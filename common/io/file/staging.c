#include "io/file/staging.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

#include "base/memory.h"
#include "io/file/folder.h"

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_tree(const char *path)
{
    const int open_folders = 8;
    nftw(path, remove_entry, open_folders, FTW_DEPTH | FTW_PHYS);
}

bool pc_staging_open(struct pc_staging *staging, const char *folder, const char *const *names,
                     struct pc_error *err)
{
    *staging = (struct pc_staging){folder, names, NULL, !pc_is_folder(folder)};
    if (!*folder)
        return pc_fail_usage(err, "the folder's name is empty");
    for (const char *const *name = names; *name && !pc_failed(err); name++) {
        char *path = pc_format("%s/%s", folder, *name);
        if (access(path, F_OK) == 0)
            pc_fail(err, "%s: it is there already, and will not be written over", path);
        free(path);
    }
    if (pc_failed(err) || !pc_make_folder(folder, err))
        return false;
    staging->path = pc_format("%s/.unfinished", folder);
    remove_tree(staging->path); /* of a run that was killed */
    return pc_make_folder(staging->path, err);
}

bool pc_staging_finish(struct pc_staging *staging, struct pc_error *err)
{
    if (!staging->path)
        return !pc_failed(err);
    for (const char *const *name = staging->names; *name && !pc_failed(err); name++) {
        char *from = pc_format("%s/%s", staging->path, *name);
        char *to = pc_format("%s/%s", staging->folder, *name);
        if (rename(from, to) != 0 && errno != ENOENT)
            pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot write: %s", to, strerror(errno));
        PC_FREE(from, to);
    }
    remove_tree(staging->path);
    if (pc_failed(err) && staging->made_folder)
        rmdir(staging->folder);
    free(staging->path);
    return !pc_failed(err);
}
