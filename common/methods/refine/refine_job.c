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

/* The coarse meshes. If the cameras have lags, the next is read ahead, for the vertices' motion. */
struct coarse_meshes {
    struct pc_mesh_stream *stream;
    struct pc_clock clock;
    struct pc_mesh before, now, after;
    bool has_lags, has_after;
    struct pc_vertex_shifts shifts;
};

static bool open_clock(struct coarse_meshes *meshes, const struct pc_refine_job *job,
                       const struct pc_cameras *cameras, struct pc_error *err)
{
    const struct pc_source_paths *paths = &job->paths;
    if (job->params.method == PC_METHOD_DEFAULT &&
        pc_open_clock(paths, cameras, &meshes->clock, err))
        meshes->has_lags = pc_clock_has_lags(&meshes->clock);
    return !pc_failed(err);
}

static bool look_ahead(struct coarse_meshes *meshes, const struct pc_cameras *cameras,
                       struct pc_error *err)
{
    if (!meshes->has_lags)
        return true;
    meshes->has_after = pc_read_mesh(meshes->stream, &meshes->after, err);
    pc_find_vertex_shifts(&meshes->shifts, &meshes->clock, cameras, &meshes->before, &meshes->now,
                          meshes->has_after ? &meshes->after : &meshes->now);
    return !pc_failed(err);
}

static bool advance(struct coarse_meshes *meshes, struct pc_error *err)
{
    if (!meshes->has_lags)
        return pc_read_mesh(meshes->stream, &meshes->now, err);
    struct pc_mesh spent = meshes->before;
    meshes->before = meshes->now;
    meshes->now = meshes->after;
    meshes->after = spent;
    return meshes->has_after;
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
    if (params.method == PC_METHOD_DEFAULT)
        pc_footage_defer_conversion(footage);
    pc_footage_watch(footage, paths->watches);
    if (footage && paths->masks)
        mask_footage =
            pc_footage_open_either(NULL, paths->masks, PC_FOOTAGE_MASKS, &cameras, context, err);
    struct pc_mesh_stream *in =
        pc_failed(err) ? NULL : pc_mesh_stream_open(job->input, context, err);
    struct pc_writer *out = in ? pc_writer_open(job->output, err) : NULL;
    struct pc_refiner *refiner = out ? pc_refiner_new(&cameras, &params) : NULL;

    struct pc_image_set pictures = {0}, masks = {0};
    struct coarse_meshes meshes = {.stream = in};
    struct pc_mesh *coarse = &meshes.now;
    struct pc_progress progress = pc_progress_start(tool, job->frames);
    bool open_ended = pc_span_is_open(context);
    bool more = out && open_clock(&meshes, job, &cameras, err) &&
                (open_ended ? pc_read_mesh(in, coarse, err)
                            : pc_read_mesh_at(in, context.first, coarse, err));
    while (more && pc_footage_read_at(footage, coarse->frame, &pictures, err) &&
           (!mask_footage || pc_footage_read_at(mask_footage, coarse->frame, &masks, err)))
        more = look_ahead(&meshes, &cameras, err) &&
               pc_refiner_add(refiner, coarse, pc_mesh_stream_name(in), &pictures,
                              mask_footage ? &masks : NULL, &meshes.shifts, err) &&
               write_ready(refiner, false, job->frames, out, &progress, err) &&
               advance(&meshes, err);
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
    pc_mesh_free(&meshes.before);
    pc_mesh_free(&meshes.now);
    pc_mesh_free(&meshes.after);
    pc_clock_free(&meshes.clock);
    free(meshes.shifts.items);
    pc_cameras_free(&cameras);
    return !pc_failed(err);
}
