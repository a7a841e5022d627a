#include "driver/result.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/memory.h"
#include "driver/facts.h"
#include "io/file/folder.h"
#include "io/take/take.h"
#include "io/text/text_file.h"

/* Goes up whenever a work folder would mislead the rules or the tools of an older one. */
#define WORK_FORMAT "perfcap work 1"

#define NUMBER "[0-9][0-9][0-9][0-9][0-9][0-9]"

/* The files of ours in the folders of work/, each also with .part at its end. */
static const char NUMBERED[] = NUMBER "?(.ply|.tif|.png|.tsv|.txt|.state|.start|.joints)?(.part)";
static const char SINGLE[] =
    "@(plates.tif|template.ply|template.obj|bare.ply|reference.ply|joints.txt|sized.txt|body.txt|"
    "masks.tif|moulded.ply|bindings.tsv|origin.state|cameras.txt)?(.part)";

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

static bool check_unused(const struct pc_result *result, struct pc_error *err)
{
    static const char *const names[] = {"work", "mesh", "texture", "texture.png"};
    for (int i = 0; i < PC_COUNT(names); i++)
        check_absent(result, names[i], err);
    for (const struct pc_stage_traits *stage = pc_stages; stage < pc_stages + PC_STAGE_COUNT;
         stage++) {
        if (stage->frames)
            check_absent(result, stage->name, err);
        for (int i = 0; i < PC_COUNT(stage->files) && stage->files[i]; i++)
            check_absent(result, stage->files[i], err);
    }
    return !pc_failed(err);
}

