/* The pose's two kernels with their derivatives, for the built-in human in one camera. Cameras are
 * what threads share out, so these rows gain nothing from them. */
#include "../unit/mannequin.h"
#include "bench.h"

static void splat(void *context)
{
    struct pc_region_view *view = ((struct mannequin *)context)->objective.region.views;
    pc_splat_discs(&view->splats, &view->cells, view->background.bins,
                   view->background.inverse_likelihood);
}

static void photometric(void *context)
{
    struct mannequin *mannequin = context;
    pc_photometric_evaluate(mannequin->objective.photometric, &mannequin->view.camera,
                            &mannequin->equations, 0, 1);
}

int main(void)
{
    struct mannequin mannequin;
    mannequin_make(&mannequin);
    bench_kernel("pose: splats", splat, &mannequin);
    bench_kernel("pose: photometric", photometric, &mannequin);
    mannequin_free(&mannequin);
}
