#include "driver/plan.h"

#include "base/memory.h"
#include "driver/engine.h"
#include "driver/setting_table.h"
#include "driver/start_checks.h"
#include "driver/take_checks.h"
#include "io/camera/calibration.h"
#include "io/take/footage.h"

enum { OPENING_FRAMES = 30 };

struct pc_span pc_plan_opening(const struct pc_plan *plan)
{
    return (struct pc_span){plan->origin,
                            pc_min(plan->origin + OPENING_FRAMES - 1, plan->frames.last)};
}

bool pc_plan_runs_any(const struct pc_plan *plan, unsigned stages)
{
    for (enum pc_stage stage = 0; stage < PC_STAGE_COUNT; stage++)
        if (plan->runs[stage] && stages >> stage & 1)
            return true;
    return false;
}

bool pc_plan_is_paper(const struct pc_plan *plan)
{
    const char *method = pc_setting(plan->settings, "METHOD");
    return method && strcmp(method, "paper") == 0;
}

bool pc_plan_looks_for_mistakes(const struct pc_plan *plan)
{
    return pc_setting_choice(plan->settings, "CHECK", 0) == 0;
}

bool pc_plan_tracks_colour(const struct pc_plan *plan)
{
    return plan->runs[PC_STAGE_TRACK] && plan->runs[PC_STAGE_HULL] && plan->has_pictures &&
           pc_setting_is_positive(plan->settings, "COLOUR_WEIGHT", !pc_plan_is_paper(plan));
}

/* A setting whose help starts with the name of the other method would do nothing. */
static bool check_method(const struct pc_plan *plan, struct pc_error *err)
{
    const char *other = pc_plan_is_paper(plan) ? "default" : "paper";
    for (const struct pc_setting *setting = pc_setting_table; setting->name; setting++)
        if (strncmp(setting->help, other, strlen(other)) == 0 &&
            pc_setting(plan->settings, setting->name))
            return pc_fail_usage(err, "%s belongs to METHOD=%s", setting->name, other);
    return true;
}

bool pc_plan_textures_frames(const struct pc_plan *plan)
{
    const char *choice = pc_setting(plan->settings, "TEXTURE");
    return plan->runs[PC_STAGE_TEXTURE] && !plan->has_texture && choice &&
           strcmp(choice, "frame") == 0;
}

static bool any_stage_reads(const struct pc_plan *plan, unsigned what)
{
    for (enum pc_stage stage = 0; stage < PC_STAGE_COUNT; stage++)
        if (plan->runs[stage] && pc_stages[stage].reads & what)
            return true;
    return false;
}

bool pc_plan_reads_pictures(const struct pc_plan *plan)
{
    return plan->has_pictures &&
           (any_stage_reads(plan, PC_READS_PICTURES) || pc_plan_tracks_colour(plan));
}

bool pc_plan_reads_context(const struct pc_plan *plan)
{
    return any_stage_reads(plan, PC_READS_CONTEXT);
}

char *pc_plan_options(const struct pc_plan *plan, enum pc_stage stage)
{
    /* The settings of the masks stage are for segmenting. */
    return stage == PC_STAGE_MASKS && plan->has_masks ? pc_format("%s", "")
                                                      : pc_stage_options(plan->settings, stage);
}

static bool recipe_has(const struct pc_plan *plan, enum pc_stage stage)
{
    return plan->recipe->stages >> stage & 1;
}

enum pc_stage pc_plan_stage(const struct pc_plan *plan, const char *name)
{
    enum pc_stage stage = 0;
    while (stage < PC_STAGE_COUNT &&
           !(recipe_has(plan, stage) && strcmp(pc_stage_name(stage), name) == 0))
        stage++;
    return stage;
}

static bool find_stages(struct pc_plan *plan, struct pc_error *err)
{
    bool *applies = plan->applies;
    for (enum pc_stage stage = 0; stage < PC_STAGE_COUNT; stage++)
        applies[stage] = recipe_has(plan, stage) && !(PC_SPLIT_STAGES >> stage & 1);
    plan->has_pictures = pc_take_has(plan->take, PC_FOOTAGE_PICTURES);
    plan->has_masks = applies[PC_STAGE_MASKS] && pc_take_has_masks(plan->take, &plan->cameras);
    applies[PC_STAGE_PLATES] &=
        !plan->has_masks && plan->has_pictures && pc_take_has(plan->take, PC_FOOTAGE_PLATES);
    applies[PC_STAGE_MASKS] = plan->has_masks || applies[PC_STAGE_PLATES];
    return plan->recipe->survey(plan, err);
}

static bool choose_stages(struct pc_plan *plan, struct pc_error *err)
{
    const char *name = pc_setting(plan->settings, "UNTIL");
    enum pc_stage until = name ? pc_plan_stage(plan, name) : PC_FIRST_RESULT - 1;
    if (until == PC_STAGE_COUNT)
        return pc_fail_usage(err, "UNTIL=%s: %s has no such stage", name, plan->recipe->name);
    bool any = false;
    for (enum pc_stage stage = 0; stage <= until; stage++)
        any |= plan->runs[stage] = plan->applies[stage];
    for (enum pc_stage stage = PC_FIRST_RESULT; stage < PC_FIRST_EXPORT; stage++)
        plan->runs[stage] = plan->applies[stage] && until >= plan->recipe->first_fruit;
    return any || pc_fail_usage(err, "UNTIL=%s leaves %s nothing to do on %s", name,
                                plan->recipe->name, plan->take);
}

