#include "io/video/picture_sink.h"

#include "base/memory.h"
#include "io/image/image_sink.h"
#include "io/video/still.h"
#include "io/video/video_writer.h"

struct pc_picture_sink {
    /* One of these three. */
    struct pc_video_writer *video;
    struct pc_writer *png;
    struct pc_image_sink *images;
    int count;
};

struct pc_picture_sink *pc_picture_sink_open(const char *path, double rate, struct pc_error *err)
{
    struct pc_picture_sink *sink = PC_NEW(struct pc_picture_sink, 1);
    if (pc_is_video_name(path))
        sink->video = pc_video_writer_open(path, rate, err);
    else if (pc_is_png_name(path))
        sink->png = pc_writer_open(path, err);
    else
        sink->images = pc_image_sink_open(path, err);
    if (sink->video || sink->png || sink->images)
        return sink;
    free(sink);
    return NULL;
}

void pc_picture_sink_allow_loss(struct pc_picture_sink *sink)
{
    if (sink && sink->video)
        pc_video_writer_allow_loss(sink->video);
}

bool pc_write_picture(struct pc_picture_sink *sink, const struct pc_image *image,
                      struct pc_error *err)
{
    if (sink->video)
        return pc_video_write(sink->video, image, err);
    if (sink->images)
        return pc_write_image(sink->images, image, err);
    if (sink->count++)
        return pc_fail(err, "%s: frame %d: a .png holds one picture; choose one frame, or a .tif",
                       sink->png->name, image->frame);
    return pc_write_png(sink->png, image, err);
}

bool pc_picture_sink_finish(struct pc_picture_sink *sink, struct pc_error *err)
{
    if (sink) {
        pc_video_writer_finish(sink->video, err);
        pc_writer_finish(sink->png, err);
        pc_image_sink_finish(sink->images, err);
        free(sink);
    }
    return !pc_failed(err);
}

bool pc_save_picture(const char *path, const struct pc_image *image, struct pc_error *err)
{
    struct pc_picture_sink *sink = pc_picture_sink_open(path, 1, err);
    if (sink)
        pc_write_picture(sink, image, err);
    return pc_picture_sink_finish(sink, err);
}
