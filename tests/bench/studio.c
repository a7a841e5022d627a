/* A frame of each studio stage, on a subject of an adult's area before eight 1600 x 1200 cameras.
 */
#include "../unit/ball.h"
#include "bench.h"
#include "methods/fit/fit.h"
#include "methods/hull/hull.h"
#include "methods/track/icp.h"

int main(void)
{
    struct pc_mesh subject = make_ellipsoid((pc_vec3){0.2F, 0.9F, 0.25F}, 105), carved = {0},
                   result = {0};
    struct pc_cameras cameras = make_ring(8, 1600, 1200);
    struct pc_image_set masks = film_masks(&cameras, &subject);
    struct pc_error err = {0};
    struct bench bench = {0};

    struct pc_hull *hull = pc_hull_new(&cameras, pc_hull_defaults(), &err);
    while (bench_row(&bench, "hull, a frame"))
        pc_hull_carve(hull, &masks, &carved, &err);

    struct pc_tracker *tracker =
        pc_icp_tracker_new(&subject, "subject", pc_icp_defaults(PC_METHOD_DEFAULT), &err);
    struct pc_frame frame = {.interval = 0.04F, .scan = &carved, .scan_name = "hull"};
    struct pc_estimate estimate;
    pc_mesh_copy(&result, &subject);
    while (bench_row(&bench, "track, a frame"))
        if (pc_tracker_step(tracker, &frame, &estimate, &err)) {
            PC_COPY(result.positions, estimate.positions, result.vertex_count);
            tracker->finish(tracker, result.positions);
        }

    struct pc_fitter *fitter = pc_fitter_new(&cameras, pc_fit_defaults());
    while (bench_row(&bench, "fit, a frame")) {
        pc_fitter_add(fitter, &result, &masks, &err);
        pc_fitter_take(fitter, true);
    }
    return pc_report("bench", &err);
}
