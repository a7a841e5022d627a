#include "io/skeleton/pose_stream.h"

#include "base/memory.h"
#include "io/skeleton/joint_reader.h"

#define POSITION_COLUMNS "frame\tjoint\tx\ty\tz\tconfidence"
#define POSE_COLUMNS POSITION_COLUMNS "\trx\try\trz"

void pc_write_pose_header(struct pc_writer *writer)
{
    pc_print(writer, POSE_COLUMNS "\n");
}

void pc_write_positions_header(struct pc_writer *writer)
{
    pc_print(writer, POSITION_COLUMNS "\n");
}

static bool write_rows(struct pc_writer *writer, const struct pc_skeleton *skeleton, int frame,
                       const struct pc_bone *bones, const float *confidences, bool with_rotations,
                       struct pc_error *err)
{
    for (int j = 0; j < skeleton->joint_count; j++) {
        pc_vec3 at = bones[j].position, rotation = pc_rodrigues(bones[j].world_from_rest);
        pc_print(writer, "%d\t%s\t%.6f\t%.6f\t%.6f\t%.3f", frame, skeleton->joints[j].name, at.x,
                 at.y, at.z, confidences[j]);
        if (with_rotations)
            pc_print(writer, "\t%.6f\t%.6f\t%.6f", rotation.x, rotation.y, rotation.z);
        pc_print(writer, "\n");
    }
    return pc_writer_flush(writer, frame, err);
}

bool pc_write_pose(struct pc_writer *writer, const struct pc_skeleton *skeleton, int frame,
                   const struct pc_bone *bones, const float *confidences, struct pc_error *err)
{
    return write_rows(writer, skeleton, frame, bones, confidences, true, err);
}

bool pc_write_positions(struct pc_writer *writer, const struct pc_skeleton *skeleton, int frame,
                        const struct pc_bone *bones, const float *confidences, struct pc_error *err)
{
    return write_rows(writer, skeleton, frame, bones, confidences, false, err);
}

struct pc_pose_stream {
    struct pc_joint_reader reader;
    const struct pc_skeleton *skeleton;
    int previous_frame;
};

struct pc_pose_stream *pc_pose_stream_open(const char *path, const struct pc_skeleton *skeleton,
                                           struct pc_span frames, struct pc_error *err)
{
    struct pc_pose_stream *stream = PC_NEW(struct pc_pose_stream, 1);
    stream->skeleton = skeleton;
    stream->previous_frame = -1;
    if (pc_joint_reader_open(&stream->reader, path, true, frames, err))
        return stream;
    pc_pose_stream_close(stream);
    return NULL;
}

void pc_pose_stream_close(struct pc_pose_stream *stream)
{
    if (!stream)
        return;
    pc_joint_reader_close(&stream->reader);
    free(stream);
}

const char *pc_pose_stream_name(const struct pc_pose_stream *stream)
{
    return stream->reader.sequence.name;
}

/* The latest row must be that joint's. */
static bool add_joint(const struct pc_pose_stream *stream, int joint, struct pc_pose_frame *pose,
                      struct pc_error *err)
{
    const struct pc_joint_row *row = &stream->reader.row;
    const char *name = stream->skeleton->joints[joint].name;
    if (stream->reader.frame != pose->frame)
        return pc_fail(err, "frame %d lacks joint '%s'", pose->frame, name);
    if (strcmp(row->name, name) != 0)
        return pc_fail(err, "found joint '%s' where the body has '%s'", row->name, name);
    if (row->confidence < 0 || row->confidence > 1)
        return pc_fail(err, "a confidence runs from 0 to 1, not to %g", row->confidence);
    pose->bones[joint] = (struct pc_bone){row->position, pc_rotation(row->rotation)};
    pose->confidences[joint] = row->confidence;
    return true;
}

/* Reads no row past the last joint's, so that a pose in a pipe does not wait for the next. */
static bool read_record(struct pc_pose_stream *stream, struct pc_pose_frame *pose,
                        struct pc_error *err)
{
    const struct pc_skeleton *skeleton = stream->skeleton;
    if (!pc_joint_reader_next(&stream->reader, err))
        return false;
    pc_pose_frame_reserve(pose, skeleton);
    pose->frame = stream->reader.frame;
    for (int j = 0; j < skeleton->joint_count && !pc_failed(err); j++)
        if (!j || pc_joint_reader_next(&stream->reader, err))
            add_joint(stream, j, pose, err);
        else if (pc_failed(err))
            return false;
        else
            pc_fail(err, "frame %d ends before joint '%s'", pose->frame, skeleton->joints[j].name);
    if (!pc_failed(err) && pose->frame == stream->previous_frame)
        pc_fail(err, "frame %d comes after frame %d", pose->frame, stream->previous_frame);
    stream->previous_frame = pose->frame;
    return !pc_failed(err) || pc_text_fail_here(&stream->reader.table.file, err);
}

static bool pop_pose(struct pc_pose_stream *stream, struct pc_pose_frame *pose,
                     struct pc_error *err)
{
    struct pc_spool *spool = &stream->reader.sequence.spool;
    size_t count = (size_t)stream->skeleton->joint_count;
    pc_pose_frame_reserve(pose, stream->skeleton);
    return pc_spool_pop(spool, &pose->frame, sizeof pose->frame, err) &&
           pc_spool_pop(spool, pose->confidences, count * sizeof *pose->confidences, err) &&
           pc_spool_pop(spool, pose->bones, count * sizeof *pose->bones, err);
}

bool pc_pose_stream_reverse(struct pc_pose_stream *stream, struct pc_error *err)
{
    struct pc_spool *spool = &stream->reader.sequence.spool;
    size_t count = (size_t)stream->skeleton->joint_count;
    struct pc_pose_frame pose = {0};
    while (pc_read_pose(stream, &pose, err) &&
           pc_spool_push(spool, pose.bones, count * sizeof *pose.bones, err) &&
           pc_spool_push(spool, pose.confidences, count * sizeof *pose.confidences, err) &&
           pc_spool_push(spool, &pose.frame, sizeof pose.frame, err))
        continue;
    pc_pose_frame_free(&pose);
    stream->reader.sequence.is_reversed = true;
    return !pc_failed(err);
}

bool pc_read_pose(struct pc_pose_stream *stream, struct pc_pose_frame *pose, struct pc_error *err)
{
    if (pc_failed(err))
        return false;
    struct pc_sequence *sequence = &stream->reader.sequence;
    if (sequence->is_reversed)
        return pop_pose(stream, pose, err);
    while (sequence->latest < sequence->frames.last && read_record(stream, pose, err))
        if (pc_span_holds(sequence->frames, pose->frame)) {
            sequence->latest = pose->frame;
            return true;
        }
    if (!pc_failed(err))
        pc_sequence_check_end(sequence, "poses", err);
    return false;
}

bool pc_read_pose_at(struct pc_pose_stream *stream, int frame, struct pc_pose_frame *pose,
                     struct pc_error *err)
{
    while (pc_read_pose(stream, pose, err) &&
           !pc_sequence_precedes(&stream->reader.sequence, frame, pose->frame))
        if (pose->frame == frame)
            return true;
    return pc_fail(err, "%s: there is no pose for frame %d", stream->reader.sequence.name, frame);
}
