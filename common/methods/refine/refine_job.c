#include "methods/refine/refine_job.h"

#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"

static bool write_ready(struct pc_refiner *refiner, bool ended, struct pc_span frames,
                        struct pc_writer *out, struct pc_progress *progress, struct pc_error *err)
{
    for (const struct pc_mesh *mesh; !pc_failed(err) && (mesh = pc_refiner_take(refiner, ended));)
        if (pc_span_holds(frames, mesh->frame) && pc_write_mesh(out, mesh, err))
            pc_progress_step(progress);
    return !pc_failed(err);
}

bool pc_run_refine_job(const struct pc_refine_job *job, const char *tool, struct pc_error *err)
{
    const struct pc_source_paths *paths = &job->paths;
    struct pc_span context = pc_span_around(job->context, job->frames);
    struct pc_refine_params params = job->params;
    params.is_continued = params.resume || context.first < job->frames.first;

    struct pc_cameras cameras = {0};
    struct pc_footage *footage = NULL, *mask_footage = NULL;
    if (pc_read_take_calibration(paths->take, paths->cameras, paths->only, &cameras, err) &&
        pc_read_paths(paths->take, paths->camera_paths, context, &cameras, err))
        footage = pc_footage_open_either(paths->take, paths->pictures, PC_FOOTAGE_PICTURES,
                                         &cameras, context, err);
    if (paths->watches)
        pc_footage_watch(footage);
    if (footage && paths->masks)
        mask_footage =
            pc_footage_open_either(NULL, paths->masks, PC_FOOTAGE_MASKS, &cameras, context, err);
    struct pc_mesh_stream *in =
        pc_failed(err) ? NULL : pc_mesh_stream_open(job->input, context, err);
    struct pc_writer *out = in ? pc_writer_open(job->output, err) : NULL;
    struct pc_refiner *refiner = out ? pc_refiner_new(&cameras, &params) : NULL;

    struct pc_image_set pictures = {0}, masks = {0};
    struct pc_mesh coarse = {0};
    struct pc_progress progress = pc_progress_start(tool, job->frames);
    bool open_ended = pc_span_is_open(context);
    bool more = out && (open_ended ? pc_read_mesh(in, &coarse, err)
                                   : pc_read_mesh_at(in, context.first, &coarse, err));
    while (more && pc_footage_read_at(footage, coarse.frame, &pictures, err) &&
           (!mask_footage || pc_footage_read_at(mask_footage, coarse.frame, &masks, err)))
        more = pc_refiner_add(refiner, &coarse, pc_mesh_stream_name(in), &pictures,
                              mask_footage ? &masks : NULL, err) &&
               write_ready(refiner, false, job->frames, out, &progress, err) &&
               pc_read_mesh(in, &coarse, err);
    if (!pc_failed(err) && open_ended && pc_footage_read(footage, &pictures, err))
        pc_fail(err, "%s: the meshes end before frame %d, but the pictures go on; see --frames",
                pc_mesh_stream_name(in), pictures.frame);
    if (write_ready(refiner, true, job->frames, out, &progress, err) && job->save)
        pc_write_refine_checkpoint(job->save, pc_refiner_checkpoint(refiner), err);

    pc_progress_finish(&progress);
    pc_writer_finish(out, err);
    pc_mesh_stream_close(in);
    pc_refiner_free(refiner);
    pc_footage_close(mask_footage);
    pc_footage_close(footage);
    pc_image_set_free(&pictures);
    pc_image_set_free(&masks);
    pc_mesh_free(&coarse);
    pc_cameras_free(&cameras);
    return !pc_failed(err);
}
