#include "driver/recipe.h"

#include <unistd.h>

#include "base/machine.h"
#include "base/memory.h"
#include "driver/complaint.h"
#include "driver/damage.h"
#include "driver/engine.h"
#include "driver/facts.h"
#include "driver/make.h"
#include "driver/plan_file.h"
#include "driver/stand_in.h"
#include "io/file/folder.h"
#include "io/take/take.h"
#include "io/video/timeline_cache.h"

/* A path in the take's own settings starts from the take. So does one on the command line that is
 * "." or is found only there. */
static void place_path(struct pc_settings *settings, const char *name, const char *take,
                       bool is_typed, struct pc_error *err)
{
    const char *path = pc_setting(settings, name);
    if (!path || *path == '/' ||
        (is_typed && strcmp(path, ".") != 0 &&
         (access(path, F_OK) == 0 || !pc_take_holds(take, path))))
        return;
    char *assignment = strcmp(path, ".") ? pc_format("%s=%s/%s", name, take, path)
                                         : pc_format("%s=%s", name, take);
    pc_settings_assign(settings, assignment, err);
    free(assignment);
}

static bool apply_settings(struct pc_settings *settings, const char *take, struct pc_error *err)
{
    static const char *const paths[] = {"CALIBRATION", "REPAIRS"};
    bool is_typed[PC_COUNT(paths)];
    for (int i = 0; i < PC_COUNT(paths); i++)
        is_typed[i] = pc_setting(settings, paths[i]) != NULL;
    char *path = pc_format("%s/settings.txt", take);
    if (pc_take_holds(take, "settings.txt"))
        pc_settings_read(settings, path, err);
    free(path);
    for (int i = 0; i < PC_COUNT(paths); i++)
        place_path(settings, paths[i], take, is_typed[i], err);
    pc_use_threads(pc_setting_int(settings, "THREADS", pc_thread_count()));
    pc_use_simd((enum pc_simd)pc_setting_choice(settings, "SIMD", (int)pc_simd()));
    return !pc_failed(err);
}

/* A build folder and an installed prefix both have bin/ and share/ side by side. */
static bool link_pipelines(const struct pc_result *result, struct pc_error *err)
{
    char *tools = pc_program_folder(err);
    if (!tools)
        return false;
    char *pipelines = pc_format("%s/../share/perfcap/pipelines", tools);
    pc_result_link(result, "pipelines", pipelines, err);
    PC_FREE(tools, pipelines);
    return !pc_failed(err);
}

static bool is_current(const struct pc_result *result, const struct pc_plan *plan,
                       enum pc_stage stage)
{
    const char *file = pc_stages[stage].files[0];
    char *target = file ? pc_format("%s", file) : pc_format("work/%s.done", pc_stage_name(stage));
    bool current = (stage == PC_STAGE_MESH ? pc_result_has_every_mesh(result, plan)
                                           : pc_result_has_export(result, plan, stage)) &&
                   pc_make_is_current(result, plan, target);
    free(target);
    return current;
}

/* A result that is out of date goes before the work starts, so that no failure can leave it. An
 * export that is merely not asked for, of meshes and joints that stay, goes only once the rest is
 * made. */
static bool remove_stale(const struct pc_result *result, const struct pc_plan *plan,
                         struct pc_error *err)
{
    bool stays[PC_STAGE_COUNT] = {false},
         is_same_result = plan->runs[PC_STAGE_MESH] || plan->runs[PC_STAGE_MOTION];
    for (enum pc_stage stage = PC_FIRST_RESULT; stage < PC_STAGE_COUNT; stage++) {
        stays[stage] = plan->runs[stage]
                           ? stage == PC_STAGE_TEXTURE || is_current(result, plan, stage)
                           : stage >= PC_FIRST_EXPORT && is_same_result;
        is_same_result &= stage >= PC_FIRST_EXPORT || stays[stage] == plan->runs[stage];
    }
    for (enum pc_stage stage = PC_FIRST_RESULT; stage < PC_STAGE_COUNT; stage++)
        if (!stays[stage])
            pc_result_remove_export(result, stage, err);
    return !pc_failed(err) && (stays[PC_STAGE_MESH] || pc_result_remove_mesh(result, err));
}

