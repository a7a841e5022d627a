#include "driver/check.h"

#include <stdio.h>

#include "apps/check/calibration.h"
#include "apps/check/camera_faults.h"
#include "apps/check/camera_motion.h"
#include "apps/check/contact_sheet.h"
#include "apps/check/footage.h"
#include "apps/check/subject.h"
#include "base/memory.h"
#include "driver/plan.h"
#include "driver/staged_take.h"
#include "io/camera/calibration.h"
#include "io/camera/clicks.h"
#include "io/take/footage.h"
#include "io/take/lenses.h"
#include "io/take/take.h"
#include "io/take/take_description.h"

static void list_recipes(const struct pc_request *request, const struct pc_staged_take *staged,
                         const struct pc_cameras *cameras, struct pc_writer *out)
{
    struct pc_listing names = pc_list_words(pc_described_field(&request->declared, "recipes", 0));
    for (int i = 0; i < names.count; i++) {
        struct pc_recipe recipe;
        struct pc_plan plan = {
            .request = request, .take = staged->folder, .staged = staged, .cameras = *cameras};
        struct pc_error fault = {0};
        if (pc_find_recipe(names.paths[i], &recipe, &fault))
            pc_plan_ask(&plan, &recipe, &fault);
        const char *lack = plan.cameras.count < 2 && pc_plan_says(&plan, "traits", "two-cameras")
                               ? "two or more cameras"
                               : pc_described_field(&plan.described, "lacks", 0);
        bool is_refused = pc_failed(&fault) || pc_described(&plan.described, "refuse-take", NULL);
        pc_print(out, "recipe\t-\t%s %s%s\n", names.paths[i],
                 *lack        ? "needs "
                 : is_refused ? "cannot run"
                 : staged->has_moving_cameras && pc_plan_says(&plan, "traits", "fixed-cameras")
                     ? "cannot follow cameras that move"
                     : "can run",
                 lack);
        plan.cameras = (struct pc_cameras){0};
        pc_plan_free(&plan);
        pc_recipe_free(&recipe);
    }
    pc_listing_free(&names);
}

/* The frames that are asked for, as far as all the footage has them. */
static bool find_frames(struct pc_take_summary *summary, const struct pc_request *request,
                        struct pc_staged_take *staged, struct pc_error *err)
{
    struct pc_footage_info pictures = {.warnings = &staged->warnings}, masks = {0};
    struct pc_error uneven = {0};
    struct pc_span *frames = &summary->frames;
    *frames = pc_setting_frames(&request->settings);
    frames->first = pc_setting_int(&request->settings, "REFERENCE", frames->first);
    if (summary->has_pictures &&
        !pc_footage_probe(summary->take, PC_FOOTAGE_PICTURES, summary->cameras, &pictures,
                          &uneven) &&
        !pictures.is_ragged)
        return pc_merge_error(err, &uneven);
    uneven = (struct pc_error){0};
    if (summary->has_masks &&
        !pc_footage_probe(summary->take, PC_FOOTAGE_MASKS, summary->cameras, &masks, &uneven) &&
        !masks.is_ragged)
        return pc_merge_error(err, &uneven);
    summary->has_masks &= !summary->has_pictures || masks.frame_count > frames->first + 1 ||
                          masks.frame_count >= pictures.frame_count;
    if (summary->has_pictures)
        frames->last = pc_min(frames->last, pictures.frame_count - 1);
    if (summary->has_masks)
        frames->last = pc_min(frames->last, masks.frame_count - 1);
    return frames->first <= frames->last ||
           pc_fail(err, "%s: its footage ends before frame %d", summary->take, frames->first);
}

static bool check_clicks(const char *take, int origin, struct pc_error *err)
{
    char *path = pc_format("%s/clicks.txt", take);
    int frame = pc_take_holds(take, "joints.txt") ? origin : pc_frame_of_clicks(path, origin);
    if (frame != origin)
        pc_fail(err, "%s: the clicks are of frame %d, not of frame %d; give REFERENCE=%d", path,
                frame, origin, frame);
    free(path);
    return frame == origin;
}

