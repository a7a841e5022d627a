/* The rows of a table of joints over time, one by one: what io/skeleton/joint_table.h and
 * io/skeleton/pose_stream.h gather into frames. See perfcap-streams(5). */
#pragma once

#include "io/file/sequence.h"
#include "io/text/table.h"
#include "math/vector.h"

struct pc_joint_row {
    char name[PC_NAME_SIZE];
    pc_vec3 position;
    float confidence; /* 1 in a table without any */
    pc_vec3 rotation; /* a rotation vector; 0 unless poses are read */
};

struct pc_joint_reader {
    struct pc_sequence sequence;
    struct pc_table table; /* the file being read */
    bool reads_poses;      /* then the confidence and the rotation must be there */

    int frame; /* of the latest row; frames never fall */
    struct pc_joint_row row;
};

/* `path` is a file, "-" or a folder of chunks. Close the reader even on failure. */
bool pc_joint_reader_open(struct pc_joint_reader *reader, const char *path, bool reads_poses,
                          struct pc_span frames, struct pc_error *err);
void pc_joint_reader_close(struct pc_joint_reader *reader);

/* Reads one more row, which may lie outside `frames`. False at the end, or on error. */
bool pc_joint_reader_next(struct pc_joint_reader *reader, struct pc_error *err);
