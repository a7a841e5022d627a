#include "io/take/keypoint_files.h"

#include <fnmatch.h>

#include "base/digest.h"
#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/take/footage.h"
#include "io/text/cells.h"
#include "io/text/names.h"
#include "io/video/clip.h"
#include "math/vector.h"

/* A frame's keypoints hold a tracker for so many frames. */
enum { LONGEST_GAP = 5 };

/* The files under each name that the folder has. */
struct groups {
    struct pc_listing cameras; /* those in use, then the take's others */
    int count;
    struct pc_camera_files *items;
};

static void free_group(struct pc_camera_files *group)
{
    pc_listing_free(&group->numbered);
    pc_listing_free(&group->tables);
    PC_FREE(group->name, group->folder, group->single, group->frames);
    *group = (struct pc_camera_files){0};
}

static int find_name(const struct pc_listing *names, const char *name)
{
    for (int i = 0; i < names->count; i++)
        if (strcmp(names->paths[i], name) == 0)
            return i;
    return -1;
}

static void list_cameras(const char *take, const struct pc_cameras *cameras,
                         struct pc_listing *names)
{
    struct pc_exact_cameras whole = {0};
    char *path = take ? pc_calibration_path(take, NULL) : NULL;
    if (path)
        pc_read_exact_calibration(path, &whole, &(struct pc_error){0});
    for (int c = 0; c < cameras->count; c++)
        pc_listing_add(names, cameras->items[c].name);
    for (int c = 0; c < whole.count; c++)
        if (pc_cameras_find(cameras, whole.items[c].name) < 0)
            pc_listing_add(names, whole.items[c].name);
    PC_FREE(path, whole.items);
}

/* Cuts off the shortest ending that starts with `mark` and matches a pattern, unless the whole is a
 * camera's name. True if it did. */
static bool cut_ending(const struct groups *groups, char *name, char mark, const char *pattern)
{
    if (find_name(&groups->cameras, name) >= 0)
        return false;
    for (char *at = strchr(name, '\0'); at > name; at--)
        if (*at == mark && fnmatch(pattern, at, FNM_EXTMATCH | FNM_CASEFOLD) == 0) {
            *at = '\0';
            return true;
        }
    return false;
}

static char *stem_of(const char *path)
{
    const char *name = basename(path);
    char *stem = pc_format("%.*s", (int)(strrchr(name, '.') - name), name);
    pc_join_words(stem);
    return stem;
}

static struct pc_camera_files *group_named(struct groups *groups, const char *name,
                                           const char *folder)
{
    for (int g = 0; g < groups->count; g++)
        if (strcmp(groups->items[g].name, name) == 0)
            return &groups->items[g];
    struct pc_camera_files *group = &PC_RESERVE(groups->items, groups->count + 1)[groups->count];
    groups->count++;
    *group =
        (struct pc_camera_files){.name = pc_format("%s", name), .folder = pc_format("%s", folder)};
    return group;
}

static void add_json(struct pc_camera_files *group, const char *path, bool is_numbered)
{
    if (is_numbered) {
        pc_listing_add(&group->numbered, path);
    } else {
        free(group->single);
        group->single = pc_format("%s", path);
    }
}

/* OpenPose pads a frame's number with zeros, so a camera "cam" does not take the file of "cam_2".
 */
static void add_loose_json(struct groups *groups, const char *folder, const char *path)
{
    char *name = stem_of(path);
    cut_ending(groups, name, '_', "_keypoints");
    bool is_numbered = cut_ending(groups, name, '_', "_[0-9][0-9][0-9]+([0-9])");
    add_json(group_named(groups, name, folder), path, is_numbered);
    free(name);
}

/* DeepLabCut writes VIDEODLC_NETWORK.csv, and SLEAP writes PROJECT.000_VIDEO.analysis.csv. */
static void add_table(struct groups *groups, const char *folder, const char *path)
{
    char *stem = stem_of(path), *name = stem;
    cut_ending(groups, stem, 'D', "@(DLC|DeepCut)_*");
    if (cut_ending(groups, stem, '.', ".analysis"))
        for (char *dot = stem; (dot = strchr(dot, '.')); dot++)
            name = fnmatch(".[0-9][0-9][0-9]_?*", dot, 0) == 0 ? dot + strlen(".000_") : name;
    pc_listing_add(&group_named(groups, name, folder)->tables, path);
    free(stem);
}

