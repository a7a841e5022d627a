#include "io/take/given_subject.h"

#include "base/memory.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/joints_file.h"
#include "io/take/take.h"

const char *pc_given_subject_name(const char *take, enum pc_given_subject source)
{
    static const char *const names[PC_GIVEN_SUBJECT_COUNT] = {NULL, "coarse", "scans",
                                                              "joints.txt"};
    return !names[source]                       ? pc_take_template(take)
           : pc_take_holds(take, names[source]) ? names[source]
                                                : NULL;
}

bool pc_read_given_subject(const char *take, enum pc_given_subject source, int frame,
                           struct pc_mesh *mesh, struct pc_error *err)
{
    char *path = pc_format("%s/%s", take, pc_given_subject_name(take, source));
    struct pc_landmarks joints = {0};
    if (source == PC_GIVEN_JOINTS && pc_read_joints(path, &joints, err)) {
        pc_mesh_resize(mesh, joints.count, 0);
        for (int j = 0; j < joints.count; j++)
            mesh->positions[j] = joints.items[j].place;
    } else if (source != PC_GIVEN_JOINTS) {
        struct pc_span frames = {source == PC_GIVEN_TEMPLATE ? 0 : frame, PC_MAX_FRAME};
        struct pc_mesh_stream *stream = pc_mesh_stream_open(path, frames, err);
        if (stream)
            pc_read_mesh(stream, mesh, err);
        pc_mesh_stream_close(stream);
    }
    PC_FREE(path, joints.items);
    return !pc_failed(err);
}
