/* Optical flow over 400 x 800 pixels, the size of a person in an HD picture. */
#include "image/flow.h"
#include "../unit/mottle.h"
#include "bench.h"

struct work {
    struct pc_flow flow;
    struct pc_image from, to;
};

static pc_vec2 ripple(float x, float y)
{
    return (pc_vec2){2 * sinf(y / 20), 2 * cosf(x / 20)};
}

static void find(void *context)
{
    struct work *work = context;
    pc_flow_find(&work->flow, &work->from, &work->to, NULL);
}

int main(void)
{
    struct work work = {0};
    mottle_draw(&work.from, 400, 800, ripple, 1, 2);
    mottle_draw(&work.to, 400, 800, NULL, 1, 2);
    bench_kernel("evaluate: optical flow", find, &work);
    pc_flow_free(&work.flow);
    pc_image_free(&work.from);
    pc_image_free(&work.to);
}
