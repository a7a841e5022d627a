/* What pc-adjust measures in pictures, and the time at which a view shows a point. */
#include "base/memory.h"
#include "check.h"
#include "methods/adjust/floor.h"
#include "methods/adjust/limbs.h"

enum { SAMPLES = 2 * PC_LIMB_REACH + 1 };

/* A limb with blurred edges between two unlike backgrounds, with a faint shadow down its middle. */
static void draw_limb(float middle, float radius, float blur, pc_vec3 *colours)
{
    const pc_vec3 left = {20, 90, 30}, skin = {200, 150, 120}, right = {250, 250, 255};
    for (int i = 0; i < SAMPLES; i++) {
        float x = (float)(i - PC_LIMB_REACH) - middle;
        pc_vec3 own = pc_scale(skin, x > 0 ? 0.95F : 1);
        colours[i] =
            pc_lerp(own, x < 0 ? left : right, 0.5F + 0.5F * tanhf((fabsf(x) - radius) / blur));
    }
}

static void check_outlines(void)
{
    pc_vec3 colours[SAMPLES];
    struct pc_limb_outlines found;
    for (int i = 0; i < 12; i++) {
        float middle = 1.37F * (float)(i - 6), radius = 9 + 0.8F * (float)i;
        draw_limb(middle, radius, 1 + (float)(i % 3), colours);
        CHECK(pc_find_limb_outlines(colours, &found));
        CHECK_NEAR(found.middle, middle, 0.1);
        CHECK_NEAR(found.radius, radius, 0.1);
    }
    draw_limb(40, 40, 1, colours); /* one edge alone */
    CHECK(!pc_find_limb_outlines(colours, &found));
    draw_limb(0, 3, 1, colours); /* a stripe */
    CHECK(!pc_find_limb_outlines(colours, &found));
}

/* Blots of about 3 cm that never repeat, or else lines that all run one way. */
static uint8_t pattern(pc_vec3 point, bool is_striped)
{
    float sum = 0;
    for (int i = 1; i <= 30; i++) {
        float angle = is_striped ? 0 : 2.4F * (float)i, rate = 30 + 3.1F * (float)i;
        sum += sinf(rate * (point.x * cosf(angle) + point.z * sinf(angle)) + (float)(i * i));
    }
    return (uint8_t)pc_clampf(128 + 10 * sum, 0, 255);
}

/* Of the floor y = 0. A blot that is in one still alone must not show. */
static void film_floor(const struct pc_camera *camera, bool is_striped, struct pc_stills *stills)
{
    struct pc_image picture = {0};
    pc_image_shape(&picture, PC_RGB, camera->width, camera->height);
    for (int y = 0; y < camera->height; y++)
        for (int x = 0; x < camera->width; x++) {
            pc_vec3 ray = pc_pixel_direction(camera, (pc_vec2){(float)x, (float)y});
            memset(
                pc_pixel(&picture, x, y),
                pattern(pc_add_scaled(camera->centre, ray, -camera->centre.y / ray.y), is_striped),
                3);
        }
    for (int k = 0; k < 3; k++) {
        pc_stills_add(stills, &picture, 1);
        memset(pc_pixel(&stills->images[k], 0, 60 * k), k % 2 * 255, (size_t)camera->width * 60);
    }
    pc_stills_merge(stills);
    pc_image_free(&picture);
}

static void check_floor(bool is_striped)
{
    struct pc_evidence evidence = {.size = 1.7F};
    struct pc_stills stills[2] = {0};
    for (int c = 0; c < 2; c++) {
        pc_vec3 eye = {c ? 2.5F : 0.3F, 2.5F, c ? 0.4F : 2.5F};
        struct pc_camera camera =
            pc_camera_looking_at(eye, (pc_vec3){0}, (pc_vec3){0, 1, 0}, 500, 320, 240);
        struct pc_exact_camera exact = pc_exact_of(&camera);
        pc_bundle_add_camera(&evidence.bundle, &exact);
        film_floor(&camera, is_striped, &stills[c]);
    }
    struct pc_floor floor = {{0, 0.03F, 0}, pc_unit((pc_vec3){0.02F, 1, 0}), 1};
    int count = pc_match_floor(&evidence, &floor, stills, (struct pc_floor_search){0.006F, 10});
    CHECK(is_striped ? count == 0 : count > 40);
    CHECK(pc_fit_floor(&evidence, &floor) == count);
    if (!is_striped) {
        CHECK_NEAR(floor.middle.y, 0, 0.001);
        CHECK_NEAR(pc_degrees_between(floor.up, (pc_vec3){0, 1, 0}), 0, 0.1);
    }
    for (int c = 0; c < 2; c++)
        pc_stills_free(&stills[c]);
    pc_evidence_free(&evidence);
}

static void check_exposure(void)
{
    struct pc_view view = {.camera = pc_camera_looking_at((pc_vec3){0, 0, 2}, (pc_vec3){0},
                                                          (pc_vec3){0, 1, 0}, 100, 201, 201),
                           .time = 1};
    struct pc_frame frame = {.time = 1, .interval = 0.04F, .view_count = 1, .views = &view};
    pc_vec3 low = {0, -1, 0}; /* a quarter of the picture below its middle */
    CHECK(pc_is_synchronous(&frame));
    view.readout.y = 0.02F;
    CHECK(!pc_is_synchronous(&frame));
    view.time = 1.01;
    CHECK_NEAR(pc_exposure_lag(&frame, &view, low), 0.015, 1e-4);
    frame.backwards = true;
    CHECK_NEAR(pc_exposure_share(&frame, &view, low), -0.375, 0.003);
}

int main(void)
{
    check_outlines();
    check_floor(false);
    check_floor(true);
    check_exposure();
}
