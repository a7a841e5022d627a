#include "io/camera/openpose_folder.h"

#include <fnmatch.h>

#include "base/memory.h"
#include "io/file/folder.h"

/* What may follow the camera's name in that of its only file, or of one for each frame. OpenPose
 * pads a frame's number with zeros, so a camera "cam" does not take the files of "cam_2". */
static const char SINGLE[] = "?(_keypoints).json";
static const char NUMBERED[] = "_[0-9][0-9][0-9]+([0-9])?(_keypoints).json";

static bool is_named(const char *path, const char *camera, const char *ending)
{
    const char *name = basename(path);
    return strncmp(name, camera, strlen(camera)) == 0 &&
           fnmatch(ending, name + strlen(camera), FNM_EXTMATCH | FNM_CASEFOLD) == 0;
}

/* `is_own` says that all the folder's files are the camera's. */
static char *search(const char *folder, bool is_own, const char *camera, int frame,
                    struct pc_error *err)
{
    struct pc_listing files;
    const char *numbered = NULL, *single = NULL;
    bool has_frames = is_own;
    pc_list_folder(folder, "json", &files, err);
    for (int i = 0; i < files.count; i++) {
        const char *path = files.paths[i];
        if (is_named(path, camera, SINGLE) || (is_own && pc_file_number(path) < 0)) {
            single = path;
        } else if (is_own || is_named(path, camera, NUMBERED)) {
            has_frames = true;
            numbered = pc_file_number(path) == frame ? path : numbered;
        }
    }
    char *found = numbered || single ? pc_format("%s", numbered ? numbered : single) : NULL;
    if (!found && has_frames)
        pc_fail(err, "%s: there is no .json file for frame %d of camera %s", folder, frame, camera);
    pc_listing_free(&files);
    return found;
}

char *pc_openpose_path(const char *folder, const char *camera, int frame, struct pc_error *err)
{
    char *plain = pc_format("%s/%s", folder, camera), *marked = pc_format("%s_json", plain);
    const char *own = pc_is_folder(marked) ? marked : pc_is_folder(plain) ? plain : NULL;
    char *found = search(own ? own : folder, own != NULL, camera, frame, err);
    PC_FREE(plain, marked);
    return found;
}
