/* pc-stereo: a surface for each frame, and depth maps, from pairs of cameras. */
#include "base/memory.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/image/depth_file.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "methods/stereo/stereo.h"
#include "tracking/source.h"

static void save_depths(const struct pc_stereo *stereo, const char *pattern, int frame,
                        struct pc_error *err)
{
    float *depths = NULL;
    for (int c = 0; c < stereo->cameras->count && !pc_failed(err); c++) {
        const struct pc_camera *camera = &stereo->cameras->items[c];
        if (stereo->maps[c].width == 0)
            continue;
        pc_depth_picture(&stereo->maps[c], camera,
                         PC_RESERVE(depths, (size_t)camera->width * (size_t)camera->height));
        pc_save_depths(pattern, frame, camera, depths, err);
    }
    free(depths);
}

int main(int argc, char **argv)
{
    struct pc_stereo_params params = {.level = -1};
    struct pc_source_paths paths = {0};
    const char *depth = NULL, *fill = NULL, *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    const struct pc_option options[] = {
        PC_PICTURE_OPTIONS(&paths),
        PC_TEXT("masks", &paths.masks, "PATH", "a stream of masks: only the subject is matched"),
        PC_FLAG("isolate", &params.isolates,
                "keep the background out of the windows at their outlines too"),
        PC_TEXT("fill", &fill, "PATH",
                "rougher surfaces, such as hulls, to stand in where nothing matches"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_INT("level", &params.level, -1, 3,
               "a depth for every 2^N pixels each way; -1 goes by the pictures' size"),
        PC_LENGTH("near", &params.near, "the least depth; 0 goes by each pair"),
        PC_LENGTH("far", &params.far, "the greatest depth; 0 goes by each pair"),
        PC_LENGTH("voxel", &params.voxel, "side of the surface's voxels; 0 is four depths"),
        PC_TEXT("depth", &depth, "PATTERN", "also write float TIFFs, such as 'depth/%s/%06d.tif'"),
        PC_OUTPUT(&output, "a surface for each frame"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-stereo",
                                 .summary = "match pairs of cameras into a surface for each frame",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (params.far > 0 && params.far <= params.near)
        pc_fail_usage(&err, "--far must be beyond --near");
    if (params.isolates && !paths.masks)
        pc_fail_usage(&err, "--isolate needs --masks");

    struct pc_source source = {0};
    struct pc_stereo stereo = {0};
    if (!pc_failed(&err) && pc_source_open(&source, &paths, frames, &err) &&
        !pc_stereo_init(&stereo, &source.cameras, params, &err)) {
        char *calibration = pc_calibration_path(paths.take, paths.cameras);
        pc_fail_at(&err, "%s", calibration);
        free(calibration);
    }
    struct pc_mesh_stream *rough_meshes = fill ? pc_mesh_stream_open(fill, frames, &err) : NULL;
    struct pc_writer *out = pc_writer_open(output, &err);
    struct pc_mesh surface = {0}, rough = {0};
    struct pc_progress progress = pc_progress_start(command.name, frames);
    while (!pc_failed(&err) && pc_source_read(&source, &err)) {
        pc_stereo_scan(&stereo, &source.pictures, source.masks, &surface);
        if (rough_meshes && pc_read_mesh_at(rough_meshes, surface.frame, &rough, &err))
            pc_stereo_fill(&stereo, &rough, &surface);
        if (depth)
            save_depths(&stereo, depth, surface.frame, &err);
        if (pc_write_mesh(out, &surface, &err))
            pc_progress_step(&progress);
    }
    pc_progress_finish(&progress);

    pc_writer_finish(out, &err);
    pc_mesh_stream_close(rough_meshes);
    pc_mesh_free(&rough);
    pc_mesh_free(&surface);
    pc_stereo_free(&stereo);
    pc_source_close(&source);
    return pc_report(command.name, &err);
}
