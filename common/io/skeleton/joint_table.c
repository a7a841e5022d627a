#include "io/skeleton/joint_table.h"

#include "base/memory.h"

struct pc_joint_table {
    struct pc_joint_reader reader;
    bool has_row; /* a frame ends where a row of the next begins, so one row is read ahead */
};

const struct pc_joint_row *pc_find_joint_row(const struct pc_joint_rows *joints, const char *name)
{
    for (int j = 0; j < joints->count; j++)
        if (strcmp(joints->rows[j].name, name) == 0)
            return &joints->rows[j];
    return NULL;
}

struct pc_joint_table *pc_joint_table_open(const char *path, struct pc_span frames,
                                           struct pc_error *err)
{
    struct pc_joint_table *table = PC_NEW(struct pc_joint_table, 1);
    if (pc_joint_reader_open(&table->reader, path, false, frames, err))
        return table;
    pc_joint_table_close(table);
    return NULL;
}

void pc_joint_table_close(struct pc_joint_table *table)
{
    if (!table)
        return;
    pc_reader_drain(table->reader.table.file.reader);
    pc_joint_reader_close(&table->reader);
    free(table);
}

const char *pc_joint_table_name(const struct pc_joint_table *table)
{
    return table->reader.sequence.name;
}

static bool look_ahead(struct pc_joint_table *table, struct pc_error *err)
{
    while (!table->has_row && pc_joint_reader_next(&table->reader, err))
        table->has_row = table->reader.frame >= table->reader.sequence.frames.first;
    return table->has_row;
}

bool pc_read_joint_rows(struct pc_joint_table *table, struct pc_joint_rows *joints,
                        struct pc_error *err)
{
    struct pc_joint_reader *reader = &table->reader;
    struct pc_sequence *sequence = &reader->sequence;
    joints->count = 0;
    while (look_ahead(table, err) && reader->frame <= sequence->frames.last &&
           (!joints->count || reader->frame == joints->frame)) {
        if (pc_find_joint_row(joints, reader->row.name))
            return pc_fail(err, "%s: frame %d has %s twice", sequence->name, reader->frame,
                           reader->row.name);
        PC_RESERVE(joints->rows, joints->count + 1);
        joints->rows[joints->count++] = reader->row;
        sequence->latest = joints->frame = reader->frame;
        table->has_row = false;
    }
    if (!joints->count && !pc_failed(err))
        pc_sequence_check_end(sequence, "joints", err);
    return joints->count && !pc_failed(err);
}
