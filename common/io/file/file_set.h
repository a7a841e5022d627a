/* An atomic write of several files: they appear together or not at all. */
#pragma once

#include "io/file/folder.h"

/* Starts zeroed. */
struct pc_file_set {
    struct pc_listing paths;
};

/* Notes a file that is about to be written, and backs up any that has its name. */
bool pc_file_set_add(struct pc_file_set *set, const char *path, struct pc_error *err);

/* Unless err is clear, puts back what was there before. Frees the set. */
void pc_file_set_finish(struct pc_file_set *set, const struct pc_error *err);
