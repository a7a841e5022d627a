/* The pose's two kernels with their derivatives, for the built-in human in one camera. Cameras are
 * what threads share out, so these rows gain nothing from them. */
#include "../unit/mannequin.h"
#include "bench.h"

int main(void)
{
    struct mannequin mannequin;
    mannequin_make(&mannequin);
    struct pc_region_view *view = mannequin.objective.region.views;
    struct bench bench = {0};
    while (bench_row(&bench, "pose: splats"))
        pc_splat_discs(&view->splats, view->background.bins, view->background.inverse_likelihood);
    while (bench_row(&bench, "pose: photometric"))
        pc_photometric_evaluate(mannequin.objective.photometric, &mannequin.view.camera,
                                &mannequin.equations, 0, 1);
}