/* A camera's own folder replaces its loose files, and CAMERA_json replaces CAMERA. */
static void add_folder(struct groups *groups, const char *folder, struct pc_error *err)
{
    struct pc_listing files = {0};
    struct pc_error not_ours = {0};
    char *name = pc_footage_name(folder), *marked = pc_format("%s_json", folder);
    if (cut_ending(groups, name, '_', "_json") || !pc_is_folder(marked))
        pc_list_folder(folder, "json csv", &files,
                       find_name(&groups->cameras, name) < 0 ? &not_ours : err);
    if (files.count) {
        struct pc_camera_files *group = group_named(groups, name, folder);
        free_group(group);
        group->name = pc_format("%s", name);
        group->folder = pc_format("%s", folder);
        for (int i = 0; i < files.count; i++) {
            const char *path = files.paths[i];
            char *stem = stem_of(path);
            cut_ending(groups, stem, '_', "_keypoints");
            if (pc_has_extension(path, "csv"))
                pc_listing_add(&group->tables, path);
            else
                add_json(group, path, pc_file_number(path) >= 0 && strcmp(stem, name) != 0);
            free(stem);
        }
    }
    pc_listing_free(&files);
    PC_FREE(name, marked);
}

static bool list_groups(const char *folder, struct groups *groups, struct pc_error *err)
{
    struct pc_listing entries, others = {0};
    pc_list_folder(folder, NULL, &entries, err);
    for (int i = 0; i < entries.count; i++)
        if (pc_is_folder(entries.paths[i]))
            pc_listing_add(&others, entries.paths[i]);
        else if (pc_has_extension(entries.paths[i], "json"))
            add_loose_json(groups, folder, entries.paths[i]);
        else if (pc_has_extension(entries.paths[i], "csv"))
            add_table(groups, folder, entries.paths[i]);
    for (int i = 0; i < others.count; i++)
        add_folder(groups, others.paths[i], err);
    pc_listing_free(&entries);
    pc_listing_free(&others);
    return !pc_failed(err);
}

/* Gives each group's camera, or -1. Other ways are tried only if the names do not serve as they
 * are. */
static void pair_groups(const struct groups *groups, int *camera_of)
{
    struct pc_listing names = {0};
    int paired = 0;
    for (int g = 0; g < groups->count; g++) {
        pc_listing_add(&names, groups->items[g].name);
        camera_of[g] = find_name(&groups->cameras, names.paths[g]);
    }
    for (int g = 0; g < groups->count; g++) {
        for (int c = 0; camera_of[g] < 0 && c < groups->cameras.count; c++)
            if (pc_names_are_alike(groups->cameras.paths[c], names.paths[g]) &&
                find_name(&names, groups->cameras.paths[c]) < 0)
                camera_of[g] = c;
        paired += camera_of[g] >= 0;
    }
    int *guesses = PC_NEW(int, groups->count);
    if (paired < 2 && pc_pair_names(&groups->cameras, &names, guesses))
        PC_COPY(camera_of, guesses, groups->count);
    free(guesses);
    pc_listing_free(&names);
}

/* Files that are named after the take's pictures have those pictures' frames, whatever the numbers.
 */