/* A face's template need not be in place at all, if clicks say where it belongs. */
static bool check_sources(const struct pc_take_summary *summary, struct pc_error *err)
{
    bool is_fitted = summary->from_motion && pc_take_holds(summary->take, "clicks.txt");
    for (enum pc_given_subject source = 0; source < PC_GIVEN_SUBJECT_COUNT && !pc_failed(err);
         source++)
        if (pc_given_subject_name(summary->take, source) &&
            !(source == PC_GIVEN_TEMPLATE && is_fitted))
            pc_check_source(summary, source, err);
    return !pc_failed(err) && check_clicks(summary->take, summary->frames.first, err);
}

static void draw(const struct pc_take_summary *summary, const char *folder, struct pc_writer *out,
                 struct pc_error *err)
{
    struct pc_error fault = {0};
    char *path = pc_format("%s/check.png", folder);
    const char *subject =
        pc_make_folder(folder, &fault) ? pc_draw_contact_sheet(summary, path, &fault) : NULL;
    if (subject)
        pc_print(out, "sheet\t%d\tcheck.png has %s over each camera, in their order\n",
                 summary->frames.first, subject);
    pc_merge_error(err, &fault);
    free(path);
}

/* True if a camera moves. */
static bool describe_motion(const struct pc_take_summary *summary, const struct pc_request *request,
                            struct pc_writer *out)
{
    struct pc_error finding = {0};
    if (pc_take_holds(summary->take, "paths.tsv"))
        return true;
    if (summary->has_pictures && !pc_setting_is(&request->settings, "MOVING", "off"))
        pc_look_for_camera_motion(summary->take, summary->cameras, summary->frames, &finding);
    if (finding.kind == PC_ERROR_CAMERA_MOVED)
        pc_print(out, "moving\t%d\t%s\n", finding.frame, finding.message);
    return finding.kind == PC_ERROR_CAMERA_MOVED;
}

/* Lists them all, and fails with the first. A knock is only a warning, since some recipes follow
 * the camera. A take's own faults.tsv has the last word. */
static bool check_faults(const struct pc_take_summary *summary, const struct pc_request *request,
                         struct pc_warnings *warnings, bool *has_knocks, struct pc_writer *out,
                         struct pc_error *err)
{
    struct pc_camera_faults faults = {0};
    if (!pc_take_holds(summary->take, "faults.tsv"))
        pc_find_camera_faults(summary->take, summary->cameras, summary->frames,
                              !pc_setting_is(&request->settings, "MOVING", "off"), &faults, err);
    for (const struct pc_camera_fault *f = faults.items; f < faults.items + faults.count; f++) {
        char *text = pc_describe_fault(f, summary->cameras);
        pc_print(out, "fault\t%d\t%s\n", f->frames.first, text);
        *has_knocks |= f->cause == PC_CAUSE_KNOCKED;
        if (f->cause == PC_CAUSE_KNOCKED)
            pc_warnings_add(warnings, "%s: %s; a run follows it if it can, and else leaves it out",
                            summary->take, text);
        else
            pc_fail(err, "%s: %s%s; a run leaves it out there", summary->take, text,
                    faults.count > 1 ? ", which is not the only fault" : "");
        free(text);
    }
    free(faults.items);
    return !pc_failed(err);
}

