#include "methods/segment/plate.h"

#include "base/memory.h"
#include "io/image/image_sink.h"
#include "io/image/image_stream.h"

void pc_plate_prepare(struct pc_plate *plate)
{
    int width = plate->colour.full_width, height = plate->colour.full_height;
    PC_RESERVE(plate->packed, width * height);
    uint8_t *restrict change = PC_NEW(uint8_t, 3 * width + 3);
    uint8_t *restrict packed = (uint8_t *)plate->packed;
    for (int y = 0; y < height; y++) {
        const uint8_t *row = pc_pixel(&plate->colour, 0, y);
        const uint8_t *above = pc_pixel(&plate->colour, 0, pc_max(y - 1, 0));
        const uint8_t *below = pc_pixel(&plate->colour, 0, pc_min(y + 1, height - 1));
        for (int i = 0; i < 3 * width; i++)
            change[i] = (uint8_t)pc_max(abs(above[i] - row[i]), abs(below[i] - row[i]));
        for (int i = 3; i < 3 * width; i++)
            change[i] = (uint8_t)pc_max(change[i], abs(row[i - 3] - row[i]));
        for (int i = 0; i < 3 * width - 3; i++)
            change[i] = (uint8_t)pc_max(change[i], abs(row[i + 3] - row[i]));
        for (int i = 0; i < 3 * width; i += 3, packed += 4) {
            memcpy(packed, &row[i], 3);
            packed[3] = (uint8_t)pc_max(change[i], pc_max(change[i + 1], change[i + 2]));
        }
    }
    free(change);
}

struct pc_plate *pc_read_plates(const char *path, const struct pc_cameras *cameras,
                                struct pc_error *err)
{
    struct pc_plate *plates = PC_NEW(struct pc_plate, cameras->count);
    struct pc_image_stream *in = pc_image_stream_open(path, PC_AS_STORED, PC_ALL_FRAMES, err);
    struct pc_image_set views = {0};
    for (int frame = 0; in && frame < 2 && pc_read_views_at(in, cameras, frame, &views, err);
         frame++)
        for (int c = 0; c < cameras->count; c++) {
            const struct pc_image *image = &views.images[c];
            if (image->kind != (frame ? PC_GREY : PC_RGB) ||
                image->window.width != image->full_width ||
                image->window.height != image->full_height)
                pc_fail(err, "%s: frame %d: camera %s is not as pc-plate writes it",
                        pc_image_stream_name(in), frame, cameras->items[c].name);
            pc_image_copy(frame ? &plates[c].noise : &plates[c].colour, image);
        }
    pc_image_set_free(&views);
    pc_image_stream_close(in);
    if (pc_failed(err)) {
        pc_plates_free(plates, cameras->count);
        return NULL;
    }
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++)
        pc_plate_prepare(&plates[c]);
    return plates;
}

bool pc_write_plates(const char *path, const struct pc_plate *plates, int count,
                     struct pc_error *err)
{
    struct pc_image_sink *out = pc_image_sink_open(path, err);
    for (int c = 0; c < count && !pc_failed(err); c++)
        pc_write_image(out, &plates[c].colour, err);
    for (int c = 0; c < count && !pc_failed(err); c++)
        pc_write_image(out, &plates[c].noise, err);
    return pc_image_sink_finish(out, err);
}

void pc_plates_free(struct pc_plate *plates, int count)
{
    for (int c = 0; plates && c < count; c++) {
        pc_image_free(&plates[c].colour);
        pc_image_free(&plates[c].noise);
        free(plates[c].packed);
    }
    free(plates);
}
