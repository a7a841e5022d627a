/* The folder of a result: claiming it, and removing what does not belong. Only files with the names
 * that a recipe gives are ever removed, and only from a folder that a recipe has claimed. */
#pragma once

#include "driver/plan.h"

struct pc_result {
    char *folder, *work;
    char *kept; /* the names of results that are files of the user's here, and are left alone */
    int lock;   /* held until the last process of the run ends */
};

/* Refuses a folder with no name, or inside the take. */
bool pc_check_result_place(const char *folder, const char *take, struct pc_error *err);

/* Makes the folder, or takes up the work of an earlier run. Close the result even on failure. */
bool pc_result_open(struct pc_result *result, const struct pc_request *request,
                    struct pc_error *err);
void pc_result_close(struct pc_result *result);

/* Links work/recipe, work/pipelines and work/bin, so that make sees only plain relative paths.
 * Makes work/commands, and an empty work/errors. */
bool pc_result_prepare(const struct pc_result *result, const struct pc_recipe *recipe,
                       struct pc_error *err);

/* Removes the chunks, stages and half-written files that are not part of the plan. */
void pc_result_prune(const struct pc_result *result, const struct pc_plan *plan);

/* For the files of one `result` statement: see driver/recipe.h. */
bool pc_result_is_whole(const struct pc_result *result, const struct pc_statement *files,
                        struct pc_span frames);
void pc_result_remove(const struct pc_result *result, const struct pc_statement *files,
                      struct pc_error *err);

/* Whether a message goes on with the path of something in a result's folder. */
bool pc_starts_with_result(const struct pc_request *request, const char *text);
