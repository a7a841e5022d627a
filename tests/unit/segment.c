/* Segmenting a drawn picture in which each hazard has its own place. */
#include "methods/segment/segment.h"

#include "base/memory.h"
#include "check.h"
#include "image/mask.h"
#include "methods/segment/components.h"

enum { WIDTH = 243, HEIGHT = 201 };

static const pc_vec3 FLOOR = {90, 140, 120}, BLACK = {24, 24, 30}, RED = {170, 50, 40};
static const pc_vec3 GAIN = {1.2F, 1.1F, 0.9F};

static const struct pc_window BODY = {80, 30, 70, 110}, SHIRT = {80, 40, 70, 60};
static const struct pc_window SKIRTING = {0, 70, WIDTH, 6}; /* as black as the shirt before it */
static const struct pc_window GAP = {105, 112, 14, 18};     /* the floor shows through */
static const struct pc_window PINHOLE = {135, 115, 3, 3};   /* too small to be a gap */
static const struct pc_window STICK = {150, 105, 80, 2};    /* between the coarse pass's rows */
static const struct pc_window BALL = {30, 20, 16, 16}, SPECK = {60, 120, 3, 3};
static const struct pc_window SHADOW = {40, 140, 130, 30};

static bool is_subject(int x, int y)
{
    return (pc_window_holds(BODY, x, y) && !pc_window_holds(GAP, x, y)) ||
           pc_window_holds(STICK, x, y) || pc_window_holds(BALL, x, y);
}

static pc_vec3 stage_colour(int x, int y)
{
    return pc_window_holds(SKIRTING, x, y) ? BLACK : FLOOR;
}

static pc_vec3 scene_colour(int x, int y)
{
    if (pc_window_holds(SHIRT, x, y))
        return BLACK;
    if ((is_subject(x, y) && !pc_window_holds(PINHOLE, x, y)) || pc_window_holds(SPECK, x, y))
        return RED;
    return pc_scale(stage_colour(x, y), pc_window_holds(SHADOW, x, y) ? 0.6F : 1);
}

static void draw(struct pc_image *picture, pc_vec3 (*colour)(int, int), pc_vec3 gain, float noise)
{
    unsigned short seed[3] = {1, 2, 3};
    pc_image_shape(picture, PC_RGB, WIDTH, HEIGHT);
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            for (int c = 0; c < 3; c++)
                pc_pixel(picture, x, y)[c] =
                    (uint8_t)(pc_component(colour(x, y), c) * pc_component(gain, c) + 0.5 +
                              noise * (2 * erand48(seed) - 1));
}

static void test_picture(void)
{
    struct pc_camera camera = pc_camera_looking_at((pc_vec3){0, 0, -3}, (pc_vec3){0, 0, 0},
                                                   (pc_vec3){0, 1, 0}, 200, WIDTH, HEIGHT);
    struct pc_cameras cameras = {1, &camera};
    struct pc_plate *plate = PC_NEW(struct pc_plate, 1);
    draw(&plate->colour, stage_colour, (pc_vec3){1, 1, 1}, 0);
    pc_image_shape(&plate->noise, PC_GREY, WIDTH, HEIGHT);
    PC_ZERO(plate->noise.pixels, WIDTH * HEIGHT);
    pc_plate_prepare(plate);
    struct pc_image_set pictures = {0}, masks = {0};
    pc_image_set_shape(&pictures, 1);
    struct pc_segmenter *segmenter = pc_segmenter_new(&cameras, plate, pc_segment_defaults());

    draw(pictures.images, stage_colour, GAIN, 4);
    struct pc_picture_stats stats = pc_measure_picture_stats(plate, pictures.images, false);
    CHECK_NEAR(pc_distance(stats.gain, GAIN), 0, 0.01);  /* a level in a hundred */
    CHECK_NEAR(stats.brightness.flat, 4 / sqrt(3), 0.3); /* the deviation of uniform noise */
    pc_segment(segmenter, &pictures, &masks);
    CHECK(pc_mask_area(masks.images) == 0);

    /* A close-up, in which the subject hides two thirds of the stage. */
    for (int i = 0; i < WIDTH * HEIGHT * 2 / 3; i++)
        pc_copy_bytes(pc_pixel(pictures.images, i % WIDTH, i / WIDTH),
                      (uint8_t[]){250, (uint8_t)(i % 40), 20}, 3);
    CHECK(pc_distance(pc_measure_picture_stats(plate, pictures.images, false).gain, GAIN) > 0.1);
    stats = pc_measure_picture_stats(plate, pictures.images, true);
    CHECK_NEAR(pc_distance(stats.gain, GAIN), 0, 0.02);
    CHECK_NEAR(stats.brightness.flat, 4 / sqrt(3), 0.4);

    draw(pictures.images, scene_colour, GAIN, 4);
    pc_segment(segmenter, &pictures, &masks);
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            bool near_outline = false;
            for (int i = 0; i < 9; i++)
                near_outline |= is_subject(x + i % 3 - 1, y + i / 3 - 1) != is_subject(x, y);
            CHECK(near_outline || pc_mask_at(masks.images, x, y) == is_subject(x, y));
        }
    for (int x = STICK.left; x < STICK.left + STICK.width - 1; x++)
        CHECK(pc_mask_at(masks.images, x, STICK.top));

    pc_segmenter_free(segmenter);
    pc_plates_free(plate, 1);
    pc_image_set_free(&pictures);
    pc_image_set_free(&masks);
}

static void test_regions(void)
{
    const char *drawing = "#.#.#..#"
                          "#.#.#.#."
                          "#####..#"
                          ".......#"
                          "##.###..";
    uint8_t mask[40];
    for (int i = 0; i < PC_COUNT(mask); i++)
        mask[i] = drawing[i] == '#' ? 255 : 0;
    struct pc_mask_components components = {0};
    pc_find_mask_components(&components, mask, 8, 5, 255);
    CHECK(components.count == 4 && components.run_count == 13);
    pc_find_mask_components(&components, mask, 8, 5, 0);
    CHECK(components.count == 4); /* two slots, a nook on the right, and the rest */
    free(components.runs);
}

int main(void)
{
    test_regions();
    test_picture();
}
