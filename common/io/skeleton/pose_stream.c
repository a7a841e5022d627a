#include "io/skeleton/pose_stream.h"

#include "base/memory.h"
#include "io/file/reader.h"
#include "io/file/sequence.h"

#define POSITION_COLUMNS "frame\tjoint\tx\ty\tz\tconfidence"
#define POSE_COLUMNS POSITION_COLUMNS "\trx\try\trz"

enum { COLUMN_COUNT = 9 };

static const double LARGEST_NUMBER = 1e9; /* its square is still a float */

void pc_write_pose_header(struct pc_writer *writer)
{
    pc_print(writer, POSE_COLUMNS "\n");
}

void pc_write_positions_header(struct pc_writer *writer)
{
    pc_print(writer, POSITION_COLUMNS "\n");
}

static bool write_rows(struct pc_writer *writer, const struct pc_skeleton *skeleton, int frame,
                       const struct pc_bone *bones, const float *confidences, bool with_turns,
                       struct pc_error *err)
{
    for (int j = 0; j < skeleton->joint_count; j++) {
        pc_vec3 at = bones[j].position, turn = pc_rodrigues(bones[j].world_from_rest);
        pc_print(writer, "%d\t%s\t%.6f\t%.6f\t%.6f\t%.3f", frame, skeleton->joints[j].name, at.x,
                 at.y, at.z, confidences[j]);
        if (with_turns)
            pc_print(writer, "\t%.6f\t%.6f\t%.6f", turn.x, turn.y, turn.z);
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
    struct pc_sequence sequence;
    const struct pc_skeleton *skeleton;
    int line_number, previous_frame;
};

struct pc_pose_stream *pc_pose_stream_open(const char *path, const struct pc_skeleton *skeleton,
                                           struct pc_span frames, struct pc_error *err)
{
    struct pc_pose_stream *stream = PC_NEW(struct pc_pose_stream, 1);
    stream->skeleton = skeleton;
    stream->previous_frame = -1;
    if (pc_sequence_open(&stream->sequence, path, "tsv", frames, err))
        return stream;
    pc_pose_stream_close(stream);
    return NULL;
}

void pc_pose_stream_close(struct pc_pose_stream *stream)
{
    if (!stream)
        return;
    pc_sequence_close(&stream->sequence);
    free(stream);
}

const char *pc_pose_stream_name(const struct pc_pose_stream *stream)
{
    return stream->sequence.name;
}

/* The next row of the open file. Headers may recur, so that chunks can be joined with cat. */
static char *next_row(struct pc_pose_stream *stream, struct pc_error *err)
{
    for (char *line; stream->sequence.reader && (line = pc_reader_line(stream->sequence.reader));) {
        stream->line_number++;
        if (*line && strcmp(line, POSE_COLUMNS) != 0)
            return line;
    }
    if (stream->sequence.reader && stream->sequence.reader->failure)
        pc_reader_cut_short(stream->sequence.reader, "a pose", err);
    return NULL;
}

static bool parse_row(const struct pc_skeleton *skeleton, char *row, int joint,
                      struct pc_pose_frame *pose, struct pc_error *err)
{
    char *words[COLUMN_COUNT];
    int count = pc_split_words(row, words, COLUMN_COUNT), frame;
    if (count != COLUMN_COUNT)
        return pc_fail(err,
                       "a pose has the %d columns frame joint x y z confidence rx ry rz, not %d",
                       COLUMN_COUNT, count);
    if (!pc_parse_int(words[0], &frame) || !pc_span_holds(PC_ALL_FRAMES, frame))
        return pc_fail(err, "'%s' is not a frame's number", words[0]);
    if (joint && frame != pose->frame)
        return pc_fail(err, "frame %d lacks joint '%s'", pose->frame, skeleton->joints[joint].name);
    if (strcmp(words[1], skeleton->joints[joint].name) != 0)
        return pc_fail(err, "found joint '%s' where the body has '%s'", words[1],
                       skeleton->joints[joint].name);
    float v[COLUMN_COUNT];
    for (int i = 2; i < COLUMN_COUNT; i++) {
        double number;
        if (!pc_parse_double(words[i], &number) || fabs(number) > LARGEST_NUMBER)
            return pc_fail(err, "'%s' is not a usable number", words[i]);
        v[i] = (float)number;
    }
    if (v[5] < 0 || v[5] > 1)
        return pc_fail(err, "a confidence runs from 0 to 1, not to %s", words[5]);
    pose->frame = frame;
    pose->bones[joint] =
        (struct pc_bone){{v[2], v[3], v[4]}, pc_rotation((pc_vec3){v[6], v[7], v[8]})};
    pose->confidences[joint] = v[5];
    return true;
}

static bool read_record(struct pc_pose_stream *stream, struct pc_pose_frame *pose,
                        struct pc_error *err)
{
    char *row;
    while (!(row = next_row(stream, err)) && !pc_failed(err)) {
        const char *path = pc_sequence_next_file(&stream->sequence);
        stream->sequence.reader = path ? pc_reader_open(path, err) : NULL;
        stream->line_number = 0;
        if (!stream->sequence.reader)
            return false;
    }
    const struct pc_skeleton *skeleton = stream->skeleton;
    pc_pose_frame_reserve(pose, skeleton);
    for (int j = 0; j < skeleton->joint_count && !pc_failed(err); j++)
        if (!j || (row = next_row(stream, err)))
            parse_row(skeleton, row, j, pose, err);
        else
            pc_fail(err, "frame %d ends before joint '%s'", pose->frame, skeleton->joints[j].name);
    if (!pc_failed(err) && pose->frame <= stream->previous_frame)
        pc_fail(err, "frame %d comes after frame %d", pose->frame, stream->previous_frame);
    stream->previous_frame = pose->frame;
    return !pc_failed(err) ||
           pc_fail_at(err, "%s: line %d", stream->sequence.name, stream->line_number);
}

static bool pop_pose(struct pc_pose_stream *stream, struct pc_pose_frame *pose,
                     struct pc_error *err)
{
    struct pc_spool *spool = &stream->sequence.spool;
    size_t count = (size_t)stream->skeleton->joint_count;
    pc_pose_frame_reserve(pose, stream->skeleton);
    return pc_spool_pop(spool, &pose->frame, sizeof pose->frame, err) &&
           pc_spool_pop(spool, pose->confidences, count * sizeof *pose->confidences, err) &&
           pc_spool_pop(spool, pose->bones, count * sizeof *pose->bones, err);
}

bool pc_pose_stream_reverse(struct pc_pose_stream *stream, struct pc_error *err)
{
    struct pc_spool *spool = &stream->sequence.spool;
    size_t count = (size_t)stream->skeleton->joint_count;
    struct pc_pose_frame pose = {0};
    while (pc_read_pose(stream, &pose, err) &&
           pc_spool_push(spool, pose.bones, count * sizeof *pose.bones, err) &&
           pc_spool_push(spool, pose.confidences, count * sizeof *pose.confidences, err) &&
           pc_spool_push(spool, &pose.frame, sizeof pose.frame, err))
        continue;
    pc_pose_frame_free(&pose);
    stream->sequence.is_reversed = true;
    return !pc_failed(err);
}

bool pc_read_pose(struct pc_pose_stream *stream, struct pc_pose_frame *pose, struct pc_error *err)
{
    struct pc_sequence *sequence = &stream->sequence;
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
           !pc_sequence_precedes(&stream->sequence, frame, pose->frame))
        if (pose->frame == frame)
            return true;
    return pc_fail(err, "%s: there is no pose for frame %d", stream->sequence.name, frame);
}
