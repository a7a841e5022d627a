/* pc-render: draw meshes or a skeleton from the cameras or a new angle, alone or over footage. */
#include <string.h>

#include "base/options.h"
#include "base/progress.h"
#include "image/size.h"
#include "io/camera/calibration.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "io/take/subject_stream.h"
#include "io/video/picture_file.h"
#include "io/video/picture_sink.h"
#include "render/viewer.h"

enum over { OVER_NOTHING, OVER_PICTURES, OVER_MASKS };

struct request {
    const char *input, *output, *take, *cameras, *only, *pictures, *masks, *size, *up, *texture;
    const char *poses, *body;
    struct pc_span frames;
    enum over over;
    bool preview;
    float rate;
    struct pc_viewer_params view;
};

static const float PREVIEW_ANGLE = 35, USUAL_RATE = 25, MESH_OPACITY = 0.75F;

/* Fills in what was left unsaid about the view. */
static bool settle(struct request *ask, struct pc_error *err)
{
    struct pc_viewer_params *view = &ask->view;
    bool calibrated = ask->take || ask->cameras;
    bool turned = !isnan(view->follow.angle) || view->follow.orbit != 0;
    if (ask->pictures || ask->masks)
        ask->over = ask->pictures ? OVER_PICTURES : OVER_MASKS;
    if (ask->preview && ask->take && !ask->over)
        ask->over = pc_take_has(ask->take, PC_FOOTAGE_PICTURES) ? OVER_PICTURES
                    : pc_take_has(ask->take, PC_FOOTAGE_MASKS)  ? OVER_MASKS
                                                                : OVER_NOTHING;
    view->has_new_angle = ask->preview || turned || !calibrated;
    view->tiles = ask->preview || pc_is_video_name(ask->output) || pc_is_png_name(ask->output);
    view->shows_input = ask->preview;
    view->enlarges = ask->size != NULL;
    if (isnan(view->follow.angle))
        view->follow.angle = ask->preview ? PREVIEW_ANGLE : 0;
    if (!ask->size && (view->tiles || view->has_new_angle))
        ask->size = ask->preview ? "640x480" : "960x720";

    if (!ask->poses != !ask->body)
        return pc_fail_usage(err, "--poses and --body go together");
    if (ask->poses &&
        (ask->texture || view->look != PC_LOOK_SHADED || strcmp(ask->input, "-") != 0))
        return pc_fail_usage(err, "--poses takes the place of --input, --look and --texture");
    if (ask->poses)
        view->look = PC_LOOK_COLOURS;
    if (isnan(view->opacity))
        view->opacity = ask->poses ? 1 : MESH_OPACITY;
    if (ask->texture && view->look != PC_LOOK_SHADED)
        return pc_fail_usage(err, "give --texture or --look, not both");
    if (ask->texture)
        view->look = PC_LOOK_TEXTURE;
    if (ask->pictures && ask->masks)
        return pc_fail_usage(err, "give --pictures or --masks, not both");
    if (ask->over && (!calibrated || (turned && !ask->preview)))
        return pc_fail_usage(err, "drawing over footage needs --take or --cameras, and no --angle");
    if (ask->over && view->look == PC_LOOK_MASK)
        return pc_fail_usage(err, "--look mask cannot be drawn over footage");
    if (ask->only && !calibrated)
        return pc_fail_usage(err, "--only needs --take or --cameras");
    if (ask->up && !pc_parse_axis(ask->up, &view->follow.up))
        return pc_fail_usage(err, "--up wants an axis such as +y or -z, not '%s'", ask->up);
    return !ask->size || pc_parse_size(ask->size, &view->width, &view->height, err);
}

static bool read_cameras(struct request *ask, struct pc_cameras *cameras, struct pc_error *err)
{
    if (!ask->take && !ask->cameras)
        return true;
    if (!pc_read_take_calibration(ask->take, ask->cameras, NULL, cameras, err))
        return false;
    if (!ask->up)
        ask->view.follow.up = pc_stage_up(cameras);
    return pc_cameras_select(cameras, ask->only, err) ||
           pc_fail_at(err, "%s", ask->cameras ? ask->cameras : ask->take);
}

/* Leaves in the rig the cameras that get a panel. */
static void choose_cameras(struct request *ask, const struct pc_mesh *mesh,
                           struct pc_cameras *cameras)
{
    if (ask->preview)
        cameras->items[0] = cameras->items[pc_best_camera(cameras, mesh)];
    ask->view.follow.front = pc_scale(cameras->items[0].camera_from_world.z, -1);
    if (isnan(ask->rate) && ask->take && pc_is_video_name(ask->output))
        ask->rate = (float)pc_take_rate(ask->take, cameras);
    if (ask->view.has_new_angle)
        cameras->count = ask->preview;
}

