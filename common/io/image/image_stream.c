#include "io/image/image_stream.h"

#include "base/memory.h"
#include "image/mask.h"
#include "io/file/sequence.h"
#include "io/image/pnm.h"
#include "io/image/tiff.h"

struct pc_image_stream {
    struct pc_sequence sequence;
    enum pc_read_as kind;
    struct pc_tiff *tiff;
    int position; /* records so far, for those without a label */
    int recent;   /* the frame of the record before, for messages */
    struct pc_image spare;
};

struct pc_image_stream *pc_image_stream_open(const char *path, enum pc_read_as kind,
                                             struct pc_span frames, struct pc_error *err)
{
    struct pc_image_stream *stream = PC_NEW(struct pc_image_stream, 1);
    stream->kind = kind;
    if (pc_sequence_open(&stream->sequence, path, "tif tiff pbm pgm ppm pnm", frames, err))
        return stream;
    pc_image_stream_close(stream);
    return NULL;
}

void pc_image_stream_close(struct pc_image_stream *stream)
{
    if (!stream)
        return;
    pc_tiff_close(stream->tiff);
    pc_sequence_close(&stream->sequence);
    pc_image_free(&stream->spare);
    free(stream);
}

const char *pc_image_stream_name(const struct pc_image_stream *stream)
{
    return stream->sequence.name;
}

void pc_convert_view(struct pc_image *image, enum pc_read_as kind)
{
    if (kind == PC_AS_PICTURES)
        pc_image_to_rgb(image);
    if ((kind == PC_AS_MASKS && image->kind != PC_MASK) ||
        (kind == PC_AS_SOFT_MASKS && image->kind == PC_RGB)) {
        pc_image_to_mask(image);
        pc_mask_crop(image);
    }
}

bool pc_check_view_size(const struct pc_image *image, const struct pc_camera *camera,
                        struct pc_error *err)
{
    int width = image->full_width, height = image->full_height;
    if (width == camera->width && height == camera->height)
        return true;
    return pc_fail(
        err, "the picture is %d x %d, but camera %s is calibrated for %d x %d: %s", width, height,
        camera->name, camera->width, camera->height,
        pc_is_even_scaling(width, height, camera->width, camera->height)
            ? "it was scaled; pc-calib --take scales the lens to suit"
        : pc_is_block_rounding(width, height, camera->width, camera->height)
            ? "a codec has rounded it; pc-calib --take moves the lens to suit"
        : pc_is_even_scaling(height, width, camera->width, camera->height)
            ? "it is rotated by a quarter turn; turn it back, or calibrate on turned pictures"
            : "it was cropped or stretched; use the original, or calibrate on this one");
}

static bool open_next_file(struct pc_image_stream *stream, int images_per_frame,
                           struct pc_error *err)
{
    pc_tiff_close(stream->tiff);
    stream->tiff = NULL;
    const char *path = pc_sequence_next_file(&stream->sequence);
    if (!path)
        return false;
    if (stream->sequence.is_folder) {
        stream->recent = pc_file_number(path);
        stream->position = stream->recent * images_per_frame;
    }
    if (!pc_is_tiff_name(path))
        return (stream->sequence.reader = pc_reader_open(path, err)) != NULL;
    stream->tiff = pc_tiff_open(path, err);
    if (stream->tiff)
        pc_tiff_start_at(stream->tiff, stream->sequence.frames.first);
    return stream->tiff != NULL;
}

/* The next record of any frame. One without a label gets the frame of its position. */
static bool read_record(struct pc_image_stream *stream, int images_per_frame,
                        struct pc_image *image, struct pc_error *err)
{
    bool crop = stream->kind == PC_AS_MASKS, read;
    do {
        image->frame = -1;
        read = stream->tiff
                   ? pc_tiff_read(stream->tiff, stream->kind, image, err)
                   : stream->sequence.reader && !pc_reader_at_end(stream->sequence.reader) &&
                         pc_read_pnm(stream->sequence.reader, image, crop, err);
        if (pc_failed(err))
            return pc_fail_at(err, "%s: frame %d", stream->sequence.name,
                              image->frame >= 0 ? image->frame : stream->recent);
    } while (!read && open_next_file(stream, images_per_frame, err));
    if (!read)
        return false;
    if (image->frame < 0)
        image->frame = stream->position / images_per_frame;
    stream->position++;
    stream->recent = image->frame;
    return true;
}

static bool end_stream(const struct pc_image_stream *stream, struct pc_error *err)
{
    if (!pc_failed(err))
        pc_sequence_check_end(&stream->sequence, stream->kind == PC_AS_MASKS ? "masks" : "pictures",
                              err);
    return false;
}

bool pc_read_image(struct pc_image_stream *stream, struct pc_image *image, struct pc_error *err)
{
    if (pc_failed(err))
        return false;
    struct pc_span frames = stream->sequence.frames;
    while (read_record(stream, 1, image, err) && image->frame <= frames.last)
        if (image->frame >= frames.first) {
            pc_convert_view(image, stream->kind);
            stream->sequence.latest = image->frame;
            return true;
        }
    return end_stream(stream, err);
}

static bool fail_incomplete(const struct pc_image_stream *stream, const struct pc_cameras *cameras,
                            const bool *filled, int count, int frame, struct pc_error *err)
{
    int missing = 0;
    while (filled[missing])
        missing++;
    return pc_fail(err, "%s: frame %d has %d views, the rig has %d: camera %s is missing",
                   stream->sequence.name, frame, count, cameras->count,
                   cameras->items[missing].name);
}

bool pc_read_views(struct pc_image_stream *stream, const struct pc_cameras *cameras,
                   struct pc_image_set *views, struct pc_error *err)
{
    if (pc_failed(err))
        return false;
    struct pc_sequence *sequence = &stream->sequence;
    struct pc_image *image = &stream->spare;
    bool filled[PC_MAX_CAMERAS] = {false};
    int count = 0;
    pc_image_set_shape(views, cameras->count);
    views->frame = -1;
    while (sequence->latest < sequence->frames.last &&
           read_record(stream, cameras->count, image, err)) {
        int c = image->camera[0] ? pc_cameras_find(cameras, image->camera) : count;
        if (image->frame < sequence->frames.first || (c < 0 && image->frame == sequence->latest))
            continue;
        if (views->frame >= 0 ? image->frame != views->frame : image->frame > sequence->frames.last)
            break;
        views->frame = image->frame;
        if (c < 0)
            continue;
        if (filled[c] || !pc_check_view_size(image, &cameras->items[c], err)) {
            pc_fail(err, "camera %s comes twice", cameras->items[c].name);
            return pc_fail_at(err, "%s: frame %d", sequence->name, image->frame);
        }
        pc_convert_view(image, stream->kind);
        pc_image_label(image, image->frame, cameras->items[c].name);
        struct pc_image used = views->images[c];
        views->images[c] = *image;
        *image = used;
        filled[c] = true;
        if (++count == cameras->count) {
            sequence->latest = views->frame;
            return true;
        }
    }
    if (views->frame >= 0)
        return fail_incomplete(stream, cameras, filled, count, views->frame, err);
    return end_stream(stream, err);
}

bool pc_read_views_at(struct pc_image_stream *stream, const struct pc_cameras *cameras, int frame,
                      struct pc_image_set *views, struct pc_error *err)
{
    while (pc_read_views(stream, cameras, views, err) && views->frame <= frame)
        if (views->frame == frame)
            return true;
    return pc_fail(err, "%s: frame %d is not in it", stream->sequence.name, frame);
}
