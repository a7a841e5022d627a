#include "base/memory.h"
#include "io/mesh/obj.h"
#include "math/key_table.h"
#include "mesh/polygons.h"

/* Corners with the same UV share a `vt`, so that other programs see islands, not loose faces. */
static void write_uvs(struct pc_writer *writer, const struct pc_mesh *mesh, int *numbers)
{
    struct pc_key_table table = {0};
    pc_key_table_clear(&table);
    for (int corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        uint64_t key;
        memcpy(&key, &mesh->uvs[corner], sizeof key);
        int known = table.count;
        if ((numbers[corner] = pc_key_number(&table, key)) == known)
            pc_print(writer, "vt %.9g %.9g\n", (double)mesh->uvs[corner].x,
                     (double)mesh->uvs[corner].y);
    }
    pc_key_table_free(&table);
}

bool pc_write_obj(struct pc_writer *writer, const struct pc_mesh *mesh, struct pc_error *err)
{
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 p = mesh->positions[v];
        pc_print(writer, "v %.9g %.9g %.9g", (double)p.x, (double)p.y, (double)p.z);
        if (mesh->has_colours)
            pc_print(writer, " %.4f %.4f %.4f", mesh->colours[v].red / 255.0,
                     mesh->colours[v].green / 255.0, mesh->colours[v].blue / 255.0);
        pc_print(writer, "\n");
    }
    int *uv_numbers = mesh->has_uvs ? PC_NEW(int, 3 * mesh->triangle_count) : NULL;
    if (uv_numbers)
        write_uvs(writer, mesh, uv_numbers);
    for (int t = 0; t < mesh->triangle_count;) {
        struct pc_polygon polygon = pc_polygon_at(mesh, t);
        pc_print(writer, "f");
        for (int k = 0; k < polygon.corner_count; k++) {
            int corner = pc_polygon_corner(polygon, k);
            pc_print(writer, " %d", pc_corner_vertex(mesh, corner) + 1);
            if (uv_numbers)
                pc_print(writer, "/%d", uv_numbers[corner] + 1);
        }
        pc_print(writer, "\n");
        t += polygon.corner_count - 2;
    }
    free(uv_numbers);
    return pc_writer_flush(writer, mesh->frame, err);
}
