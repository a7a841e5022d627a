/* Files that appear together or not at all, in folders that are made for them. */
#pragma once

#include "io/folder.h"

/* Starts zeroed. */
struct pc_file_set {
    struct pc_listing paths;
};

/* Makes the folder that a file will be in. */
bool pc_make_folder_for(const char *path, struct pc_error *err);

/* Notes a file that is about to be written, and keeps any that has its name under another. Gives
 * true. */
bool pc_file_set_add(struct pc_file_set *set, const char *path);

/* Unless err is clear, puts back what was there before. Frees the set. */
void pc_file_set_finish(struct pc_file_set *set, const struct pc_error *err);

/* The path that leads to file `to` from the folder of file `from`. Both folders must exist, or `to`
 * comes back as it is. The caller frees it. */
char *pc_relative_path(const char *from, const char *to);