static void number_as_pictures(const char *take, const char *camera, struct pc_camera_files *own)
{
    struct pc_error no_pictures = {0};
    struct pc_listing pictures = {0};
    char *folder = pc_footage_path(take, PC_FOOTAGE_PICTURES, camera, &no_pictures);
    if (folder && pc_is_folder(folder))
        pc_list_pictures(folder, &pictures, &no_pictures);
    int *frames = PC_NEW(int, own->numbered.count), matched = 0;
    for (int p = 0; p < pictures.count && matched < own->numbered.count; p++) {
        const char *picture = basename(pictures.paths[p]);
        const char *file = basename(own->numbered.paths[matched]);
        size_t length = (size_t)(strrchr(picture, '.') - picture);
        if (strncmp(picture, file, length) == 0 &&
            fnmatch("?(_keypoints).json", file + length, FNM_EXTMATCH | FNM_CASEFOLD) == 0)
            frames[matched++] = p;
    }
    if (matched == own->numbered.count)
        PC_COPY(own->frames, frames, matched);
    pc_listing_free(&pictures);
    PC_FREE(frames, folder);
}

static bool settle_files(const char *take, const char *camera, struct pc_camera_files *own,
                         struct pc_warnings *warnings, struct pc_error *err)
{
    char *const *paths = own->numbered.paths;
    own->frames = PC_NEW(int, own->numbered.count);
    for (int i = 0, has_warned = false; i < own->numbered.count; i++) {
        own->frames[i] = pc_file_number(paths[i]);
        if (i > 0 && own->frames[i] == own->frames[i - 1] && !has_warned++)
            pc_warnings_add(warnings, "%s: frame %d is also in %s, which is not used", paths[i],
                            own->frames[i], basename(paths[i - 1]));
    }
    if (take && own->numbered.count)
        number_as_pictures(take, camera, own);
    if (own->numbered.count || own->single)
        pc_listing_free(&own->tables);
    return own->tables.count < 2 ||
           pc_fail(err, "%s: camera %s has both %s and %s; keep one", own->folder, camera,
                   basename(own->tables.paths[0]), basename(own->tables.paths[1]));
}

static void hand_out(const char *folder, struct groups *groups, struct pc_keypoint_files *files,
                     struct pc_warnings *warnings)
{
    int *camera_of = PC_NEW(int, groups->count);
    const char *stray = NULL;
    pair_groups(groups, camera_of);
    for (int g = 0; g < groups->count; g++) {
        int c = camera_of[g];
        stray = c < 0 ? groups->items[g].name : stray;
        if (c < 0 || c >= files->count || files->cameras[c].name)
            continue;
        if (!pc_names_share_word(groups->cameras.paths[c], groups->items[g].name) &&
            !pc_names_are_alike(groups->cameras.paths[c], groups->items[g].name))
            pc_warnings_add(warnings, "%s: the files of %s are taken for those of camera %s",
                            folder, groups->items[g].name, groups->cameras.paths[c]);
        files->cameras[c] = groups->items[g];
        groups->items[g] = (struct pc_camera_files){0};
        files->found_count++;
    }
    for (int c = 0; stray && files->found_count > 1 && c < files->count; c++)
        if (!files->cameras[c].name)
            pc_warnings_add(warnings, "%s: camera %s has no files, and those of %s have no camera",
                            folder, groups->cameras.paths[c], stray);
    free(camera_of);
}

bool pc_list_keypoint_files(const char *folder, const char *take, const struct pc_cameras *cameras,
                            struct pc_keypoint_files *files, struct pc_warnings *warnings,
                            struct pc_error *err)
{
    *files = (struct pc_keypoint_files){.count = cameras->count,
                                        .cameras = PC_NEW(struct pc_camera_files, cameras->count)};
    struct groups groups = {0};
    list_cameras(take, cameras, &groups.cameras);
    if (list_groups(folder, &groups, err))
        hand_out(folder, &groups, files, warnings);
    for (int c = 0; c < cameras->count && !pc_failed(err); c++)
        settle_files(take, cameras->items[c].name, &files->cameras[c], warnings, err);
    if (take)
        pc_read_clock(take, cameras, &files->clock, err);
    else
        files->clock = (struct pc_clock){.count = cameras->count,
                                         .maps = PC_NEW(struct pc_time_map, cameras->count)};
    for (int g = 0; g < groups.count; g++)
        free_group(&groups.items[g]);
    free(groups.items);
    pc_listing_free(&groups.cameras);
    return !pc_failed(err);
}

