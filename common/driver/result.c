#include "driver/result.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/memory.h"
#include "driver/process.h"
#include "driver/stamps.h"
#include "io/file/folder.h"
#include "io/take/take.h"
#include "io/text/text_file.h"

/* Goes up whenever a work folder would mislead the rules or the tools of an older one. The earlier
 * format is carried on: see pipelines/lib/upgrade.mk. */
#define WORK_FORMAT "perfcap work 2"
#define EARLIER_FORMAT "perfcap work 1"

#define NUMBER "[0-9][0-9][0-9][0-9][0-9][0-9]"

/* The chunks in the folders of work/. Other files are known by their commands' stamps. */
static const char CHUNK[] = NUMBER "?(.ply|.tif|.png|.tsv|.txt|.state|.start|.joints)";

/* These results are parts of a take too, so a user may well keep their own here. A recipe leaves a
 * copy of its own in work/delivered. */
static const char *const SHARED_NAMES[] = {"calibration.txt", "offsets.txt"};

static bool matches(const char *pattern, const char *path)
{
    return fnmatch(pattern, basename(path), FNM_EXTMATCH) == 0;
}

/* The real path of the longest part of `path` that exists. */
static char *real_path(const char *path)
{
    char *part = pc_format("%s%s", path[0] == '/' ? "/." : "./", path), *real;
    while (!(real = realpath(part, NULL)) && strchr(part, '/'))
        *strrchr(part, '/') = '\0';
    free(part);
    return real ? real : pc_format("%s", path);
}

static bool lies_in(const char *path, const char *folder)
{
    char *inner = real_path(path), *outer = realpath(folder, NULL);
    size_t length = outer ? strlen(outer) : 0;
    bool inside = outer && strncmp(inner, outer, length) == 0 && strchr("/", inner[length]);
    PC_FREE(inner, outer);
    return inside;
}

bool pc_check_result_place(const char *folder, const char *take, struct pc_error *err)
{
    if (!*folder)
        return pc_fail_usage(err, "the name of the result's folder is empty");
    return !lies_in(folder, take) ||
           pc_fail_usage(err, "%s: a take is never written to; put the result outside %s", folder,
                         take);
}

/* A result's meshes make good input for another run, but not for the one that replaces them. */
static bool check_apart(const struct pc_result *result, const char *take, struct pc_error *err)
{
    static const char *const inputs[] = {".", "coarse", "scans", "masks", "template.ply"};
    char *mesh = pc_format("%s/mesh", result->folder);
    for (int i = 0; i < PC_COUNT(inputs); i++) {
        char *input = pc_format("%s/%s", take, inputs[i]);
        if (lies_in(input, mesh) || lies_in(input, result->work))
            pc_fail_usage(err, "%s: it is part of the result in %s; choose another folder", input,
                          result->folder);
        free(input);
    }
    free(mesh);
    return !pc_failed(err);
}

static void check_absent(const struct pc_result *result, const char *name, struct pc_error *err)
{
    char *path = pc_format("%s/%s", result->folder, name);
    struct pc_listing files = {0};
    struct pc_error not_a_folder = {0};
    /* A first run may have been killed while it claimed the folder. */
    if (pc_take_holds(result->folder, name) &&
        (!pc_list_folder(path, NULL, &files, &not_a_folder) ||
         files.count > pc_take_holds(path, "format.part")))
        pc_fail(err, "%s: no run recorded in %s/format made it; remove it or choose another folder",
                path, result->work);
    pc_listing_free(&files);
    free(path);
}

/* A `result` statement's target, files and extras. The caller frees them. */
static struct pc_listing list_files(const struct pc_statement *files)
{
    char *all = pc_format("%s %s %s", files->fields[1], files->fields[2], files->fields[3]);
    struct pc_listing paths = pc_list_words(all);
    free(all);
    return paths;
}

/* Every name in OUT itself that a result may have. A folder's ends in a slash. */
static struct pc_listing list_names(const struct pc_description *declared)
{
    struct pc_listing names = {0};
    pc_listing_add(&names, "work/");
    for (const struct pc_statement *files = pc_described(declared, "result", NULL); files;
         files = pc_described_next(declared, files)) {
        struct pc_listing paths = list_files(files);
        for (int i = 0; i < paths.count; i++) {
            char *slash = strchr(paths.paths[i], '/');
            if (slash)
                slash[1] = '\0';
            pc_listing_add(&names, paths.paths[i]);
        }
        pc_listing_free(&paths);
    }
    return names;
}

