/* OBJ files with their material, and the PC2 point cache that animates one. */
#include <errno.h>
#include <limits.h>

#include "apps/export/export.h"
#include "io/file/file_set.h"
#include "io/file/name_pattern.h"
#include "io/mesh/obj.h"

static bool has_line_break(const char *name, struct pc_error *err)
{
    return strpbrk(name, "\r\n") &&
           !pc_fail(err, "%s: an OBJ file cannot name a file with a line break", name);
}

/* A folder of textures has one for each frame. */
static bool write_material(struct pc_writer *out, const struct pc_performance *p, const char *name,
                           struct pc_error *err)
{
    pc_print(out, "newmtl %s\nKd %s\nKs 0 0 0\nillum 1\n", name,
             p->texture ? "1 1 1" : "0.7 0.7 0.7");
    if (!p->texture)
        return true;
    char *path = pc_is_folder(p->texture) ? pc_format("%s/%06d.png", p->texture, p->mesh.frame)
                                          : pc_format("%s", p->texture);
    char *link = pc_relative_path(out->name, path);
    if (!has_line_break(link, err))
        pc_print(out, "map_Kd %s\n", link);
    PC_FREE(path, link);
    return !pc_failed(err);
}

static bool write_obj(struct pc_writer *out, struct pc_writer *library, struct pc_performance *p,
                      struct pc_error *err)
{
    bool has_own = p->texture && pc_is_folder(p->texture);
    char *material = has_own ? pc_format("surface%06d", p->mesh.frame) : pc_format("surface");
    if (has_own || p->count == 1)
        write_material(library, p, material, err);
    if (!has_line_break(basename(library->name), err))
        pc_print(out,
                 "# frame %d, at %g frames a second; metres, y up\nmtllib %s\no "
                 "performance\nusemtl %s\ns 1\n",
                 p->mesh.frame, p->playback.rate, basename(library->name), material);
    free(material);
    struct pc_mesh posed = p->first;
    posed.positions = p->mesh.positions;
    posed.frame = p->mesh.frame;
    return !pc_failed(err) && pc_write_obj(out, &posed, err);
}

bool pc_export_objs(struct pc_performance *p, const char *pattern, struct pc_warnings *warnings,
                    struct pc_error *err)
{
    struct pc_file_set files = {0};
    struct pc_writer *library = NULL;
    char name[PATH_MAX];
    while (pc_performance_next(p, err) &&
           pc_name_from_pattern(pattern, p->mesh.frame, "", name, err) &&
           pc_make_folder_for(name, err)) {
        char *path = pc_path_beside(name, "material.mtl");
        if (!library && pc_performance_restore_polygons(p, warnings, err))
            library = pc_writer_open_text(path, err);
        free(path);
        struct pc_writer *out =
            library && pc_file_set_add(&files, name, err) ? pc_writer_open_text(name, err) : NULL;
        if (out)
            write_obj(out, library, p, err);
        pc_writer_finish(out, err);
    }
    pc_writer_finish(library, err);
    pc_file_set_finish(&files, err);
    return !pc_failed(err);
}

static struct pc_writer *open_sibling(const char *path, const char *extension, struct pc_error *err)
{
    char *name = pc_format("%.*s%s", (int)(strlen(path) - strlen("pc2")), path, extension);
    struct pc_writer *out = pc_writer_open_text(name, err);
    free(name);
    return out;
}

bool pc_export_pc2(struct pc_performance *p, const char *path, struct pc_warnings *warnings,
                   struct pc_error *err)
{
    struct pc_writer *cache = pc_writer_open(path, err);
    struct pc_writer *mesh = open_sibling(path, "obj", err),
                     *library = open_sibling(path, "mtl", err);
    struct {
        char signature[12];
        int32_t version, point_count;
        float first_frame, frames_a_sample;
        int32_t sample_count;
    } header = {"POINTCACHE2", 1, 0, 0, 1, 0};
    while (pc_performance_next(p, err) && cache && mesh && library) {
        if (p->count == 1 && pc_performance_restore_polygons(p, warnings, err) &&
            write_obj(mesh, library, p, err))
            pc_write(cache, &header, sizeof header);
        pc_write(cache, p->mesh.positions, (size_t)p->mesh.vertex_count * sizeof(pc_vec3));
    }
    header.point_count = p->first.vertex_count;
    header.sample_count = p->count;
    if (cache && !pc_failed(err)) {
        if (fseek(cache->file, 0, SEEK_SET) != 0)
            cache->failure = errno;
        pc_write(cache, &header, sizeof header);
        pc_writer_flush(cache, p->mesh.frame, err);
    }
    pc_writer_finish(library, err);
    pc_writer_finish(mesh, err);
    return pc_writer_finish(cache, err);
}
