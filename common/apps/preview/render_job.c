#include "apps/preview/render_job.h"

#include <string.h>

#include "base/progress.h"
#include "image/size.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "io/take/subject_stream.h"
#include "io/video/picture_file.h"
#include "io/video/picture_sink.h"

static const float PREVIEW_ANGLE = 35, DEFAULT_RATE = 25, MESH_OPACITY = 0.75F;

/* Fills in the defaults that depend on other options, and refuses those that do not go together. */
static bool resolve_options(struct pc_render_job *job, struct pc_error *err)
{
    struct pc_viewer_params *view = &job->view;
    bool calibrated = job->take || job->cameras;
    bool turned = !isnan(view->follow.angle) || view->follow.orbit != 0;
    if (job->pictures || job->masks)
        job->over = job->pictures ? PC_OVER_PICTURES : PC_OVER_MASKS;
    if (job->preview && job->take && !job->over)
        job->over = pc_take_has(job->take, PC_FOOTAGE_PICTURES) ? PC_OVER_PICTURES
                    : pc_take_has(job->take, PC_FOOTAGE_MASKS)  ? PC_OVER_MASKS
                                                                : PC_OVER_NOTHING;
    view->has_new_angle = job->preview || turned || !calibrated;
    view->tiles = job->preview || pc_is_video_name(job->output) || pc_is_png_name(job->output);
    view->shows_input = job->preview;
    view->enlarges = job->size != NULL;
    if (isnan(view->follow.angle))
        view->follow.angle = job->preview ? PREVIEW_ANGLE : 0;
    if (!job->size && (view->tiles || view->has_new_angle))
        job->size = job->preview ? "640x480" : "960x720";

    if (!job->poses != !job->body)
        return pc_fail_usage(err, "--poses and --body go together");
    if (job->poses &&
        (job->texture || view->look != PC_LOOK_SHADED || strcmp(job->input, "-") != 0))
        return pc_fail_usage(err, "--poses takes the place of --input, --look and --texture");
    if (job->poses)
        view->look = PC_LOOK_COLOURS;
    if (isnan(view->opacity))
        view->opacity = job->poses ? 1 : MESH_OPACITY;
    if (job->texture && view->look != PC_LOOK_SHADED)
        return pc_fail_usage(err, "give --texture or --look, not both");
    if (job->texture)
        view->look = PC_LOOK_TEXTURE;
    if (job->pictures && job->masks)
        return pc_fail_usage(err, "give --pictures or --masks, not both");
    if (job->over && (!calibrated || (turned && !job->preview)))
        return pc_fail_usage(err, "drawing over footage needs --take or --cameras, and no --angle");
    if (job->over && view->look == PC_LOOK_MASK)
        return pc_fail_usage(err, "--look mask cannot be drawn over footage");
    if (job->only && !calibrated)
        return pc_fail_usage(err, "--only needs --take or --cameras");
    if (job->up && !pc_parse_axis(job->up, &view->follow.up))
        return pc_fail_usage(err, "--up wants an axis such as +y or -z, not '%s'", job->up);
    return !job->size || pc_parse_size(job->size, &view->width, &view->height, err);
}

static bool read_cameras(struct pc_render_job *job, struct pc_cameras *cameras,
                         struct pc_error *err)
{
    if (!job->take && !job->cameras)
        return true;
    if (!pc_read_take_calibration(job->take, job->cameras, NULL, cameras, err))
        return false;
    if (!job->up)
        job->view.follow.up = pc_stage_up(cameras);
    if (!pc_cameras_select(cameras, job->only, err))
        return pc_fail_at(err, "%s", job->cameras ? job->cameras : job->take);
    return pc_read_paths(job->take, job->paths, job->frames, cameras, err);
}

/* Keeps only the cameras that get a panel. */
static void choose_cameras(struct pc_render_job *job, const struct pc_mesh *mesh,
                           struct pc_cameras *cameras)
{
    pc_cameras_move(cameras, mesh->frame);
    if (job->preview)
        cameras->items[0] = cameras->items[pc_best_camera(cameras, mesh)];
    job->view.follow.front = pc_scale(cameras->items[0].camera_from_world.z, -1);
    if (isnan(job->rate) && job->take && pc_is_video_name(job->output))
        job->rate = (float)pc_take_rate(job->take, cameras);
    if (job->view.has_new_angle)
        cameras->count = job->preview;
}

bool pc_run_render_job(struct pc_render_job *job, const char *tool, struct pc_error *err)
{
    if (!resolve_options(job, err))
        return false;
    struct pc_mesh mesh = {0};
    struct pc_cameras cameras = {0};
    struct pc_image_set behind = {0};
    struct pc_footage *footage = NULL;
    struct pc_image texture = {0};
    job->view.texture = &texture;
    const pc_vec3 *up = &job->view.follow.up;
    struct pc_subject_stream *in =
        pc_subject_stream_open(job->poses ? job->poses : job->input, job->body, job->frames, err);
    if (in && read_cameras(job, &cameras, err) && pc_read_subject(in, *up, &mesh, err) &&
        cameras.count)
        choose_cameras(job, &mesh, &cameras);
    if (job->over)
        footage = pc_footage_open_either(job->take, job->pictures ? job->pictures : job->masks,
                                         job->over == PC_OVER_MASKS ? PC_FOOTAGE_MASKS
                                                                    : PC_FOOTAGE_PICTURES,
                                         &cameras, job->frames, err);
    pc_footage_defer_conversion(footage);
    float rate = job->rate > 0 ? job->rate : DEFAULT_RATE;
    struct pc_picture_sink *out = pc_picture_sink_open(job->output, rate, err);
    if (job->preview)
        pc_picture_sink_allow_loss(out);
    struct pc_viewer *viewer = out ? pc_viewer_new(&job->view, &cameras) : NULL;

    struct pc_progress progress = pc_progress_start(tool, job->frames);
    while (out && (!job->texture || pc_load_picture_at(job->texture, mesh.frame, &texture, err)) &&
           (!footage || pc_footage_read_at(footage, mesh.frame, &behind, err))) {
        const struct pc_image_set *drawn =
            pc_viewer_draw(viewer, &mesh, footage ? &behind : NULL, err);
        if (!drawn)
            pc_fail_at(err, "%s: frame %d", pc_subject_stream_name(in), mesh.frame);
        for (int p = 0; drawn && p < drawn->count && !pc_failed(err); p++)
            pc_write_picture(out, &drawn->images[p], err);
        pc_progress_step(&progress);
        if (pc_failed(err) || !pc_read_subject(in, *up, &mesh, err))
            break;
    }

    pc_progress_finish(&progress);
    pc_picture_sink_finish(out, err);
    pc_viewer_free(viewer);
    pc_footage_close(footage);
    pc_subject_stream_close(in);
    pc_image_free(&texture);
    job->view.texture = NULL;
    pc_image_set_free(&behind);
    pc_cameras_free(&cameras);
    pc_mesh_free(&mesh);
    return !pc_failed(err);
}
