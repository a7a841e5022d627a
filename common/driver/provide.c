#include "driver/provide.h"

#include <unistd.h>

#include "base/memory.h"
#include "driver/camera_faults.h"
#include "driver/findings.h"
#include "driver/make.h"
#include "driver/plan_file.h"
#include "driver/staged_calibration.h"
#include "driver/stamps.h"
#include "driver/take_checks.h"
#include "io/camera/calibration.h"
#include "io/take/footage_files.h"
#include "io/take/take.h"
#include "io/text/text_file.h"

/* The fields of the statement `provides`. */
enum { STAGE, PARTS, FILES, READS };

/* False if the stage has left no record of them. */
static bool repeat_warnings(const char *path, bool is_quiet)
{
    struct pc_text_file file;
    bool is_recorded = pc_text_open(&file, path, &(struct pc_error){0});
    for (const char *line; is_recorded && !is_quiet && (line = pc_text_line(&file));)
        fprintf(stderr, "perfcap: warning: %s\n", line);
    pc_text_close(&file);
    return is_recorded;
}

/* A doubt about the calibration holds for every result that rests on it. So the stage's warnings
 * are kept, and repeated whenever it is up to date. */
static bool make_or_remind(const struct pc_result *result, struct pc_plan *plan, const char *goal,
                           struct pc_error *err)
{
    char *name = pc_format("plan/%s.warnings", plan->providing);
    char *record = pc_format("%s/%s", result->work, name);
    char *target = pc_format("%s/%s", result->folder, goal);
    if (!pc_make_is_current(result, plan, goal) ||
        !repeat_warnings(record, plan->staged->is_quiet)) {
        struct pc_draft draft;
        unlink(record);
        unlink(target);
        plan->warnings_file = pc_draft_open(&draft);
        pc_make_run(result, plan, goal, err);
        pc_draft_save(&draft, result->work, name, err);
    }
    PC_FREE(name, record, target);
    return !pc_failed(err);
}

static void provide(const struct pc_result *result, struct pc_plan *plan,
                    struct pc_staged_take *staged, struct pc_error *err)
{
    const struct pc_statement *stage = pc_described(&plan->described, "provides", plan->providing);
    struct pc_listing parts = pc_list_words(stage->fields[PARTS]);
    struct pc_listing files = pc_list_words(stage->fields[FILES]);
    if (files.count < parts.count)
        pc_fail_usage(err, "%s: it provides more parts than it has files", plan->providing);
    else if (pc_stamp_parts(plan, stage->fields[READS], result->work, err) &&
             pc_write_plan(result, plan, err) && make_or_remind(result, plan, files.paths[0], err))
        pc_staged_take_provide(staged, plan->providing, &parts, result->folder, &files, err);
    pc_listing_free(&parts);
    pc_listing_free(&files);
}

/* Once the cameras are listed, the take can be refused before any long work. */
static bool plan_next(struct pc_plan *plan, const struct pc_staged_take *staged,
                      struct pc_error *err)
{
    const struct pc_recipe *recipe = &plan->request->recipe;
    if (!pc_staged_take_was_given(staged, "lenses.txt") ||
        pc_staged_take_was_given(staged, "calibration.txt"))
        return pc_plan_ask(plan, recipe, err);
    char *path = pc_format("%s/lenses.txt", plan->take);
    if (pc_read_calibration(path, pc_setting(&plan->request->settings, "CAMERAS"), &plan->cameras,
                            err) &&
        pc_plan_ask(plan, recipe, err))
        pc_plan_heed(plan, err);
    free(path);
    return !pc_failed(err);
}

/* A calibration in another program's format is most likely meant to be used. */
static bool may_start(struct pc_plan *plan, const struct pc_staged_take *staged,
                      struct pc_error *err)
{
    const struct pc_statement *stage = pc_described(&plan->described, "provides", plan->providing);
    if (pc_list_holds(stage->fields[PARTS], ' ', "lenses.txt"))
        return pc_plan_says(plan, "traits", "anew") || pc_plan_says(plan, "traits", "surveys") ||
               pc_check_no_calibration(staged, err);
    plan->frames = PC_ALL_FRAMES;
    return !pc_plan_says(plan, "excerpted", plan->providing) || pc_choose_excerpt(plan, err);
}

/* What was passed over is worth knowing before the long work. */
static void announce(const struct pc_plan *plan, struct pc_staged_take *staged,
                     struct pc_error *err)
{
    if (!pc_take_has(plan->take, pc_leading_kind(plan->take)) &&
        !pc_take_holds(plan->take, "scans"))
        pc_fail(err, "%s: there are no videos in it, loose or in its folders", staged->take);
    else if (!plan->request->plan_only && !staged->is_quiet)
        pc_print_findings(plan);
    pc_staged_take_report(staged, err);
}

bool pc_provide_parts(const struct pc_request *request, const struct pc_result *result,
                      struct pc_staged_take *staged, bool *goes_on, struct pc_error *err)
{
    for (bool is_first = true, is_done = false; !is_done && !pc_failed(err); is_first = false) {
        struct pc_plan plan = {request, staged->folder, staged, .kept = result->kept};
        if (pc_recall_camera_faults(staged, request, result->work, true, err) &&
            plan_next(&plan, staged, err) && is_first && pc_plan_says(&plan, "traits", "surveys"))
            announce(&plan, staged, err);
        struct pc_listing next = pc_list_words(pc_described_field(&plan.described, "providers", 0));
        is_done = !next.count;
        plan.providing = is_done ? NULL : next.paths[0];
        if (!is_done && !pc_failed(err) && may_start(&plan, staged, err))
            provide(result, &plan, staged, err);
        *goes_on = !staged->provided.count || *pc_described_field(&plan.described, "running", 0);
        pc_listing_free(&next);
        pc_plan_free(&plan);
    }
    return !pc_failed(err);
}
