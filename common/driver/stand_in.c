#include "driver/stand_in.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/take/footage.h"
#include "io/take/match_calibration.h"
#include "io/take/take.h"
#include "methods/sync/sync.h"

/* Removes links, the two files that we write, and folders that are then empty. */
static void clear(const char *path)
{
    struct stat about;
    struct pc_listing entries = {0};
    if (lstat(path, &about) != 0)
        return;
    if (S_ISDIR(about.st_mode))
        pc_list_folder(path, NULL, &entries, &(struct pc_error){0});
    for (int i = 0; i < entries.count; i++)
        clear(entries.paths[i]);
    pc_listing_free(&entries);
    if (!S_ISREG(about.st_mode) || pc_ends_with(path, "/calibration.txt") ||
        pc_ends_with(path, "/offsets.txt"))
        remove(path);
}

static void add_link(const char *folder, const char *name, const char *target, struct pc_error *err)
{
    char *link = pc_format("%s/%s", folder, name);
    if (symlink(target, link) != 0)
        pc_fail(err, "%s: cannot make the link: %s", link, strerror(errno));
    free(link);
}

static bool link_parts(const struct pc_stand_in *stand_in, struct pc_error *err)
{
    char *real = realpath(stand_in->take, NULL);
    struct pc_listing parts = {0};
    if (!real)
        pc_fail(err, "%s: %s", stand_in->take, strerror(errno));
    else if (pc_make_folder(stand_in->folder, err))
        pc_list_folder(real, NULL, &parts, err);
    for (int i = 0; i < parts.count; i++)
        add_link(stand_in->folder, basename(parts.paths[i]), parts.paths[i], err);
    pc_listing_free(&parts);
    free(real);
    return !pc_failed(err);
}

/* The link goes first, or a device behind it would be written to. */
static struct pc_writer *replace(const struct pc_stand_in *stand_in, const char *name,
                                 struct pc_error *err)
{
    char *path = pc_format("%s/%s", stand_in->folder, name);
    unlink(path);
    struct pc_writer *out = pc_writer_open_text(path, err);
    free(path);
    return out;
}

static bool link_repairs(const struct pc_stand_in *stand_in, const char *folder,
                         struct pc_error *err)
{
    if (!folder)
        return true;
    char *real = realpath(folder, NULL), *link = pc_format("%s/repairs", stand_in->folder);
    unlink(link);
    if (real && pc_is_folder(real))
        add_link(stand_in->folder, "repairs", real, err);
    else
        pc_fail_usage(err, "REPAIRS=%s: there is no such folder", folder);
    PC_FREE(real, link);
    return !pc_failed(err);
}

static bool suggest_import(const char *take, struct pc_error *err)
{
    struct pc_import other = {0};
    if (pc_import_calibration(take, &other, &(struct pc_error){0}))
        pc_fail(err,
                "%s/calibration.txt: there is no such file; CALIBRATION=. reads the take's "
                "calibration from %s",
                take, other.format);
    else
        pc_fail(err, "%s/calibration.txt: %s", take, strerror(ENOENT));
    pc_import_free(&other);
    return false;
}

static bool settle_calibration(struct pc_stand_in *stand_in, const struct pc_settings *settings,
                               struct pc_error *err)
{
    const char *given = pc_setting(settings, "CALIBRATION"),
               *factor = pc_setting(settings, "SCALE");
    char *path = stand_in->calibration = pc_calibration_path(stand_in->take, given);
    struct pc_import import = {.warnings = &stand_in->warnings};
    if (given && access(path, F_OK) != 0)
        pc_fail_usage(err, "%s: %s", path, strerror(errno));
    else if (given && pc_import_calibration(path, &import, err))
        pc_match_camera_names(&import, path, stand_in->folder, err);
    else if (!given && (pc_take_holds(stand_in->take, "calibration.txt") ||
                        suggest_import(stand_in->take, err)))
        pc_read_exact_calibration(path, &import.cameras, err);
    double scale = import.unit > 0 ? import.unit : 1;
    if (factor)
        pc_parse_double(factor, &scale);
    pc_scale_import(&import, scale);
    if (!pc_failed(err) && (pc_match_camera_sizes(&import, stand_in->folder) || given || factor)) {
        for (int c = 0; c < import.cameras.count; c++)
            if (!import.cameras.items[c].width)
                pc_fail(err, "%s: it has no size for camera %s, and no footage gives one", path,
                        import.cameras.items[c].name);
        struct pc_writer *out = pc_failed(err) ? NULL : replace(stand_in, "calibration.txt", err);
        if (out)
            pc_write_exact_calibration(out, &import.cameras);
        pc_writer_finish(out, err);
    }
    pc_import_free(&import);
    return !pc_failed(err);
}

