#include "io/skeleton/joint_reader.h"

#include <stdio.h>

#include "base/memory.h"

enum { FRAME, JOINT, X, Y, Z, CONFIDENCE, RX, RY, RZ, COLUMN_COUNT };

static const double LARGEST_NUMBER = 1e9; /* its square is still a float */

// clang-format off
#define NUMBER(name) {name, PC_COLUMN_NUMBER}
#define POSITION NUMBER("frame"), {"joint", 0}, \
    {"x", PC_COLUMN_METRES}, {"y", PC_COLUMN_METRES}, {"z", PC_COLUMN_METRES}
static const struct pc_column JOINT_COLUMNS[] = {
    POSITION, {"confidence", PC_COLUMN_NUMBER | PC_COLUMN_OPTIONAL}};
static const struct pc_column POSE_COLUMNS[] = {
    POSITION, NUMBER("confidence"),
    {"rx", PC_COLUMN_RADIANS}, {"ry", PC_COLUMN_RADIANS}, {"rz", PC_COLUMN_RADIANS}};
// clang-format on

bool pc_joint_reader_open(struct pc_joint_reader *reader, const char *path, bool reads_poses,
                          struct pc_span frames, struct pc_error *err)
{
    *reader = (struct pc_joint_reader){.reads_poses = reads_poses};
    return pc_sequence_open(&reader->sequence, path, "tsv", frames, err);
}

void pc_joint_reader_close(struct pc_joint_reader *reader)
{
    if (reader->sequence.latest == reader->sequence.frames.last)
        pc_reader_drain(reader->table.file.reader);
    pc_text_close(&reader->table.file);
    pc_sequence_close(&reader->sequence);
}

static bool open_next_file(struct pc_joint_reader *reader, struct pc_error *err)
{
    const char *path = pc_failed(err) ? NULL : pc_sequence_next_file(&reader->sequence);
    if (!path)
        return false;
    pc_text_close(&reader->table.file);
    if (reader->reads_poses)
        return pc_table_open(&reader->table, path, POSE_COLUMNS, PC_COUNT(POSE_COLUMNS),
                             PC_TABLE_STREAMED, err);
    return pc_table_open(&reader->table, path, JOINT_COLUMNS, PC_COUNT(JOINT_COLUMNS),
                         PC_TABLE_STREAMED | PC_TABLE_NEEDS_HEADER, err);
}

static bool parse_row(struct pc_joint_reader *reader, char *const *cells, struct pc_error *err)
{
    const struct pc_table *table = &reader->table;
    int frame;
    if (!pc_parse_index(cells[FRAME], &frame) || frame > PC_MAX_FRAME)
        return pc_fail(err, "'%s' is not a frame's number", cells[FRAME]);
    if (frame < reader->frame)
        return pc_fail(err, "frame %d comes after frame %d", frame, reader->frame);
    float n[COLUMN_COUNT] = {[CONFIDENCE] = 1};
    for (int column = X; column < table->wanted_count && table->places[column] >= 0; column++) {
        double number;
        if (!pc_parse_double(cells[column], &number) || fabs(number) > LARGEST_NUMBER)
            return pc_fail(err, "%s wants a number, not '%s'", table->columns[column].name,
                           cells[column]);
        n[column] = (float)number;
    }
    reader->frame = frame;
    reader->row = (struct pc_joint_row){.position = {n[X], n[Y], n[Z]},
                                        .confidence = n[CONFIDENCE],
                                        .rotation = {n[RX], n[RY], n[RZ]}};
    return pc_copy_name(reader->row.name, cells[JOINT], err);
}

bool pc_joint_reader_next(struct pc_joint_reader *reader, struct pc_error *err)
{
    char *cells[COLUMN_COUNT];
    while (!pc_table_row(&reader->table, cells, err))
        if (!open_next_file(reader, err))
            return false;
    return parse_row(reader, cells, err) || pc_text_fail_here(&reader->table.file, err);
}
