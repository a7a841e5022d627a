#include "io/skeleton/joint_table.h"

#include <stdio.h>

#include "base/memory.h"
#include "io/file/reader.h"
#include "io/file/sequence.h"

static const char *const COLUMNS[] = {"frame", "joint", "x", "y", "z", "confidence"};
enum { LEAST_COLUMNS = 5, KNOWN_COLUMNS = 6 };

struct pc_joint_table {
    struct pc_sequence sequence;
    struct pc_reader *reader;
    int line_number, column_count;
    bool has_confidence;

    /* A frame ends where a row of the next begins, so one row is read ahead. */
    bool has_row;
    int frame;
    struct pc_joint_row row;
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
    if (pc_sequence_open(&table->sequence, path, "tsv", frames, err))
        return table;
    pc_joint_table_close(table);
    return NULL;
}

void pc_joint_table_close(struct pc_joint_table *table)
{
    if (!table)
        return;
    pc_reader_drain(table->reader);
    pc_reader_close(table->reader);
    pc_sequence_close(&table->sequence);
    free(table);
}

const char *pc_joint_table_name(const struct pc_joint_table *table)
{
    return table->sequence.name;
}

static char *next_line(struct pc_joint_table *table, struct pc_error *err)
{
    static const char mark[] = "\xef\xbb\xbf";
    char *line = NULL;
    while (!table->reader || !(line = pc_reader_line(table->reader))) {
        if (table->reader && table->reader->failure) {
            pc_reader_cut_short(table->reader, "a row", err);
            pc_fail_at(err, "%s", table->sequence.name);
            return NULL;
        }
        pc_reader_close(table->reader);
        const char *path = pc_sequence_next_file(&table->sequence);
        table->line_number = table->column_count = 0;
        if (!(table->reader = path ? pc_reader_open(path, err) : NULL))
            return NULL;
    }
    bool is_marked = table->line_number++ == 0 && strncmp(line, mark, strlen(mark)) == 0;
    return is_marked ? line + strlen(mark) : line;
}

static bool parse_header(struct pc_joint_table *table, char **words, int count,
                         struct pc_error *err)
{
    int known = 0;
    while (known < pc_min(count, KNOWN_COLUMNS) && strcmp(words[known], COLUMNS[known]) == 0)
        known++;
    table->column_count = count;
    table->has_confidence = known == KNOWN_COLUMNS;
    return known >= LEAST_COLUMNS || pc_fail(err, "the header must start 'frame joint x y z'");
}

static bool parse_row(struct pc_joint_table *table, char **words, int count, struct pc_error *err)
{
    int frame;
    double numbers[] = {0, 0, 0, 1};
    if (count != table->column_count)
        return pc_fail(err, "there are %d columns, but the header has %d", count,
                       table->column_count);
    if (!pc_parse_int(words[0], &frame) || frame < 0 || frame > PC_MAX_FRAME)
        return pc_fail(err, "'%s' is not a frame's number", words[0]);
    if (frame < table->frame)
        return pc_fail(err, "frame %d comes after frame %d", frame, table->frame);
    if (strlen(words[1]) >= PC_NAME_SIZE)
        return pc_fail(err, "the joint's name is over %d bytes long", PC_NAME_SIZE - 1);
    for (int i = 0; i < 3 + table->has_confidence; i++)
        if (!pc_parse_double(words[2 + i], &numbers[i]) || !isfinite((float)numbers[i]))
            return pc_fail(err, "%s wants a number, not '%s'", COLUMNS[2 + i], words[2 + i]);
    table->frame = frame;
    snprintf(table->row.name, PC_NAME_SIZE, "%s", words[1]);
    table->row.position = (pc_vec3){(float)numbers[0], (float)numbers[1], (float)numbers[2]};
    table->row.confidence = (float)numbers[3];
    return true;
}

static bool look_ahead(struct pc_joint_table *table, struct pc_error *err)
{
    for (char *line; !table->has_row && (line = next_line(table, err));) {
        char *words[KNOWN_COLUMNS];
        int count = pc_split_words(line, words, KNOWN_COLUMNS);
        if (count == 0 || words[0][0] == '#')
            continue;
        bool is_header = !table->column_count || strcmp(words[0], COLUMNS[0]) == 0;
        if (!(is_header ? parse_header : parse_row)(table, words, count, err))
            return pc_fail_at(err, "%s: line %d", table->sequence.name, table->line_number);
        table->has_row = !is_header && table->frame >= table->sequence.frames.first;
    }
    return table->has_row;
}

bool pc_read_joint_rows(struct pc_joint_table *table, struct pc_joint_rows *joints,
                        struct pc_error *err)
{
    struct pc_sequence *sequence = &table->sequence;
    joints->count = 0;
    while (look_ahead(table, err) && table->frame <= sequence->frames.last &&
           (!joints->count || table->frame == joints->frame)) {
        if (pc_find_joint_row(joints, table->row.name))
            return pc_fail(err, "%s: frame %d has %s twice", sequence->name, table->frame,
                           table->row.name);
        PC_RESERVE(joints->rows, joints->count + 1);
        joints->rows[joints->count++] = table->row;
        sequence->latest = joints->frame = table->frame;
        table->has_row = false;
    }
    if (!joints->count && !pc_failed(err))
        pc_sequence_check_end(sequence, "joints", err);
    return joints->count && !pc_failed(err);
}
