#include "io/take/description.h"

#include "base/memory.h"
#include "image/mask.h"
#include "io/image/image_stream.h"
#include "io/mesh/mesh_stream.h"
#include "mesh/crumpling.h"
#include "mesh/topology.h"

static void describe_mesh(const struct pc_mesh *mesh, int *pieces, struct pc_writer *out)
{
    bool closed = mesh->triangle_count > 0 && pc_mesh_is_closed_manifold(mesh);
    pc_print(out, "%d\t%d\t%d\t%d\t%s\t%.6g", mesh->frame, mesh->vertex_count, mesh->triangle_count,
             mesh->triangle_count ? pc_mesh_components(mesh, pieces) : 0, closed ? "yes" : "no",
             (double)pc_mesh_area(mesh));
    if (closed)
        pc_print(out, "\t%.6g", (double)pc_mesh_volume(mesh));
    else
        pc_print(out, "\t-");
    pc_box box = mesh->vertex_count ? pc_box_of(mesh->positions, mesh->vertex_count) : (pc_box){0};
    const float bounds[] = {box.low.x, box.low.y, box.low.z, box.high.x, box.high.y, box.high.z};
    for (int i = 0; i < PC_COUNT(bounds); i++)
        pc_print(out, "\t%.6g", (double)bounds[i]);
    pc_print(out, "\txyz%s%s%s", mesh->has_normals ? ",normals" : "",
             mesh->has_colours ? ",colours" : "", mesh->has_uvs ? ",uvs" : "");
}

bool pc_describe_meshes(const char *path, struct pc_span frames, bool with_crumpling,
                        struct pc_writer *out, struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    int *pieces = NULL;
    struct pc_crumpling_meter meter = {0};
    struct pc_mesh_stream *in = pc_mesh_stream_open(path, frames, err);
    for (int row = 0; !pc_failed(err) && pc_read_mesh(in, &mesh, err); row++) {
        if (row == 0)
            pc_print(out,
                     "frame\tvertices\ttriangles\tpieces\tclosed\tarea\tvolume\tlow_x\tlow_y\t"
                     "low_z\thigh_x\thigh_y\thigh_z\tholds%s\n",
                     with_crumpling ? "\tfolded_pct\tcrossing_pct" : "");
        describe_mesh(&mesh, PC_RESERVE(pieces, mesh.vertex_count), out);
        if (with_crumpling) {
            struct pc_crumpling crumpling = pc_measure_crumpling(&meter, &mesh);
            pc_print(out, "\t%.4g\t%.4g", (double)crumpling.folded, (double)crumpling.crossing);
        }
        pc_print(out, "\n");
        pc_writer_flush(out, mesh.frame, err);
    }
    pc_mesh_stream_close(in);
    pc_mesh_free(&mesh);
    pc_crumpling_meter_free(&meter);
    free(pieces);
    return !pc_failed(err);
}

static void describe_picture(const struct pc_image *image, struct pc_writer *out)
{
    static const char *const kinds[] = {[PC_MASK] = "mask", [PC_GREY] = "grey", [PC_RGB] = "rgb"};
    struct pc_window window = image->window;
    pc_print(out, "%d\t%s\t%s\t%d\t%d\t%d\t%d\t%d\t%d\t", image->frame,
             image->camera[0] ? image->camera : "-", kinds[image->kind], image->full_width,
             image->full_height, window.left, window.top, window.width, window.height);
    if (image->kind == PC_MASK)
        pc_print(out, "%ld\n", pc_mask_area(image));
    else
        pc_print(out, "-\n");
}

bool pc_describe_pictures(const char *path, struct pc_span frames, struct pc_writer *out,
                          struct pc_error *err)
{
    struct pc_image image = {0};
    struct pc_image_stream *in = pc_image_stream_open(path, PC_AS_STORED, frames, err);
    for (int row = 0; !pc_failed(err) && pc_read_image(in, &image, err); row++) {
        if (row == 0)
            pc_print(out, "frame\tcamera\tkind\twidth\theight\twindow_left\twindow_top\t"
                          "window_width\twindow_height\tsubject\n");
        describe_picture(&image, out);
        pc_writer_flush(out, image.frame, err);
    }
    pc_image_stream_close(in);
    pc_image_free(&image);
    return !pc_failed(err);
}
