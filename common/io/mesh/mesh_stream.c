#include "io/mesh/mesh_stream.h"

#include "base/memory.h"
#include "io/file/sequence.h"
#include "io/mesh/obj.h"
#include "io/mesh/ply.h"

struct pc_mesh_stream {
    struct pc_sequence sequence;
    int next_frame;       /* for a record that does not say */
    struct pc_mesh ahead; /* what pc_find_mesh_at read last, if has_ahead */
    bool has_ahead;
};

struct pc_mesh_stream *pc_mesh_stream_open(const char *path, struct pc_span frames,
                                           struct pc_error *err)
{
    struct pc_mesh_stream *stream = PC_NEW(struct pc_mesh_stream, 1);
    if (pc_sequence_open(&stream->sequence, path, "ply obj", frames, err))
        return stream;
    pc_mesh_stream_close(stream);
    return NULL;
}

void pc_mesh_stream_close(struct pc_mesh_stream *stream)
{
    if (!stream)
        return;
    pc_sequence_close(&stream->sequence);
    pc_mesh_free(&stream->ahead);
    free(stream);
}

const char *pc_mesh_stream_name(const struct pc_mesh_stream *stream)
{
    return stream->sequence.name;
}

static bool read_record(struct pc_mesh_stream *stream, struct pc_mesh *mesh, struct pc_error *err)
{
    if (stream->sequence.is_reversed)
        return pc_spool_pop_mesh(&stream->sequence.spool, mesh, err);
    if (!stream->sequence.reader || pc_reader_at_end(stream->sequence.reader)) {
        const char *path = pc_sequence_next_file(&stream->sequence);
        if (!path)
            return false;
        if (stream->sequence.is_folder)
            stream->next_frame = pc_file_number(path);
        mesh->frame = stream->next_frame;
        if (pc_ends_with(path, ".obj"))
            return pc_read_obj(path, mesh, err);
        if (!(stream->sequence.reader = pc_reader_open(path, err)))
            return false;
        if (pc_reader_at_end(stream->sequence.reader))
            return pc_fail(err, "%s: there are no meshes in it", stream->sequence.name);
    }
    mesh->frame = stream->next_frame;
    bool read = pc_read_ply(stream->sequence.reader, mesh, err);
    if (stream->sequence.is_folder)
        mesh->frame = stream->next_frame;
    return read || pc_fail_at(err, "%s: frame %d", stream->sequence.name, mesh->frame);
}

bool pc_read_mesh(struct pc_mesh_stream *stream, struct pc_mesh *mesh, struct pc_error *err)
{
    if (pc_failed(err))
        return false;
    struct pc_sequence *sequence = &stream->sequence;
    if (sequence->is_reversed)
        return read_record(stream, mesh, err);
    while (sequence->latest < sequence->frames.last && read_record(stream, mesh, err)) {
        stream->next_frame = mesh->frame + 1;
        if (mesh->frame >= sequence->frames.first && mesh->frame <= sequence->frames.last) {
            sequence->latest = mesh->frame;
            return true;
        }
    }
    if (!pc_failed(err))
        pc_sequence_check_end(sequence, "meshes", err);
    return false;
}

bool pc_read_mesh_at(struct pc_mesh_stream *stream, int frame, struct pc_mesh *mesh,
                     struct pc_error *err)
{
    while (pc_read_mesh(stream, mesh, err) &&
           !pc_sequence_precedes(&stream->sequence, frame, mesh->frame))
        if (mesh->frame == frame)
            return true;
    return pc_fail(err, "%s: there is no mesh for frame %d", stream->sequence.name, frame);
}

const struct pc_mesh *pc_find_mesh_at(struct pc_mesh_stream *stream, int frame,
                                      struct pc_error *err)
{
    struct pc_mesh *mesh = &stream->ahead;
    while (!stream->has_ahead || pc_sequence_precedes(&stream->sequence, mesh->frame, frame)) {
        if (!(stream->has_ahead = read_record(stream, mesh, err)))
            return NULL;
        stream->next_frame = mesh->frame + 1;
    }
    stream->sequence.latest = frame;
    return mesh->frame == frame ? mesh : NULL;
}

bool pc_mesh_stream_reverse(struct pc_mesh_stream *stream, bool may_lack, struct pc_error *err)
{
    struct pc_sequence *sequence = &stream->sequence;
    for (int frame = sequence->frames.first; frame <= sequence->frames.last && !pc_failed(err);
         frame++)
        if (may_lack ? pc_find_mesh_at(stream, frame, err) != NULL
                     : pc_read_mesh_at(stream, frame, &stream->ahead, err))
            pc_spool_push_mesh(&sequence->spool, &stream->ahead, err);
    stream->has_ahead = false;
    sequence->is_reversed = true;
    return !pc_failed(err);
}

bool pc_load_mesh(const char *path, struct pc_mesh *mesh, struct pc_error *err)
{
    struct pc_mesh_stream *stream = pc_mesh_stream_open(path, PC_ALL_FRAMES, err);
    bool read = stream && pc_read_mesh(stream, mesh, err);
    pc_mesh_stream_close(stream);
    return read;
}
