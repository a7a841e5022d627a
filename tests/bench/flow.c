/* Optical flow over 400 x 800 pixels, the size of a person in an HD picture. */
#include "image/flow.h"
#include "../unit/mottle.h"
#include "bench.h"

static pc_vec2 ripple(float x, float y)
{
    return (pc_vec2){2 * sinf(y / 20), 2 * cosf(x / 20)};
}

int main(void)
{
    struct pc_flow flow = {0};
    struct pc_image from = {0}, to = {0};
    mottle_draw(&from, 400, 800, ripple, 1, 2);
    mottle_draw(&to, 400, 800, NULL, 1, 2);
    struct bench bench = {0};
    while (bench_row(&bench, "evaluate: optical flow"))
        pc_flow_find(&flow, &from, &to, NULL);
}
