#include "io/take/take_description.h"

#include "base/memory.h"
#include "io/mesh/mesh_stream.h"
#include "io/take/footage.h"
#include "io/take/take.h"

static void describe_footage(const char *take, const struct pc_cameras *cameras,
                             struct pc_writer *out, struct pc_error *err)
{
    static const char *const names[] = {"pictures", "masks", "plates"};
    for (enum pc_footage_kind kind = 0; kind <= PC_FOOTAGE_PLATES && !pc_failed(err); kind++) {
        struct pc_footage_info info = {.decodes = true};
        bool is_there =
            kind == PC_FOOTAGE_MASKS ? pc_take_has_masks(take, cameras) : pc_take_has(take, kind);
        if (!is_there || !pc_footage_probe(take, kind, cameras, &info, err))
            continue;
        pc_print(out, "%s\t0-%d\t", names[kind], info.frame_count - 1);
        if (info.rate > 0)
            pc_print(out, "%g frames a second\n", info.rate);
        else
            pc_print(out, "-\n");
    }
}

static void describe_meshes(const char *take, const char *name, bool is_folder,
                            struct pc_writer *out, struct pc_error *err)
{
    if (!name || pc_failed(err) || !pc_take_holds(take, name))
        return;
    char *path = pc_format("%s/%s", take, name);
    struct pc_span frames = {0, 0};
    struct pc_mesh mesh = {0};
    if ((!is_folder || pc_mesh_folder_frames(path, PC_ALL_FRAMES, &frames, err)) &&
        pc_load_mesh(path, &mesh, err))
        pc_print(out, "%s\t%d-%d\t%d vertices, %d triangles%s\n", name, frames.first, frames.last,
                 mesh.vertex_count, mesh.triangle_count, is_folder ? " at first" : "");
    pc_mesh_free(&mesh);
    free(path);
}

bool pc_describe_take(const char *take, const struct pc_cameras *cameras, struct pc_writer *out,
                      struct pc_error *err)
{
    static const char *const small_files[] = {"joints.txt",   "clicks.txt",    "openpose",
                                              "pose",         "landmarks.txt", "skeleton.txt",
                                              "region.txt",   "rigidity.txt",  "offsets.txt",
                                              "settings.txt", "board.txt",     "board"};
    pc_print(out, "part\tframes\tdetails\n");
    for (const struct pc_camera *camera = cameras->items; camera < cameras->items + cameras->count;
         camera++)
        pc_print(out, "camera\t-\t%s, %d x %d%s\n", camera->name, camera->width, camera->height,
                 camera->is_fisheye ? ", fisheye" : "");
    describe_footage(take, cameras, out, err);
    describe_meshes(take, pc_take_template(take), false, out, err);
    describe_meshes(take, "scans", true, out, err);
    describe_meshes(take, "coarse", true, out, err);
    for (int i = 0; i < PC_COUNT(small_files); i++)
        if (pc_take_holds(take, small_files[i]))
            pc_print(out, "%s\t-\t-\n", small_files[i]);
    return !pc_failed(err);
}
