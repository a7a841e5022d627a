/* pc-head: the rigid motion in a tracked sequence, as a table or taken out of the meshes. */
#include "base/memory.h"
#include "base/options.h"
#include "deform/rigid_part.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/mesh/region.h"

static bool start(struct pc_rigid_part *part, const struct pc_mesh *mesh, const char *region,
                  struct pc_error *err)
{
    bool *inside = region ? PC_NEW(bool, mesh->vertex_count) : NULL;
    if (!region || pc_read_region(region, mesh->vertex_count, inside, err))
        pc_rigid_part_init(part, mesh, inside);
    free(inside);
    return !pc_failed(err);
}

/* So that nothing prints as -0.0000000. */
static double flush_to_zero(float value)
{
    return fabsf(value) < 1e-7F ? 0 : (double)value;
}

static bool write_row(struct pc_writer *out, const struct pc_rigid_part *part, int frame,
                      struct pc_error *err)
{
    pc_box box = pc_box_of(part->first.positions, part->first.vertex_count);
    const pc_vec3 columns[] = {pc_rodrigues(part->motion.rotation), part->motion.translation,
                               pc_transform(&part->motion, pc_box_middle(box))};
    if (part->frame_count == 1)
        pc_print(out, "frame\trx\try\trz\ttx\tty\ttz\tx\ty\tz\tmisfit\n");
    pc_print(out, "%d", frame);
    for (int i = 0; i < PC_COUNT(columns); i++)
        pc_print(out, "\t%.7f\t%.7f\t%.7f", flush_to_zero(columns[i].x),
                 flush_to_zero(columns[i].y), flush_to_zero(columns[i].z));
    pc_print(out, "\t%.7f\n", (double)part->residual);
    return pc_writer_flush(out, frame, err);
}

static bool write_still(struct pc_writer *out, const struct pc_rigid_part *part,
                        struct pc_mesh *mesh, struct pc_error *err)
{
    for (int v = 0; v < mesh->vertex_count; v++) {
        mesh->positions[v] = pc_transform_inverse(&part->motion, mesh->positions[v]);
        if (mesh->has_normals)
            mesh->normals[v] = pc_apply_transposed(part->motion.rotation, mesh->normals[v]);
    }
    return pc_write_mesh(out, mesh, err);
}

int main(int argc, char **argv)
{
    const char *input = "-", *output = "-", *region = NULL;
    struct pc_span frames = PC_ALL_FRAMES;
    bool removes = false;
    const struct pc_option options[] = {
        PC_INPUT(&input, "meshes with one topology"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_TEXT("region", &region, "FILE", "the vertices to go by, such as the forehead's"),
        PC_FLAG("remove", &removes, "write the meshes without the motion, in place of the table"),
        PC_OUTPUT(&output, "the table or the meshes"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-head",
                                 .summary =
                                     "find the rigid motion in a tracked sequence, or take it out",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_mesh mesh = {0};
    struct pc_rigid_part part = {0};
    struct pc_mesh_stream *in = pc_mesh_stream_open(input, frames, &err);
    struct pc_writer *out = (removes ? pc_writer_open : pc_writer_open_text)(output, &err);
    while (pc_read_mesh(in, &mesh, &err) &&
           (part.frame_count > 0 || start(&part, &mesh, region, &err))) {
        if (mesh.vertex_count < 3 || !pc_mesh_same_topology(&mesh, &part.first)) {
            pc_fail(
                &err,
                "%s: frame %d: it needs three vertices or more, and the first frame's triangles",
                pc_mesh_stream_name(in), mesh.frame);
            break;
        }
        pc_rigid_part_follow(&part, &mesh);
        if (removes)
            write_still(out, &part, &mesh, &err);
        else
            write_row(out, &part, mesh.frame, &err);
    }

    pc_writer_finish(out, &err);
    pc_mesh_stream_close(in);
    pc_rigid_part_free(&part);
    pc_mesh_free(&mesh);
    return pc_report(command.name, &err);
}