static bool check_format(const struct pc_result *result, const char *path, struct pc_error *err)
{
    struct pc_text_file file;
    const char *line = pc_text_open(&file, path, err) ? pc_text_line(&file) : NULL;
    if (!line || strcmp(line, WORK_FORMAT) != 0)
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
        return pc_fail(err, "%s: cannot write: %s", path, strerror(errno));
    for (int try = 0; try < TRIES; try++, usleep(PAUSE_MICROSECONDS))
        if (flock(result->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            return true;
    return pc_fail(err, "%s: another run is at work in it", result->folder);
}

bool pc_result_open(struct pc_result *result, const char *folder, const char *take,
                    struct pc_error *err)
{
    char *name = pc_without_end_slashes(folder);
    *result = (struct pc_result){name, pc_format("%s/work", name), -1};
    char *format = pc_format("%s/format", result->work);
    bool opened = pc_check_result_place(name, take, err) && check_apart(result, take, err) &&
                  (pc_take_holds(result->work, "format")
                       ? check_format(result, format, err)
                       : check_unused(result, err) &&
                             pc_update_file(result->work, "format", WORK_FORMAT "\n", err)) &&
                  take_lock(result, format, err);
    free(format);
    return opened;
}

void pc_result_close(struct pc_result *result)
{
    if (result->folder && result->lock >= 0)
        close(result->lock);
    PC_FREE(result->folder, result->work);
}

bool pc_result_link(const struct pc_result *result, const char *name, const char *target,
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
            pc_fail(err, "%s: cannot make the link: %s", link, strerror(errno));
    }
    PC_FREE(link, wanted, present);
    return !pc_failed(err);
}

static bool belongs(const char *path, const struct pc_plan *plan)
{
    if (!plan || pc_ends_with(path, ".part"))
        return false;
    int frame = pc_file_number(path);
    return frame < 0 ||
           (frame >= plan->frames.first && frame <= plan->frames.last &&
            frame == plan->chunks.items[pc_chunk_of(&plan->chunks, frame)].frames.first);
}

/* Removes our files from PARENT/NAME but for those of the plan, if any; then the folder, if empty.
 */
static void prune(const char *parent, const char *name, const struct pc_plan *plan)
{
    char *folder = pc_format("%s/%s", parent, name);
    struct pc_listing files;
    struct pc_error absent = {0};
    pc_list_folder(folder, NULL, &files, &absent);
    for (int i = 0; i < files.count; i++)
        if ((matches(NUMBERED, files.paths[i]) || matches(SINGLE, files.paths[i])) &&
            !belongs(files.paths[i], plan))
            unlink(files.paths[i]);
    rmdir(folder);
    pc_listing_free(&files);
    free(folder);
}

void pc_result_prune(const struct pc_result *result, const struct pc_plan *plan)
{
    static const char *const facts[] = {"plan/context", "plan/masks",  "plan/pictures",
                                        "plan/scans",   "plan/coarse", "plan/course",
                                        "plan/fade"};
    for (int i = 0; i < PC_COUNT(facts); i++)
        prune(result->work, facts[i], plan);
    for (enum pc_stage stage = 0; stage < PC_FIRST_RESULT; stage++) {
        enum pc_stage own = pc_plan_stage(plan, pc_stage_name(stage));
        prune(result->work, pc_stage_name(stage),
              own < PC_STAGE_COUNT && plan->applies[own] ? plan : NULL);
    }
    prune(result->work, "proxy-masks", plan->applies[PC_STAGE_PROXY] ? plan : NULL);
    prune(result->work, "mesh", NULL);
}

bool pc_result_has_frames(const struct pc_result *result, const struct pc_plan *plan,
                          const char *folder, const char *extension)
{
    bool whole = true;
    for (int frame = plan->frames.first; whole && frame <= plan->frames.last; frame++) {
        char name[64];
        snprintf(name, sizeof name, "%s/%06d.%s", folder, frame, extension);
        whole = pc_take_holds(result->folder, name);
    }
    return whole;
}

bool pc_result_has_every_mesh(const struct pc_result *result, const struct pc_plan *plan)
{
    return pc_result_has_frames(result, plan, "mesh", "ply") &&
           (pc_plan_textures_frames(plan)
                ? pc_result_has_frames(result, plan, "texture", "png")
                : !plan->runs[PC_STAGE_TEXTURE] || pc_take_holds(result->folder, "texture.png"));
}

static bool remove_file(const char *folder, const char *name, struct pc_error *err)
{
    char *path = pc_format("%s/%s", folder, name);
    if (unlink(path) != 0 && errno != ENOENT)
        pc_fail(err, "%s: cannot remove: %s", path, strerror(errno));
    free(path);
    return !pc_failed(err);
}

/* The folder goes at one stroke. What a user has put in it comes back. */
static bool remove_frames(const struct pc_result *result, const char *name, const char *pattern,
                          struct pc_error *err)
{
    char *folder = pc_format("%s/%s", result->folder, name);
    char *aside = pc_format("%s/%s", result->work, name);
    struct pc_listing files;
    struct pc_error absent = {0};
    bool is_folder = pc_list_folder(folder, NULL, &files, &absent);
    prune(result->work, name, NULL);
    bool moved = is_folder && rename(folder, aside) == 0;
    for (int i = 0; i < files.count; i++)
        if (matches(pattern, files.paths[i]))
            remove_file(moved ? aside : folder, basename(files.paths[i]), err);
    if (moved && rmdir(aside) != 0 && rename(aside, folder) != 0)
        pc_fail(err, "%s: cannot move it back to %s: %s", aside, folder, strerror(errno));
    pc_listing_free(&files);
    PC_FREE(folder, aside);
    return !pc_failed(err);
}

bool pc_result_remove_mesh(const struct pc_result *result, struct pc_error *err)
{
    return remove_file(result->work, "mesh.done", err) &&
           remove_frames(result, "mesh", NUMBER ".ply", err) &&
           remove_frames(result, "texture", NUMBER ".png", err) &&
           remove_file(result->folder, "texture.png", err) &&
           remove_file(result->work, "texture.png", err) &&
           remove_file(result->work, "texture.png.part", err);
}

bool pc_result_has_export(const struct pc_result *result, const struct pc_plan *plan,
                          enum pc_stage stage)
{
    const struct pc_stage_traits *traits = &pc_stages[stage];
    bool has = !traits->frames || pc_result_has_frames(result, plan, traits->name, traits->frames);
    for (int i = 0; i < PC_COUNT(traits->files) && traits->files[i]; i++)
        has &= pc_take_holds(result->folder, traits->files[i]);
    return has;
}

bool pc_result_remove_export(const struct pc_result *result, enum pc_stage stage,
                             struct pc_error *err)
{
    const struct pc_stage_traits *traits = &pc_stages[stage];
    for (int i = 0; i < PC_COUNT(traits->files) && traits->files[i]; i++) {
        char *part = pc_format("%s.part", traits->files[i]);
        remove_file(result->folder, traits->files[i], err);
        remove_file(result->folder, part, err);
        free(part);
    }
    if (!traits->frames)
        return !pc_failed(err);
    static const char ours[] = "@(" NUMBER ".@(ply|obj)|material.mtl)?(.part)";
    char *done = pc_format("%s.done", traits->name), *stream = pc_format("%s.ply", traits->name),
         *part = pc_format("%s.part", traits->name);
    bool removed = remove_file(result->work, done, err) && remove_file(result->work, stream, err) &&
                   remove_frames(result, traits->name, ours, err) &&
                   remove_frames(result, part, ours, err);
    PC_FREE(done, stream, part);
    return removed;
}
