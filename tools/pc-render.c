/* pc-render: draw meshes or a skeleton from the cameras or a new angle, alone or over footage. */
#include "apps/preview/render_job.h"
#include "base/options.h"
#include "io/camera/paths_file.h"

int main(int argc, char **argv)
{
    struct pc_render_job job = {"-", "-", .frames = PC_ALL_FRAMES, .rate = NAN,
                                .view = {.opacity = NAN, .checker_size = NAN}};
    struct pc_follow_camera *follow = &job.view.follow;
    *follow = (struct pc_follow_camera){{0, 1, 0}, {0, 0, 1}, .angle = NAN, .elevation = 12};
    const struct pc_option options[] = {
        PC_INPUT(&job.input, "the meshes"),
        PC_TEXT("poses", &job.poses, "PATH", "draw the skeleton of these poses or this joints.tsv"),
        PC_TEXT("body", &job.body, "FILE", "the body that they belong to"),
        PC_FRAMES("frames", &job.frames, "only these frames"),
        PC_TEXT("take", &job.take, "FOLDER", "the take, for its cameras and footage"),
        PC_TEXT("cameras", &job.cameras, "FILE", "a calibration, in place of the take's"),
        PC_PATHS_OPTION(&job.paths),
        PC_ONLY(&job.only),
        PC_CHOICE("look", &job.view.look, "shaded|colours|checker|mask", "of the surface"),
        PC_TEXT("texture", &job.texture, "PATH", "paint it with this picture, or a folder's"),
        PC_LENGTH("checker", &job.view.checker_size, "the side of a square; else by the subject"),
        PC_CHOICE("over", &job.over, "nothing|pictures|masks", "the take's footage to draw over"),
        PC_TEXT("pictures", &job.pictures, "PATH", "draw over this stream of pictures"),
        PC_TEXT("masks", &job.masks, "PATH", "draw over this stream of masks"),
        PC_NUMBER("opacity", &job.view.opacity, 0, 1,
                  "over footage; else 0.75, or 1 for a skeleton"),
        PC_NUMBER("angle", &follow->angle, -360, 360, "look from this many degrees round"),
        PC_NUMBER("elevation", &follow->elevation, -89, 89, "and this many degrees above"),
        PC_NUMBER("orbit", &follow->orbit, -360, 360, "and go round this many degrees a frame"),
        PC_TEXT("up", &job.up, "AXIS", "such as +z; else found from the cameras, or +y"),
        PC_FLAG("preview", &job.preview,
                "one camera's footage, the same with the result over it, and a new angle"),
        PC_TEXT("size", &job.size, "WxH", "fit each view into this many pixels"),
        PC_NUMBER("fps", &job.rate, 0.01, 1e4, "a video's frames a second; else the take's, or 25"),
        PC_OUTPUT(&job.output, "an .mp4, a .png, the pages of a .tif, or Netpbm pictures"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-render",
                                 .summary = "draw meshes or a skeleton as pictures or a video",
                                 .options = options};
    struct pc_error err = {0};
    if (pc_parse_options(argc, argv, &command, &err))
        pc_run_render_job(&job, command.name, &err);
    return pc_report(command.name, &err);
}
