#include "io/take/take.h"

#include <sys/stat.h>

#include "base/memory.h"
#include "io/file/sequence.h"
#include "io/mesh/material.h"
#include "io/mesh/mesh_stream.h"

bool pc_take_holds(const char *take, const char *name)
{
    char *path = pc_format("%s/%s", take, name);
    struct stat about;
    bool there = lstat(path, &about) == 0;
    free(path);
    return there;
}

const char *pc_take_template(const char *take)
{
    static const char *const names[] = {"template.ply", "template.obj", "template.PLY",
                                        "template.OBJ"};
    for (int i = 0; i < PC_COUNT(names); i++)
        if (pc_take_holds(take, names[i]))
            return names[i];
    return NULL;
}

char *pc_take_texture(const char *take)
{
    const char *name = pc_take_template(take);
    char *path = name ? pc_format("%s/%s", take, name) : NULL,
         *texture = path ? pc_find_texture(path) : NULL;
    free(path);
    return texture;
}

/* A file may hold a run of frames. One that is damaged ends where the damage is. */
static int last_frame_in(const char *path, struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    struct pc_mesh_stream *stream = pc_mesh_stream_open(path, PC_ALL_FRAMES, err);
    int count = 0;
    while (stream && pc_read_mesh(stream, &mesh, err))
        count++;
    pc_mesh_stream_close(stream);
    pc_mesh_free(&mesh);
    return pc_file_number(path) + count - !pc_failed(err);
}

bool pc_mesh_folder_frames(const char *folder, struct pc_span wanted, struct pc_span *found,
                           struct pc_error *err)
{
    struct pc_sequence sequence;
    const struct pc_listing *files = &sequence.files;
    if (!pc_is_folder(folder))
        return pc_fail(err, "%s: there is no such folder", folder);
    if (pc_sequence_open(&sequence, folder, "ply obj", PC_ALL_FRAMES, err) && !files->count)
        pc_fail(err, "%s: there are no .ply or .obj files in it", folder);
    for (int i = 0; i < files->count && !pc_failed(err); i++) {
        int first = pc_file_number(files->paths[i]);
        int next = i + 1 < files->count ? pc_file_number(files->paths[i + 1]) : -1;
        /* Damage is left for the stage that reads the file, which can name the frame. */
        struct pc_error damage = {0};
        int last = next == first + 1 ? first : last_frame_in(files->paths[i], &damage);
        int missing = pc_max(last + 1, wanted.first);
        if (!pc_failed(&damage) && missing < next && missing <= wanted.last)
            pc_fail(err, "%s: there is no mesh for frame %d", folder, missing);
        *found = (struct pc_span){i ? found->first : first, last};
    }
    pc_sequence_close(&sequence);
    return !pc_failed(err);
}
