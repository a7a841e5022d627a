#include "driver/run.h"

#include "base/memory.h"
#include "driver/camera_faults.h"
#include "driver/camera_motion.h"
#include "driver/engine.h"
#include "driver/make.h"
#include "driver/plan_file.h"
#include "driver/provide.h"
#include "driver/stamps.h"
#include "io/take/footage.h"
#include "io/take/take.h"
#include "io/video/frame_cache.h"
#include "io/video/timeline_cache.h"

struct run {
    const struct pc_request *request;
    struct pc_staged_take take;
    struct pc_result result;
    struct pc_span frames; /* of the last plan */
    int origin;
    struct pc_warnings printed;
    bool is_staged, is_planned; /* how far the last try came */
    bool has_fixed_cameras;     /* the recipe cannot follow any */
    bool has_seen_motion;
    bool has_searched[2]; /* for faults: after calibrating, and before */
};

static struct pc_plan new_plan(const struct run *run, struct pc_warnings *warnings)
{
    return (struct pc_plan){run->request, run->take.folder, &run->take, warnings,
                            .kept = run->result.kept};
}

/* False on failure, and if UNTIL ends the run before the take has all its parts. */
static bool stage_take(struct run *run, struct pc_error *err)
{
    const struct pc_settings *settings = &run->request->settings;
    char *folder = pc_format("%s/take", run->result.work);
    bool surveys = pc_request_has_trait(run->request, "surveys");
    bool goes_on = false;
    if (pc_staged_take_open(&run->take, run->request->take, folder, settings, surveys, err))
        pc_recall_camera_motion(&run->take, settings, run->result.work);
    run->take.printed = &run->printed;
    run->take.is_quiet = run->has_seen_motion || run->has_searched[0] || run->has_searched[1];
    if (!pc_failed(err) &&
        pc_provide_parts(run->request, &run->result, &run->take, &goes_on, err) && goes_on &&
        pc_staged_take_complete(&run->take, settings, err))
        pc_recall_camera_faults(&run->take, run->request, run->result.work, false, err);
    free(folder);
    return goes_on && !pc_failed(err);
}

static bool is_current(const struct run *run, const struct pc_plan *plan,
                       const struct pc_statement *result)
{
    return pc_result_is_whole(&run->result, result, plan->frames) &&
           pc_make_is_current(&run->result, plan, result->fields[1]);
}

/* Removes the results that the recipe knows of, or any other recipe, but for those that run.
 * Without a plan, it removes them all. */
static void remove_unwanted(const struct run *run, const struct pc_plan *plan, struct pc_error *err)
{
    const struct pc_description *declared = &run->request->declared;
    for (const struct pc_statement *result = pc_described(declared, "result", NULL); result;
         result = pc_described_next(declared, result))
        if (!plan || !pc_plan_says(plan, "running", result->fields[0]))
            pc_result_remove(&run->result, result, err);
}

/* A result that is out of date goes before the work starts, so that no failure can leave it. An
 * export that is merely not asked for, of meshes and joints that stay, goes only once the rest is
 * made. */
static bool remove_stale(const struct run *run, const struct pc_plan *plan, struct pc_error *err)
{
    const struct pc_description *described = &plan->described;
    const char *main_results = pc_described_field(described, "running", 1);
    int current_count = 0, stale_count = 0;
    for (const struct pc_statement *result = pc_described(described, "result", NULL); result;
         result = pc_described_next(described, result)) {
        if (!pc_plan_says(plan, "running", result->fields[0]))
            continue;
        bool stays = is_current(run, plan, result);
        if (pc_list_holds(main_results, ' ', result->fields[0]))
            ++*(stays ? &current_count : &stale_count);
        if (!stays)
            pc_result_remove(&run->result, result, err);
    }
    if (stale_count || !current_count)
        remove_unwanted(run, plan, err);
    pc_plan_frame_cache(pc_plan_says(plan, "traits", "rereads"),
                        stale_count ? plan->frames : PC_NO_FRAMES);
    return !pc_failed(err);
}

/* Chunks run side by side, so the damage that was met first need not be the earliest. This finds
 * the first frame that any camera lacks, and says which FRAMES would work. */
static void explain_damage(const struct pc_plan *plan, struct pc_error *err)
{
    struct pc_error damage = {0};
    struct pc_image_set pictures = {0};
    struct pc_footage *footage =
        pc_footage_open(plan->take, PC_FOOTAGE_PICTURES, &plan->cameras, plan->frames, &damage);
    int last = -1;
    while (footage && pc_footage_read(footage, &pictures, &damage))
        last = pictures.frame;
    if (pc_failed(&damage) && last >= 0) {
        *err = (struct pc_error){0};
        pc_fail(err, "%s; FRAMES=%d-%d would work, and keeps what is done", damage.message,
                plan->frames.first, last);
    }
    pc_footage_close(footage);
    pc_image_set_free(&pictures);
}

static bool prepare(const struct run *run, const struct pc_plan *plan, struct pc_error *err)
{
    pc_result_prune(&run->result, plan);
    return pc_write_stamps(plan, run->result.work, err) && pc_write_plan(&run->result, plan, err) &&
           (run->request->plan_only || pc_write_makefile(&run->result, plan, err)) &&
           remove_stale(run, plan, err);
}

