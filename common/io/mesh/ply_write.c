#include <string.h>

#include "io/mesh/ply.h"
#include "mesh/uv_split.h"

enum { BUFFER_BYTES = 1 << 16, LONGEST_ITEM = 38 };

static void write_header(struct pc_writer *writer, const struct pc_mesh *mesh,
                         const struct pc_uv_split *layout, const char *texture)
{
    pc_print(writer, "ply\nformat binary_little_endian 1.0\ncomment frame %d\n", mesh->frame);
    if (texture)
        pc_print(writer, "comment TextureFile %s\n", texture);
    pc_print(writer, "element vertex %d\n", layout->count);
    pc_print(writer, "property float x\nproperty float y\nproperty float z\n");
    if (mesh->has_normals)
        pc_print(writer, "property float nx\nproperty float ny\nproperty float nz\n");
    if (mesh->has_colours)
        pc_print(writer, "property uchar red\nproperty uchar green\nproperty uchar blue\n");
    if (layout->uvs)
        pc_print(writer, "property float s\nproperty float t\n");
    pc_print(writer, "element face %d\n", mesh->triangle_count);
    pc_print(writer, "property list uchar int vertex_indices\n");
    if (mesh->has_uvs && !layout->uvs)
        pc_print(writer, "property list uchar float texcoord\n");
    pc_print(writer, "end_header\n");
}

/* Empties the buffer if another item might not fit. Returns where that item goes. */
static uint8_t *make_room(struct pc_writer *writer, uint8_t *buffer, uint8_t *end)
{
    if (end + LONGEST_ITEM <= buffer + BUFFER_BYTES)
        return end;
    pc_write(writer, buffer, (size_t)(end - buffer));
    return buffer;
}

/* A layout without sources has the mesh's own vertices. */
static bool write_record(struct pc_writer *writer, const struct pc_mesh *mesh,
                         const struct pc_uv_split *layout, const char *texture,
                         struct pc_error *err)
{
    if (pc_failed(err))
        return false;
    if (texture && strpbrk(texture, "\r\n"))
        return pc_fail(err, "%s: a texture's name cannot hold a line break", writer->name);
    write_header(writer, mesh, layout, texture);
    uint8_t buffer[BUFFER_BYTES], *end = buffer;
    for (int i = 0; i < layout->count; i++) {
        int v = layout->sources ? layout->sources[i] : i;
        end = mempcpy(make_room(writer, buffer, end), &mesh->positions[v], sizeof(pc_vec3));
        if (mesh->has_normals)
            end = mempcpy(end, &mesh->normals[v], sizeof(pc_vec3));
        if (mesh->has_colours)
            end = mempcpy(end, &mesh->colours[v], sizeof(pc_colour));
        if (layout->uvs)
            end = mempcpy(end, &layout->uvs[i], sizeof(pc_vec2));
    }
    for (int t = 0; t < mesh->triangle_count; t++) {
        end = make_room(writer, buffer, end);
        *end++ = 3;
        end = mempcpy(end, &layout->triangles[t], sizeof(pc_triangle));
        if (mesh->has_uvs && !layout->uvs) {
            *end++ = 6;
            end = mempcpy(end, &mesh->uvs[3 * t], 3 * sizeof(pc_vec2));
        }
    }
    pc_write(writer, buffer, (size_t)(end - buffer));
    return pc_writer_flush(writer, mesh->frame, err);
}

bool pc_write_mesh(struct pc_writer *writer, const struct pc_mesh *mesh, struct pc_error *err)
{
    return pc_write_textured_mesh(writer, mesh, NULL, err);
}

bool pc_write_textured_mesh(struct pc_writer *writer, const struct pc_mesh *mesh,
                            const char *texture, struct pc_error *err)
{
    struct pc_uv_split whole = {mesh->vertex_count, .triangles = mesh->triangles};
    return write_record(writer, mesh, &whole, texture, err);
}

bool pc_write_mesh_with_vertex_uvs(struct pc_writer *writer, const struct pc_mesh *mesh,
                                   struct pc_error *err)
{
    struct pc_uv_split split = pc_split_at_seams(mesh);
    bool is_written = write_record(writer, mesh, &split, NULL, err);
    pc_uv_split_free(&split);
    return is_written;
}
