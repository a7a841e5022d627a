/* What streams of meshes, pictures and joints share: the files behind a path, and frame rules. */
#pragma once

#include "base/text.h"
#include "io/file/folder.h"
#include "io/file/reader.h"
#include "io/file/spool.h"

/* A path is a file, "-", or a folder whose files are each named after their first frame. */
struct pc_sequence {
    char *name; /* for messages: the file being read, or the path before the first */
    struct pc_span frames;
    bool is_folder;
    struct pc_listing files;
    int next_file;
    int latest; /* the last frame given out, or -1 */

    struct pc_reader *reader; /* of the file being read, unless another kind of reader has it */
    bool is_reversed;         /* all its records are on the spool */
    struct pc_spool spool;
};

/* Files that end before `frames` are never opened. Close the sequence even on failure. */
bool pc_sequence_open(struct pc_sequence *sequence, const char *path, const char *extensions,
                      struct pc_span frames, struct pc_error *err);
void pc_sequence_close(struct pc_sequence *sequence);

/* True if a frame comes before another in the sequence's order. */
static inline bool pc_sequence_precedes(const struct pc_sequence *sequence, int frame, int other)
{
    return sequence->is_reversed ? frame > other : frame < other;
}

/* The path of the next file, or NULL. Closes the reader of the last. */
const char *pc_sequence_next_file(struct pc_sequence *sequence);

/* At the end of the data: fails if there was no frame, or a closed span was not reached. */
bool pc_sequence_check_end(const struct pc_sequence *sequence, const char *what,
                           struct pc_error *err);
