/* The folder of a result: claiming it, and removing what no longer belongs. Only files with the
 * names that a recipe gives are ever removed, and only from a folder that a recipe has claimed. */
#pragma once

#include "driver/plan.h"

struct pc_result {
    char *folder, *work;
    int lock; /* held until the last process of the run ends */
};

/* Refuses a folder with no name, or inside the take. */
bool pc_check_result_place(const char *folder, const char *take, struct pc_error *err);

/* Makes the folder, or takes up the work of an earlier run. Close the result even on failure. */
bool pc_result_open(struct pc_result *result, const char *folder, const char *take,
                    struct pc_error *err);
void pc_result_close(struct pc_result *result);

/* Points the link work/NAME at a folder, so that make sees only plain relative paths. */
bool pc_result_link(const struct pc_result *result, const char *name, const char *target,
                    struct pc_error *err);

/* Removes the chunks, stages and half-written files that are not part of the plan. */
void pc_result_prune(const struct pc_result *result, const struct pc_plan *plan);

bool pc_result_has_frames(const struct pc_result *result, const struct pc_plan *plan,
                          const char *folder, const char *extension);

/* These two take the textures for part of the meshes, which name them. */
bool pc_result_has_every_mesh(const struct pc_result *result, const struct pc_plan *plan);
bool pc_result_remove_mesh(const struct pc_result *result, struct pc_error *err);

/* The files or folder that pc_stages lists for a stage, if any. */
bool pc_result_has_export(const struct pc_result *result, const struct pc_plan *plan,
                          enum pc_stage stage);
bool pc_result_remove_export(const struct pc_result *result, enum pc_stage stage,
                             struct pc_error *err);
