#include "driver/check.h"

#include <stdio.h>

#include "apps/check/calibration.h"
#include "apps/check/contact_sheet.h"
#include "apps/check/footage.h"
#include "apps/check/subject.h"
#include "base/memory.h"
#include "driver/plan.h"
#include "driver/staged_take.h"
#include "io/camera/calibration.h"
#include "io/take/footage.h"
#include "io/take/take.h"
#include "io/take/take_description.h"

static void list_recipes(const struct pc_request *request, const struct pc_staged_take *staged,
                         struct pc_writer *out)
{
    struct pc_listing names = pc_list_words(pc_described_field(&request->declared, "recipes", 0));
    for (int i = 0; i < names.count; i++) {
        struct pc_recipe recipe;
        struct pc_plan plan = {.request = request, .take = staged->folder, .staged = staged};
        struct pc_error fault = {0};
        if (pc_find_recipe(names.paths[i], &recipe, &fault))
            pc_plan_describe(&plan, &recipe, &fault);
        const char *lack = plan.cameras.count < 2 && pc_plan_says(&plan, "traits", "two-cameras")
                               ? "two or more cameras"
                               : pc_described_field(&plan.described, "lacks", 0);
        bool is_refused = pc_failed(&fault) || pc_described(&plan.described, "refuse-take", NULL);
        pc_print(out, "recipe\t-\t%s %s%s\n", names.paths[i],
                 *lack        ? "needs "
                 : is_refused ? "cannot run"
                              : "can run",
                 lack);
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

/* A face's template need not be in place at all, if clicks say where it belongs. */
static bool check_sources(const struct pc_take_summary *summary, struct pc_error *err)
{
    bool is_fitted = summary->from_motion && pc_take_holds(summary->take, "clicks.txt");
    for (enum pc_given_subject source = 0; source < PC_GIVEN_SUBJECT_COUNT && !pc_failed(err);
         source++)
        if (pc_given_subject_name(summary->take, source) &&
            !(source == PC_GIVEN_TEMPLATE && is_fitted))
            pc_check_source(summary, source, err);
    return !pc_failed(err);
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
    list_recipes(request, staged, out);
    bool is_read = pc_check_sizes(take, cameras, &unread) &&
                   find_frames(&summary, request, staged, &unread) &&
                   pc_summarise_take(&summary, &unread);
    if (pc_merge_error(err, &unread) && pc_check_footage(&summary, NULL, err) &&
        pc_merge_error(err, &undescribed))
        check_sources(&summary, err);
    if (is_read && request->out)
        draw(&summary, request->out, out, err);
    if (!pc_failed(err))
        pc_print(out, "check\t-\tno mistake was found\n");
    pc_take_summary_free(&summary);
}

bool pc_run_check(struct pc_request *request, struct pc_error *err)
{
    struct pc_staged_take staged = {0};
    struct pc_cameras cameras = {0};
    struct pc_writer *out = NULL;
    if (pc_accept_request(request, err) &&
        pc_staged_take_view(&staged, request->take, &request->settings, err) &&
        pc_read_take_calibration(staged.folder, NULL, pc_setting(&request->settings, "CAMERAS"),
                                 &cameras, err) &&
        (out = pc_writer_open_text("-", err)))
        examine(request, &staged, &cameras, out, err);
    fflush(stdout);
    pc_writer_finish(out, err);
    pc_staged_take_report(&staged, err);
    pc_staged_take_close(&staged);
    pc_cameras_free(&cameras);
    return !pc_failed(err);
}