void pc_keypoint_files_free(struct pc_keypoint_files *files)
{
    for (int c = 0; c < files->count; c++)
        free_group(&files->cameras[c]);
    free(files->cameras);
    pc_clock_free(&files->clock);
    *files = (struct pc_keypoint_files){0};
}

/* A lone file that has the number of the run's first frame stands for it, like one with no number.
 */
const char *pc_openpose_file(const struct pc_keypoint_files *files, int camera, int frame,
                             bool is_first)
{
    const struct pc_camera_files *own = &files->cameras[camera];
    int wanted = pc_own_frame(&files->clock.maps[camera], frame), after = 0;
    for (int end = own->numbered.count; after < end;) {
        int middle = after + (end - after) / 2;
        if (own->frames[middle] <= wanted)
            after = middle + 1;
        else
            end = middle;
    }
    if (after > 0 && own->frames[after - 1] == wanted)
        return own->numbered.paths[after - 1];
    if (is_first && own->numbered.count == 1 && own->frames[0] == frame)
        return own->numbered.paths[0];
    return is_first ? own->single : NULL;
}

int pc_last_openpose_frame(const struct pc_keypoint_files *files)
{
    int last = -1;
    for (int c = 0; c < files->count; c++) {
        const struct pc_camera_files *own = &files->cameras[c];
        int own_count = own->numbered.count ? own->frames[own->numbered.count - 1] + 1 : 0;
        last = pc_max(last, pc_frames_within(&files->clock.maps[c], own_count) - 1);
    }
    return pc_min(last, PC_MAX_FRAME);
}

bool pc_keypoints_cover(const char *folder, const char *take, const struct pc_cameras *cameras,
                        struct pc_span frames)
{
    struct pc_keypoint_files files;
    struct pc_footage_info pictures = {0};
    struct pc_error fault = {0};
    pc_list_keypoint_files(folder, take, cameras, &files, NULL, &fault);
    if (pc_span_is_open(frames))
        frames.last =
            take && pc_footage_probe(take, PC_FOOTAGE_PICTURES, cameras, &pictures, &fault)
                ? pictures.frame_count - 1
                : pc_max(pc_last_openpose_frame(&files), frames.first);
    int covered = 0;
    for (int frame = frames.first, held_until = -1; frame <= frames.last; frame++) {
        int seeing = 0;
        for (int c = 0; c < files.count; c++)
            seeing += files.cameras[c].tables.count || (files.cameras[c].numbered.count > 1 &&
                                                        pc_openpose_file(&files, c, frame, false));
        held_until = seeing > 1 ? frame + LONGEST_GAP : held_until;
        covered += frame < held_until;
    }
    pc_keypoint_files_free(&files);
    return covered > 0 && 2 * covered > frames.last - frames.first;
}

uint64_t pc_digest_keypoint_files(const char *folder, const char *take,
                                  const struct pc_cameras *cameras, struct pc_span frames)
{
    struct pc_keypoint_files files;
    pc_list_keypoint_files(folder, take, cameras, &files, NULL, &(struct pc_error){0});
    uint64_t digest = PC_EMPTY_DIGEST;
    for (int c = 0; c < files.count; c++) {
        const struct pc_listing *tables = &files.cameras[c].tables;
        for (int i = 0; i < tables->count; i++)
            digest = pc_digest_file_stat(digest, tables->paths[i]);
        if (tables->count && take) { /* its joints name the body parts */
            char *skeleton = pc_format("%s/skeleton.txt", take);
            digest = pc_digest_file_stat(digest, skeleton);
            free(skeleton);
        }
        for (int frame = frames.first; frame <= frames.last; frame++) {
            int own = pc_own_frame(&files.clock.maps[c], frame);
            const char *path = pc_openpose_file(&files, c, frame, frame == frames.first);
            digest = path ? pc_digest_file_stat(digest, path) : digest;
            if (own != frame && (path || tables->count))
                digest = pc_digest(digest, (int[]){c, frame, own}, 3 * sizeof(int));
        }
    }
    pc_keypoint_files_free(&files);
    return digest;
}
