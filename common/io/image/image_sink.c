#include "io/image/image_sink.h"

#include "base/memory.h"
#include "io/image/pnm.h"
#include "io/image/tiff.h"

struct pc_image_sink {
    struct pc_writer *writer;
    struct pc_tiff *tiff;
};

struct pc_image_sink *pc_image_sink_open(const char *path, struct pc_error *err)
{
    struct pc_image_sink *sink = PC_NEW(struct pc_image_sink, 1);
    sink->writer = pc_writer_open(path, err);
    if (sink->writer &&
        (!pc_is_tiff_name(path) || (sink->tiff = pc_tiff_create(sink->writer, err))))
        return sink;
    pc_image_sink_finish(sink, err);
    return NULL;
}

void pc_image_sink_allow_loss(struct pc_image_sink *sink)
{
    if (sink->tiff)
        pc_tiff_allow_loss(sink->tiff);
}

void pc_image_sink_skip_compression(struct pc_image_sink *sink)
{
    if (sink->tiff)
        pc_tiff_skip_compression(sink->tiff);
}

bool pc_image_sink_finish(struct pc_image_sink *sink, struct pc_error *err)
{
    if (sink) {
        pc_tiff_close(sink->tiff);
        pc_writer_finish(sink->writer, err);
        free(sink);
    }
    return !pc_failed(err);
}

bool pc_write_image(struct pc_image_sink *sink, const struct pc_image *image, struct pc_error *err)
{
    return sink->tiff ? pc_tiff_write(sink->tiff, image, err)
                      : pc_write_pnm(sink->writer, image, err);
}

bool pc_write_views(struct pc_image_sink *sink, const struct pc_image_set *views,
                    struct pc_error *err)
{
    for (int c = 0; c < views->count; c++)
        if (!pc_write_image(sink, &views->images[c], err))
            return false;
    return true;
}
