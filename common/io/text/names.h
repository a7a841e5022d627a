/* Finding a camera's file, however its name was typed. */
#pragma once

#include "io/file/folder.h"

/* The folders and files that could be a camera's footage: not what cameras leave beside it. */
void pc_list_footage(const char *folder, struct pc_listing *listing);

/* The name of a folder, or of a file without its extension, with underscores for spaces. The caller
 * frees it. */
char *pc_footage_name(const char *path);

/* True if they differ only in case, or in whether an accent is stored apart, as macOS has it. */
bool pc_names_are_alike(const char *a, const char *b);

/* The footage that has the camera's name, or else one alike. NULL if none; the caller frees it. */
char *pc_find_by_stem(const char *folder, const char *camera);

/* True if one is whole words of the other, as cam01 is of int_cam01_img. */
bool pc_names_share_word(const char *a, const char *b);

/* Finds the camera of each name, or -1: by names that are alike, or else share words, or else end
 * in one number. False if no way pairs off all the cameras or all the names. */
bool pc_pair_names(const struct pc_listing *cameras, const struct pc_listing *names,
                   int *camera_of);
