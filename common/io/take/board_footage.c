#include "io/take/board_footage.h"

#include "base/memory.h"
#include "io/text/names.h"
#include "io/video/clip.h"
#include "io/video/timeline.h"

/* Pose2Sim's names, and Caliscope's. */
static const char *const FOLDERS[2][2] = {{"extrinsics", "extrinsic"}, {"intrinsics", "intrinsic"}};

static bool is_named(const char *path, const char *const names[2])
{
    return (pc_names_are_alike(basename(path), names[0]) ||
            pc_names_are_alike(basename(path), names[1])) &&
           pc_is_folder(path);
}

/* A folder has pictures, or one video. NULL for any other, such as another program's results. The
 * caller frees it. */
static char *clip_at(const char *path)
{
    struct pc_listing pictures = {0}, files = {0};
    struct pc_video_header header;
    char *clip = NULL;
    if (!pc_is_folder(path) || pc_list_pictures(path, &pictures, &(struct pc_error){0}))
        clip = pc_format("%s", path);
    else
        pc_list_footage(path, &files);
    if (files.count == 1 && pc_video_header(files.paths[0], &header, &(struct pc_error){0}))
        clip = pc_format("%s", files.paths[0]);
    pc_listing_free(&pictures);
    pc_listing_free(&files);
    return clip;
}

static void add_clips(const char *folder, struct pc_listing *footage)
{
    struct pc_listing all;
    pc_list_footage(folder, &all);
    for (int i = 0; i < all.count; i++) {
        char *clip = clip_at(all.paths[i]);
        if (clip && !is_named(all.paths[i], FOLDERS[0]) && !is_named(all.paths[i], FOLDERS[1]))
            pc_listing_add(footage, all.paths[i]);
        free(clip);
    }
    pc_listing_free(&all);
}

void pc_list_board_footage(const char *take, bool is_alone, struct pc_listing *footage)
{
    char *board = pc_format("%s/board", take);
    struct pc_listing all;
    pc_list_footage(board, &all);
    *footage = (struct pc_listing){0};
    for (int i = 0; i < all.count && !footage->count; i++)
        if (is_named(all.paths[i], FOLDERS[is_alone]))
            add_clips(all.paths[i], footage);
    if (!is_alone && !footage->count)
        add_clips(board, footage);
    pc_listing_free(&all);
    free(board);
}

void pc_match_board_footage(const struct pc_listing *footage, const struct pc_cameras *cameras,
                            char **clips)
{
    struct pc_listing camera_names = {0}, names = {0};
    int *camera_of = PC_NEW(int, footage->count);
    for (int c = 0; c < cameras->count; c++)
        pc_listing_add(&camera_names, cameras->items[c].name);
    for (int f = 0; f < footage->count; f++) {
        char *name = pc_footage_name(footage->paths[f]);
        pc_listing_add(&names, name);
        free(name);
    }
    bool are_paired = pc_pair_names(&camera_names, &names, camera_of);
    for (int c = 0; c < cameras->count; c++) {
        clips[c] = NULL;
        for (int f = 0; f < footage->count && !clips[c]; f++)
            if (are_paired ? camera_of[f] == c
                           : pc_names_are_alike(names.paths[f], cameras->items[c].name))
                clips[c] = clip_at(footage->paths[f]);
    }
    pc_listing_free(&camera_names);
    pc_listing_free(&names);
    free(camera_of);
}
