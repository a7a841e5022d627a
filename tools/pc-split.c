/* pc-split: write each record of a stream to a file of its own. */
#include "base/machine.h"
#include "base/memory.h"
#include "base/options.h"
#include "base/progress.h"
#include "io/file/folder.h"
#include "io/file/name_pattern.h"
#include "io/image/image_sink.h"
#include "io/image/image_stream.h"
#include "io/image/stream_kind.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/obj.h"
#include "io/mesh/ply.h"
#include "mesh/polygons.h"

struct namer {
    const char *pattern, *polygons;
    char name[PATH_MAX];
    int frame;
    struct pc_progress progress;
    bool has_vertex_uvs;
};

/* Names the next file and makes its folder. */
static bool name_next(struct namer *namer, int frame, const char *camera, struct pc_error *err)
{
    char name[PATH_MAX];
    if (!pc_name_from_pattern(namer->pattern, frame, camera, name, err))
        return false;
    if (frame < namer->frame)
        return pc_fail(err, "frame %d comes after frame %d; frames must rise", frame, namer->frame);
    if (strcmp(name, namer->name) == 0)
        return pc_fail(err, "%s: frame %d has a second record%s", name, frame,
                       *camera ? "; put %s in the pattern for the camera" : "");
    if (frame > namer->frame)
        pc_progress_step(&namer->progress);
    namer->frame = frame;
    PC_COPY(namer->name, name, strlen(name) + 1);
    return pc_make_folder_for(name, err);
}

/* A mesh on its way to its file. */
struct mesh_file {
    struct pc_mesh mesh;
    struct pc_writer *out;
    struct pc_error err;
};

/* Gives how many were read, and have their files open. */
static int read_batch(struct pc_mesh_stream *in, const struct pc_mesh *model, struct namer *namer,
                      struct mesh_file *batch, int size, struct pc_error *err)
{
    int count = 0;
    for (struct mesh_file *file = batch; count < size && pc_read_mesh(in, &file->mesh, err) &&
                                         name_next(namer, file->mesh.frame, "", err);
         file++, count++) {
        if (namer->polygons && !pc_copy_polygons(&file->mesh, model))
            pc_fail(err, "%s: frame %d has other triangles than %s", pc_mesh_stream_name(in),
                    file->mesh.frame, namer->polygons);
        if (!(file->out = pc_writer_open(namer->name, err)))
            break;
    }
    return count;
}

static void split_meshes(const char *input, struct pc_span frames, struct namer *namer,
                         struct pc_error *err)
{
    enum { LARGEST_BATCH = 8 };
    struct mesh_file batch[LARGEST_BATCH] = {0};
    struct pc_mesh model = {0};
    struct pc_listing files = {0};
    if (namer->polygons)
        pc_load_mesh(namer->polygons, &model, err);
    struct pc_mesh_stream *in = pc_mesh_stream_open(input, frames, err);
    for (int size = pc_min(pc_thread_count(), LARGEST_BATCH), count = size; count == size;) {
        count = read_batch(in, &model, namer, batch, size, err);
#pragma omp parallel for num_threads(size)
        for (int i = 0; i < count; i++)
            (pc_ends_with(batch[i].out->name, ".obj") ? pc_write_obj
             : namer->has_vertex_uvs                  ? pc_write_mesh_with_vertex_uvs
                                     : pc_write_mesh)(batch[i].out, &batch[i].mesh, &batch[i].err);
        for (int i = 0; i < count; i++) {
            pc_writer_finish_unsynced(batch[i].out, &files, &batch[i].err);
            pc_merge_error(err, &batch[i].err);
        }
    }
    pc_sync_files(&files, err);
    pc_mesh_stream_close(in);
    for (int i = 0; i < LARGEST_BATCH; i++)
        pc_mesh_free(&batch[i].mesh);
    pc_mesh_free(&model);
}

static void split_pictures(const char *input, struct pc_span frames, struct namer *namer,
                           struct pc_error *err)
{
    struct pc_image image = {0};
    struct pc_image_stream *in = pc_image_stream_open(input, PC_AS_STORED, frames, err);
    while (pc_read_image(in, &image, err) && name_next(namer, image.frame, image.camera, err)) {
        struct pc_image_sink *out = pc_image_sink_open(namer->name, err);
        if (out)
            pc_write_image(out, &image, err);
        pc_image_sink_finish(out, err);
    }
    pc_image_stream_close(in);
    pc_image_free(&image);
}

static bool check_pattern(const char *pattern, struct pc_error *err)
{
    static const char *const unwritten[] = {".stl", ".png", ".jpg", ".jpeg"};
    for (int i = 0; i < PC_COUNT(unwritten); i++)
        if (pc_ends_with(pattern, unwritten[i]))
            return pc_fail_usage(err, "writes PLY, OBJ, Netpbm or TIFF files, not %s",
                                 unwritten[i]);
    char name[PATH_MAX];
    return pc_name_from_pattern(pattern, 0, "camera", name, err);
}

int main(int argc, char **argv)
{
    const char *input = "-", *polygons = NULL;
    struct pc_span frames = PC_ALL_FRAMES;
    bool has_vertex_uvs = false;
    const struct pc_option options[] = {
        PC_INPUT(&input, "meshes or pictures"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_TEXT("polygons", &polygons, "FILE", "a template whose quads and UVs .obj files get"),
        PC_FLAG("vertex-uvs", &has_vertex_uvs, "give .ply files a UV for each vertex, for Blender"),
        PC_END,
    };
    struct pc_command command = {
        .name = "pc-split",
        .summary = "write each mesh or picture to a file, named as in 'masks/%s/%06d.tif'",
        .options = options,
        .operand_usage = "PATTERN",
        .least_operands = 1,
        .most_operands = 1};
    struct pc_error err = {0};
    enum pc_stream_kind kind;
    if (!pc_parse_options(argc, argv, &command, &err) ||
        !check_pattern(command.operands[0], &err) || !pc_find_stream_kind(input, &kind, &err))
        return pc_report(command.name, &err);

    if (kind != PC_STREAM_OF_MESHES && pc_ends_with(command.operands[0], ".obj"))
        pc_fail_usage(&err, "pictures cannot be written as .obj");
    struct namer namer = {
        command.operands[0], polygons, "", -1, pc_progress_start(command.name, frames),
        has_vertex_uvs};
    (kind == PC_STREAM_OF_MESHES ? split_meshes : split_pictures)(input, frames, &namer, &err);
    pc_progress_finish(&namer.progress);
    return pc_report(command.name, &err);
}
