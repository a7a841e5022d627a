#include "io/take/lenses.h"

#include "base/memory.h"
#include "io/take/board_footage.h"
#include "io/take/footage_files.h"
#include "io/text/names.h"
#include "io/video/clip.h"
#include "io/video/focal_length.h"

/* Cameras that have only their names. A file and a folder may share one. */
static void name_cameras(const struct pc_listing *footage, struct pc_cameras *cameras,
                         struct pc_error *err)
{
    *cameras = (struct pc_cameras){.items = PC_NEW(struct pc_camera, footage->count)};
    for (int f = 0; f < footage->count && !pc_failed(err); f++) {
        char *name = pc_footage_name(footage->paths[f]);
        if (strlen(name) >= PC_NAME_SIZE)
            pc_fail(err, "%s: a camera's name is longer than %d bytes", footage->paths[f],
                    PC_NAME_SIZE - 1);
        else if (pc_cameras_find(cameras, name) < 0)
            snprintf(cameras->items[cameras->count++].name, PC_NAME_SIZE, "%s", name);
        free(name);
    }
}

static bool add_camera(const char *path, const char *name, bool is_fisheye, struct pc_guess *guess,
                       struct pc_error *err)
{
    int width = 0, height = 0;
    if (!pc_clip_size(path, &width, &height, err))
        return false;
    return pc_add_guess(guess, name, width, height, pc_metadata_focal_length(path, width, height),
                        is_fisheye, err) ||
           pc_fail_at(err, "%s", path);
}

bool pc_guess_lenses(const char *take, const char *only, bool is_fisheye, struct pc_guess *guess,
                     struct pc_error *err)
{
    if (!pc_is_folder(take))
        return pc_fail(err, "%s: there is no such folder", take);
    struct pc_listing footage;
    pc_list_take_footage(take, PC_FOOTAGE_PICTURES, &footage);
    bool has_own = footage.count > 0;
    for (int is_alone = 0; is_alone < 2 && !footage.count; is_alone++) {
        pc_listing_free(&footage);
        pc_list_board_footage(take, is_alone, &footage);
    }
    struct pc_cameras cameras;
    name_cameras(&footage, &cameras, err);
    if (!footage.count)
        pc_fail(err, "%s: there is no footage in video/, images/ or board/", take);
    if (!pc_failed(err) && !pc_cameras_select(&cameras, only, err))
        pc_fail_at(err, "%s", take);
    char **paths = PC_NEW(char *, cameras.count);
    if (!has_own)
        pc_match_board_footage(&footage, &cameras, paths);
    for (int c = 0; c < cameras.count; c++) {
        const char *name = cameras.items[c].name;
        if (has_own)
            paths[c] = pc_footage_path(take, PC_FOOTAGE_PICTURES, name, err);
        if (paths[c] && !pc_failed(err))
            add_camera(paths[c], name, is_fisheye, guess, err);
        free(paths[c]);
    }
    free(paths);
    pc_cameras_free(&cameras);
    pc_listing_free(&footage);
    return !pc_failed(err);
}
