#include "driver/staged_take.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "driver/description.h"
#include "driver/staged_calibration.h"
#include "io/camera/calibration.h"
#include "io/take/footage.h"
#include "io/take/survey.h"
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
        pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot make the link: %s", link, strerror(errno));
    free(link);
}

static bool link_parts(const struct pc_staged_take *staged, struct pc_error *err)
{
    char *real = realpath(staged->take, NULL);
    struct pc_listing parts = {0};
    if (!real)
        pc_fail(err, "%s: %s", staged->take, strerror(errno));
    else if (pc_make_folder(staged->folder, err))
        pc_list_folder(real, NULL, &parts, err);
    for (int i = 0; i < parts.count; i++)
        add_link(staged->folder, basename(parts.paths[i]), parts.paths[i], err);
    pc_listing_free(&parts);
    free(real);
    return !pc_failed(err);
}

/* The link goes first, or a device behind it would be written to. */
struct pc_writer *pc_staged_take_replace(const struct pc_staged_take *staged, const char *name,
                                         struct pc_error *err)
{
    char *path = pc_format("%s/%s", staged->folder, name);
    unlink(path);
    struct pc_writer *out = pc_writer_open_text(path, err);
    free(path);
    return out;
}

/* Where two places match a path, the later one counts. */
static void add_origin(struct pc_staged_take *staged, const char *name, const char *origin)
{
    char *place = pc_format("/%s", name);
    pc_listing_add(&staged->places, place);
    pc_listing_add(&staged->origins, origin);
    free(place);
}

static bool link_part(const struct pc_staged_take *staged, const char *name, const char *path,
                      struct pc_error *err)
{
    char *real = realpath(path, NULL), *link = pc_format("%s/%s", staged->folder, name);
    unlink(link);
    if (real)
        add_link(staged->folder, name, real, err);
    else
        pc_fail(err, "%s: %s", path, strerror(errno));
    PC_FREE(real, link);
    return !pc_failed(err);
}

bool pc_staged_take_link(struct pc_staged_take *staged, const char *name, const char *path,
                         struct pc_error *err)
{
    add_origin(staged, name, path);
    return link_part(staged, name, path, err);
}

static void remark_on_delays(struct pc_staged_take *staged, const struct pc_offsets *offsets)
{
    for (int i = 0; i < offsets->count; i++)
        if (offsets->items[i].delay >= 0.5)
            pc_warnings_add(&staged->warnings, "%s: camera %s has a delay of %g frames",
                            staged->folder, offsets->items[i].camera, offsets->items[i].delay);
}

bool pc_staged_take_sync(struct pc_staged_take *staged, const struct pc_settings *settings,
                         struct pc_error *err)
{
    int choice = pc_setting_choice(settings, "SYNC", "given|auto|sound|motion", 0);
    if (!choice || !staged->calibration)
        return true;
    struct pc_cameras cameras;
    struct pc_sync_params params = PC_SYNC_DEFAULTS;
    params.source = (enum pc_sync_source)(choice - 1);
    struct pc_offsets offsets = {0};
    struct pc_writer *out = NULL;
    if (pc_read_take_calibration(staged->folder, NULL, pc_setting(settings, "CAMERAS"), &cameras,
                                 err) &&
        pc_find_offsets(staged->folder, &cameras, params, &offsets, err) &&
        (out = pc_staged_take_replace(staged, "offsets.txt", err)))
        pc_write_offsets(out, &offsets);
    remark_on_delays(staged, &offsets);
    free(offsets.items);
    pc_cameras_free(&cameras);
    return pc_writer_finish(out, err);
}

/* 0 if there are none. */
static int count_pictures(const char *take)
{
    struct pc_cameras cameras;
    struct pc_footage_info info = {0};
    struct pc_error fault = {0};
    if (pc_read_take_calibration(take, NULL, NULL, &cameras, &fault))
        pc_footage_probe(take, PC_FOOTAGE_PICTURES, &cameras, &info, &fault);
    pc_cameras_free(&cameras);
    return info.frame_count;
}

