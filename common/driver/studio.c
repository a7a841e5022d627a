/* The studio recipe, and detail, which is its last stage alone. */
#include "base/memory.h"
#include "driver/plan.h"
#include "io/take/take.h"

void pc_survey_refinement(struct pc_plan *plan)
{
    plan->has_region = pc_take_holds(plan->take, "region.txt");
    plan->applies[PC_STAGE_REFINE] = plan->applies[PC_STAGE_TEXTURE] = plan->has_pictures;
    plan->applies[PC_STAGE_COLOUR] =
        plan->has_pictures &&
        (pc_plan_is_paper(plan) ? pc_setting(plan->settings, "REFERENCE") != NULL
                                : pc_setting_is_positive(plan->settings, "SLIDING", false));
}

bool pc_survey_scans(struct pc_plan *plan, bool by_stereo_if_none, struct pc_error *err)
{
    enum { GIVEN, STEREO, NONE };
    bool are_given = pc_take_holds(plan->take, "scans");
    int choice = pc_setting_choice(plan->settings, "SCANS",
                                   are_given           ? GIVEN
                                   : by_stereo_if_none ? STEREO
                                                       : NONE);
    plan->has_scans = choice == GIVEN;
    plan->applies[PC_STAGE_SCAN] = choice == STEREO;
    if (choice == STEREO && !plan->has_pictures)
        return pc_fail_usage(err, "%s: SCANS=stereo needs video/ or images/", plan->take);
    return choice != GIVEN || are_given ||
           pc_fail_usage(err, "%s: SCANS=given needs scans/", plan->take);
}

static bool survey_studio(struct pc_plan *plan, struct pc_error *err)
{
    bool *applies = plan->applies;
    pc_survey_refinement(plan);
    if (!pc_survey_scans(plan, false, err))
        return false;
    plan->template = pc_take_template(plan->take);
    if (!applies[PC_STAGE_MASKS] && !plan->has_scans && !applies[PC_STAGE_SCAN] &&
        plan->has_pictures) {
        applies[PC_STAGE_PLATES] = applies[PC_STAGE_MASKS] = true;
        pc_warnings_add(
            plan->warnings,
            "%s: it has no plates/ or masks/, so the empty stage is estimated; whatever "
            "never moves counts as stage",
            plan->take);
    }
    char *texture = plan->has_pictures ? NULL : pc_take_texture(plan->take);
    plan->has_texture = texture != NULL;
    applies[PC_STAGE_TEXTURE] |= plan->has_texture;
    free(texture);
    applies[PC_STAGE_FIT] = applies[PC_STAGE_MASKS];
    applies[PC_STAGE_HULL] = !plan->has_scans && applies[PC_STAGE_MASKS];
    applies[PC_STAGE_TEMPLATE] = !plan->template;
    return applies[PC_STAGE_MASKS] || plan->has_scans || applies[PC_STAGE_SCAN] ||
           pc_fail(err, "%s: studio needs masks/, video/, images/ or scans/", plan->take);
}

static bool survey_detail(struct pc_plan *plan, struct pc_error *err)
{
    pc_survey_refinement(plan);
    plan->has_coarse = pc_take_holds(plan->take, "coarse");
    return (plan->has_pictures && plan->has_coarse) ||
           pc_fail(err, "%s: detail needs video/ and coarse/", plan->take);
}

static char *wiring(const struct pc_plan *plan, enum pc_stage stage)
{
    const char *targets = plan->has_scans                ? "scans"
                          : plan->applies[PC_STAGE_SCAN] ? "stereo"
                                                         : "hull";
    const char *coarse = "coarse";
    for (enum pc_stage earlier = PC_STAGE_POSE; earlier <= PC_STAGE_FIT; earlier++)
        coarse = plan->runs[earlier] ? pc_stage_name(earlier) : coarse;
    const char *finest = plan->runs[PC_STAGE_REFINE] ? "refine" : coarse;
    int first = plan->frames.first;
    switch (stage) {
    case PC_STAGE_SCAN:
        return pc_format("stereo%s%s", plan->runs[PC_STAGE_MASKS] ? " within masks" : "",
                         plan->runs[PC_STAGE_HULL] ? ", filled" : "");
    case PC_STAGE_TEMPLATE:
        return pc_format("%s at %d", plan->runs[PC_STAGE_HULL] ? "hull" : targets, plan->origin);
    case PC_STAGE_PROXY:
        return pc_format("of %s", targets);
    case PC_STAGE_TRACK:
        return pc_format("%s%s from %d, template %s",
                         pc_plan_tracks_colour(plan) ? "coloured " : "", targets, plan->origin,
                         plan->template ? plan->template : "made");
    case PC_STAGE_COLOUR:
        return pc_format("%s at %d, split %d times", coarse, plan->reference_frame,
                         pc_setting_int(plan->settings, "SUBDIVIDE", 0));
    case PC_STAGE_REFINE:
        return pc_format("%s from %d%s%s%s", coarse, first, plan->has_region ? ", region" : "",
                         plan->runs[PC_STAGE_MASKS] ? ", masks" : "",
                         plan->runs[PC_STAGE_COLOUR] ? ", reference" : "");
    case PC_STAGE_MESH:
        return pc_format("%s %d-%d%s", finest, first, plan->frames.last,
                         plan->runs[PC_STAGE_TEXTURE] ? ", textured" : "");
    case PC_STAGE_TEXTURE:
        if (plan->has_texture)
            return pc_format("the template's");
        return pc_format("each %s%s", pc_plan_textures_frames(plan) ? "frame" : "take",
                         plan->runs[PC_STAGE_MASKS] ? ", masks" : "");
    case PC_STAGE_PREVIEW:
        return pc_format("%s %d-%d over %s", finest, first, plan->frames.last,
                         plan->has_pictures ? "pictures"
                         : plan->has_masks  ? "masks"
                                            : "no footage");
    default:
        return NULL;
    }
}

enum {
    DETAIL_STAGES = PC_STAGE_BIT(MASKS) | PC_STAGE_BIT(COLOUR) | PC_STAGE_BIT(REFINE) |
                    PC_STAGE_BIT(MESH) | PC_MESH_EXPORTS | PC_COMMON_EXPORTS
};

const struct pc_recipe pc_studio_recipe = {
    .name = "studio",
    .summary = "masks, video or scans to one tracked and refined mesh",
    .stages = PC_STAGE_BIT(PLATES) | PC_STAGE_BIT(SCAN) | PC_STAGE_BIT(HULL) | PC_SPLIT_STAGES |
              PC_STAGE_BIT(TEMPLATE) | PC_STAGE_BIT(TRACK) | PC_STAGE_BIT(FIT) | DETAIL_STAGES,
    .first_fruit = PC_STAGE_TRACK,
    .survey = survey_studio,
    .wiring = wiring,
};

const struct pc_recipe pc_detail_recipe = {
    .name = "detail",
    .summary = "video and coarse meshes to refined meshes",
    .stages = DETAIL_STAGES,
    .first_fruit = PC_STAGE_REFINE,
    .survey = survey_detail,
    .wiring = wiring,
};