static bool settle_offsets(struct pc_stand_in *stand_in, const struct pc_settings *settings,
                           struct pc_error *err)
{
    int choice = pc_setting_choice(settings, "SYNC", 0);
    if (!choice)
        return true;
    struct pc_cameras cameras;
    struct pc_offsets offsets = {0};
    struct pc_writer *out = NULL;
    if (pc_read_take_calibration(stand_in->folder, NULL, pc_setting(settings, "CAMERAS"), &cameras,
                                 err) &&
        pc_find_offsets(stand_in->folder, &cameras, (enum pc_sync_source)(choice - 1),
                        PC_SYNC_SECONDS, PC_SYNC_FRAMES, &offsets, err) &&
        (out = replace(stand_in, "offsets.txt", err)))
        pc_write_offsets(out, &offsets);
    for (int i = 0; i < offsets.count; i++)
        if (offsets.items[i].delay >= 0.5)
            pc_warnings_add(&stand_in->warnings, "%s: camera %s has a delay of %g frames",
                            stand_in->folder, offsets.items[i].camera, offsets.items[i].delay);
    free(offsets.items);
    pc_cameras_free(&cameras);
    return pc_writer_finish(out, err);
}

/* 0 if there are none. */
static int count_pictures(const char *take)
{
    struct pc_cameras cameras;
    struct pc_footage_info facts = {0};
    struct pc_error fault = {0};
    if (pc_read_take_calibration(take, NULL, NULL, &cameras, &fault))
        pc_footage_probe(take, PC_FOOTAGE_PICTURES, &cameras, &facts, &fault);
    pc_cameras_free(&cameras);
    return facts.frame_count;
}

/* A mesh for each picture, numbered from 1 or 1001, can only be of the frames from 0. */
static bool renumber(struct pc_stand_in *stand_in, const char *name, struct pc_error *err)
{
    char *folder = pc_format("%s/%s", stand_in->folder, name), *real = realpath(folder, NULL);
    struct pc_listing meshes = {0};
    if (real)
        pc_list_folder(real, "ply obj", &meshes, &(struct pc_error){0});
    int first = meshes.count ? pc_file_number(meshes.paths[0]) : 0;
    if (first > 0 && pc_file_number(meshes.paths[meshes.count - 1]) == first + meshes.count - 1 &&
        count_pictures(stand_in->folder) == meshes.count && unlink(folder) == 0 &&
        pc_make_folder(folder, err)) {
        for (int i = 0; i < meshes.count; i++) {
            char *link = pc_format("%06d%s", i, strrchr(meshes.paths[i], '.'));
            add_link(folder, link, meshes.paths[i], err);
            free(link);
        }
        pc_warnings_add(&stand_in->warnings,
                        "%s: its numbers start at %d, which is taken for frame 0", folder, first);
    }
    pc_listing_free(&meshes);
    PC_FREE(folder, real);
    return !pc_failed(err);
}

bool pc_stand_in_open(struct pc_stand_in *stand_in, const char *take, const char *folder,
                      const struct pc_settings *settings, struct pc_error *err)
{
    const char *scratch = getenv("TMPDIR");
    *stand_in = (struct pc_stand_in){
        .take = pc_without_end_slashes(take),
        .folder = folder ? pc_format("%s", folder)
                         : pc_format("%s/perfcap-XXXXXX", scratch && *scratch ? scratch : "/tmp")};
    if (!folder && !(stand_in->is_temporary = mkdtemp(stand_in->folder)))
        return pc_fail(err, "%s: cannot make the folder: %s", stand_in->folder, strerror(errno));
    if (folder)
        clear(folder);
    return link_parts(stand_in, err) &&
           link_repairs(stand_in, pc_setting(settings, "REPAIRS"), err) &&
           settle_calibration(stand_in, settings, err) && settle_offsets(stand_in, settings, err) &&
           renumber(stand_in, "coarse", err) && renumber(stand_in, "scans", err);
}

static char *renamed(const struct pc_stand_in *stand_in, const char *text)
{
    static const char calibration[] = "/calibration.txt";
    const char *at = strstr(text, stand_in->folder);
    if (!at)
        return pc_format("%s", text);
    const char *after = at + strlen(stand_in->folder);
    bool is_calibration =
        stand_in->calibration && strncmp(after, calibration, strlen(calibration)) == 0;
    char *rest = renamed(stand_in, after + (is_calibration ? strlen(calibration) : 0));
    char *whole = pc_format("%.*s%s%s", (int)(at - text), text,
                            is_calibration ? stand_in->calibration : stand_in->take, rest);
    free(rest);
    return whole;
}

void pc_stand_in_speak(struct pc_stand_in *stand_in, struct pc_error *err)
{
    for (int i = 0; i < stand_in->warnings.count; i++) {
        char *line = renamed(stand_in, stand_in->warnings.lines[i]);
        pc_sanitise_text(line);
        free(stand_in->warnings.lines[i]);
        stand_in->warnings.lines[i] = line;
    }
    pc_warnings_report(&stand_in->warnings, "perfcap", err);
    if (pc_failed(err) && stand_in->folder && !strstr(err->message, "cannot make")) {
        char *message = renamed(stand_in, err->message);
        snprintf(err->message, sizeof err->message, "%s", message);
        free(message);
    }
}

void pc_stand_in_close(struct pc_stand_in *stand_in)
{
    if (stand_in->is_temporary)
        clear(stand_in->folder);
    pc_warnings_free(&stand_in->warnings);
    PC_FREE(stand_in->take, stand_in->folder, stand_in->calibration);
}