static bool fail_export(const struct pc_plan *plan, enum pc_stage stage, struct pc_error *err)
{
    bool needs_skeleton = PC_SKELETON_EXPORTS >> stage & 1;
    return pc_fail_usage(err, "EXPORT=%s: %s has no such export: it needs %s", pc_stage_name(stage),
                         plan->recipe->name,
                         needs_skeleton ? "a skeleton, which mocap and outdoor give"
                         : PC_MESH_EXPORTS >> stage & 1
                             ? "meshes, which every recipe but mocap gives"
                             : "a head, which face gives");
}

/* A run that stops before there is a result has no exports, whatever is asked. */
static bool choose_exports(struct pc_plan *plan, struct pc_error *err)
{
    const char *asked = pc_setting(plan->settings, "EXPORT");
    for (enum pc_stage stage = PC_FIRST_EXPORT; stage < PC_STAGE_COUNT; stage++) {
        bool is_usual = plan->applies[stage] && !pc_stages[stage].is_on_request;
        plan->runs[stage] = (plan->runs[PC_STAGE_MESH] || plan->runs[PC_STAGE_MOTION]) &&
                            (asked ? pc_list_holds(asked, pc_stage_name(stage)) ||
                                         (is_usual && pc_list_holds(asked, "default"))
                                   : is_usual);
        if (plan->runs[stage] && !recipe_has(plan, stage))
            return fail_export(plan, stage, err);
    }
    return !plan->runs[PC_STAGE_TEXTURE] || plan->has_pictures || plan->has_texture ||
           pc_fail_usage(err, "%s: EXPORT=texture needs video/ or images/ to take colours from",
                         plan->take);
}

static bool start_plan(struct pc_plan *plan, struct pc_error *err)
{
    plan->frames = PC_ALL_FRAMES;
    if (pc_setting(plan->settings, "FRAMES"))
        pc_parse_span(pc_setting(plan->settings, "FRAMES"), &plan->frames);
    plan->origin = pc_setting_int(plan->settings, "REFERENCE", plan->frames.first);
    return pc_read_take_calibration(plan->take, NULL, pc_setting(plan->settings, "CAMERAS"),
                                    &plan->cameras, err);
}

bool pc_recipe_can_run(const struct pc_recipe *recipe, const char *take,
                       const struct pc_settings *settings, struct pc_error *err)
{
    struct pc_plan plan = {.recipe = recipe, .take = take, .settings = settings};
    bool can_run = start_plan(&plan, err) && find_stages(&plan, err);
    pc_plan_free(&plan);
    return can_run;
}

/* A run that is cut short by a lost track may end before a REFERENCE that it did not start at. */
static bool place_origin(struct pc_plan *plan, bool is_cut_short, struct pc_error *err)
{
    int reference = plan->reference_frame =
        pc_setting_int(plan->settings, "REFERENCE", plan->frames.first);
    bool tracks = plan->recipe->stages & PC_TRACKERS;
    plan->origin = tracks ? reference : plan->frames.first;
    if (pc_span_holds(plan->frames, reference))
        return true;
    plan->reference_frame = plan->origin = plan->frames.first;
    return is_cut_short || !(tracks || plan->runs[PC_STAGE_COLOUR]) ||
           pc_fail_usage(err, "REFERENCE=%d is not among the frames of the run, %d-%d", reference,
                         plan->frames.first, plan->frames.last);
}

static bool find_repairs(struct pc_plan *plan, struct pc_error *err)
{
    plan->repairs.takes_meshes = plan->recipe->stages & PC_MESH_TRACKERS;
    plan->repairs.takes_joints = plan->recipe->stages & PC_SKELETON_TRACKERS;
    return !(plan->recipe->stages & PC_TRACKERS) ||
           pc_list_repairs(plan->take, plan->frames, &plan->repairs, plan->warnings, err);
}

/* The published trackers go from frame to frame. */
static void choose_split(struct pc_plan *plan)
{
    enum { ON, OFF };
    bool has_join = false;
    for (int i = 0; i < plan->chunks.count; i++)
        has_join |= plan->chunks.items[i].from != NULL;
    bool splits =
        has_join && !pc_plan_is_paper(plan) &&
        pc_setting_choice(plan->settings, "SPLIT", pc_engine(plan->settings) ? ON : OFF) == ON;
    for (enum pc_stage stage = PC_STAGE_PROXY; stage <= PC_STAGE_PIECE; stage++) {
        plan->applies[stage] = splits && recipe_has(plan, stage);
        plan->runs[stage] = plan->applies[stage] && pc_plan_runs_any(plan, PC_TRACKERS);
    }
}

bool pc_make_plan(struct pc_plan *plan, struct pc_span limits, struct pc_error *err)
{
    if (!start_plan(plan, err) || !check_method(plan, err) || !find_stages(plan, err) ||
        !choose_stages(plan, err) || !choose_exports(plan, err) || !pc_check_parts(plan, err))
        return false;
    plan->frames.first = pc_max(plan->frames.first, limits.first);
    plan->frames.last = pc_min(plan->frames.last, limits.last);
    if (!place_origin(plan, !pc_span_is_open(limits), err) || !find_repairs(plan, err) ||
        !pc_check_starts(plan, err))
        return false;
    plan->chunks = pc_cut_chunks(plan->frames, plan->origin, &plan->repairs);
    choose_split(plan);
    return true;
}

void pc_plan_free(struct pc_plan *plan)
{
    pc_cameras_free(&plan->cameras);
    pc_repairs_free(&plan->repairs);
    free(plan->chunks.items);
}
