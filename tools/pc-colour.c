/* pc-colour: colour the vertices of meshes from the pictures. */
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "methods/refine/vertex_colours.h"
#include "tracking/source.h"

int main(int argc, char **argv)
{
    struct pc_source_paths paths = {0};
    const char *input = "-", *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    struct pc_colourer colourer = {.radius = NAN};
    const struct pc_option options[] = {
        PC_PICTURE_OPTIONS(&paths),
        PC_INPUT(&input, "the meshes"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_METHOD(&colourer.method),
        PC_LENGTH("sigma", &colourer.radius, "the radius to average over; by default the method's"),
        PC_OUTPUT(&output, "the meshes with vertex colours"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-colour",
                                 .summary = "colour the vertices of meshes from the pictures",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras = {0};
    pc_read_take_calibration(paths.take, paths.cameras, paths.only, &cameras, &err);
    pc_read_paths(paths.take, paths.camera_paths, frames, &cameras, &err);
    struct pc_footage *footage = pc_footage_open_either(
        paths.take, paths.pictures, PC_FOOTAGE_PICTURES, &cameras, frames, &err);
    if (colourer.method == PC_METHOD_DEFAULT)
        pc_footage_defer_conversion(footage);
    struct pc_mesh_stream *in = pc_mesh_stream_open(input, frames, &err);
    struct pc_writer *out = pc_writer_open(output, &err);
    struct pc_image_set pictures = {0};
    struct pc_mesh mesh = {0};
    struct pc_progress progress = pc_progress_start(command.name, frames);
    while (pc_read_mesh(in, &mesh, &err) &&
           pc_footage_read_at(footage, mesh.frame, &pictures, &err)) {
        bool had_normals = mesh.has_normals;
        pc_mesh_update_normals(&mesh);
        pc_cameras_use(&cameras, mesh.frame);
        if (!pc_colour_vertices(&colourer, &mesh, &cameras, &pictures)) {
            pc_fail_unseen(&mesh, &err);
            pc_fail_at(&err, "%s: frame %d", pc_mesh_stream_name(in), mesh.frame);
        }
        mesh.has_normals = had_normals;
        if (pc_write_mesh(out, &mesh, &err))
            pc_progress_step(&progress);
    }

    pc_progress_finish(&progress);
    pc_writer_finish(out, &err);
    pc_mesh_stream_close(in);
    pc_footage_close(footage);
    pc_colourer_free(&colourer);
    pc_image_set_free(&pictures);
    pc_mesh_free(&mesh);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
