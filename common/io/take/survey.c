#include "io/take/survey.h"

#include <fnmatch.h>

#include "base/limits.h"
#include "base/memory.h"
#include "io/take/take.h"
#include "io/text/names.h"
#include "io/video/clip.h"
#include "io/video/timeline.h"

/* A memory card has its videos as deep as PRIVATE/AVCHD/BDMV/STREAM. */
enum { DEEPEST_FOLDER = 4 };

static const char VIDEOS[] =
    "3g2 3gp asf avi dv flv h264 h265 hevc m2t m2ts m4v mj2 mjpeg mjpg mkv "
    "mov mp4 mpeg mpg mts mxf nut ogv qt ts webm wmv y4m";

static const char VIDEO_FOLDER[] = "video?(s)";
static const char OF_BOARD[] = "@(board|calib?(ration)|charuco|che@(ss|cker)board)?([!a-z]*)";
static const char LENSES_OR_POSES[] = "@(in|ex)trinsic?(s)";

/* Parts of a take, and what other programs and systems leave. */
static const char NOT_A_CAMERA[] = "@(masks|plates|scans|coarse|repairs|truth|?(open)pose|pose-*|"
                                   "kinematics|__MACOSX|@eaDir|$RECYCLE.BIN)";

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

/* A take's video/ may have any container. FFmpeg would open a photograph too. */
static bool is_rare_video(const char *folder, const char *path)
{
    struct pc_video_header header;
    return strcmp(basename(folder), "video") == 0 && !pc_is_folder(path) &&
           !pc_has_extension(path, "avif bmp dng heic jpeg jpg png webp") &&
           pc_video_header(path, &header, &(struct pc_error){0});
}

/* A folder to look into: none of those, and no result. */
static bool is_open_folder(const char *path)
{
    return pc_is_folder(path) && !is_named(path, NOT_A_CAMERA) &&
           !pc_take_holds(path, "work/format");
}

static bool is_of_board(const char *path)
{
    return is_named(path, OF_BOARD) || is_named(path, LENSES_OR_POSES);
}

/* Those under a name that speaks of a board go to the second listing, which may be the first. */
static void gather_videos(const char *folder, int depth, struct pc_listing *videos,
                          struct pc_listing *of_board)
{
    struct pc_listing entries = list_entries(folder);
    for (int i = 0; i < entries.count; i++) {
        const char *path = entries.paths[i];
        struct pc_listing *listing = is_of_board(path) ? of_board : videos;
        if (is_video(path))
            pc_listing_add(listing, path);
        else if (depth < DEEPEST_FOLDER && is_open_folder(path))
            gather_videos(path, depth + 1, listing, of_board);
    }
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
    struct pc_listing videos, board_videos, video_folders, picture_folders;
};

static bool has_videos(const char *folder)
{
    struct pc_listing videos = {0};
    gather_videos(folder, 1, &videos, &videos);
    bool has = videos.count;
    pc_listing_free(&videos);
    return has;
}

/* Videos with a board's name are the cameras' own if there are no others. */
static struct candidates list_candidates(const char *folder)
{
    struct candidates found = {0};
    struct pc_listing entries;
    pc_list_footage(folder, &entries);
    for (int i = 0; i < entries.count; i++) {
        const char *path = entries.paths[i];
        if (is_video(path) || is_rare_video(folder, path))
            pc_listing_add(is_of_board(path) ? &found.board_videos : &found.videos, path);
        else if (!is_open_folder(path) || is_of_board(path))
            continue;
        else if (has_videos(path))
            pc_listing_add(&found.video_folders, path);
        else if (has_frames(path))
            pc_listing_add(&found.picture_folders, path);
    }
    if (!found.videos.count && !found.video_folders.count) {
        found.videos = found.board_videos;
        found.board_videos = (struct pc_listing){0};
    }
    pc_listing_free(&entries);
    return found;
}

static void candidates_free(struct candidates *found)
{
    pc_listing_free(&found->videos);
    pc_listing_free(&found->board_videos);
    pc_listing_free(&found->video_folders);
    pc_listing_free(&found->picture_folders);
}

/* Which of several videos is the take cannot be guessed. */
static void add_camera_folder(struct pc_survey *survey, const char *folder, struct pc_error *err)
{
    struct pc_listing videos = {0}, of_board = {0};
    gather_videos(folder, 1, &videos, &of_board);
    const struct pc_listing *own = videos.count ? &videos : &of_board;
    if (own->count > 1)
        pc_fail(err,
                "%s: it has %d videos, such as %s and %s; give one take, with one video from each "
                "camera",
                folder, own->count, basename(own->paths[0]), basename(own->paths[1]));
    else if (own->count)
        add_camera(&survey->cameras, folder, own->paths[0]);
    if (videos.count && of_board.count)
        add_camera(&survey->board_footage, folder, of_board.paths[0]);
    pc_listing_free(&videos);
    pc_listing_free(&of_board);
}

