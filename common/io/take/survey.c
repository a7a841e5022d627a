#include "io/take/survey.h"

#include <fnmatch.h>

#include "base/limits.h"
#include "base/memory.h"
#include "io/take/take.h"
#include "io/text/names.h"
#include "io/video/clip.h"

/* A memory card has its videos as deep as PRIVATE/AVCHD/BDMV/STREAM. */
enum { DEEPEST_FOLDER = 4 };

static const char VIDEOS[] =
    "3g2 3gp asf avi dv flv h264 h265 hevc m2t m2ts m4v mj2 mjpeg mjpg mkv "
    "mov mp4 mpeg mpg mts mxf nut ogv qt ts webm wmv y4m";

static const char VIDEO_FOLDER[] = "video?(s)";
static const char BOARD_FOOTAGE[] = "@(board|calib|charuco|che[cs]?*board|extrinsic)*";

/* Parts of a take or of a result, and what other programs and systems leave. */
static const char NOT_A_CAMERA[] =
    "@(masks|plates|scans|coarse|repairs|truth|?(open)pose|pose[-_]*|"
    "intrinsic*|kinematics|__MACOSX|@eaDir|$RECYCLE.BIN)";

static bool is_named(const char *path, const char *pattern)
{
    return fnmatch(pattern, basename(path), FNM_EXTMATCH | FNM_CASEFOLD) == 0;
}

static struct pc_listing list_entries(const char *folder)
{
    struct pc_listing entries = {0};
    pc_list_folder(folder, NULL, &entries, &(struct pc_error){0});
    return entries;
}

static bool is_video(const char *path)
{
    return pc_has_extension(path, VIDEOS) && !pc_is_folder(path);
}

static bool may_be_camera(const char *path)
{
    return !is_named(path, NOT_A_CAMERA) && !is_named(path, BOARD_FOOTAGE) &&
           !pc_take_holds(path, "work/format");
}

static void gather_videos(const char *folder, int depth, struct pc_listing *videos)
{
    struct pc_listing entries = list_entries(folder);
    for (int i = 0; i < entries.count; i++)
        if (!may_be_camera(entries.paths[i]))
            continue;
        else if (is_video(entries.paths[i]))
            pc_listing_add(videos, entries.paths[i]);
        else if (depth < DEEPEST_FOLDER && pc_is_folder(entries.paths[i]))
            gather_videos(entries.paths[i], depth + 1, videos);
    pc_listing_free(&entries);
}

static bool has_frames(const char *folder)
{
    struct pc_listing pictures = {0};
    bool has = pc_list_pictures(folder, &pictures, &(struct pc_error){0}) && pictures.count > 1;
    pc_listing_free(&pictures);
    return has;
}

static bool is_taken(const struct pc_listing *names, const char *name)
{
    for (int i = 0; i < names->count; i++)
        if (pc_names_are_alike(names->paths[i], name))
            return true;
    return false;
}

/* Named after `namesake`, with an underscore for what calibration.txt or CAMERAS cannot hold. */
static void add_camera(struct pc_named_footage *found, const char *namesake, const char *path)
{
    enum { LONGEST = PC_NAME_SIZE - 8 }; /* leaves room for a number */
    char *stem = pc_footage_name(namesake);
    for (char *letter = stem; *letter; letter++)
        if ((unsigned char)*letter < ' ' || strchr(",;\"\x7f", *letter) ||
            (letter == stem && strchr("#'", *letter)))
            *letter = '_';
    size_t length = strnlen(stem, LONGEST);
    while ((stem[length] & 0xc0) == 0x80 && length > 1) /* within a letter of UTF-8 */
        length--;
    stem[length] = '\0';
    char *name = pc_format("%s", stem);
    for (int number = 2; is_taken(&found->names, name); number++) {
        free(name);
        name = pc_format("%s_%d", stem, number);
    }
    pc_listing_add(&found->names, name);
    pc_listing_add(&found->paths, path);
    PC_FREE(stem, name);
}

