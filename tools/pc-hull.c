/* pc-hull: carve each frame's silhouettes into a closed surface. */
#include "base/options.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/camera/faults_file.h"
#include "io/camera/paths_file.h"
#include "io/image/image_stream.h"
#include "io/mesh/ply.h"
#include "methods/hull/hull.h"

int main(int argc, char **argv)
{
    struct pc_hull_params params = pc_hull_defaults();
    const char *cameras_path = NULL, *paths = NULL, *faults = NULL, *only = NULL, *input = "-",
               *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    bool is_coarse = false;
    int origin = -1;
    const struct pc_option options[] = {
        PC_REQUIRED("cameras", &cameras_path, "FILE", "the calibration"),
        PC_PATHS_OPTION(&paths),
        PC_FAULTS_OPTION(&faults),
        PC_ONLY(&only),
        PC_INPUT(&input, "masks"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_LENGTH("voxel", &params.voxel, "side of a voxel; 0 takes it from the cameras"),
        PC_FLAG("coarse", &is_coarse,
                "voxels half as large again, where that is enough for pc-track"),
        PC_INT("origin", &origin, -1, PC_MAX_FRAME,
               "a frame that --coarse leaves fine, for a template; -1 is none"),
        PC_INT("tolerance", &params.tolerance, -1, 3,
               "masks that may be wrong at a point; -1 is one in ten"),
        PC_INT("min-views", &params.min_views, 0, PC_MAX_CAMERAS,
               "masks that must show a point; 0 is a quarter, or three"),
        PC_OUTPUT(&output, "a surface for each frame"),
        PC_END,
    };
    struct pc_command command = {
        .name = "pc-hull", .summary = "carve silhouettes into closed surfaces", .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras;
    struct pc_image_set masks = {0};
    struct pc_mesh mesh = {0};
    struct pc_hull *hull = NULL;
    if (pc_read_calibration(cameras_path, only, &cameras, &err) &&
        pc_read_paths(NULL, paths, frames, &cameras, &err) &&
        pc_read_gaps(NULL, faults, &cameras, &err) && !(hull = pc_hull_new(&cameras, params, &err)))
        pc_fail_at(&err, "%s", cameras_path);
    struct pc_writer *out = pc_writer_open(output, &err);
    struct pc_image_stream *in = pc_image_stream_open(input, PC_AS_MASKS, frames, &err);
    struct pc_progress progress = pc_progress_start(command.name, frames);
    while (pc_read_views(in, &cameras, &masks, &err)) {
        if (paths) { /* a hull is prepared for where the cameras are */
            pc_cameras_move(&cameras, masks.frame);
            pc_hull_free(hull);
            hull = pc_hull_new(&cameras, params, &err);
        }
        pc_cameras_use(&cameras, masks.frame);
        bool is_fine = !is_coarse || masks.frame == origin;
        if (!hull || !(is_fine ? pc_hull_carve : pc_hull_carve_coarsely)(hull, &masks, &mesh, &err))
            pc_fail_at(&err, "%s: frame %d", pc_image_stream_name(in), masks.frame);
        else if (pc_write_mesh(out, &mesh, &err))
            pc_progress_step(&progress);
    }

    pc_progress_finish(&progress);
    pc_writer_finish(out, &err);
    pc_image_stream_close(in);
    pc_hull_free(hull);
    pc_mesh_free(&mesh);
    pc_image_set_free(&masks);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
