/* What mesh and picture streams share: the files behind a path, and the rules about frames. */
#pragma once

#include "base/text.h"
#include "io/folder.h"

/* A path is a file, "-", or a folder whose files are each named after their first frame. */
struct pc_sequence {
    char *name; /* for messages: the file being read, or the path before the first */
    struct pc_span frames;
    bool is_folder;
    struct pc_listing files;
    int next_file;
    int latest; /* the last frame given out, or -1 */
};

/* Files that end before `frames` are never opened. Close the sequence even on failure. */
bool pc_sequence_open(struct pc_sequence *sequence, const char *path, const char *extensions,
                      struct pc_span frames, struct pc_error *err);
void pc_sequence_close(struct pc_sequence *sequence);

/* The path of the next file, or NULL. */
const char *pc_sequence_next_file(struct pc_sequence *sequence);

/* At the end of the data: fails if there was no frame, or a closed span was not reached. */
bool pc_sequence_check_end(const struct pc_sequence *sequence, const char *what,
                           struct pc_error *err);
