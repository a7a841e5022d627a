/* The mocap recipe: video and the first frame's joints, to a skeleton's motion. */
#include "base/memory.h"
#include "driver/plan.h"
#include "io/take/take.h"

/* The joints themselves, or else pixels to triangulate. The first that a take has is used. */
static const char *const STARTS[] = {"joints.txt", "clicks.txt", "openpose", "pose"};

bool pc_survey_actors(struct pc_plan *plan, bool from_template, struct pc_error *err)
{
    const char *recipe = plan->recipe->name;
    if (plan->cameras.count < 2)
        return pc_fail(err, "%s: %s needs two or more cameras to tell depth, and %s only %s",
                       plan->take, recipe,
                       pc_setting(plan->settings, "CAMERAS") ? "CAMERAS names" : "the take has",
                       plan->cameras.items[0].name);
    if (!plan->has_pictures)
        return pc_fail(err, "%s: %s needs video/ or images/", plan->take, recipe);
    for (int i = 0; i < PC_COUNT(STARTS) && !plan->start; i++)
        plan->start = pc_take_holds(plan->take, STARTS[i]) ? STARTS[i] : NULL;
    plan->applies[PC_STAGE_JOINTS] = plan->start != STARTS[0];
    plan->has_skeleton = pc_take_holds(plan->take, "skeleton.txt");
    plan->template = pc_take_template(plan->take);
    from_template &= !plan->has_skeleton; /* only the human is found unaided */
    if (from_template && !plan->start)
        plan->start = plan->template;
    return plan->start || pc_fail(err,
                                  "%s: %s needs %sjoints.txt, clicks.txt or openpose/; 'perfcap "
                                  "pick' makes a page in which to click the joints",
                                  plan->take, recipe, from_template ? "a template, " : "");
}

static bool survey(struct pc_plan *plan, struct pc_error *err)
{
    return pc_survey_actors(plan, false, err);
}

static char *wiring(const struct pc_plan *plan, enum pc_stage stage)
{
    const char *masks = plan->runs[PC_STAGE_MASKS] ? ", masks" : "";
    const char *skeleton = plan->has_skeleton ? "skeleton.txt" : "human";
    int origin = plan->origin;
    switch (stage) {
    case PC_STAGE_JOINTS:
        return pc_format("%s at %d", plan->start, origin);
    case PC_STAGE_BODY:
        return pc_format("%s at %d, %s, template %s%s", plan->start, origin, skeleton,
                         plan->template ? plan->template : "none",
                         plan->has_first_masks ? ", first masks" : masks);
    case PC_STAGE_PROXY:
    case PC_STAGE_SCOUT:
    case PC_STAGE_POSE:
        return pc_format("from %d%s", origin, masks);
    case PC_STAGE_MOTION:
    case PC_STAGE_BVH:
    case PC_STAGE_PREVIEW:
        return pc_format("pose %d-%d", plan->frames.first, plan->frames.last);
    default:
        return NULL;
    }
}

const struct pc_recipe pc_mocap_recipe = {
    .name = "mocap",
    .summary = "video and the first frame's joints to a skeleton's motion",
    .stages = PC_STAGE_BIT(PLATES) | PC_STAGE_BIT(MASKS) | PC_STAGE_BIT(JOINTS) |
              PC_STAGE_BIT(BODY) | PC_SPLIT_STAGES | PC_STAGE_BIT(POSE) | PC_STAGE_BIT(MOTION) |
              PC_SKELETON_EXPORTS | PC_COMMON_EXPORTS,
    .first_fruit = PC_STAGE_POSE,
    .survey = survey,
    .wiring = wiring,
};
