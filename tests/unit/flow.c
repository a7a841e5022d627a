/* Optical flow on known motions. Each tolerance is about half as much again as the error seen. */
#include "image/flow.h"
#include "check.h"
#include "mottle.h"

enum { WIDTH = 203, HEIGHT = 157, BORDER = 20 };

static pc_vec2 creep(float x, float y)
{
    (void)x, (void)y;
    return (pc_vec2){0.3F, -0.45F};
}

static pc_vec2 leap(float x, float y)
{
    (void)x, (void)y;
    return (pc_vec2){-11.5F, 7.25F};
}

static pc_vec2 turn_and_zoom(float x, float y)
{
    return (pc_vec2){0.03F * (x - 100) - 0.05F * (y - 80), 0.05F * (x - 100) + 0.03F * (y - 80)};
}

static pc_vec2 ripple(float x, float y)
{
    return (pc_vec2){2 * sinf(y / 10), 1.5F * cosf(x / 12)};
}

static pc_vec2 tear(float x, float y)
{
    (void)y;
    return (pc_vec2){0, x < 100 ? 2 : -2};
}

/* The mean distance from the true flow, away from the border. */
static float flow_error(const struct pc_flow *flow, motion_field *motion)
{
    struct pc_window inner = pc_window_grown(flow->window, -BORDER);
    float sum = 0;
    for (int y = inner.top; y < inner.top + inner.height; y++)
        for (int x = inner.left; x < inner.left + inner.width; x++) {
            pc_vec2 found = pc_flow_at(flow, x, y), wanted = motion((float)x, (float)y);
            sum += hypotf(found.x - wanted.x, found.y - wanted.y);
        }
    return sum / (float)(inner.width * inner.height);
}

int main(void)
{
    const struct {
        motion_field *motion;
        float gain, noise, tolerance;
    } cases[] = {
        {creep, 1, 0, 0.02F},     {leap, 1, 0, 0.02F},  {turn_and_zoom, 1, 0, 0.03F},
        {ripple, 1, 0, 0.14F},    {tear, 1, 0, 0.055F}, {ripple, 0.6F, 0, 0.2F},
        {ripple, 1.2F, 3, 0.22F},
    };
    struct pc_flow flow = {0};
    struct pc_image from = {0}, to = {0}, mask = {0};
    for (int c = 0; c < (int)(sizeof cases / sizeof *cases); c++) {
        mottle_draw(&from, WIDTH, HEIGHT, cases[c].motion, cases[c].gain, cases[c].noise);
        mottle_draw(&to, WIDTH, HEIGHT, NULL, 1, cases[c].noise);
        pc_flow_find(&flow, &from, &to, NULL);
        CHECK_NEAR(flow_error(&flow, cases[c].motion), 0, cases[c].tolerance);
    }

    /* In a window, with a mask that hides the right half: the left half's motion fills it. */
    mottle_draw(&from, WIDTH, HEIGHT, tear, 1, 0);
    pc_image_crop(&from, (struct pc_window){30, 20, 120, 110});
    pc_image_shape_window(&mask, PC_MASK, WIDTH, HEIGHT, (struct pc_window){0, 0, 80, HEIGHT});
    memset(mask.pixels, 255, pc_image_bytes(&mask));
    pc_flow_find(&flow, &from, &to, &mask);
    CHECK_NEAR(pc_flow_at(&flow, 60, 70).y, 2, 0.1);
    CHECK_NEAR(pc_flow_at(&flow, 120, 70).y, 2, 0.1);

    /* A picture has not moved from itself, however small. */
    for (int side = 1; side <= 33; side += 16) {
        mottle_draw(&from, side, side, NULL, 1, 0);
        pc_flow_find(&flow, &from, &from, NULL);
        CHECK(pc_flow_at(&flow, side / 2, 0).x == 0 && pc_flow_at(&flow, 0, side / 2).y == 0);
    }
    pc_flow_free(&flow);
    pc_image_free(&from);
    pc_image_free(&to);
    pc_image_free(&mask);
}
