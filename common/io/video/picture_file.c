#include "io/video/picture_file.h"

#include "base/memory.h"
#include "io/file/folder.h"
#include "io/image/image_stream.h"
#include "io/image/tiff.h"
#include "io/video/video.h"

static void load(const char *path, struct pc_image *image, struct pc_error *err)
{
    if (pc_is_tiff_name(path)) {
        struct pc_image_stream *in = pc_image_stream_open(path, PC_AS_PICTURES, PC_ALL_FRAMES, err);
        if (in)
            pc_read_image(in, image, err);
        pc_image_stream_close(in);
        return;
    }
    struct pc_video *video = pc_video_open(path, 0, err);
    if (!video || !pc_video_read(video, PC_AS_PICTURES, image, err)) {
        pc_fail(err, "there is no picture in it");
        pc_fail_at(err, "%s", path);
    } else {
        pc_image_to_rgb(image);
    }
    pc_video_close(video);
}

bool pc_load_picture_at(const char *path, int frame, struct pc_image *image, struct pc_error *err)
{
    if (pc_is_folder(path)) {
        char *name = pc_format("%s/%06d.png", path, frame);
        load(name, image, err);
        free(name);
    } else if (!image->pixels) {
        load(path, image, err);
    }
    return !pc_failed(err);
}
