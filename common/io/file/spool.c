#include "io/file/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/memory.h"
#include "io/file/temporary.h"

static bool fail(struct pc_error *err)
{
    return pc_fail(err, "%s: cannot keep frames there for later: %s; TMPDIR chooses another",
                   pc_temporary_folder(), strerror(errno));
}

static bool open_spool(struct pc_spool *spool)
{
    char *path = pc_format("%s/perfcap-XXXXXX", pc_temporary_folder());
    spool->descriptor = mkostemp(path, O_CLOEXEC);
    if ((spool->is_open = spool->descriptor >= 0))
        unlink(path);
    free(path);
    return spool->is_open;
}

void pc_spool_free(struct pc_spool *spool)
{
    if (spool->is_open)
        close(spool->descriptor);
    *spool = (struct pc_spool){0};
}

bool pc_spool_push(struct pc_spool *spool, const void *bytes, size_t size, struct pc_error *err)
{
    if (!spool->is_open && !open_spool(spool))
        return fail(err);
    for (size_t done = 0; done < size;) {
        ssize_t count =
            pwrite(spool->descriptor, (const char *)bytes + done, size - done, spool->size);
        if (count <= 0)
            return fail(err);
        done += (size_t)count;
        spool->size += count;
    }
    return true;
}

bool pc_spool_read(const struct pc_spool *spool, off_t place, void *bytes, size_t size,
                   struct pc_error *err)
{
    for (size_t done = 0; done < size;) {
        ssize_t count =
            pread(spool->descriptor, (char *)bytes + done, size - done, place + (off_t)done);
        if (count <= 0)
            return fail(err);
        done += (size_t)count;
    }
    return true;
}

bool pc_spool_pop(struct pc_spool *spool, void *bytes, size_t size, struct pc_error *err)
{
    if (spool->size < (off_t)size)
        return false;
    spool->size -= (off_t)size;
    return pc_spool_read(spool, spool->size, bytes, size, err);
}

enum { MESH_ARRAYS = 6 };

struct array {
    void *bytes;
    size_t size;
};

static void list_arrays(const struct pc_mesh *mesh, struct array arrays[MESH_ARRAYS])
{
    size_t vertices = (size_t)mesh->vertex_count, triangles = (size_t)mesh->triangle_count;
    arrays[0] = (struct array){mesh->positions, vertices * sizeof(pc_vec3)};
    arrays[1] = (struct array){mesh->triangles, triangles * sizeof(pc_triangle)};
    arrays[2] = (struct array){mesh->normals, mesh->has_normals * vertices * sizeof(pc_vec3)};
    arrays[3] = (struct array){mesh->colours, mesh->has_colours * vertices * sizeof(pc_colour)};
    arrays[4] = (struct array){mesh->uvs, mesh->has_uvs * triangles * 3 * sizeof(pc_vec2)};
    arrays[5] = (struct array){mesh->continues, mesh->has_polygons * triangles * sizeof(bool)};
}

bool pc_spool_push_mesh(struct pc_spool *spool, const struct pc_mesh *mesh, struct pc_error *err)
{
    struct array arrays[MESH_ARRAYS];
    list_arrays(mesh, arrays);
    for (int i = MESH_ARRAYS - 1; i >= 0; i--)
        if (!pc_spool_push(spool, arrays[i].bytes, arrays[i].size, err))
            return false;
    return pc_spool_push(spool, mesh, sizeof *mesh, err);
}

bool pc_spool_pop_mesh(struct pc_spool *spool, struct pc_mesh *mesh, struct pc_error *err)
{
    struct pc_mesh was = {0};
    if (!pc_spool_pop(spool, &was, sizeof was, err))
        return false;
    mesh->frame = was.frame;
    mesh->has_normals = was.has_normals;
    mesh->has_colours = was.has_colours;
    mesh->has_uvs = was.has_uvs;
    mesh->has_polygons = was.has_polygons;
    pc_mesh_resize(mesh, was.vertex_count, was.triangle_count);
    struct array arrays[MESH_ARRAYS];
    list_arrays(mesh, arrays);
    for (int i = 0; i < MESH_ARRAYS; i++)
        if (!pc_spool_pop(spool, arrays[i].bytes, arrays[i].size, err))
            return false;
    return true;
}

bool pc_spool_push_views(struct pc_spool *spool, const struct pc_image_set *views,
                         struct pc_error *err)
{
    for (int c = views->count - 1; c >= 0; c--) {
        const struct pc_image *image = &views->images[c];
        if (!pc_spool_push(spool, image->pixels, pc_image_bytes(image), err) ||
            !pc_spool_push(spool, image, sizeof *image, err))
            return false;
    }
    return pc_spool_push(spool, views, sizeof *views, err);
}

bool pc_spool_pop_views(struct pc_spool *spool, struct pc_image_set *views, struct pc_error *err)
{
    struct pc_image_set all = {0};
    if (!pc_spool_pop(spool, &all, sizeof all, err))
        return false;
    pc_image_set_shape(views, all.count);
    views->frame = all.frame;
    for (struct pc_image *image = views->images; image < views->images + views->count; image++) {
        struct pc_image was = {0};
        if (!pc_spool_pop(spool, &was, sizeof was, err))
            return false;
        pc_image_shape_window(image, was.kind, was.full_width, was.full_height, was.window);
        pc_image_label(image, was.frame, was.camera);
        if (!pc_spool_pop(spool, image->pixels, pc_image_bytes(image), err))
            return false;
    }
    return true;
}