static void examine(const struct pc_request *request, struct pc_staged_take *staged,
                    const struct pc_cameras *cameras, struct pc_writer *out, struct pc_error *err)
{
    const char *take = staged->folder;
    struct pc_take_summary summary = {take,
                                      cameras,
                                      PC_ALL_FRAMES,
                                      .is_thorough = true,
                                      .has_masks = pc_take_has_masks(take, cameras),
                                      .has_pictures = pc_take_has(take, PC_FOOTAGE_PICTURES),
                                      .has_plates = pc_take_has(take, PC_FOOTAGE_PLATES)};
    struct pc_error unread = {0}, undescribed = {0};
    if (!pc_check_calibration(cameras, err))
        pc_fail_at(err, "%s/calibration.txt", take);
    pc_describe_take(take, cameras, out, &undescribed);
    bool has_knocks = false;
    bool is_read = pc_check_sizes(take, cameras, &unread) &&
                   find_frames(&summary, request, staged, &unread) &&
                   pc_summarise_take(&summary, &unread);
    summary.has_moving_cameras = staged->has_moving_cameras =
        is_read && check_faults(&summary, request, &staged->warnings, &has_knocks, out, &unread) &&
        describe_motion(&summary, request, out);
    list_recipes(request, staged, cameras, out);
    if (pc_merge_error(err, &unread) && pc_check_footage(&summary, NULL, err) &&
        pc_merge_error(err, &undescribed))
        check_sources(&summary, err);
    if (is_read && request->out)
        draw(&summary, request->out, out, err);
    if (!pc_failed(err))
        pc_print(
            out, "check\t-\t%s\n",
            summary.has_moving_cameras
                ? "the footage can be read; the calibration of cameras that move is not checked"
            : has_knocks ? "no other mistake was found"
            : summary.has_pictures || summary.has_masks
                ? "no mistake was found"
                : "there is no footage, so the cameras are not checked");
    pc_take_summary_free(&summary);
}

/* Without poses, only the footage itself can be at fault. */
static void examine_uncalibrated(const struct pc_request *request, struct pc_staged_take *staged,
                                 struct pc_writer *out, struct pc_error *err)
{
    struct pc_guess guess = {0};
    pc_guess_lenses(staged->folder, pc_setting(&request->settings, "CAMERAS"), false, &guess, err);
    struct pc_cameras cameras = pc_exact_round(&guess.cameras, (pc_dvec3){0});
    if (!pc_failed(err) && pc_describe_take(staged->folder, &cameras, out, err)) {
        struct pc_take_summary summary = {staged->folder, &cameras,
                                          .frames = pc_setting_frames(&request->settings)};
        list_recipes(request, staged, &cameras, out);
        if (check_faults(&summary, request, &staged->warnings, &(bool){false}, out, err))
            pc_print(out,
                     "check\t-\tthe footage can be read; the cameras are not checked until they "
                     "are calibrated\n");
    }
    pc_cameras_free(&cameras);
    free(guess.cameras.items);
}

static bool check_not_empty(const char *take, struct pc_error *err)
{
    struct pc_listing footage;
    pc_list_take_footage(take, pc_leading_kind(take), &footage);
    bool has_any = footage.count || pc_take_holds(take, "board") || pc_take_holds(take, "scans");
    pc_listing_free(&footage);
    return has_any ||
           pc_fail(err, "%s: there is no footage in it: no videos, pictures or masks", take);
}

/* A folder that is no take as it lies is checked as capture would find it. */
bool pc_run_check(struct pc_request *request, struct pc_error *err)
{
    const struct pc_settings *settings = &request->settings;
    const char *take = request->take;
    bool surveys =
        !pc_take_holds(take, "calibration.txt") || !pc_take_has(take, pc_leading_kind(take));
    struct pc_staged_take staged = {0};
    struct pc_cameras cameras = {0};
    struct pc_writer *out = NULL;
    if (pc_accept_request(request, err) &&
        pc_staged_take_open(&staged, take, NULL, settings, surveys, err) &&
        check_not_empty(staged.folder, err))
        out = pc_writer_open_text("-", err);
    if (out && !staged.calibration)
        examine_uncalibrated(request, &staged, out, err);
    else if (out && pc_staged_take_sync(&staged, settings, err) &&
             pc_staged_take_complete(&staged, settings, err) &&
             pc_read_take_calibration(staged.folder, NULL, pc_setting(settings, "CAMERAS"),
                                      &cameras, err))
        examine(request, &staged, &cameras, out, err);
    fflush(stdout);
    pc_writer_finish(out, err);
    pc_staged_take_report(&staged, err);
    pc_staged_take_close(&staged);
    pc_cameras_free(&cameras);
    return !pc_failed(err);
}
