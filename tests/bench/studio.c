/* A frame of each studio stage, on a subject of an adult's area before eight 1600 x 1200 cameras.
 */
#include "../unit/ball.h"
#include "bench.h"
#include "methods/fit/fit.h"
#include "methods/hull/hull.h"
#include "methods/track/icp.h"

struct studio {
    struct pc_mesh subject, hull_mesh, result;
    struct pc_image_set masks;
    struct pc_hull *hull;
    struct pc_tracker *tracker;
    struct pc_fitter *fitter;
    struct pc_error err;
};

static void carve(void *context)
{
    struct studio *studio = context;
    pc_hull_carve(studio->hull, &studio->masks, &studio->hull_mesh, &studio->err);
}

static void track(void *context)
{
    struct studio *studio = context;
    struct pc_frame frame = {.interval = 0.04F, .scan = &studio->hull_mesh, .scan_name = "hull"};
    struct pc_estimate estimate;
    pc_mesh_copy(&studio->result, &studio->subject);
    if (pc_tracker_step(studio->tracker, &frame, &estimate, &studio->err))
        PC_COPY(studio->result.positions, estimate.positions, studio->result.vertex_count);
}

static void fit(void *context)
{
    struct studio *studio = context;
    pc_fitter_add(studio->fitter, &studio->result, &studio->masks, &studio->err);
    pc_fitter_take(studio->fitter, true);
}

int main(void)
{
    struct studio studio = {.subject = make_ellipsoid((pc_vec3){0.2F, 0.9F, 0.25F}, 105)};
    struct pc_cameras cameras = make_ring(8, 1600, 1200);
    film_masks(&cameras, &studio.subject, &studio.masks);
    studio.hull = pc_hull_new(&cameras, pc_hull_defaults(), &studio.err);
    studio.tracker = pc_icp_tracker_new(&studio.subject, "subject",
                                        pc_icp_defaults(PC_METHOD_DEFAULT), &studio.err);
    studio.fitter = pc_fitter_new(&cameras, pc_fit_defaults());
    bench_kernel("hull, a frame", carve, &studio);
    bench_kernel("track, a frame", track, &studio);
    bench_kernel("fit, a frame", fit, &studio);

    pc_fitter_free(studio.fitter);
    pc_tracker_free(studio.tracker);
    pc_hull_free(studio.hull);
    pc_mesh_free(&studio.subject);
    pc_mesh_free(&studio.hull_mesh);
    pc_mesh_free(&studio.result);
    pc_image_set_free(&studio.masks);
    pc_cameras_free(&cameras);
    return pc_report("bench", &studio.err);
}
