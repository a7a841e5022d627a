#include "io/take/subject_stream.h"

#include "base/memory.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/joint_table.h"
#include "io/skeleton/skeleton_file.h"
#include "skeleton/stick_figure.h"

struct pc_subject_stream {
    struct pc_mesh_stream *meshes; /* or else all that follows */
    struct pc_joint_table *table;
    struct pc_joint_rows joints;
    struct pc_skeleton body;
    pc_vec3 *places;
    float *confidences;
};

struct pc_subject_stream *pc_subject_stream_open(const char *path, const char *body,
                                                 struct pc_span frames, struct pc_error *err)
{
    struct pc_subject_stream *stream = PC_NEW(struct pc_subject_stream, 1);
    if (!body) {
        stream->meshes = pc_mesh_stream_open(path, frames, err);
    } else if (pc_read_skeleton(body, &stream->body, err)) {
        stream->table = pc_joint_table_open(path, frames, err);
        stream->places = PC_NEW(pc_vec3, stream->body.joint_count);
        stream->confidences = PC_NEW(float, stream->body.joint_count);
    }
    if (stream->meshes || stream->table)
        return stream;
    pc_subject_stream_close(stream);
    return NULL;
}

void pc_subject_stream_close(struct pc_subject_stream *stream)
{
    if (!stream)
        return;
    pc_mesh_stream_close(stream->meshes);
    pc_joint_table_close(stream->table);
    pc_skeleton_free(&stream->body);
    PC_FREE(stream->joints.rows, stream->places, stream->confidences, stream);
}

const char *pc_subject_stream_name(const struct pc_subject_stream *stream)
{
    return stream->meshes ? pc_mesh_stream_name(stream->meshes)
                          : pc_joint_table_name(stream->table);
}

bool pc_read_subject(struct pc_subject_stream *stream, pc_vec3 up, struct pc_mesh *mesh,
                     struct pc_error *err)
{
    if (stream->meshes)
        return pc_read_mesh(stream->meshes, mesh, err);
    if (!pc_read_joint_rows(stream->table, &stream->joints, err))
        return false;
    mesh->frame = stream->joints.frame;
    for (int j = 0; j < stream->body.joint_count; j++) {
        const char *name = stream->body.joints[j].name;
        const struct pc_joint_row *row = pc_find_joint_row(&stream->joints, name);
        if (!row)
            return pc_fail(err, "%s: frame %d lacks the body's joint %s",
                           pc_subject_stream_name(stream), mesh->frame, name);
        stream->places[j] = row->position;
        stream->confidences[j] = row->confidence;
    }
    pc_stick_figure(&stream->body, stream->places, stream->confidences, up, mesh);
    return true;
}