bool pc_starts_with_result(const struct pc_request *request, const char *text)
{
    struct pc_listing names = list_names(&request->declared);
    bool starts = false;
    for (int i = 0; i < names.count; i++) {
        size_t length = strcspn(names.paths[i], "/");
        starts |= strncmp(text, names.paths[i], length) == 0 &&
                  (!names.paths[i][length] || text[length] == '/' || text[length] == ':');
    }
    pc_listing_free(&names);
    return starts;
}

static bool check_unused(const struct pc_result *result, const struct pc_description *declared,
                         struct pc_error *err)
{
    struct pc_listing names = list_names(declared);
    for (int i = 0; i < names.count; i++)
        if (!pc_list_holds(result->kept, ' ', names.paths[i]))
            check_absent(result, strsep(&(char *){names.paths[i]}, "/"), err);
    pc_listing_free(&names);
    return !pc_failed(err);
}

static bool check_format(const struct pc_result *result, const char *path, struct pc_error *err)
{
    struct pc_text_file file;
    const char *line = pc_text_open(&file, path, err) ? pc_text_line(&file) : NULL;
    if (!line || (strcmp(line, WORK_FORMAT) != 0 && strcmp(line, EARLIER_FORMAT) != 0))
        pc_fail(err, "%s: it is not in this version's format, '%s'; choose another folder",
                result->work, WORK_FORMAT);
    pc_text_close(&file);
    return !pc_failed(err);
}

/* The tools of a run that was just stopped take a moment to go. A file system without locks is no
 * reason to refuse. */