static void render(struct request *ask, const char *tool, struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    struct pc_cameras cameras = {0};
    struct pc_image_set behind = {0};
    struct pc_footage *footage = NULL;
    struct pc_image texture = {0};
    ask->view.texture = &texture;
    const pc_vec3 *up = &ask->view.follow.up;
    struct pc_subject_stream *in =
        pc_subject_stream_open(ask->poses ? ask->poses : ask->input, ask->body, ask->frames, err);
    if (in && read_cameras(ask, &cameras, err) && pc_read_subject(in, *up, &mesh, err) &&
        cameras.count)
        choose_cameras(ask, &mesh, &cameras);
    if (!pc_failed(err) && ask->over)
        footage =
            pc_footage_open_either(ask->take, ask->pictures ? ask->pictures : ask->masks,
                                   ask->over == OVER_MASKS ? PC_FOOTAGE_MASKS : PC_FOOTAGE_PICTURES,
                                   &cameras, ask->frames, err);
    float rate = ask->rate > 0 ? ask->rate : USUAL_RATE;
    struct pc_picture_sink *out =
        pc_failed(err) ? NULL : pc_picture_sink_open(ask->output, rate, err);
    struct pc_viewer *viewer = out ? pc_viewer_new(&ask->view, &cameras) : NULL;

    struct pc_progress progress = pc_progress_start(tool, ask->frames);
    while (out && (!ask->texture || pc_load_picture_at(ask->texture, mesh.frame, &texture, err)) &&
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
    ask->view.texture = NULL;
    pc_image_set_free(&behind);
    pc_cameras_free(&cameras);
    pc_mesh_free(&mesh);
}

int main(int argc, char **argv)
{
    struct request ask = {"-", "-", .frames = PC_ALL_FRAMES, .rate = NAN,
                          .view = {.opacity = NAN, .checker_size = NAN}};
    struct pc_follow_camera *follow = &ask.view.follow;
    *follow = (struct pc_follow_camera){{0, 1, 0}, {0, 0, 1}, .angle = NAN, .elevation = 12};
    const struct pc_option options[] = {
        PC_INPUT(&ask.input, "the meshes"),
        PC_TEXT("poses", &ask.poses, "PATH", "draw the skeleton of these poses or this joints.tsv"),
        PC_TEXT("body", &ask.body, "FILE", "the body that they belong to"),
        PC_FRAMES("frames", &ask.frames, "only these frames"),
        PC_TEXT("take", &ask.take, "FOLDER", "the take, for its cameras and footage"),
        PC_TEXT("cameras", &ask.cameras, "FILE", "a calibration, in place of the take's"),
        PC_ONLY(&ask.only),
        PC_CHOICE("look", &ask.view.look, "shaded|colours|checker|mask", "of the surface"),
        PC_TEXT("texture", &ask.texture, "PATH", "paint it with this picture, or a folder's"),
        PC_LENGTH("checker", &ask.view.checker_size, "the side of a square; else by the subject"),
        PC_CHOICE("over", &ask.over, "nothing|pictures|masks", "the take's footage to draw over"),
        PC_TEXT("pictures", &ask.pictures, "PATH", "draw over this stream of pictures"),
        PC_TEXT("masks", &ask.masks, "PATH", "draw over this stream of masks"),
        PC_NUMBER("opacity", &ask.view.opacity, 0, 1,
                  "over footage; else 0.75, or 1 for a skeleton"),
        PC_NUMBER("angle", &follow->angle, -360, 360, "look from this many degrees round"),
        PC_NUMBER("elevation", &follow->elevation, -89, 89, "and this many degrees above"),
        PC_NUMBER("orbit", &follow->orbit, -360, 360, "and go round this many degrees a frame"),
        PC_TEXT("up", &ask.up, "AXIS", "such as +z; else found from the cameras, or +y"),
        PC_FLAG("preview", &ask.preview,
                "one camera's footage, the same with the result over it, and a new angle"),
        PC_TEXT("size", &ask.size, "WxH", "fit each view into this many pixels"),
        PC_NUMBER("fps", &ask.rate, 0.01, 1e4, "a video's frames a second; else the take's, or 25"),
        PC_OUTPUT(&ask.output, "an .mp4, a .png, the pages of a .tif, or Netpbm pictures"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-render",
                                 .summary = "draw meshes or a skeleton as pictures or a video",
                                 .options = options};
    struct pc_error err = {0};
    if (pc_parse_options(argc, argv, &command, &err) && settle(&ask, &err))
        render(&ask, command.name, &err);
    return pc_report(command.name, &err);
}
