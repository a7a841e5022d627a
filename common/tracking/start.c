#include "tracking/start.h"

#include "io/file/folder.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/pose_stream.h"

/* No performance stretches the whole of a surface so; scrambled vertices and other units do. */
static const float MOST_STRETCH = 1.6F;

static bool check_moved(const struct pc_mesh *template, const struct pc_mesh *mesh,
                        struct pc_error *err)
{
    if (mesh->vertex_count < template->vertex_count)
        return pc_fail(err,
                       "it has %d vertices, and the template %d: none may be merged or removed",
                       mesh->vertex_count, template->vertex_count);
    struct pc_mesh moved = *template;
    moved.positions = mesh->positions;
    float stretch = pc_mesh_mean_edge(&moved) / pc_mesh_mean_edge(template);
    return (stretch < MOST_STRETCH && stretch > 1 / MOST_STRETCH) ||
           pc_fail(err,
                   "it makes the template's edges %.3g times as long: it must keep the order of "
                   "the vertices, and be in metres",
                   (double)stretch);
}

bool pc_load_moved_template(const char *path, int frame, const struct pc_mesh *template,
                            struct pc_mesh *mesh, struct pc_error *err)
{
    bool is_folder = pc_is_folder(path);
    struct pc_mesh_stream *stream =
        pc_mesh_stream_open(path, (struct pc_span){is_folder ? frame : 0, PC_MAX_FRAME}, err);
    int count = 0;
    bool is_found = false;
    for (; stream && !is_found && pc_read_mesh(stream, mesh, err); count++)
        is_found = mesh->frame == frame;
    if (!is_found && (is_folder || count != 1))
        pc_fail(err, "%s: there is no mesh for frame %d", path, frame);
    if (!pc_failed(err) && !check_moved(template, mesh, err))
        pc_fail_at(err, "%s: frame %d", pc_mesh_stream_name(stream), frame);
    mesh->frame = frame;
    pc_mesh_stream_close(stream);
    return !pc_failed(err);
}

bool pc_load_pose(const char *path, int frame, const struct pc_skeleton *body, float *pose,
                  struct pc_error *err)
{
    struct pc_pose_frame found = {0};
    struct pc_pose_stream *stream =
        pc_pose_stream_open(path, body, (struct pc_span){frame, frame}, err);
    if (stream && pc_read_pose_at(stream, frame, &found, err))
        pc_pose_of_bones(body, found.bones, pose);
    pc_pose_stream_close(stream);
    pc_pose_frame_free(&found);
    return !pc_failed(err);
}

bool pc_is_moved_template(const char *path, const struct pc_mesh *template)
{
    struct pc_mesh mesh = {0};
    bool is_moved = pc_load_moved_template(path, 0, template, &mesh, &(struct pc_error){0});
    pc_mesh_free(&mesh);
    return is_moved;
}
