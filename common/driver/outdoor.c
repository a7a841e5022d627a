/* The outdoor recipe: mocap's start, a rig, a surface that follows the videos, and studio's end. */
#include "base/memory.h"
#include "driver/plan.h"
#include "io/take/footage.h"
#include "io/take/take.h"

/* Masks that end with the origin serve the rig, and later stages do without. */
static void survey_masks(struct pc_plan *plan)
{
    struct pc_footage_info masks = {0};
    struct pc_error fault = {0}; /* for the take's checks to report */
    if (!plan->has_masks || plan->frames.last == plan->origin ||
        !pc_footage_probe(plan->take, PC_FOOTAGE_MASKS, &plan->cameras, &masks, &fault) ||
        masks.frame_count != plan->origin + 1)
        return;
    plan->has_first_masks = true;
    plan->has_masks = false;
    plan->applies[PC_STAGE_MASKS] = plan->applies[PC_STAGE_PLATES] =
        pc_take_has(plan->take, PC_FOOTAGE_PLATES);
}

static bool survey(struct pc_plan *plan, struct pc_error *err)
{
    if (!pc_survey_actors(plan, true, err))
        return false;
    pc_survey_refinement(plan);
    survey_masks(plan);
    const char *until = pc_setting(plan->settings, "UNTIL");
    bool *applies = plan->applies;
    applies[PC_STAGE_HULL] = !plan->template && (applies[PC_STAGE_MASKS] || plan->has_first_masks);
    applies[PC_STAGE_POSE] = pc_plan_is_paper(plan) || (until && strcmp(until, "pose") == 0);
    plan->has_rigidity = pc_take_holds(plan->take, "rigidity.txt");
    return !plan->has_rigidity || plan->template ||
           pc_fail(err,
                   "%s/rigidity.txt: it is for the vertices of a template, and the take has none",
                   plan->take);
}

static char *wiring(const struct pc_plan *plan, enum pc_stage stage)
{
    const char *masks = plan->runs[PC_STAGE_MASKS] ? ", masks" : "";
    const char *first_masks = plan->has_first_masks ? ", first masks" : masks;
    int origin = plan->origin;
    switch (stage) {
    case PC_STAGE_HULL:
        return pc_format("at %d%s", origin, first_masks);
    case PC_STAGE_JOINTS:
    case PC_STAGE_BODY:
    case PC_STAGE_PROXY:
    case PC_STAGE_SCOUT:
        return pc_mocap_recipe.wiring(plan, stage);
    case PC_STAGE_RIG:
        return plan->template ? pc_format("%s at %d%s%s", plan->template, origin, first_masks,
                                          plan->has_rigidity ? ", rigidity" : "")
                              : pc_format("made over %d-%d%s%s", origin, pc_plan_opening(plan).last,
                                          first_masks, masks);
    case PC_STAGE_PIECE:
        return pc_format("of %s", plan->runs[PC_STAGE_SURFACE] ? "surface" : "pose");
    case PC_STAGE_POSE:
        return pc_format("skinned from %d%s", origin, masks);
    case PC_STAGE_SURFACE:
        return pc_format("from %d%s", origin, masks);
    case PC_STAGE_MOTION:
    case PC_STAGE_BVH:
        return pc_format("%s %d-%d", plan->runs[PC_STAGE_SURFACE] ? "surface" : "pose",
                         plan->frames.first, plan->frames.last);
    default:
        return pc_studio_recipe.wiring(plan, stage);
    }
}

const struct pc_recipe pc_outdoor_recipe = {
    .name = "outdoor",
    .summary = "video, and joints or a template, to a skeleton's motion and a mesh",
    .stages = PC_STAGE_BIT(PLATES) | PC_STAGE_BIT(MASKS) | PC_STAGE_BIT(HULL) |
              PC_STAGE_BIT(JOINTS) | PC_STAGE_BIT(BODY) | PC_STAGE_BIT(RIG) | PC_SPLIT_STAGES |
              PC_STAGE_BIT(POSE) | PC_STAGE_BIT(SURFACE) | PC_STAGE_BIT(COLOUR) |
              PC_STAGE_BIT(REFINE) | PC_STAGE_BIT(MESH) | PC_STAGE_BIT(MOTION) | PC_MESH_EXPORTS |
              PC_SKELETON_EXPORTS | PC_COMMON_EXPORTS,
    .first_fruit = PC_STAGE_POSE,
    .survey = survey,
    .wiring = wiring,
};
