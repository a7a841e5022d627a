/* The recipes. To add one, write its pc_recipe and pipelines/NAME.mk, and list it in cookbook.c. */
#pragma once

#include "base/error.h"
#include "driver/stage.h"

struct pc_plan;

struct pc_recipe {
    const char *name, *summary;
    unsigned stages;           /* all that it can run, its results and exports among them */
    enum pc_stage first_fruit; /* the first stage that leaves enough for a result */

    /* Sets what the plan finds in the take, and clears `applies` for stages that are not needed. */
    bool (*survey)(struct pc_plan *plan, struct pc_error *err);

    /* Where a stage takes its input from, wherever the take or the settings leave a choice: a
     * change in these words redoes the stage. NULL if there is no choice; the caller frees it. */
    char *(*wiring)(const struct pc_plan *plan, enum pc_stage stage);
};

extern const struct pc_recipe pc_studio_recipe, pc_detail_recipe, pc_mocap_recipe,
    pc_outdoor_recipe, pc_face_recipe;

/* Parts of their surveys that recipes share. With `from_template`, a template can stand in for the
 * first frame's joints. */
void pc_survey_refinement(struct pc_plan *plan);
bool pc_survey_scans(struct pc_plan *plan, bool by_stereo_if_none, struct pc_error *err);
bool pc_survey_actors(struct pc_plan *plan, bool from_template, struct pc_error *err);

/* These have a recipe's command line but no stages of their own. */
extern const struct pc_recipe pc_pick_recipe, pc_check_recipe, pc_demo_recipe;

/* All of them, those without a survey last. */
extern const struct pc_recipe *const pc_recipes[];

/* NULL, with an error, if there is no such recipe. */
const struct pc_recipe *pc_find_recipe(const char *name, struct pc_error *err);

void pc_print_recipes(void);
