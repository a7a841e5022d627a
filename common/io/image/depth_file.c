#include "io/image/depth_file.h"

#include <string.h>

#include "io/file/folder.h"
#include "io/file/name_pattern.h"
#include "io/image/tiff.h"

bool pc_save_depths(const char *pattern, int frame, const struct pc_camera *camera,
                    const float *depths, struct pc_error *err)
{
    char path[PATH_MAX], another[PATH_MAX];
    if (!pc_name_from_pattern(pattern, frame, camera->name, path, err) ||
        !pc_name_from_pattern(pattern, frame, camera->name[0] == 'a' ? "b" : "a", another, err))
        return false;
    if (strcmp(path, another) == 0)
        return pc_fail_usage(err, "'%s' has no %%s for the camera", pattern);
    struct pc_image shape = {PC_GREY, camera->width, camera->height,
                             .window = {0, 0, camera->width, camera->height}};
    pc_image_label(&shape, frame, camera->name);
    struct pc_writer *writer = pc_make_folder_for(path, err) ? pc_writer_open(path, err) : NULL;
    struct pc_tiff *tiff = writer ? pc_tiff_create(writer, err) : NULL;
    if (tiff)
        pc_tiff_write_floats(tiff, &shape, depths, err);
    pc_tiff_close(tiff);
    return pc_writer_finish(writer, err) && !pc_failed(err);
}
