#include "io/file/folder.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/digest.h"
#include "base/memory.h"

bool pc_is_pipe(const char *path)
{
    struct stat about;
    return path && (strcmp(path, "-") == 0 || (stat(path, &about) == 0 && !S_ISREG(about.st_mode) &&
                                               !S_ISDIR(about.st_mode)));
}

bool pc_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* The dot before the extension, or the end of a name that has none. */
static const char *stem_end(const char *path)
{
    const char *name = basename(path), *dot = strrchr(name, '.');
    return dot ? dot : name + strlen(name);
}

bool pc_has_extension(const char *name, const char *extensions)
{
    const char *dot = stem_end(name);
    while (*dot && *extensions) {
        size_t length = strcspn(extensions, " ");
        if (strlen(dot + 1) == length && strncasecmp(dot + 1, extensions, length) == 0)
            return true;
        extensions += length + (extensions[length] == ' ');
    }
    return false;
}

int pc_file_number(const char *path)
{
    const char *name = basename(path), *digit = stem_end(path);
    while (digit > name && !isdigit((unsigned char)digit[-1]))
        digit--;
    if (digit == name)
        return -1;
    while (digit > name && isdigit((unsigned char)digit[-1]))
        digit--;
    long number = strtol(digit, NULL, 10);
    return number <= 1000000000 ? (int)number : -1;
}

uint64_t pc_digest_file_stat(uint64_t digest, const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    char *stamp = pc_format("%s/%jd %jd.%ld %jd.%ld/", basename(path), (intmax_t)status.st_size,
                            (intmax_t)status.st_mtim.tv_sec, status.st_mtim.tv_nsec,
                            (intmax_t)status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
    digest = pc_digest(digest, stamp, strlen(stamp));
    free(stamp);
    return digest;
}

static int by_number(const void *first, const void *second)
{
    const char *a = *(char *const *)first, *b = *(char *const *)second;
    int difference = pc_file_number(a) - pc_file_number(b);
    return difference ? difference : strverscmp(a, b);
}

/* NULL for `extensions` lists everything. */
bool pc_list_folder(const char *folder, const char *extensions, struct pc_listing *listing,
                    struct pc_error *err)
{
    *listing = (struct pc_listing){0};
    DIR *entries = opendir(folder);
    if (!entries)
        return pc_fail(err, "%s: %s", folder, strerror(errno));
    for (const struct dirent *entry; (entry = readdir(entries));)
        if (entry->d_name[0] != '.' &&
            (!extensions || pc_has_extension(entry->d_name, extensions))) {
            PC_RESERVE(listing->paths, listing->count + 1);
            listing->paths[listing->count++] = pc_format("%s/%s", folder, entry->d_name);
        }
    closedir(entries);
    if (listing->count)
        qsort(listing->paths, (size_t)listing->count, sizeof *listing->paths, by_number);
    return true;
}

void pc_listing_add(struct pc_listing *listing, const char *path)
{
    PC_RESERVE(listing->paths, listing->count + 1);
    listing->paths[listing->count++] = pc_format("%s", path);
}

void pc_listing_free(struct pc_listing *listing)
{
    for (int i = 0; i < listing->count; i++)
        free(listing->paths[i]);
    free(listing->paths);
    *listing = (struct pc_listing){0};
}

char *pc_path_beside(const char *path, const char *name)
{
    return pc_format("%.*s%s", (int)(basename(path) - path), path, name);
}

char *pc_without_end_slashes(const char *path)
{
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    return pc_format("%.*s", (int)length, path);
}

bool pc_make_folder(const char *path, struct pc_error *err)
{
    char *partial = pc_format("%s/", path);
    for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(partial, 0777) != 0) {
            int cause = errno;
            if (!pc_is_folder(partial))
                pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot make the folder: %s", partial,
                           strerror(cause));
        }
        *slash = '/';
    }
    free(partial);
    return !pc_failed(err);
}

bool pc_make_folder_for(const char *path, struct pc_error *err)
{
    char *folder = pc_path_beside(path, "");
    bool made = !*folder || pc_make_folder(folder, err);
    free(folder);
    return made;
}

/* With a slash at its end, or NULL. */
static char *real_folder_of(const char *path)
{
    char *folder = pc_path_beside(path, "."), *real = realpath(folder, NULL);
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