static void run_within(struct run *run, struct pc_span limits, struct pc_error *err)
{
    struct pc_plan plan = new_plan(run, pc_span_is_open(limits) ? &run->take.warnings : NULL);
    bool is_planned = run->is_planned = pc_make_plan(&plan, limits, err);
    bool is_prepared = is_planned && prepare(run, &plan, err);
    pc_staged_take_report(&run->take, err);
    /* A take at fault has no result; a slip in the settings leaves the last one alone. */
    if (!is_planned && err->status != PC_BAD_USAGE)
        remove_unwanted(run, NULL, &(struct pc_error){0});
    else if (is_prepared &&
             (run->request->plan_only || pc_make_run(&run->result, &plan, "result", err)))
        remove_unwanted(run, &plan, &(struct pc_error){0});
    if (err->kind == PC_ERROR_DAMAGED_VIDEO && plan.cameras.count)
        explain_damage(&plan, err);
    pc_staged_take_report(&run->take, err);
    run->frames = plan.frames;
    run->origin = plan.origin;
    run->has_fixed_cameras = pc_plan_says(&plan, "traits", "fixed-cameras");
    pc_plan_free(&plan);
}

/* The frames that a lost track leaves. False for another failure, or one outside the run. */
static bool frames_held(const struct pc_error *err, struct pc_span frames, struct pc_span *held)
{
    *held = err->kind == PC_ERROR_LOST_BACKWARDS ? (struct pc_span){err->frame + 1, frames.last}
                                                 : (struct pc_span){frames.first, err->frame - 1};
    return (err->kind == PC_ERROR_LOST_FORWARDS || err->kind == PC_ERROR_LOST_BACKWARDS) &&
           pc_span_holds(frames, err->frame);
}

/* A run that loses the track is a failure, but is done again as far as the track held. */
static void run_while_tracked(struct run *run, struct pc_error *err)
{
    run_within(run, PC_ALL_FRAMES, err);
    for (struct pc_span held;
         frames_held(err, run->frames, &held) && pc_span_holds(held, run->origin);) {
        struct pc_error loss = *err;
        *err = (struct pc_error){0};
        pc_warnings_add(&run->take.said, "%s; the result stops short of that", loss.message);
        run_within(run, held, err);
        if (!pc_failed(err))
            pc_fail(err, "%s: %s; the result holds frames %d-%d", run->take.take, loss.message,
                    run->frames.first, run->frames.last);
        else if (!frames_held(err, run->frames, &held))
            pc_fail_at(err, "after the track was lost outside frames %d-%d", run->frames.first,
                       run->frames.last);
    }
}

/* If a stage has stopped for a camera that moved or failed, notes what the next try is to do about
 * it. A camera that was knocked is followed if the recipe can, and else left out. */
static bool heed_watch(struct run *run, struct pc_error *err)
{
    const struct pc_error finding = *err;
    const struct pc_settings *settings = &run->request->settings;
    bool has_moved = finding.kind == PC_ERROR_CAMERA_MOVED && !run->has_seen_motion;
    bool is_early = !run->is_staged, *has_searched = &run->has_searched[is_early];
    struct pc_fault_search search = {is_early,
                                     .counts_knocks = !is_early && run->has_fixed_cameras &&
                                                      !pc_setting_is(settings, "MOVING", "off"),
                                     .doubted =
                                         is_early || run->is_planned ? PC_NO_FRAMES : run->frames};
    bool searches =
        (finding.kind == PC_ERROR_CAMERA_FAULT || (has_moved && search.counts_knocks)) &&
        !*has_searched && !pc_take_holds(run->take.folder, "faults.tsv") &&
        !pc_setting_is(settings, "CHECK", "off");
    if (!has_moved && !searches)
        return false;
    *err = (struct pc_error){0};
    if (searches)
        *has_searched =
            pc_note_camera_faults(&run->take, run->request, run->result.work, &search, err);
    if (has_moved && !search.has_found_moves)
        run->has_seen_motion =
            pc_note_camera_motion(&run->take, settings, run->result.work, finding.message, err);
    return !pc_failed(err);
}

/* False if it is to be run again. */
static bool run_take(struct run *run, struct pc_error *err)
{
    if ((run->is_staged = stage_take(run, err)))
        run_while_tracked(run, err);
    else if (err->status != PC_BAD_USAGE)
        remove_unwanted(run, NULL, &(struct pc_error){0});
    pc_staged_take_report(&run->take, err);
    bool runs_again = heed_watch(run, err);
    pc_staged_take_close(&run->take);
    return !runs_again;
}

bool pc_run_recipe(struct pc_request *request, struct pc_error *err)
{
    struct run run = {.request = request};
    if (pc_accept_request(request, err) && pc_result_open(&run.result, request, err)) {
        char *timelines = pc_format("%s/timelines", run.result.work);
        pc_cache_timelines_in(timelines);
        free(timelines);
        if (!pc_uses_cluster(&request->settings))
            pc_start_frame_cache(1e6 * pc_setting_int(&request->settings, "FRAME_CACHE", -1));
        while (!run_take(&run, err))
            continue;
    }
    pc_warnings_free(&run.printed);
    pc_result_close(&run.result);
    return !pc_failed(err);
}
