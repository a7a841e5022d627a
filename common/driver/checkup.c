#include "driver/checkup.h"

#include <stdio.h>

#include "apps/check/calibration.h"
#include "apps/check/contact_sheet.h"
#include "apps/check/footage.h"
#include "apps/check/subject.h"
#include "base/memory.h"
#include "driver/plan.h"
#include "driver/stand_in.h"
#include "io/camera/calibration.h"
#include "io/take/footage.h"
#include "io/take/take.h"
#include "io/take/take_description.h"

static void list_recipes(const struct pc_order *order, const struct pc_stand_in *stand_in,
                         struct pc_writer *out)
{
    for (const struct pc_recipe *const *recipe = pc_recipes; (*recipe)->survey; recipe++) {
        struct pc_error lack = {0};
        bool can_run = pc_recipe_can_run(*recipe, stand_in->folder, &order->settings, &lack);
        const char *reason = strstr(lack.message, " needs ");
        pc_sanitise_text(lack.message);
        pc_print(out, "recipe\t-\t%s %s\n", (*recipe)->name,
                 can_run  ? "can run"
                 : reason ? reason + 1
                          : "cannot run");
    }
}

/* The frames that are asked for, as far as all the footage has them. */
static bool find_frames(struct pc_take_summary *take_summary, const struct pc_order *order,
                        struct pc_stand_in *stand_in, struct pc_error *err)
{
    struct pc_footage_info pictures = {.warnings = &stand_in->warnings}, masks = {0};
    struct pc_error uneven = {0};
    struct pc_span *frames = &take_summary->frames;
    if (pc_setting(&order->settings, "FRAMES"))
        pc_parse_span(pc_setting(&order->settings, "FRAMES"), frames);
    frames->first = pc_setting_int(&order->settings, "REFERENCE", frames->first);
    if (take_summary->has_pictures &&
        !pc_footage_probe(take_summary->take, PC_FOOTAGE_PICTURES, take_summary->cameras, &pictures,
                          &uneven) &&
        !pictures.is_ragged)
        return pc_merge_error(err, &uneven);
    uneven = (struct pc_error){0};
    if (take_summary->has_masks &&
        !pc_footage_probe(take_summary->take, PC_FOOTAGE_MASKS, take_summary->cameras, &masks,
                          &uneven) &&
        !masks.is_ragged)
        return pc_merge_error(err, &uneven);
    take_summary->has_masks &= !take_summary->has_pictures ||
                               masks.frame_count > frames->first + 1 ||
                               masks.frame_count >= pictures.frame_count;
    if (take_summary->has_pictures)
        frames->last = pc_min(frames->last, pictures.frame_count - 1);
    if (take_summary->has_masks)
        frames->last = pc_min(frames->last, masks.frame_count - 1);
    return frames->first <= frames->last ||
           pc_fail(err, "%s: its footage ends before frame %d", take_summary->take, frames->first);
}

/* A face's template need not be in place at all, if clicks say where it belongs. */
static bool check_sources(const struct pc_take_summary *take_summary, struct pc_error *err)
{
    bool is_fitted = take_summary->from_motion && pc_take_holds(take_summary->take, "clicks.txt");
    for (enum pc_given_subject source = 0; source < PC_GIVEN_SUBJECT_COUNT && !pc_failed(err);
         source++)
        if (pc_given_subject_name(take_summary->take, source) &&
            !(source == PC_GIVEN_TEMPLATE && is_fitted))
            pc_check_source(take_summary, source, err);
    return !pc_failed(err);
}

static void draw(const struct pc_take_summary *take_summary, const char *folder,
                 struct pc_writer *out, struct pc_error *err)
{
    struct pc_error fault = {0};
    char *path = pc_format("%s/check.png", folder);
    const char *subject =
        pc_make_folder(folder, &fault) ? pc_draw_contact_sheet(take_summary, path, &fault) : NULL;
    if (subject)
        pc_print(out, "sheet\t%d\tcheck.png has %s over each camera, in their order\n",
                 take_summary->frames.first, subject);
    pc_merge_error(err, &fault);
    free(path);
}

static void examine(const struct pc_order *order, struct pc_stand_in *stand_in,
                    const struct pc_cameras *cameras, struct pc_writer *out, struct pc_error *err)
{
    const char *take = stand_in->folder;
    struct pc_take_summary take_summary = {take,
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
    list_recipes(order, stand_in, out);
    bool is_read = pc_check_sizes(take, cameras, &unread) &&
                   find_frames(&take_summary, order, stand_in, &unread) &&
                   pc_summarise_take(&take_summary, &unread);
    if (pc_merge_error(err, &unread) && pc_check_footage(&take_summary, NULL, err) &&
        pc_merge_error(err, &undescribed))
        check_sources(&take_summary, err);
    if (is_read && order->out)
        draw(&take_summary, order->out, out, err);
    if (!pc_failed(err))
        pc_print(out, "check\t-\tno mistake was found\n");
    pc_take_summary_free(&take_summary);
}

bool pc_run_checkup(struct pc_order *order, struct pc_error *err)
{
    struct pc_stand_in stand_in = {0};
    struct pc_cameras cameras = {0};
    struct pc_writer *out = NULL;
    if (pc_accept_order(order, err) &&
        pc_stand_in_open(&stand_in, order->take, NULL, &order->settings, err) &&
        pc_read_take_calibration(stand_in.folder, NULL, pc_setting(&order->settings, "CAMERAS"),
                                 &cameras, err) &&
        (out = pc_writer_open_text("-", err)))
        examine(order, &stand_in, &cameras, out, err);
    fflush(stdout);
    pc_writer_finish(out, err);
    pc_stand_in_speak(&stand_in, err);
    pc_stand_in_close(&stand_in);
    pc_cameras_free(&cameras);
    return !pc_failed(err);
}
