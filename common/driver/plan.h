/* What a run will do, worked out from the recipe, the take and the settings before any long work.
 */
#pragma once

#include <stdio.h>

#include "base/warnings.h"
#include "camera/cameras.h"
#include "driver/chunks.h"
#include "driver/request.h"
#include "driver/staged_take.h"

/* Starts zeroed, but for the first group. */
struct pc_plan {
    const struct pc_request *request;
    const char *take; /* the staged take's folder */
    const struct pc_staged_take *staged;
    struct pc_warnings *warnings; /* may be NULL */
    const char *kept;             /* as in driver/result.h; may be NULL */

    struct pc_listing variables;     /* NAME=value: the settings and the take's parts, for make */
    struct pc_description described; /* what the recipe says, given those */
    struct pc_cameras cameras;       /* the chosen ones */
    bool has_dropped_cameras;        /* for their faults */
    bool has_pictures;
    struct pc_error no_network; /* why the network cannot run, if the recipe would use it */
    const char *template;       /* its name in the take, if the run reads it */

    const char *providing; /* the stage, if the plan is only for one that provides a part */
    FILE *warnings_file;   /* gets the tools' warnings too; may be NULL */

    struct pc_span retimed; /* the frames of the keypoints that the take was calibrated from */
    struct pc_span frames;
    int reference_frame; /* where refinement takes its colours */
    int origin;          /* where the template or joints belong, and tracking starts */
    struct pc_repairs repairs;
    struct pc_chunks chunks;
    struct pc_chunks uncut; /* as they would be without repairs, and with the origin first */
};

/* Asks the recipe what it makes of the take. A plan without cameras gets a rougher answer. */
bool pc_plan_ask(struct pc_plan *plan, const struct pc_recipe *recipe, struct pc_error *err);

/* Fails if the recipe has refused the take or a setting, and notes its warnings. */
bool pc_plan_heed(const struct pc_plan *plan, struct pc_error *err);

/* Reads the cameras, and asks the recipe. */
bool pc_plan_describe(struct pc_plan *plan, const struct pc_recipe *recipe, struct pc_error *err);

/* Does that too, checks the parts of the take that the run reads, and cuts it into chunks. The run
 * keeps within `limits`, whatever it is asked. Free the plan even on failure. */
bool pc_make_plan(struct pc_plan *plan, struct pc_span limits, struct pc_error *err);
void pc_plan_free(struct pc_plan *plan);

/* Whether the recipe lists a word under a key of driver/recipe.h. */
bool pc_plan_says(const struct pc_plan *plan, const char *key, const char *word);

static inline bool pc_plan_reads(const struct pc_plan *plan, const char *part)
{
    return pc_plan_says(plan, "reads", part);
}

static inline bool pc_plan_looks_for_mistakes(const struct pc_plan *plan)
{
    return !pc_setting_is(&plan->request->settings, "CHECK", "off");
}
