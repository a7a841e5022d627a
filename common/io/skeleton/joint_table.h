/* Reading named points, frame by frame, from joints.tsv or any table that has its columns.
 * Unlike io/skeleton/pose_stream.h it needs no skeleton. */
#pragma once

#include "io/skeleton/joint_reader.h"

/* One frame's rows. Starts zeroed; free `rows`. */
struct pc_joint_rows {
    int frame, count;
    struct pc_joint_row *rows;
};

/* NULL if the frame has no such joint. */
const struct pc_joint_row *pc_find_joint_row(const struct pc_joint_rows *joints, const char *name);

struct pc_joint_table;

/* `path` is a file, "-" or a folder of chunks. */
struct pc_joint_table *pc_joint_table_open(const char *path, struct pc_span frames,
                                           struct pc_error *err);
void pc_joint_table_close(struct pc_joint_table *table); /* accepts NULL */
const char *pc_joint_table_name(const struct pc_joint_table *table);

/* False at the end, or on error. */
bool pc_read_joint_rows(struct pc_joint_table *table, struct pc_joint_rows *joints,
                        struct pc_error *err);