/* A mesh for each picture, numbered from 1 or 1001, can only be of the frames from 0. */
static bool renumber(struct pc_staged_take *staged, const char *name, struct pc_error *err)
{
    char *folder = pc_format("%s/%s", staged->folder, name), *real = realpath(folder, NULL);
    struct pc_listing meshes = {0};
    if (real)
        pc_list_folder(real, "ply obj", &meshes, &(struct pc_error){0});
    int first = meshes.count ? pc_file_number(meshes.paths[0]) : 0;
    if (first > 0 && pc_file_number(meshes.paths[meshes.count - 1]) == first + meshes.count - 1 &&
        count_pictures(staged->folder) == meshes.count && unlink(folder) == 0 &&
        pc_make_folder(folder, err)) {
        for (int i = 0; i < meshes.count; i++) {
            char *link = pc_format("%06d%s", i, strrchr(meshes.paths[i], '.'));
            add_link(folder, link, meshes.paths[i], err);
            free(link);
        }
        pc_warnings_add(&staged->warnings,
                        "%s: its numbers start at %d, which is taken for frame 0", folder, first);
    }
    pc_listing_free(&meshes);
    PC_FREE(folder, real);
    return !pc_failed(err);
}

/* Makes the part a folder with a link for each camera. */
static void link_footage(struct pc_staged_take *staged, const char *part,
                         const struct pc_named_footage *footage, struct pc_error *err)
{
    char *folder = pc_format("%s/%s", staged->folder, part);
    unlink(folder);
    if (mkdir(folder, 0777) != 0) /* a link that stayed would lead into the take */
        pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot make the folder: %s", folder, strerror(errno));
    for (int c = 0; c < footage->names.count && !pc_failed(err); c++) {
        const char *path = footage->paths.paths[c];
        const char *extension = pc_is_folder(path) ? NULL : strrchr(basename(path), '.');
        char *name =
            pc_format("%s/%s%s", part, footage->names.paths[c], extension ? extension : "");
        pc_staged_take_link(staged, name, path, err);
        free(name);
    }
    free(folder);
}

static bool stage_survey(struct pc_staged_take *staged, struct pc_error *err)
{
    struct pc_survey survey = {0};
    if (pc_survey_folder(staged->take, &survey, &staged->warnings, err) &&
        survey.cameras.names.count) {
        const char *part = pc_is_folder(survey.cameras.paths.paths[0]) ? "images" : "video";
        add_origin(staged, part, survey.root);
        link_footage(staged, part, &survey.cameras, err);
    }
    if (survey.board)
        pc_staged_take_link(staged, "board.txt", survey.board, err);
    if (survey.board_folder) {
        pc_staged_take_link(staged, "board", survey.board_folder, err);
    } else if (survey.board_footage.names.count) {
        add_origin(staged, "board", staged->take);
        link_footage(staged, "board", &survey.board_footage, err);
    }
    pc_survey_free(&survey);
    return !pc_failed(err);
}

/* A take that works as it is laid out must not gain a stray video. */
static bool is_laid_out(const char *take, const struct pc_settings *settings)
{
    return pc_take_holds(take, "calibration.txt") ||
           (pc_setting(settings, "CALIBRATION") &&
            (pc_take_has(take, pc_leading_kind(take)) || pc_take_holds(take, "scans")));
}

bool pc_staged_take_open(struct pc_staged_take *staged, const char *take, const char *folder,
                         const struct pc_settings *settings, bool surveys, struct pc_error *err)
{
    const char *scratch = getenv("TMPDIR");
    *staged = (struct pc_staged_take){
        .take = pc_without_end_slashes(take),
        .folder = folder ? pc_format("%s", folder)
                         : pc_format("%s/perfcap-XXXXXX", scratch && *scratch ? scratch : "/tmp")};
    if (!folder && !(staged->is_temporary = mkdtemp(staged->folder)))
        return pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot make the folder: %s", staged->folder,
                          strerror(errno));
    if (folder)
        clear(folder);
    return link_parts(staged, err) &&
           ((!surveys && is_laid_out(take, settings)) || stage_survey(staged, err)) &&
           pc_stage_calibration(staged, settings, surveys, err);
}

static bool has_delays(const char *path)
{
    struct pc_offsets offsets = {0};
    bool has = !pc_read_offsets(path, &offsets, &(struct pc_error){0}) || offsets.count;
    free(offsets.items);
    return has;
}

bool pc_staged_take_provide(struct pc_staged_take *staged, const char *stage,
                            const struct pc_listing *parts, const char *out,
                            const struct pc_listing *files, struct pc_error *err)
{
    char *record = pc_format("%s=", stage);
    for (int i = 0; i < parts->count; i++) {
        const char *part = parts->paths[i];
        char *path = pc_format("%s/%s", out, files->paths[i]);
        if (strcmp(part, "calibration.txt") == 0 && pc_lacks_poses(staged, path))
            part = "lenses.txt";
        if (strcmp(part, "offsets.txt") != 0 || has_delays(path)) {
            pc_staged_take_link(staged, part, path, err);
            char *longer = pc_format("%s %s", record, part);
            free(record);
            record = longer;
        }
        if (strcmp(part, "calibration.txt") == 0) {
            free(staged->calibration);
            staged->calibration = pc_format("%s", path);
        }
        free(path);
    }
    pc_listing_add(&staged->provided, record);
    free(record);
    return !pc_failed(err);
}

