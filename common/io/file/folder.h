/* Finding files. */
#pragma once

#include <stdint.h>

#include "base/error.h"

struct pc_listing {
    int count;
    char **paths;
};

bool pc_is_folder(const char *path);

/* True for "-", and for what is there but can be read only once. False for NULL. */
bool pc_is_pipe(const char *path);

/* The files whose extension, in any case, is one of a list such as "png tif", in the order of the
 * numbers in their names. Hidden files are passed over. */
bool pc_list_folder(const char *folder, const char *extensions, struct pc_listing *listing,
                    struct pc_error *err);
void pc_listing_add(struct pc_listing *listing, const char *path); /* a copy of it */
void pc_listing_free(struct pc_listing *listing);

/* The last number in a file's name before its extension, or -1. */
int pc_file_number(const char *path);

/* Adds a file's name, size, mtime and ctime to a digest, to tell its versions apart without reading
 * it. Size and mtime can be copied from another file, but ctime cannot. */
uint64_t pc_digest_file_stat(uint64_t digest, const char *path);

/* In any case, of a list such as "png tif". */
bool pc_has_extension(const char *name, const char *extensions);

/* FOLDER/NAME for a file in FOLDER. The caller frees it. */
char *pc_path_beside(const char *path, const char *name);

/* A copy of a folder's path that is fit to have "/NAME" added. The caller frees it. */
char *pc_without_end_slashes(const char *path);

/* Makes a folder and those above it. */
bool pc_make_folder(const char *path, struct pc_error *err);

/* Makes the folder that a file will be in. */
bool pc_make_folder_for(const char *path, struct pc_error *err);

/* The path that leads to file `to` from the folder of file `from`. Both folders must exist, or `to`
 * comes back as it is. The caller frees it. */
char *pc_relative_path(const char *from, const char *to);
