/* Soft masks of a ball and a smaller one beside it, with a different fault in each test. */
#include "methods/segment/soft_masks.h"

#include "base/memory.h"
#include "check.h"
#include "image/mask.h"

enum { CAMERAS = 5, WIDTH = 240, HEIGHT = 180 };

struct ball {
    pc_vec3 centre;
    float radius;
};

static const struct ball BODY = {{0, 0, 0}, 0.3F}, HAND = {{0.1F, 0.45F, 0}, 0.1F};
static const struct ball STRAY = {{0, -0.6F, 0}, 0.12F};

static struct pc_camera rig[CAMERAS];
static const struct pc_cameras cameras = {CAMERAS, rig};

/* How far within the ball a pixel's ray passes, in metres. */
static float depth_in(struct ball ball, int camera, int x, int y)
{
    pc_vec3 ray = pc_pixel_direction(&rig[camera], (pc_vec2){(float)x, (float)y});
    return ball.radius - pc_length(pc_cross(pc_sub(ball.centre, rig[camera].centre), ray));
}

static bool is_subject(int camera, int x, int y)
{
    return depth_in(BODY, camera, x, y) > 0 || depth_in(HAND, camera, x, y) > 0;
}

static void shape(struct pc_image_set *views, enum pc_pixel_kind kind)
{
    pc_image_set_shape(views, CAMERAS);
    for (int c = 0; c < CAMERAS; c++) {
        pc_image_shape(&views->images[c], kind, WIDTH, HEIGHT);
        PC_ZERO(views->images[c].pixels, pc_image_bytes(&views->images[c]));
    }
}

static void film(struct pc_image_set *pictures)
{
    static const uint8_t colours[2][3] = {{90, 140, 120}, {170, 60, 50}};
    unsigned short seed[3] = {1, 2, 3};
    shape(pictures, PC_RGB);
    for (int c = 0; c < CAMERAS; c++)
        for (int i = 0; i < WIDTH * HEIGHT; i++)
            for (int k = 0, own = is_subject(c, i % WIDTH, i / WIDTH); k < 3; k++)
                pictures->images[c].pixels[3 * i + k] =
                    (uint8_t)(colours[own][k] + 8 * erand48(seed));
}

/* Its outline is a ramp 4 cm wide, and `shift` pixels to the right. */
static void add_ball(struct pc_image_set *masks, int camera, struct ball ball, int shift)
{
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        float belief = 0.5F + depth_in(ball, camera, i % WIDTH - shift, i / WIDTH) / 0.04F;
        uint8_t *pixel = &masks->images[camera].pixels[i];
        *pixel = (uint8_t)pc_clampf(255 * belief, *pixel, 255);
    }
}

/* The wrong pixels, as a share of the subject's. */
static double error_of(const struct pc_image *mask, int camera)
{
    int wrong = 0, area = 0;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            bool is_set = pc_window_holds(mask->window, x, y) && *pc_pixel(mask, x, y) > 127;
            wrong += is_set != is_subject(camera, x, y);
            area += is_subject(camera, x, y);
        }
    return (double)wrong / area;
}

enum fault { SHIFTED, MISSED_HAND, MISSED_ALL, FALSE_BLOB, HELD_OBJECT, FAULTS };

static void check_fault(struct pc_mask_refiner *refiner, const struct pc_image_set *pictures,
                        enum fault fault)
{
    struct pc_image_set soft = {0}, masks = {0};
    shape(&soft, PC_GREY);
    shape(&masks, PC_GREY);
    for (int c = 0; c < CAMERAS; c++) {
        enum fault own = c == 0 || fault == HELD_OBJECT ? fault : FAULTS;
        int shift = own == SHIFTED ? 2 : 0;
        if (own != MISSED_ALL)
            add_ball(&soft, c, BODY, shift);
        if (own != MISSED_ALL && own != MISSED_HAND)
            add_ball(own == HELD_OBJECT ? &masks : &soft, c, HAND, shift);
        if (own == FALSE_BLOB)
            add_ball(&soft, c, STRAY, 0);
    }
    CHECK(error_of(&soft.images[0], 0) > 0.07);
    pc_refine_masks(refiner, pictures, &soft, fault == HELD_OBJECT, &masks);
    for (int c = 0; c < CAMERAS; c++) {
        CHECK(masks.images[c].kind == PC_MASK);
        /* Seen: none, but 0.055 where the mask is only the other cameras' hull. */
        CHECK_NEAR(error_of(&masks.images[c], c), 0, fault == MISSED_ALL && c == 0 ? 0.06 : 0.002);
    }
    pc_image_set_free(&soft);
    pc_image_set_free(&masks);
}

static void check_nobody(struct pc_mask_refiner *refiner, const struct pc_image_set *pictures)
{
    struct pc_image_set soft = {0}, masks = {0};
    shape(&soft, PC_GREY);
    pc_refine_masks(refiner, pictures, &soft, false, &masks);
    for (int c = 0; c < CAMERAS; c++)
        CHECK(pc_mask_area(&masks.images[c]) == 0);
    pc_image_set_free(&soft);
    pc_image_set_free(&masks);
}

int main(void)
{
    for (int c = 0; c < CAMERAS; c++) {
        float angle = 2 * PC_PI * (float)c / CAMERAS;
        rig[c] = pc_camera_looking_at((pc_vec3){3 * cosf(angle), 0.3F, 3 * sinf(angle)},
                                      BODY.centre, (pc_vec3){0, 1, 0}, 300, WIDTH, HEIGHT);
    }
    struct pc_image_set pictures = {0};
    struct pc_mask_refiner *refiner = pc_mask_refiner_new(&cameras);
    film(&pictures);
    check_nobody(refiner, &pictures);
    for (enum fault fault = 0; fault < FAULTS; fault++)
        check_fault(refiner, &pictures, fault);
    pc_mask_refiner_free(refiner);
    pc_image_set_free(&pictures);
}
