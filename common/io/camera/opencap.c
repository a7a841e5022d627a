/* OpenCap's Videos/CamN/cameraIntrinsicsExtrinsics.pickle: OpenCV's numbers, in millimetres, in the
 * world of its chessboard. */
#include "base/memory.h"
#include "io/camera/formats.h"
#include "io/text/names.h"
#include "io/text/pickle.h"

/* A file that has kept OpenCap's name is known by its folder's. */
static struct pc_exact_camera named(const struct pc_import *import, const char *path)
{
    char *name = pc_footage_name(path), *beside = pc_path_beside(path, ".");
    char *folder = strcasestr(name, "cameraIntrinsics") == name ? realpath(beside, NULL) : NULL;
    struct pc_exact_camera camera = pc_camera_named(import, folder ? basename(folder) : name);
    PC_FREE(name, beside, folder);
    return camera;
}

static bool add_camera(const char *path, const json_t *dict, struct pc_import *import,
                       struct pc_error *err)
{
    struct pc_exact_camera camera = named(import, path);
    struct pc_camera_fields fields = {
        json_object_get(dict, "imageSize"), json_object_get(dict, "intrinsicMat"),
        json_object_get(dict, "distortion"), json_object_get(dict, "rotation"),
        json_object_get(dict, "translation")};
    return pc_set_fields(&camera, &fields, err) &&
           pc_set_size(&camera, camera.height, camera.width, err) && /* the rows come first */
           pc_exact_add(&import->cameras, &camera, err);
}

/* Deeper down, a session keeps both poses that its board allows, as NAME_soln0 and NAME_soln1. */
bool pc_import_opencap(const char *folder, const struct pc_listing *files, struct pc_import *import,
                       struct pc_error *err)
{
    (void)folder;
    import->unit = 0.001;
    for (int f = 0; f < files->count && !pc_failed(err); f++) {
        const char *path = files->paths[f];
        if (files->count > 1 && strstr(basename(path), "_soln"))
            continue;
        json_t *dict = pc_read_pickle(path, err);
        if (dict && !add_camera(path, dict, import, err))
            pc_fail_at(err, "%s", path);
        json_decref(dict);
    }
    return !pc_failed(err);
}