/* Without a plan, the meshes go too. */
static void remove_unasked(const struct pc_result *result, const struct pc_plan *plan)
{
    struct pc_error ignored = {0};
    for (enum pc_stage stage = PC_FIRST_RESULT; stage < PC_STAGE_COUNT; stage++)
        if (!plan || !plan->runs[stage])
            pc_result_remove_export(result, stage, &ignored);
    if (!plan)
        pc_result_remove_mesh(result, &ignored);
}

static bool prepare(const struct pc_result *result, const struct pc_plan *plan,
                    struct pc_error *err)
{
    pc_result_prune(result, plan);
    return link_pipelines(result, err) && pc_write_facts(plan, result->work, err) &&
           pc_write_plan_file(plan, result->work, err) &&
           pc_write_hosts(plan->settings, result->work, err) && pc_make_probe(result, plan, err) &&
           remove_stale(result, plan, err);
}

struct extent {
    struct pc_span frames;
    int origin;
};

static struct extent run_within(struct pc_order *order, struct pc_stand_in *take,
                                const struct pc_result *result, struct pc_span limits,
                                struct pc_error *err)
{
    struct pc_plan plan = {order->recipe, take->folder, take->take,
                           pc_span_is_open(limits) ? &take->warnings : NULL,
                           .settings = &order->settings};
    bool is_planned = !pc_failed(err) && pc_make_plan(&plan, limits, err);
    bool is_prepared = is_planned && prepare(result, &plan, err);
    pc_stand_in_speak(take, err);
    /* A take at fault has no result; a slip in the settings leaves the last one alone. */
    if (!is_planned && err->status != PC_BAD_USAGE)
        remove_unasked(result, NULL);
    else if (is_prepared && (order->plan_only || pc_make_run(result, &plan, err)))
        remove_unasked(result, &plan);
    pc_explain_damage(&plan, err);
    pc_stand_in_speak(take, err);
    pc_plan_free(&plan);
    return (struct extent){plan.frames, plan.origin};
}

static bool frames_held(const struct pc_error *err, struct pc_span frames, struct pc_span *held)
{
    *held = err->kind == PC_ERROR_LOST_BACKWARDS ? (struct pc_span){err->frame + 1, frames.last}
                                                 : (struct pc_span){frames.first, err->frame - 1};
    return (err->kind == PC_ERROR_LOST_FORWARDS || err->kind == PC_ERROR_LOST_BACKWARDS) &&
           pc_span_holds(frames, err->frame);
}

/* A run that loses the track is a failure, but is done again as far as the track held. */
static void run_while_tracked(struct pc_order *order, struct pc_stand_in *take,
                              const struct pc_result *result, struct pc_error *err)
{
    struct extent whole = run_within(order, take, result, PC_ALL_FRAMES, err);
    struct pc_span frames = whole.frames;
    for (struct pc_span held;
         frames_held(err, frames, &held) && pc_span_holds(held, whole.origin);) {
        struct pc_error loss = *err;
        *err = (struct pc_error){0};
        frames = run_within(order, take, result, held, err).frames;
        if (!pc_failed(err))
            pc_fail(err, "%s: %s; the result holds frames %d-%d", take->take, loss.message,
                    frames.first, frames.last);
        else if (!frames_held(err, frames, &held))
            pc_fail_at(err, "after the track was lost outside frames %d-%d", frames.first,
                       frames.last);
    }
}

static bool find_take(const char *take, struct pc_error *err)
{
    return pc_is_folder(take) || pc_fail(err, "%s: there is no such folder, so no take", take);
}

bool pc_accept_order(struct pc_order *order, struct pc_error *err)
{
    return find_take(order->take, err) &&
           (!order->out || pc_check_result_place(order->out, order->take, err)) &&
           apply_settings(&order->settings, order->take, err);
}

bool pc_run_recipe(struct pc_order *order, struct pc_error *err)
{
    if (!find_take(order->take, err))
        return false;
    char *take = pc_without_end_slashes(order->take);
    struct pc_result result;
    if (pc_result_open(&result, order->out, take, err)) {
        struct pc_stand_in stand_in = {0};
        char *folder = pc_format("%s/take", result.work);
        char *timelines = pc_format("%s/timelines", result.work);
        pc_cache_timelines_in(timelines);
        free(timelines);
        if (apply_settings(&order->settings, take, err))
            pc_stand_in_open(&stand_in, take, folder, &order->settings, err);
        run_while_tracked(order, &stand_in, &result, err);
        pc_stand_in_close(&stand_in);
        free(folder);
    }
    pc_result_close(&result);
    free(take);
    return !pc_failed(err);
}
