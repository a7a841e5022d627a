/* Four cameras of 644 x 486, each with a subject of 100 x 250 pixels on a noisy stage. */
#include "methods/segment/segment.h"

#include "base/memory.h"
#include "bench.h"

enum { CAMERAS = 4, WIDTH = 644, HEIGHT = 486 };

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
    struct pc_image_set pictures = {0}, masks = {0};
    pc_image_set_shape(&pictures, CAMERAS);
    for (int c = 0; c < CAMERAS; c++)
        film(&plates[c], &pictures.images[c]);
    struct pc_segmenter *segmenter = pc_segmenter_new(&cameras, plates, pc_segment_defaults());
    struct bench bench = {0};
    while (bench_row(&bench, "segment, 4 x 644 x 486"))
        pc_segment(segmenter, &pictures, &masks);
}
