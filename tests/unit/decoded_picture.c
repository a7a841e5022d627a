/* Any window of a decoder's planes has the bytes of the whole picture, however it is turned. */
#include "image/decoded_picture.h"

#include "base/memory.h"
#include "check.h"
#include "image/resize.h"
#include "image/thumbnail.h"

enum { WIDTH = 331, HEIGHT = 275, STRIDE = 2 * WIDTH + 2 };

static uint16_t samples[3][HEIGHT][STRIDE / 2];
static int freed_count;

static void count_free(struct pc_decoded_picture *decoded)
{
    CHECK(decoded->users == 0);
    freed_count++;
}

static struct pc_yuv_planes noise(int depth, int shift)
{
    uint32_t state = 1;
    uint16_t *sample = (uint16_t *)samples;
    for (size_t i = 0; i < sizeof samples / sizeof *sample; i++)
        sample[i] = (uint16_t)((state = state * 1664525 + 1013904223) >> (depth > 8 ? 22 : 16));
    float step = depth > 8 ? 4 : 1, luma = 1 / (219 * step), chroma = 1 / (224 * step);
    return (struct pc_yuv_planes){
        {(uint8_t *)samples[0], (uint8_t *)samples[1], (uint8_t *)samples[2]},
        {STRIDE, STRIDE, STRIDE},
        depth,
        shift,
        shift,
        {{luma, 0, 1.402F * chroma},
         {luma, -0.344F * chroma, -0.714F * chroma},
         {luma, 1.772F * chroma, 0}},
        .zero = {16 * step, 128 * step, 128 * step}};
}

static void check_part(const struct pc_image *part, const struct pc_image *whole,
                       struct pc_window wanted)
{
    wanted = pc_window_overlap(wanted, whole->window);
    struct pc_window held = pc_window_overlap(wanted, part->window);
    CHECK(held.width == wanted.width && held.height == wanted.height);
    for (int y = held.top; y < held.top + held.height; y++)
        CHECK(!memcmp(pc_pixel(part, held.left, y), pc_pixel(whole, held.left, y),
                      3 * (size_t)held.width));
}

static void check_turn(struct pc_yuv_planes yuv, enum pc_turn turn, enum pc_simd unit)
{
    static const struct pc_window windows[] = {
        {3, 5, 31, 1},  {40, 8, 32, 2},       {7, 9, 102, 77}, {-9, -9, 20, 20},
        {900, 0, 9, 9}, {201, 202, 900, 900}, {0, 0, 900, 900}};
    struct pc_image whole = {0}, scratch = {0}, copy = {0};
    pc_use_simd(PC_SIMD_OFF);
    pc_image_shape(&whole, PC_RGB, WIDTH, HEIGHT);
    pc_yuv_to_rgb(&yuv, &whole);
    pc_image_turn(&whole, turn);
    pc_use_simd(unit);
    struct pc_decoded_picture decoded = {yuv, WIDTH, HEIGHT, turn, 1, count_free};
    struct pc_image picture = {PC_RGB, whole.full_width, whole.full_height, .decoded = &decoded};
    for (int i = 0; i < PC_COUNT(windows); i++) {
        check_part(pc_picture_part(&picture, windows[i], &scratch), &whole, windows[i]);
        pc_image_copy(&copy, &picture);
        pc_convert_window(&copy, windows[i]);
        check_part(&copy, &whole, windows[i]);
    }
    CHECK(pc_picture_part(&copy, windows[0], &scratch) == &copy);

    struct pc_image cut = {0};
    pc_image_copy(&cut, &picture);
    pc_image_crop(&cut, windows[2]);
    CHECK(!cut.decoded && !memcmp(&cut.window, &windows[2], sizeof cut.window));
    check_part(&cut, &whole, windows[2]);
    pc_image_free(&cut);

    struct pc_thumbnail of_whole, of_planes;
    pc_thumbnail_of(&whole, &of_whole);
    pc_thumbnail_of(&picture, &of_planes);
    if (yuv.depth > 8)
        CHECK(pc_thumbnail_change(&of_whole, &of_planes).mean == 0);
    else /* This much noise in the chroma leaves 0.49, and a wrong turn nothing. */
        CHECK(pc_thumbnail_correlation(&of_whole, &of_planes) > 0.3F &&
              fabsf(of_whole.mean - of_planes.mean) < 3);

    freed_count = 0;
    pc_image_free(&picture);
    CHECK(freed_count == 0);
    pc_image_shape(&copy, PC_GREY, 1, 1);
    CHECK(freed_count == 1);
    pc_image_free(&copy);
    pc_image_free(&scratch);
    pc_image_free(&whole);
}

/* Ramps within the gamut. A colour changes by under 2 levels from one pixel to the next. */
static struct pc_yuv_planes ramps(int shift)
{
    struct pc_yuv_planes yuv = noise(8, shift);
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            ((uint8_t *)samples[0][y])[x] = (uint8_t)(80 + x / 5 + y / 9);
            ((uint8_t *)samples[1][y])[x] = (uint8_t)(110 + x / 9);
            ((uint8_t *)samples[2][y])[x] = (uint8_t)(145 - y / 8);
        }
    return yuv;
}

/* Resizing the planes differs from resizing the RGB only by rounding. */
static void check_resize(struct pc_yuv_planes yuv, enum pc_turn turn, enum pc_simd unit)
{
    static const struct pc_window parts[] = {
        {0, 0, 275, 275}, {7, 9, 203, 150}, {40, 41, 20, 30}, {-20, 200, 150, 150}};
    struct pc_image whole = {0}, of_whole = {0}, of_planes = {0};
    pc_image_shape(&whole, PC_RGB, WIDTH, HEIGHT);
    pc_yuv_to_rgb(&yuv, &whole);
    pc_image_turn(&whole, turn);
    struct pc_decoded_picture decoded = {yuv, WIDTH, HEIGHT, turn, 1, count_free};
    struct pc_image picture = {PC_RGB, whole.full_width, whole.full_height, .decoded = &decoded};
    for (int i = 0; i < PC_COUNT(parts); i++) {
        pc_use_simd(PC_SIMD_OFF);
        pc_image_resize_part(&whole, parts[i], 61, 48, &of_whole);
        pc_use_simd(unit);
        pc_image_resize_part(&picture, parts[i], 61, 48, &of_planes);
        CHECK(of_planes.full_width == 61 && of_planes.full_height == 48);
        for (size_t k = 0; k < pc_image_bytes(&of_whole); k++)
            CHECK_NEAR(of_planes.pixels[k], of_whole.pixels[k], 4);
    }
    pc_image_free(&whole);
    pc_image_free(&of_whole);
    pc_image_free(&of_planes);
}

int main(void)
{
    static const int depths[] = {8, 8, 10}, shifts[] = {1, 0, 1};
    for (int f = 0; f < PC_COUNT(depths); f++)
        for (int turn = 0; turn < 2 * PC_TRANSPOSE; turn++)
            for (int unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
                check_turn(noise(depths[f], shifts[f]), (enum pc_turn)turn, (enum pc_simd)unit);
                if (depths[f] == 8)
                    check_resize(ramps(shifts[f]), (enum pc_turn)turn, (enum pc_simd)unit);
            }
    return 0;
}