static void named_footage_free(struct pc_named_footage *found)
{
    pc_listing_free(&found->names);
    pc_listing_free(&found->paths);
}

/* What a folder holds that could be cameras. */
struct candidates {
    struct pc_listing videos, video_folders, picture_folders;
};

static struct candidates list_candidates(const char *folder, bool is_of_board)
{
    struct candidates found = {0};
    struct pc_listing entries = list_entries(folder);
    for (int i = 0; i < entries.count; i++) {
        const char *path = entries.paths[i];
        struct pc_listing inside = {0};
        if (!is_of_board && !may_be_camera(path))
            continue;
        gather_videos(path, 1, &inside);
        if (is_video(path))
            pc_listing_add(&found.videos, path);
        else if (inside.count)
            pc_listing_add(&found.video_folders, path);
        else if (has_frames(path))
            pc_listing_add(&found.picture_folders, path);
        pc_listing_free(&inside);
    }
    pc_listing_free(&entries);
    return found;
}

static void candidates_free(struct candidates *found)
{
    pc_listing_free(&found->videos);
    pc_listing_free(&found->video_folders);
    pc_listing_free(&found->picture_folders);
}

/* Which of several videos is the take cannot be guessed. */
static void add_camera_folder(struct pc_named_footage *found, const char *folder,
                              struct pc_error *err)
{
    struct pc_listing videos = {0};
    gather_videos(folder, 1, &videos);
    if (videos.count == 1)
        add_camera(found, folder, videos.paths[0]);
    else if (videos.count)
        pc_fail(err,
                "%s: it has %d videos, such as %s and %s; give one take, with one video from each "
                "camera",
                folder, videos.count, basename(videos.paths[0]), basename(videos.paths[1]));
    pc_listing_free(&videos);
}

static void pass_over(const struct pc_listing *paths, const char *kept,
                      struct pc_warnings *warnings)
{
    for (int i = 0; i < paths->count; i++)
        if (paths->paths[i] != kept)
            pc_warnings_add(warnings, "%s: it is not taken for a camera", paths->paths[i]);
}

/* The folder that has all the footage, if the cameras are not in this one. */
static const char *inner_root(const struct candidates *found)
{
    for (int i = 0; i < found->video_folders.count; i++)
        if (is_named(found->video_folders.paths[i], VIDEO_FOLDER))
            return found->video_folders.paths[i];
    return found->video_folders.count == 1 && !found->videos.count ? found->video_folders.paths[0]
                                                                   : NULL;
}

/* Gives the folder that they are in. */
static char *find_cameras(const char *folder, bool is_of_board, struct pc_named_footage *cameras,
                          struct pc_warnings *warnings, struct pc_error *err)
{
    struct candidates found = list_candidates(folder, is_of_board);
    const char *inner = inner_root(&found);
    char *root =
        inner ? find_cameras(inner, is_of_board, cameras, warnings, err) : pc_format("%s", folder);
    bool are_loose = !inner && (found.videos.count > 1 || !found.video_folders.count ||
                                (found.videos.count && found.video_folders.count == 1));
    bool are_in_folders = !inner && found.videos.count < 2;
    for (int i = 0; are_loose && i < found.videos.count; i++)
        add_camera(cameras, found.videos.paths[i], found.videos.paths[i]);
    for (int i = 0; are_in_folders && i < found.video_folders.count; i++)
        add_camera_folder(cameras, found.video_folders.paths[i], err);
    bool are_pictures = !cameras->names.count;
    for (int i = 0; are_pictures && i < found.picture_folders.count; i++)
        add_camera(cameras, found.picture_folders.paths[i], found.picture_folders.paths[i]);
    if (!are_loose)
        pass_over(&found.videos, NULL, warnings);
    if (!are_in_folders)
        pass_over(&found.video_folders, inner, warnings);
    candidates_free(&found);
    return root;
}

