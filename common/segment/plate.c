#include "segment/plate.h"

#include "base/memory.h"
#include "io/clip.h"
#include "io/footage.h"
#include "io/image_sink.h"

/* The mean of this many has a sixth of one frame's noise; more would only cost time. */
enum { MOST_FRAMES = 36 };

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

struct moments {
    int count;
    uint16_t *sums;
    uint32_t *squares;
};

static void add_picture(struct moments *moments, const struct pc_image *picture)
{
    const uint8_t *restrict pixels = picture->pixels;
    uint16_t *restrict sums = moments->sums;
    uint32_t *restrict squares = moments->squares;
    for (size_t i = 0, size = pc_image_bytes(picture); i < size; i++) {
        sums[i] = (uint16_t)(sums[i] + pixels[i]);
        squares[i] += (uint16_t)(pixels[i] * pixels[i]);
    }
    moments->count++;
}

static void summarise(const struct moments *moments, const struct pc_camera *camera,
                      struct pc_plate *plate)
{
    pc_image_shape(&plate->colour, PC_RGB, camera->width, camera->height);
    pc_image_shape(&plate->noise, PC_GREY, camera->width, camera->height);
    pc_image_label(&plate->colour, 0, camera->name);
    pc_image_label(&plate->noise, 1, camera->name);
    float share = 1 / (float)moments->count;
    for (int pixel = 0; pixel < camera->width * camera->height; pixel++) {
        uint32_t scatter = 0; /* count^2 times the three channels' variances */
        for (int i = 3 * pixel; i < 3 * pixel + 3; i++) {
            uint32_t sum = moments->sums[i];
            plate->colour.pixels[i] = (uint8_t)((float)sum * share + 0.5F);
            scatter += (uint32_t)moments->count * moments->squares[i] - sum * sum;
        }
        float deviation = sqrtf((float)scatter / 3) * share;
        plate->noise.pixels[pixel] = (uint8_t)pc_minf(PC_NOISE_STEPS * deviation + 0.5F, 255);
    }
    pc_plate_prepare(plate);
}

/* Each camera has a clip to itself, so they need not be of one length. */
static void learn_plate(const char *take, const struct pc_camera *camera, struct pc_plate *plate,
                        struct pc_error *err)
{
    char *path = pc_footage_path(take, PC_FOOTAGE_PLATES, camera->name, err);
    struct pc_clip *clip = path ? pc_clip_open(path, PC_AS_PICTURES, 0, err) : NULL;
    int size = 3 * camera->width * camera->height;
    struct moments moments = {0, PC_NEW(uint16_t, size), PC_NEW(uint32_t, size)};
    struct pc_image picture = {0};
    while (clip && moments.count < MOST_FRAMES && pc_clip_read(clip, camera, &picture, err))
        if (pc_image_bytes(&picture) == (size_t)size)
            add_picture(&moments, &picture);
    if (moments.count == 0)
        pc_fail(err, "%s: it holds no whole picture", path ? path : take);
    else
        summarise(&moments, camera, plate);
    pc_image_free(&picture);
    pc_clip_close(clip);
    PC_FREE(path, moments.sums, moments.squares);
}

static struct pc_plate *unless_failed(struct pc_plate *plates, int count,
                                      const struct pc_error *err)
{
    if (!pc_failed(err))
        return plates;
    pc_plates_free(plates, count);
    return NULL;
}

struct pc_plate *pc_learn_plates(const char *take, const struct pc_rig *rig, struct pc_error *err)
{
    struct pc_plate *plates = PC_NEW(struct pc_plate, rig->count);
    struct pc_error *errors = PC_NEW(struct pc_error, rig->count);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < rig->count; c++)
        learn_plate(take, &rig->cameras[c], &plates[c], &errors[c]);
    for (int c = 0; c < rig->count; c++)
        pc_merge_error(err, &errors[c]);
    free(errors);
    return unless_failed(plates, rig->count, err);
}

struct pc_plate *pc_read_plates(const char *path, const struct pc_rig *rig, struct pc_error *err)
{
    struct pc_plate *plates = PC_NEW(struct pc_plate, rig->count);
    struct pc_image_stream *in = pc_image_stream_open(path, PC_AS_STORED, PC_ALL_FRAMES, err);
    struct pc_views views = {0};
    for (int frame = 0; in && frame < 2 && pc_read_views_at(in, rig, frame, &views, err); frame++)
        for (int c = 0; c < rig->count; c++) {
            const struct pc_image *image = &views.images[c];
            if (image->kind != (frame ? PC_GREY : PC_RGB) ||
                image->window.width != image->full_width ||
                image->window.height != image->full_height)
                pc_fail(err, "%s: frame %d: camera %s is not as pc-plate writes it",
                        pc_image_stream_name(in), frame, rig->cameras[c].name);
            pc_image_copy(frame ? &plates[c].noise : &plates[c].colour, image);
        }
    pc_views_free(&views);
    pc_image_stream_close(in);
    if (!pc_failed(err)) {
#pragma omp parallel for schedule(dynamic)
        for (int c = 0; c < rig->count; c++)
            pc_plate_prepare(&plates[c]);
    }
    return unless_failed(plates, rig->count, err);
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
