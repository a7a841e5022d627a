/* Four cameras of 644 x 486, each with a subject of 100 x 250 pixels on a noisy stage. */
#include "methods/segment/segment.h"

#include "base/memory.h"
#include "bench.h"

enum { CAMERAS = 4, WIDTH = 644, HEIGHT = 486 };

struct job {
    struct pc_segmenter *segmenter;
    struct pc_image_set pictures, masks;
};

static void run(void *context)
{
    struct job *job = context;
    pc_segment(job->segmenter, &job->pictures, &job->masks);
}

static void film(struct pc_plate *plate, struct pc_image *picture)
{
    const struct pc_window subject = {270, 120, 100, 250};
    unsigned short seed[3] = {1, 2, 3};
    pc_image_shape(&plate->colour, PC_RGB, WIDTH, HEIGHT);
    pc_image_shape(&plate->noise, PC_GREY, WIDTH, HEIGHT);
    pc_image_shape(picture, PC_RGB, WIDTH, HEIGHT);
    memset(plate->colour.pixels, 120, pc_image_bytes(&plate->colour));
    memset(plate->noise.pixels, PC_NOISE_STEPS, pc_image_bytes(&plate->noise));
    pc_plate_prepare(plate);
    for (int i = 0; i < 3 * WIDTH * HEIGHT; i++) {
        bool is_red = i % 3 == 0 && pc_window_holds(subject, i / 3 % WIDTH, i / 3 / WIDTH);
        picture->pixels[i] = (uint8_t)((is_red ? 200 : 116) + nrand48(seed) % 8);
    }
}

int main(void)
{
    static struct pc_camera items[CAMERAS];
    struct pc_cameras cameras = {CAMERAS, items};
    struct pc_plate *plates = PC_NEW(struct pc_plate, CAMERAS);
    struct job job = {0};
    pc_image_set_shape(&job.pictures, CAMERAS);
    for (int c = 0; c < CAMERAS; c++)
        film(&plates[c], &job.pictures.images[c]);
    job.segmenter = pc_segmenter_new(&cameras, plates, pc_segment_defaults());
    bench_kernel("segment, 4 x 644 x 486", run, &job);
    pc_segmenter_free(job.segmenter);
    pc_plates_free(plates, CAMERAS);
    pc_image_set_free(&job.pictures);
    pc_image_set_free(&job.masks);
    return 0;
}