bool pc_staged_take_was_given(const struct pc_staged_take *staged, const char *part)
{
    for (int i = 0; i < staged->provided.count; i++)
        if (pc_list_holds(staged->provided.paths[i], ' ', part))
            return true;
    return false;
}

bool pc_staged_take_complete(struct pc_staged_take *staged, const struct pc_settings *settings,
                             struct pc_error *err)
{
    const char *repairs = pc_setting(settings, "REPAIRS");
    if (repairs && !pc_is_folder(repairs))
        return pc_fail_usage(err, "REPAIRS=%s: there is no such folder", repairs);
    if (!staged->calibration && pc_check_no_calibration(staged, err))
        pc_fail(err, "%s/calibration.txt: there is no such file%s", staged->take,
                pc_take_has(staged->folder, PC_FOOTAGE_PICTURES)
                    ? "; 'perfcap calibrate' makes one"
                    : ", and no video to make one from");
    if (pc_staged_take_was_given(staged, "offsets.txt") && pc_setting(settings, "SYNC")) {
        struct pc_offsets offsets = {0};
        char *path = pc_format("%s/offsets.txt", staged->folder);
        pc_read_offsets(path, &offsets, err);
        remark_on_delays(staged, &offsets);
        PC_FREE(path, offsets.items);
    }
    return !pc_failed(err) && (!repairs || pc_staged_take_link(staged, "repairs", repairs, err)) &&
           renumber(staged, "coarse", err) && renumber(staged, "scans", err);
}

/* What follows `place` in a text, if that is the whole of a path there. */
static const char *after_path(const char *text, const char *place)
{
    size_t length = strlen(place);
    return strncmp(text, place, length) == 0 && strchr("/:,; '", text[length]) ? text + length
                                                                               : NULL;
}

const char *pc_staged_take_origin(const struct pc_staged_take *staged, const char **rest)
{
    const char *origin = staged->calibration;
    const char *after = origin ? after_path(*rest, "/calibration.txt") : NULL;
    for (int i = staged->places.count - 1; !after && i >= 0; i--) {
        after = after_path(*rest, staged->places.paths[i]);
        origin = staged->origins.paths[i];
    }
    *rest = after ? after : *rest;
    return after ? origin : staged->take;
}

char *pc_staged_take_rename(const struct pc_staged_take *staged, const char *text)
{
    const char *at = strstr(text, staged->folder);
    if (!at)
        return pc_format("%s", text);
    const char *after = at + strlen(staged->folder),
               *origin = pc_staged_take_origin(staged, &after);
    char *rest = pc_staged_take_rename(staged, after);
    char *whole = pc_format("%.*s%s%s", (int)(at - text), text, origin, rest);
    free(rest);
    return whole;
}

static bool is_news(struct pc_warnings *printed, const char *line)
{
    int count = printed ? printed->count : 0;
    pc_warnings_add(printed, "%s", line);
    return !printed || printed->count > count;
}

void pc_staged_take_report(struct pc_staged_take *staged, struct pc_error *err)
{
    struct pc_warnings news = {0};
    for (int i = 0; i < staged->warnings.count; i++) {
        char *line = pc_staged_take_rename(staged, staged->warnings.lines[i]);
        pc_sanitise_text(line);
        pc_warnings_add(&staged->said, "%s", line);
        if (!pc_failed(err) && is_news(staged->printed, line))
            pc_warnings_add(&news, "%s", line);
        free(line);
    }
    pc_warnings_free(&staged->warnings);
    pc_warnings_report(&news, "perfcap", err);
    if (pc_failed(err) && staged->folder && err->kind != PC_ERROR_WRITE) {
        char *message = pc_staged_take_rename(staged, err->message);
        snprintf(err->message, sizeof err->message, "%s", message);
        free(message);
    }
}

void pc_staged_take_close(struct pc_staged_take *staged)
{
    pc_warnings_free(&staged->said);
    if (staged->is_temporary)
        clear(staged->folder);
    pc_warnings_free(&staged->warnings);
    pc_listing_free(&staged->provided);
    pc_listing_free(&staged->places);
    pc_listing_free(&staged->origins);
    PC_FREE(staged->take, staged->folder, staged->calibration);
}
