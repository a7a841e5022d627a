/* Stamps of the take's parts. Make compares only dates, so it would miss a file that is gone, or
 * one replaced by an older file. Each part gets a small file of its digest under work/plan/, which
 * is rewritten only when that changes, and the rules depend on those. */
#pragma once

#include <stdio.h>

#include "driver/plan.h"

/* `work` is the path of the work folder. The second is for a stage that provides parts, and stamps
 * the files and folders that it reads. */
bool pc_write_stamps(const struct pc_plan *plan, const char *work, struct pc_error *err);
bool pc_stamp_parts(const struct pc_plan *plan, const char *parts, const char *work,
                    struct pc_error *err);

/* Leaves a file that already holds `text` as it is, date and all. Makes its folder. */
bool pc_update_file(const char *folder, const char *name, const char *text, struct pc_error *err);

/* A text that is printed in memory, and then saved as by pc_update_file. */
struct pc_draft {
    FILE *file;
    char *text;
    size_t length;
};
FILE *pc_draft_open(struct pc_draft *draft);
bool pc_draft_save(struct pc_draft *draft, const char *folder, const char *name,
                   struct pc_error *err);

/* Adds the names, sizes and dates of a file, or of all the files under a folder. */
uint64_t pc_digest_tree(uint64_t digest, const char *path);

/* As pc_digest_tree, but a table goes by its text: one that was converted is written anew by every
 * run. */
uint64_t pc_digest_part(uint64_t digest, const char *path);
