/* Refinement by Surface Gaussians: 4 cameras of 512 x 512, and 10,000 vertices that all of them
 * see. */
#include "../unit/sheet.h"
#include "bench.h"

enum { SIDE = 100 };

struct work {
    struct sheet sheet;
    struct pc_gaussian_method method;
    float k[SIDE * SIDE], gradient[SIDE * SIDE];
};

static void pair(void *context)
{
    struct work *work = context;
    pc_gaussian_begin_frame(&work->method, &work->sheet.frame);
}

static void evaluate(void *context)
{
    struct work *work = context;
    pc_gaussian_energy(&work->method, work->k, work->gradient);
}

int main(void)
{
    struct work *work = PC_NEW(struct work, 1);
    sheet_make(&work->sheet, 4, SIDE, 512, 0.003F);
    work->method.params = pc_gaussian_paper_params();
    bench_kernel("paper: quadtrees and pairs", pair, work);
    bench_kernel("paper: energy and gradient", evaluate, work);
    pc_gaussian_method_free(&work->method);
    sheet_free(&work->sheet);
    free(work);
}