static bool take_lock(struct pc_result *result, const char *path, struct pc_error *err)
{
    enum { TRIES = 20, PAUSE_MICROSECONDS = 50000 };
    if ((result->lock = open(path, O_RDWR)) < 0)
        return pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot write: %s", path, strerror(errno));
    for (int try = 0; try < TRIES; try++, usleep(PAUSE_MICROSECONDS))
        if (flock(result->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            return true;
    return pc_fail(err, "%s: another run is at work in it", result->folder);
}

/* In place, since the lock is on this file. */
static bool renew_format(const struct pc_result *result, const char *path, struct pc_error *err)
{
    char present[sizeof WORK_FORMAT] = "";
    ssize_t length = sizeof present - 1;
    return (pread(result->lock, present, (size_t)length, 0) == length &&
            strcmp(present, WORK_FORMAT) == 0) ||
           pwrite(result->lock, WORK_FORMAT, (size_t)length, 0) == length ||
           pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot write: %s", path, strerror(errno));
}

static bool is_same_text(const char *path, const char *other)
{
    struct pc_text_file a = {0}, b = {0};
    bool is_same = pc_text_open(&a, path, &(struct pc_error){0}) &&
                   pc_text_open(&b, other, &(struct pc_error){0}) && strcmp(a.text, b.text) == 0;
    pc_text_close(&a);
    pc_text_close(&b);
    return is_same;
}

/* A file that the run reads becomes the user's, whoever wrote it. */
static void list_kept(struct pc_result *result, const struct pc_request *request)
{
    const char *given = pc_setting(&request->settings, "CALIBRATION");
    for (int i = 0; i < PC_COUNT(SHARED_NAMES); i++) {
        const char *name = SHARED_NAMES[i];
        char *path = pc_format("%s/%s", result->folder, name),
             *part = pc_format("%s/%s", request->take, name);
        char *copy = pc_format("%s/delivered/%s", result->work, name);
        if (lies_in(part, path) ||
            (given &&
             (lies_in(given, path) || (lies_in(given, result->folder) && lies_in(path, given)))))
            unlink(copy);
        if (pc_take_holds(result->folder, name) && !is_same_text(path, copy)) {
            char *longer = pc_format("%s %s", result->kept, name);
            free(result->kept);
            result->kept = longer;
        }
        PC_FREE(path, part, copy);
    }
}

bool pc_result_open(struct pc_result *result, const struct pc_request *request,
                    struct pc_error *err)
{
    char *name = pc_without_end_slashes(request->out),
         *take = pc_without_end_slashes(request->take);
    *result = (struct pc_result){name, pc_format("%s/work", name), pc_format("%s", ""), -1};
    list_kept(result, request);
    char *format = pc_format("%s/format", result->work);
    bool opened = check_apart(result, take, err) &&
                  (pc_take_holds(result->work, "format")
                       ? check_format(result, format, err)
                       : check_unused(result, &request->declared, err) &&
                             pc_update_file(result->work, "format", WORK_FORMAT "\n", err)) &&
                  take_lock(result, format, err) && renew_format(result, format, err);
    PC_FREE(take, format);
    return opened;
}

void pc_result_close(struct pc_result *result)
{
    if (result->folder && result->lock >= 0)
        close(result->lock);
    PC_FREE(result->folder, result->work, result->kept);
}

static bool link_folder(const struct pc_result *result, const char *name, const char *target,
                        struct pc_error *err)
{
    char *link = pc_format("%s/%s", result->work, name);
    char *wanted = realpath(target, NULL), *present = realpath(link, NULL), probe;
    if (!wanted) {
        pc_fail(err, "%s: %s", target, strerror(errno));
    } else if (!present || strcmp(present, wanted) != 0) {
        if (readlink(link, &probe, 1) >= 0)
            unlink(link);
        if (symlink(wanted, link) != 0)
            pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot make the link: %s", link, strerror(errno));
    }
    PC_FREE(link, wanted, present);
    return !pc_failed(err);
}

bool pc_result_prepare(const struct pc_result *result, const struct pc_recipe *recipe,
                       struct pc_error *err)
{
    char *tools = pc_program_folder(err), *commands = pc_format("%s/commands", result->work);
    char *errors = pc_format("%s/errors", result->work);
    struct pc_listing earlier = {0};
    if (tools && link_folder(result, "bin", tools, err) &&
        link_folder(result, "recipe", recipe->folder, err) &&
        link_folder(result, "pipelines", recipe->pipelines, err) && pc_make_folder(commands, err) &&
        pc_make_folder(errors, err))
        pc_list_folder(errors, NULL, &earlier, err);
    for (int i = 0; i < earlier.count; i++)
        unlink(earlier.paths[i]);
    pc_listing_free(&earlier);
    PC_FREE(tools, commands, errors);
    return !pc_failed(err);
}

static bool starts_chunk(const struct pc_plan *plan, int frame)
{
    return pc_span_holds(plan->frames, frame) &&
           frame == plan->chunks.items[pc_chunk_of(&plan->chunks, frame)].frames.first;
}

/* Removes our files from work/NAME, but for those of the plan, if any; then the folder, if empty.
 */
static void prune(const struct pc_result *result, const char *name, const struct pc_plan *plan)
{
    char *folder = pc_format("%s/%s", result->work, name);
    struct pc_listing files;
    pc_list_folder(folder, NULL, &files, &(struct pc_error){0});
    for (int i = 0; i < files.count; i++) {
        const char *path = files.paths[i];
        char *stamp = pc_format("commands/work_%s_%s", name, basename(path));
        bool is_ours = matches(CHUNK, path) || matches("origin.state", path) ||
                       pc_take_holds(result->work, stamp);
        bool stays =
            plan && (!matches(NUMBER "*", path) || starts_chunk(plan, pc_file_number(path)));
        if (pc_ends_with(path, ".part") || (is_ours && !stays))
            unlink(path);
        free(stamp);
    }
    rmdir(folder);
    pc_listing_free(&files);
    free(folder);
}

/* The folders of every other recipe's stages go too. */
void pc_result_prune(const struct pc_result *result, const struct pc_plan *plan)
{
    const struct pc_description *declared = &plan->request->declared;
    for (const struct pc_statement *folders = pc_described(declared, "folders", NULL); folders;
         folders = pc_described_next(declared, folders)) {
        struct pc_listing names = pc_list_words(folders->fields[1]);
        for (int i = 0; i < names.count; i++)
            prune(result, names.paths[i],
                  pc_plan_says(plan, "folders", names.paths[i]) ? plan : NULL);
        pc_listing_free(&names);
    }
}

bool pc_result_is_whole(const struct pc_result *result, const struct pc_statement *files,
                        struct pc_span frames)
{
    struct pc_listing paths = pc_list_words(files->fields[2]);
    bool is_whole = true;
    for (int i = 0; i < paths.count; i++) {
        const char *path = paths.paths[i], *mark = strchr(path, '%');
        is_whole &= mark || pc_take_holds(result->folder, path);
        for (int frame = frames.first; mark && is_whole && frame <= frames.last; frame++) {
            char *name = pc_format("%.*s%06d%s", (int)(mark - path), path, frame, mark + 1);
            is_whole = pc_take_holds(result->folder, name);
            free(name);
        }
    }
    pc_listing_free(&paths);
    return is_whole;
}

/* It removes a half-written one too. */
static void remove_file(const char *folder, const char *name, struct pc_error *err)
{
    for (int is_part = 0; is_part < 2; is_part++) {
        char *path = pc_format("%s/%s%s", folder, name, is_part ? ".part" : "");
        if (unlink(path) != 0 && errno != ENOENT && errno != ENOTDIR)
            pc_fail(err, "%s: cannot remove: %s", path, strerror(errno));
        free(path);
    }
}

/* The folder goes at one stroke. What a user has put in it comes back. */
static void remove_frames(const struct pc_result *result, const char *name, const char *extension,
                          struct pc_error *err)
{
    char *folder = pc_format("%s/%s", result->folder, name);
    char *aside = pc_format("%s/%s", result->work, name);
    char *pattern = pc_format(NUMBER "%s?(.part)", extension);
    struct pc_listing files;
    bool is_folder = pc_list_folder(folder, NULL, &files, &(struct pc_error){0});
    prune(result, name, NULL);
    bool moved = is_folder && rename(folder, aside) == 0;
    for (int i = 0; i < files.count; i++)
        if (matches(pattern, files.paths[i]))
            remove_file(moved ? aside : folder, basename(files.paths[i]), err);
    if (moved && rmdir(aside) != 0 && rename(aside, folder) != 0)
        pc_fail(err, "%s: cannot move it back to %s: %s", aside, folder, strerror(errno));
    pc_listing_free(&files);
    PC_FREE(folder, aside, pattern);
}

/* Single files go first: the target, so that a kill leaves the result to be made again, and any
 * that would keep a folder from being empty. */
static void remove_paths(const struct pc_result *result, const struct pc_listing *paths,
                         struct pc_error *err)
{
    for (int i = 0; i < paths->count; i++)
        if (!strpbrk(paths->paths[i], "%*") && !pc_list_holds(result->kept, ' ', paths->paths[i]))
            remove_file(result->folder, paths->paths[i], err);
    for (int i = 0; i < paths->count; i++) {
        const char *path = paths->paths[i], *slash = strchr(path, '/');
        if (!slash || strchr(path, '*') || strncmp(path, "work/", strlen("work/")) == 0)
            continue;
        char *name = pc_format("%.*s", (int)(slash - path), path);
        char *folder = pc_format("%s/%s", result->folder, name);
        if (slash[1] == '%')
            remove_frames(result, name, slash + 2, err);
        else
            rmdir(folder);
        PC_FREE(name, folder);
    }
}

/* The paths that start with `parent` and a star are in each folder of that one. */
static void remove_from_each(const struct pc_result *result, const char *parent,
                             const struct pc_listing *paths, struct pc_error *err)
{
    char *prefix = pc_format("%s/*/", parent), *path = pc_format("%s/%s", result->folder, parent);
    struct pc_listing inner = {0}, folders = {0};
    for (int i = 0; i < paths->count; i++)
        if (strncmp(paths->paths[i], prefix, strlen(prefix)) == 0)
            pc_listing_add(&inner, paths->paths[i] + strlen(prefix));
    pc_list_folder(path, NULL, &folders, &(struct pc_error){0});
    for (int i = 0; i < folders.count; i++) {
        remove_paths(&(struct pc_result){folders.paths[i], result->work, "", -1}, &inner, err);
        rmdir(folders.paths[i]);
    }
    rmdir(path);
    pc_listing_free(&inner);
    pc_listing_free(&folders);
    PC_FREE(prefix, path);
}

void pc_result_remove(const struct pc_result *result, const struct pc_statement *files,
                      struct pc_error *err)
{
    struct pc_listing paths = list_files(files);
    remove_paths(result, &paths, err);
    for (int i = 0; i < paths.count; i++) {
        const char *path = paths.paths[i], *star = strstr(path, "/*/");
        if (!star || (i > 0 && strncmp(path, paths.paths[i - 1], (size_t)(star + 2 - path)) == 0))
            continue;
        char *parent = pc_format("%.*s", (int)(star - path), path);
        remove_from_each(result, parent, &paths, err);
        free(parent);
    }
    pc_listing_free(&paths);
}
