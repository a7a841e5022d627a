/* The face recipe. */
#include "base/memory.h"
#include "driver/plan.h"
#include "io/take/take.h"

static bool survey(struct pc_plan *plan, struct pc_error *err)
{
    plan->template = pc_take_template(plan->take);
    if (!plan->has_pictures || !plan->template)
        return pc_fail(err, "%s: face needs video/ or images/, and template.ply or template.obj",
                       plan->take);
    plan->start = pc_take_holds(plan->take, "clicks.txt") ? "clicks.txt" : NULL;
    plan->has_landmarks = plan->start && pc_take_holds(plan->take, "landmarks.txt");
    plan->rides_out_gaps = true;
    if (!pc_survey_scans(plan, true, err))
        return false;
    /* Only stereo has a use for masks. */
    plan->has_masks &= plan->applies[PC_STAGE_SCAN];
    plan->applies[PC_STAGE_MASKS] = plan->has_masks;
    return true;
}

static char *wiring(const struct pc_plan *plan, enum pc_stage stage)
{
    const char *scans = plan->has_scans                ? "scans"
                        : plan->applies[PC_STAGE_SCAN] ? "stereo"
                                                       : "no scans";
    switch (stage) {
    case PC_STAGE_CONFORM:
        return pc_format("%s on %s at %d%s%s", plan->template, scans, plan->origin,
                         plan->start ? ", clicks" : "", plan->has_landmarks ? ", landmarks" : "");
    case PC_STAGE_PATCH:
        return pc_format("patches on %s from %d", scans, plan->origin);
    case PC_STAGE_PROXY:
        return NULL;
    case PC_STAGE_HEAD:
    case PC_STAGE_STABILISED:
        return pc_format("%d-%d", plan->frames.first, plan->frames.last);
    default:
        return pc_studio_recipe.wiring(plan, stage);
    }
}

const struct pc_recipe pc_face_recipe = {
    .name = "face",
    .summary = "video and an artist's mesh to that mesh following the skin",
    .stages = PC_STAGE_BIT(MASKS) | PC_STAGE_BIT(SCAN) | PC_STAGE_BIT(CONFORM) | PC_SPLIT_STAGES |
              PC_STAGE_BIT(PATCH) | PC_STAGE_BIT(MESH) | PC_MESH_EXPORTS | PC_COMMON_EXPORTS |
              PC_STAGE_BIT(HEAD) | PC_STAGE_BIT(STABILISED),
    .first_fruit = PC_STAGE_PATCH,
    .survey = survey,
    .wiring = wiring,
};
