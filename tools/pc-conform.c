/* pc-conform: bring a reference mesh onto a scan, and make it dense enough to track. */
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/landmarks_file.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/obj.h"
#include "io/mesh/ply.h"
#include "mesh/subdivide.h"
#include "methods/conform/conform.h"

struct request {
    const char *cameras, *only, *template, *scans, *clicks, *landmarks, *output;
    int frame;
};

static bool read_landmarks(const struct request *ask, const struct pc_mesh *mesh,
                           struct pc_registration *job, struct pc_error *err)
{
    struct pc_cameras whole = {0};
    struct pc_clicks clicks = {0};
    if (pc_read_calibration(ask->cameras, NULL, &whole, err) &&
        pc_read_clicks(ask->clicks, &whole, job->scan->cameras, &clicks, err) && ask->scans)
        pc_check_clicks_frame(&clicks, ask->clicks, ask->frame, err);
    int *vertices = PC_NEW(int, clicks.count);
    if (!pc_failed(err) &&
        pc_read_landmarks(ask->landmarks, ask->clicks, &clicks, mesh->vertex_count, vertices,
                          err) &&
        !(pc_locate_vertex_landmarks(&job->landmarks, &clicks, vertices, job->scan, err) &&
          pc_fit_vertex_landmarks(&job->landmarks, mesh, &job->placement, err)))
        pc_fail_at(err, "%s", ask->clicks);
    PC_FREE(vertices, clicks.items);
    pc_cameras_free(&whole);
    return !pc_failed(err);
}

static void conform(const struct request *ask, struct pc_registration *job, struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    if (pc_load_mesh(ask->template, &mesh, err) &&
        (!ask->clicks || read_landmarks(ask, &mesh, job, err)) &&
        !pc_register_template(&mesh, job, err))
        pc_fail_at(err, "%s", ask->template);
    mesh.frame = ask->frame;
    struct pc_writer *out = pc_writer_open(ask->output, err);
    if (out)
        (pc_ends_with(ask->output, ".obj") ? pc_write_obj : pc_write_mesh)(out, &mesh, err);
    pc_writer_finish(out, err);
    pc_mesh_free(&mesh);
}

int main(int argc, char **argv)
{
    struct request ask = {.output = "-"};
    struct pc_scan_view scan = {0};
    struct pc_registration job = {&scan, .subdivisions = -1};
    const struct pc_option options[] = {
        PC_REQUIRED("cameras", &ask.cameras, "FILE", "the calibration"),
        PC_ONLY(&ask.only),
        PC_REQUIRED("template", &ask.template, "FILE", "the reference mesh"),
        PC_TEXT("scans", &ask.scans, "PATH", "meshes or points with normals"),
        PC_INT("frame", &ask.frame, 0, PC_MAX_FRAME, "the one whose scan is used"),
        PC_TEXT("clicks", &ask.clicks, "FILE",
                "landmarks in that frame's pictures, for a mesh in another pose or scale"),
        PC_TEXT("landmarks", &ask.landmarks, "FILE",
                "their vertices, unless the clicks are named by number"),
        PC_INT("subdivide", &job.subdivisions, -1, PC_MAX_SUBDIVISIONS,
               "times to split each face; -1 goes by the cameras"),
        PC_OUTPUT(&ask.output, "the template; a name that ends in .obj keeps the quads"),
        PC_END,
    };
    struct pc_command command = {
        .name = "pc-conform",
        .summary = "bring a reference mesh onto a scan, and make it dense enough to track",
        .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras = {0};
    struct pc_mesh_stream *scans = NULL;
    if (pc_read_calibration(ask.cameras, ask.only, &cameras, &err) && ask.scans)
        scans = pc_mesh_stream_open(ask.scans, (struct pc_span){ask.frame, ask.frame}, &err);
    const struct pc_mesh *surface = scans ? pc_find_mesh_at(scans, ask.frame, &err) : NULL;
    if (!pc_failed(&err)) {
        pc_scan_view_rasterise(&scan, &cameras, surface);
        conform(&ask, &job, &err);
    }

    pc_vertex_landmarks_free(&job.landmarks);
    pc_scan_view_free(&scan);
    pc_mesh_stream_close(scans);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