static void add_each(struct pc_named_footage *found, const struct pc_listing *paths)
{
    for (int i = 0; i < paths->count; i++)
        add_camera(found, paths->paths[i], paths->paths[i]);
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

/* The cameras are the loose videos or the folders, whichever there are several of. */
static void find_cameras(const char *folder, struct pc_survey *survey, struct pc_warnings *warnings,
                         struct pc_error *err)
{
    struct candidates found = list_candidates(folder);
    const char *inner = inner_root(&found);
    bool takes_loose = !inner && (found.videos.count > 1 || found.video_folders.count < 2);
    bool takes_folders = !inner && found.videos.count < 2;
    if (inner)
        find_cameras(inner, survey, warnings, err);
    else
        survey->root = pc_format("%s", folder);
    if (takes_loose)
        add_each(&survey->cameras, &found.videos);
    else
        pass_over(&found.videos, NULL, warnings);
    for (int i = 0; takes_folders && i < found.video_folders.count; i++)
        add_camera_folder(survey, found.video_folders.paths[i], err);
    if (!takes_folders)
        pass_over(&found.video_folders, inner, warnings);
    if (!survey->cameras.names.count)
        add_each(&survey->cameras, &found.picture_folders);
    add_each(&survey->board_footage, &found.board_videos);
    candidates_free(&found);
}

/* Adds the paths with such a name, those in a folder before those in its folders. */
static void find_named(const char *folder, const char *pattern, int depth, struct pc_listing *found)
{
    struct pc_listing entries = list_entries(folder);
    for (int i = 0; i < entries.count; i++)
        if (is_named(entries.paths[i], pattern))
            pc_listing_add(found, entries.paths[i]);
    for (int i = 0; depth < DEEPEST_FOLDER && i < entries.count; i++)
        if (is_open_folder(entries.paths[i]))
            find_named(entries.paths[i], pattern, depth + 1, found);
    pc_listing_free(&entries);
}

static bool has_footage(const char *folder)
{
    struct pc_listing entries = list_entries(folder);
    bool has = has_videos(folder) || has_frames(folder);
    for (int i = 0; !has && i < entries.count; i++)
        has = is_named(entries.paths[i], LENSES_OR_POSES) || has_frames(entries.paths[i]);
    pc_listing_free(&entries);
    return has;
}

/* pc-corners pairs the names of its footage with the cameras'. */
static void find_board(const char *folder, struct pc_survey *survey, struct pc_warnings *warnings)
{
    struct pc_listing boards = {0}, folders = {0}, kinds = {0};
    struct pc_named_footage *footage = &survey->board_footage;
    find_named(folder, "board.txt", 1, &boards);
    if (boards.count) {
        survey->board = pc_format("%s", boards.paths[0]);
        find_named(folder, OF_BOARD, 1, &folders);
        find_named(folder, LENSES_OR_POSES, DEEPEST_FOLDER, &kinds);
    } else {
        pass_over(&footage->paths, NULL, warnings);
    }
    if (!boards.count || pc_take_holds(folder, "board")) {
        named_footage_free(footage);
    } else if (!footage->names.count) {
        for (int i = 0; !survey->board_folder && i < folders.count; i++)
            if (has_footage(folders.paths[i]))
                survey->board_folder = pc_format("%s", folders.paths[i]);
        if (!survey->board_folder)
            add_each(footage, &kinds);
    }
    pc_listing_free(&boards);
    pc_listing_free(&folders);
    pc_listing_free(&kinds);
}

bool pc_survey_folder(const char *folder, struct pc_survey *survey, struct pc_warnings *warnings,
                      struct pc_error *err)
{
    if (pc_take_holds(folder, "video") || !pc_take_holds(folder, "images"))
        find_cameras(folder, survey, warnings, err);
    if (survey->cameras.names.count > PC_MAX_CAMERAS)
        pc_fail(err, "%s: it has %d videos, and a take may have %d cameras", survey->root,
                survey->cameras.names.count, PC_MAX_CAMERAS);
    if (!pc_failed(err))
        find_board(folder, survey, warnings);
    return !pc_failed(err);
}

void pc_survey_free(struct pc_survey *survey)
{
    named_footage_free(&survey->cameras);
    named_footage_free(&survey->board_footage);
    PC_FREE(survey->root, survey->board, survey->board_folder);
}