/* Adds the paths with such a name, those in a folder before those in its folders. */
static void find_named(const char *folder, const char *pattern, int depth, struct pc_listing *found)
{
    struct pc_listing entries = list_entries(folder);
    for (int i = 0; i < entries.count; i++)
        if (is_named(entries.paths[i], pattern))
            pc_listing_add(found, entries.paths[i]);
    for (int i = 0; depth < DEEPEST_FOLDER && i < entries.count; i++)
        if (!is_named(entries.paths[i], NOT_A_CAMERA) && pc_is_folder(entries.paths[i]) &&
            !pc_take_holds(entries.paths[i], "work/format"))
            find_named(entries.paths[i], pattern, depth + 1, found);
    pc_listing_free(&entries);
}

/* As left/board.mp4 beside left/take.mp4. */
static void find_board_in_cameras(struct pc_survey *survey)
{
    for (int c = 0; c < survey->cameras.names.count; c++) {
        char *folder = pc_path_beside(survey->cameras.paths.paths[c], "");
        struct pc_listing named = {0};
        if (strlen(folder) > strlen(survey->root) + 1)
            find_named(folder, BOARD_FOOTAGE, DEEPEST_FOLDER, &named);
        for (int i = 0, count = 0; i < named.count && !count; i++)
            if ((count = is_video(named.paths[i]) || has_frames(named.paths[i]))) {
                pc_listing_add(&survey->board_footage.names, survey->cameras.names.paths[c]);
                pc_listing_add(&survey->board_footage.paths, named.paths[i]);
            }
        pc_listing_free(&named);
        free(folder);
    }
}

/* Footage that was paired by its order alone could give one camera another's place. */
static void name_after_cameras(struct pc_survey *survey, const char *folder, struct pc_error *err)
{
    struct pc_named_footage *footage = &survey->board_footage, paired = {0};
    const struct pc_listing *cameras = &survey->cameras.names;
    int *camera_of = PC_NEW(int, footage->names.count);
    if (!pc_pair_names(cameras, &footage->names, camera_of))
        pc_fail(
            err,
            "%s: its footage of the board, such as %s, does not pair off with the cameras, such "
            "as %s; name it after them",
            folder, footage->names.paths[0], cameras->paths[0]);
    for (int f = 0; f < footage->names.count && !pc_failed(err); f++)
        if (camera_of[f] >= 0) {
            pc_listing_add(&paired.names, cameras->paths[camera_of[f]]);
            pc_listing_add(&paired.paths, footage->paths.paths[f]);
        }
    named_footage_free(footage);
    *footage = paired;
    free(camera_of);
}

static void find_board(const char *folder, struct pc_survey *survey, struct pc_warnings *warnings,
                       struct pc_error *err)
{
    struct pc_listing boards = {0}, named = {0};
    find_named(folder, "board.txt", 1, &boards);
    find_named(folder, BOARD_FOOTAGE, 1, &named);
    survey->board = boards.count ? pc_format("%s", boards.paths[0]) : NULL;
    if (survey->board)
        find_board_in_cameras(survey);
    for (int i = 0; survey->board && !survey->board_footage.names.count && i < named.count; i++) {
        free(find_cameras(named.paths[i], true, &survey->board_footage, warnings, err));
        if (survey->board_footage.names.count && survey->cameras.names.count)
            name_after_cameras(survey, named.paths[i], err);
    }
    pc_listing_free(&boards);
    pc_listing_free(&named);
}

bool pc_survey_folder(const char *folder, struct pc_survey *survey, struct pc_warnings *warnings,
                      struct pc_error *err)
{
    if (pc_take_holds(folder, "video") || !pc_take_holds(folder, "images"))
        survey->root = find_cameras(folder, false, &survey->cameras, warnings, err);
    if (survey->cameras.names.count > PC_MAX_CAMERAS)
        pc_fail(err, "%s: it has %d videos, and a take may have %d cameras", survey->root,
                survey->cameras.names.count, PC_MAX_CAMERAS);
    if (!pc_failed(err))
        find_board(folder, survey, warnings, err);
    return !pc_failed(err);
}

void pc_survey_free(struct pc_survey *survey)
{
    named_footage_free(&survey->cameras);
    named_footage_free(&survey->board_footage);
    PC_FREE(survey->root, survey->board);
}
