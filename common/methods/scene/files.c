#include "methods/scene/files.h"

#include "io/file/writer.h"
#include "io/image/image_stream.h"
#include "io/video/picture_sink.h"

bool pc_load_scene_pictures(const char *path, const struct pc_cameras *cameras,
                            struct pc_image_set *pictures, struct pc_error *err)
{
    struct pc_image_stream *in = pc_image_stream_open(path, PC_AS_PICTURES, PC_ALL_FRAMES, err);
    bool read = pc_read_views(in, cameras, pictures, err);
    for (int c = 0; read && c < cameras->count; c++) {
        struct pc_window held = pictures->images[c].window;
        if (held.width != cameras->items[c].width || held.height != cameras->items[c].height)
            read = pc_fail(err, "%s: the picture of %s is cropped", path, cameras->items[c].name);
    }
    pc_image_stream_close(in);
    return read;
}

bool pc_save_renderings(const char *path, struct pc_photo_term *photo,
                        const struct pc_medium *medium, struct pc_error *err)
{
    const double any_rate = 25;
    struct pc_image picture = {0};
    struct pc_picture_sink *sink = pc_picture_sink_open(path, any_rate, err);
    pc_photo_set_scale(photo, 1, 0);
    for (int c = 0; sink && c < photo->cameras->count && !pc_failed(err); c++) {
        pc_photo_draw(photo, c, medium, &picture);
        pc_write_picture(sink, &picture, err);
    }
    pc_image_free(&picture);
    return pc_picture_sink_finish(sink, err);
}

bool pc_save_rms_errors(const char *path, struct pc_photo_term *photo,
                        const struct pc_medium *medium, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (!out)
        return false;
    pc_photo_set_scale(photo, 1, 0);
    pc_print(out, "camera\trms\n");
    for (int c = 0; c < photo->cameras->count; c++)
        pc_print(out, "%s\t%.3f\n", photo->cameras->items[c].name,
                 255 * sqrt(pc_photo_error(photo, c, medium) / 3));
    return pc_writer_finish(out, err);
}

bool pc_save_visibilities(const char *path, const struct pc_photo_term *photo,
                          const struct pc_medium *medium, pc_vec2 pixel, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (!out)
        return false;
    pc_print(out, "camera\tgaussian\tvisibility\n");
    for (int c = 0; c < photo->cameras->count; c++) {
        const struct pc_camera *camera = &photo->cameras->items[c];
        pc_vec2 at = {isnan(pixel.x) ? camera->cx : pixel.x, isnan(pixel.y) ? camera->cy : pixel.y};
        for (int q = 0; q < medium->count; q++)
            pc_print(out, "%s\t%d\t%.6f\n", camera->name, q,
                     pc_visibility(medium->blobs, medium->count, q, camera->centre,
                                   pc_pixel_direction(camera, at), photo->trace.samples));
    }
    return pc_writer_finish(out, err);
}
