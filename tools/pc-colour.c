/* pc-colour: colour the vertices of meshes from the pictures. */
#include "base/memory.h"
#include "base/options.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/take/footage.h"
#include "methods/refine/vertex_colours.h"
#include "render/blend.h"
#include "render/gains.h"

int main(int argc, char **argv)
{
    const char *take = NULL, *cameras_path = NULL, *stream = NULL, *only = NULL;
    const char *input = "-", *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    enum pc_method method = PC_METHOD_DEFAULT;
    float sigma = NAN;
    const struct pc_option options[] = {
        PC_TEXT("take", &take, "FOLDER", "the take, for its calibration and pictures"),
        PC_TEXT("cameras", &cameras_path, "FILE", "the calibration, in place of the take's"),
        PC_TEXT("pictures", &stream, "PATH", "a stream of pictures, in place of the take's"),
        PC_ONLY(&only),
        PC_INPUT(&input, "the meshes"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_METHOD(&method),
        PC_LENGTH("sigma", &sigma, "the radius to average over; by default the method's"),
        PC_OUTPUT(&output, "the meshes with vertex colours"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-colour",
                                 .summary = "colour the vertices of meshes from the pictures",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (isnan(sigma) && method == PC_METHOD_PAPER)
        sigma = PC_PAPER_SIGMA;

    struct pc_cameras cameras = {0};
    struct pc_footage *footage =
        pc_read_take_calibration(take, cameras_path, only, &cameras, &err)
            ? pc_footage_open_either(take, stream, PC_FOOTAGE_PICTURES, &cameras, frames, &err)
            : NULL;
    struct pc_mesh_stream *in = footage ? pc_mesh_stream_open(input, frames, &err) : NULL;
    struct pc_writer *out = in ? pc_writer_open(output, &err) : NULL;
    struct pc_vertex_visibility *visibilities = PC_NEW(struct pc_vertex_visibility, cameras.count);
    struct pc_colourer colourer = {0};
    struct pc_blender blender = {.radius = isnan(sigma) ? 0 : sigma};
    struct pc_image_set pictures = {0};
    struct pc_mesh mesh = {0};
    struct pc_progress progress = pc_progress_start(command.name, frames);
    while (out && pc_read_mesh(in, &mesh, &err) &&
           pc_footage_read_at(footage, mesh.frame, &pictures, &err)) {
        bool had_normals = mesh.has_normals;
        pc_mesh_update_normals(&mesh);
        pc_visibilities_cull(visibilities, cameras.count, &mesh);
        if (method != PC_METHOD_PAPER)
            pc_visibilities_shrink(visibilities, &cameras, &mesh);
        if (!pc_find_visibilities(visibilities, &cameras, &mesh)) {
            pc_fail_unseen(&mesh, &err);
            pc_fail_at(&err, "%s: frame %d", pc_mesh_stream_name(in), mesh.frame);
            break;
        }
        if (method == PC_METHOD_PAPER) {
            pc_colour_vertices(&colourer, &mesh, &cameras, visibilities, &pictures, sigma);
        } else {
            pc_vec3 gains[PC_MAX_CAMERAS];
            pc_estimate_gains(&cameras, visibilities, mesh.vertex_count, &pictures, gains);
            pc_blend_vertices(&blender, &mesh, &cameras, visibilities, &pictures, NULL, gains);
        }
        mesh.has_normals = had_normals;
        if (!pc_write_mesh(out, &mesh, &err))
            break;
        pc_progress_step(&progress);
    }

    pc_progress_finish(&progress);
    pc_writer_finish(out, &err);
    pc_mesh_stream_close(in);
    pc_footage_close(footage);
    pc_visibilities_free(visibilities, cameras.count);
    pc_colourer_free(&colourer);
    pc_blender_free(&blender);
    pc_image_set_free(&pictures);
    pc_mesh_free(&mesh);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
