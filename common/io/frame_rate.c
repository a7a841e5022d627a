#include "io/frame_rate.h"

#include <stdlib.h>

#include "io/clip.h"
#include "io/footage.h"

double pc_take_rate(const char *take, const char *camera)
{
    struct pc_error ignored = {0};
    char *path = pc_footage_path(take, PC_FOOTAGE_PICTURES, camera, &ignored);
    struct pc_clip *clip = path ? pc_clip_open(path, PC_AS_PICTURES, 0, &ignored) : NULL;
    double rate = clip ? pc_clip_rate(clip) : 0;
    pc_clip_close(clip);
    free(path);
    return rate;
}
