#include "apps/check/footage.h"

#include "apps/check/calibration.h"
#include "apps/check/camera_motion.h"
#include "apps/check/camera_shift.h"
#include "apps/check/diagnosis.h"
#include "apps/check/photo_metric.h"
#include "apps/check/silhouette_metric.h"
#include "base/memory.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "io/take/given_subject.h"
#include "io/take/take.h"
#include "io/video/clip.h"
#include "math/statistics.h"
#include "methods/sync/sound.h"

/* Even a close-up leaves more of the border to the background than this does. */
static const float INVERTED_BORDER = 0.8F;

/* A thumbnail whose colours span fewer levels than this shows nothing. */
enum { BLANK_RANGE = 12 };

/* A camera that adds this to the cost of one instant's motion is worth the full check. */
static const float SUSPECT_COST = 0.7F;

/* Sound takes this long to cross a stage. */
static const double SOUND_SLACK = 0.04;
enum { SOUND_SECONDS = 30, POINT_PAIRS = 800, QUICK_POINT_PAIRS = 200 };

bool pc_check_sizes(const char *take, const struct pc_cameras *cameras, struct pc_error *err)
{
    enum pc_footage_kind kind = pc_leading_kind(take);
    struct pc_camera *found = PC_NEW(struct pc_camera, cameras->count);
    for (int a = 0; a < cameras->count && !pc_failed(err); a++) {
        struct pc_error unreadable = {0};
        const struct pc_camera *own = &cameras->items[a];
        char *path = pc_footage_path(take, kind, own->name, &unreadable);
        found[a] = *own;
        bool is_odd = path && pc_clip_size(path, &found[a].width, &found[a].height, &unreadable) &&
                      !pc_is_even_scaling(found[a].width, found[a].height, own->width, own->height);
        for (int b = 0; is_odd && b < a; b++)
            if (found[a].width == cameras->items[b].width &&
                found[a].height == cameras->items[b].height && found[b].width == own->width &&
                found[b].height == own->height)
                pc_fail(err,
                        "%s: the footage of camera %s has the size of %s, and the other way round: "
                        "videos and cameras are likely swapped; rename the files",
                        take, own->name, cameras->items[b].name);
        free(path);
    }
    free(found);
    return !pc_failed(err);
}

static bool check_polarity(const struct pc_take_summary *summary, struct pc_error *err)
{
    for (int c = 0; summary->has_masks && c < summary->cameras->count; c++) {
        bool is_inverted = true;
        for (int m = 0; m < summary->sampled_count; m++) {
            const struct pc_distance_map *map = &summary->maps[m * summary->cameras->count + c];
            is_inverted &= map->area > 0.5F && map->border_share > INVERTED_BORDER;
        }
        if (is_inverted)
            return pc_fail(err,
                           "the masks of camera %s are likely inverted: %.0f%% of the picture and "
                           "its border count as subject; the subject must be the bright part",
                           summary->cameras->items[c].name,
                           100 * pc_minf(summary->maps[c].area, 1));
    }
    return true;
}

static bool is_blank(const struct pc_image *thumbnail)
{
    int most_range = 0, count = thumbnail->full_width * thumbnail->full_height;
    for (int channel = 0; channel < 3; channel++) {
        int low = UINT8_MAX, high = 0;
        for (int i = 0; i < count; i++) {
            low = pc_min(low, thumbnail->pixels[3 * i + channel]);
            high = pc_max(high, thumbnail->pixels[3 * i + channel]);
        }
        most_range = pc_max(most_range, high - low);
    }
    return most_range < BLANK_RANGE;
}

/* Trackers learn their colours from the first frame. */
static bool check_blanks(const struct pc_take_summary *summary, struct pc_warnings *warnings,
                         struct pc_error *err)
{
    int count = 0, frame = summary->frames.first;
    const char *name = NULL;
    for (int c = summary->firsts.count - 1; c >= 0; c--)
        if (is_blank(&summary->firsts.images[c]) &&
            !pc_camera_has_gap_at(&summary->cameras->items[c], frame))
            count++, name = summary->cameras->items[c].name;
    if (!count)
        return true;
    struct pc_error fault = {0};
    pc_fail(&fault,
            "frame %d is blank in camera %s%s; start where the subject shows, with FRAMES= or "
            "REFERENCE=",
            frame, name, count > 1 ? " and others" : "");
    if (summary->is_thorough || summary->firsts.count - count < 2)
        return pc_merge_error(err, &fault);
    pc_warnings_add(warnings, "%s: %s", summary->take, fault.message);
    return true;
}

/* If most cameras seem to move, it is a subject that fills their pictures. */
static bool check_plates(const struct pc_cameras *cameras, const struct pc_image_set *before,
                         const struct pc_image_set *after, struct pc_error *err)
{
    float shifts[PC_MAX_CAMERAS];
    int count = pc_min(before->count, after->count), moved = 0, worst = 0;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < count; c++)
        shifts[c] = pc_background_shift(&before->images[c], &after->images[c]) *
                    (float)cameras->items[c].width / (float)before->images[c].full_width;
    for (int c = 0; c < count; c++) {
        moved += shifts[c] > 0;
        worst = shifts[c] > shifts[worst] ? c : worst;
    }
    return !moved || 2 * moved > count ||
           pc_fail(err,
                   "camera %s was likely bumped: its whole picture moved by %.0f pixels since its "
                   "plates were filmed; leave it out with CAMERAS=, or film and calibrate again",
                   cameras->items[worst].name, shifts[worst]);
}

static bool fail_sync(const char *camera, double frames, const char *cue, struct pc_error *err)
{
    return pc_fail(err,
                   "camera %s is out of step: by its %s, it shows things %.0f frames %s than the "
                   "others; use SYNC=auto, or keep what pc-sync prints as offsets.txt",
                   camera, cue, fabs(frames), frames > 0 ? "later" : "earlier");
}

static bool check_sound(const struct pc_take_summary *summary, struct pc_error *err)
{
    const struct pc_cameras *cameras = summary->cameras;
    double delays[PC_MAX_CAMERAS], usual = 0;
    struct pc_clock clock = {0};
    struct pc_error no_sound = {0};
    if (pc_delays_by_sound(summary->take, cameras, SOUND_SECONDS, delays, &no_sound) &&
        pc_read_clock(summary->take, cameras, &clock, &no_sound) && clock.rate > 0) {
        double slack = SOUND_SLACK + 1 / clock.rate;
        for (int c = 0; c < cameras->count; c++)
            delays[c] -=
                clock.maps[c].delay / (clock.maps[c].rate > 0 ? clock.maps[c].rate : clock.rate);
        for (int c = 0, most = 0; c < cameras->count; c++) {
            int alike = 0;
            for (int other = 0; other < cameras->count; other++)
                alike += fabs(delays[other] - delays[c]) <= slack;
            if (alike > most)
                most = alike, usual = delays[c];
        }
        for (int c = 0; c < cameras->count; c++)
            if (fabs(delays[c] - usual) > slack)
                fail_sync(cameras->items[c].name, (delays[c] - usual) * clock.rate, "sound", err);
    }
    pc_clock_free(&clock);
    return !pc_failed(err);
}

/* Cameras without genlock are up to a frame apart at best, so a lag of one needs more proof. */
static bool is_out_of_step(struct pc_lag lag)
{
    return pc_lag_is_sure(lag) &&
           (abs(lag.frames) > 1 ? lag.at_zero < 0.6F * lag.correlation
                                : lag.at_zero < 0.4F * lag.correlation && lag.correlation > 0.3F);
}

/* The sound is used only if the motion is inconclusive, since an editor may have shifted it. */
static bool check_sync(const struct pc_take_summary *summary, bool is_misaimed,
                       struct pc_error *err)
{
    struct pc_lag lags[PC_MAX_CAMERAS];
    bool are_sure = true;
    pc_find_lags(summary->motion, lags);
    float correlations[PC_MAX_CAMERAS];
    for (int c = 0; c < summary->cameras->count; c++)
        correlations[c] = lags[c].correlation;
    /* A misaimed camera has the wrong epipolar planes, and correlates weakly at some chance lag. */
    float least =
        is_misaimed ? 0.75F * pc_quantile(correlations, summary->cameras->count, 0.5F) : 0;
    for (int c = 0; c < summary->cameras->count; c++) {
        are_sure &= pc_lag_is_sure(lags[c]);
        if (is_out_of_step(lags[c]) && lags[c].correlation > least)
            return fail_sync(summary->cameras->items[c].name, lags[c].frames, "motion", err);
    }
    return are_sure || !summary->has_pictures || check_sound(summary, err);
}

/* Cameras that are clearly photo-consistent need no silhouette test. */
static bool is_conclusive(const struct pc_diagnosis *diagnosis)
{
    return diagnosis->kind || diagnosis->cost < 1 - PC_CLEAR_CORRELATION;
}

/* Photo-consistency on a given mesh tests the cameras as well as the mesh. */
static struct pc_diagnosis diagnose_by_colour(const struct pc_take_summary *summary)
{
    struct pc_diagnosis diagnosis = {.cost = 1};
    for (enum pc_given_subject source = 0; source < PC_GIVEN_JOINTS && !is_conclusive(&diagnosis);
         source++) {
        struct pc_mesh mesh = {0};
        struct pc_error unreadable = {0};
        if (pc_given_subject_name(summary->take, source) &&
            pc_read_given_subject(summary->take, source, summary->frames.first, &mesh,
                                  &unreadable) &&
            pc_mesh_area(&mesh) > 0) {
            pc_box box = pc_box_of(mesh.positions, mesh.vertex_count);
            struct pc_point_pairs points =
                pc_sample_point_pairs(&mesh, pc_distance(box.low, box.high),
                                      summary->is_thorough ? POINT_PAIRS : QUICK_POINT_PAIRS,
                                      summary->cameras, &summary->pictures);
            struct pc_consistency_metric metric = pc_photo_metric(&points);
            diagnosis = pc_diagnose_cameras(&metric, summary->is_thorough);
            free(points.pairs);
        }
        pc_mesh_free(&mesh);
    }
    return diagnosis;
}

static bool check_ending(const struct pc_take_summary *summary, float early_cost,
                         struct pc_error *err)
{
    const struct pc_cameras *cameras = summary->cameras;
    struct pc_silhouette_set late = {summary->sampled_count - summary->early_count,
                                     summary->maps + summary->early_count * cameras->count, false};
    struct pc_consistency_metric metric = pc_silhouette_metric(&late, cameras);
    metric.pass_cost += early_cost;
    struct pc_diagnosis diagnosis = pc_diagnose_cameras(&metric, true);
    return diagnosis.kind != PC_FAULT_SHIFTED || pc_report_diagnosis(&diagnosis, cameras, err) ||
           pc_fail_at(err, "by frame %d", summary->frames.last);
}

/* Each test assumes that the faults tested before it are absent. */
static bool check_in_order(const struct pc_take_summary *summary, struct pc_diagnosis *found,
                           struct pc_error *warning, struct pc_error *err)
{
    const struct pc_cameras *cameras = summary->cameras;
    struct pc_silhouette_set early = {summary->early_count, summary->maps, summary->from_motion};
    struct pc_consistency_metric metric = pc_silhouette_metric(&early, cameras);
    if (!check_polarity(summary, err))
        return false;
    struct pc_diagnosis diagnosis = summary->from_motion && summary->is_thorough
                                        ? diagnose_by_colour(summary)
                                        : (struct pc_diagnosis){.cost = 1};
    if (!summary->is_thorough)
        metric.pass_cost *= (cameras->count > 3 ? 1.0F : 2.0F) *
                            (summary->from_motion ? 3.0F : 2.0F); /* one frame's cost is noisy */
    if (!summary->is_thorough && summary->from_motion)
        metric.outlier_cost = SUSPECT_COST;
    if (!is_conclusive(&diagnosis))
        diagnosis = pc_diagnose_cameras(&metric, summary->is_thorough);
    *found = diagnosis;
    if (diagnosis.kind == PC_FAULT_SWAPPED || diagnosis.kind == PC_FAULT_TURNED ||
        diagnosis.kind == PC_FAULT_ZOOMED)
        return pc_report_diagnosis(&diagnosis, cameras, err);
    if (!diagnosis.kind && !summary->from_motion && metric.size > 0 &&
        !pc_check_subject_size(metric.size, cameras->items[0].name, err))
        return false;
    if (!summary->is_thorough)
        return pc_report_diagnosis(&diagnosis, cameras, warning);
    return check_plates(cameras, &summary->plates, &summary->firsts, err) &&
           check_sync(summary,
                      diagnosis.kind >= PC_FAULT_SHIFTED && diagnosis.kind <= PC_FAULT_OUTLIER,
                      err) &&
           pc_report_diagnosis(&diagnosis, cameras, err) &&
           check_ending(summary, diagnosis.cost, err);
}

static enum pc_fault_cause cause_of_turn(enum pc_turn turn)
{
    return turn == PC_FLIP_X      ? PC_CAUSE_MIRRORED
           : turn == PC_FLIP_Y    ? PC_CAUSE_FLIPPED
           : turn == PC_HALF_TURN ? PC_CAUSE_UPSIDE_DOWN
                                  : PC_CAUSE_NONE;
}

void pc_diagnose_pictures(const char *take, const struct pc_cameras *cameras, struct pc_span frames,
                          struct pc_camera_faults *faults, struct pc_error *finding)
{
    struct pc_take_summary full = {take, cameras, frames, .is_thorough = true,
                                   .has_pictures = true};
    struct pc_diagnosis diagnosis = {0};
    if (pc_summarise_take(&full, &(struct pc_error){0}))
        check_in_order(&full, &diagnosis, NULL, finding);
    pc_take_summary_free(&full);
    struct pc_hypothesis h = diagnosis.hypothesis;
    enum pc_fault_cause cause = cause_of_turn(h.turn);
    if (diagnosis.kind == PC_FAULT_SWAPPED && diagnosis.other_count == 1 && cameras->count > 3) {
        pc_add_fault(faults,
                     (struct pc_camera_fault){h.camera, frames, PC_CAUSE_SWAPPED, h.source});
        pc_add_fault(faults,
                     (struct pc_camera_fault){h.source, frames, PC_CAUSE_SWAPPED, h.camera});
    } else if ((cause || diagnosis.kind == PC_FAULT_ZOOMED) && h.source == h.camera &&
               !diagnosis.other_count && cameras->count > 2) {
        pc_add_fault(faults, (struct pc_camera_fault){h.camera, frames,
                                                      cause ? cause : PC_CAUSE_ZOOMED, -1});
    }
}

/* One instant only raises a suspicion, which the full check must confirm. Even that is no proof,
 * since much may move that is not the subject: so the run goes on, without those cameras if it
 * can. */
static void confirm(const struct pc_take_summary *quick, struct pc_warnings *warnings,
                    struct pc_error *err)
{
    struct pc_camera_faults faults = {0};
    struct pc_error finding = {0};
    int first = quick->frames.first;
    pc_look_for_camera_motion(
        quick->take, quick->cameras,
        (struct pc_span){first, pc_min(first + PC_WATCH_PERIOD, quick->frames.last)}, &finding);
    if (pc_failed(&finding)) /* then all of the picture moves, and says nothing of the subject */
        return;
    pc_diagnose_pictures(quick->take, quick->cameras, quick->frames, &faults, &finding);
    if (faults.count && !pc_take_holds(quick->take, "faults.tsv"))
        pc_fail_as(err, PC_ERROR_CAMERA_FAULT, "%s", finding.message);
    else if (pc_failed(&finding))
        pc_warnings_add(warnings, "%s: %s", quick->take, finding.message);
    free(faults.items);
}

static bool is_suspect_by_motion(const struct pc_take_summary *quick)
{
    struct pc_diagnosis diagnosis = {0};
    check_in_order(quick, &diagnosis, &(struct pc_error){0}, &(struct pc_error){0});
    return diagnosis.kind != PC_FAULT_NONE;
}

static bool is_suspect_by_colour(const struct pc_take_summary *quick)
{
    struct pc_take_summary summary = *quick;
    struct pc_error unread = {0};
    struct pc_footage *footage =
        pc_footage_open(quick->take, PC_FOOTAGE_PICTURES, quick->cameras,
                        (struct pc_span){quick->frames.first, quick->frames.first}, &unread);
    bool is_suspect = footage && pc_footage_read(footage, &summary.pictures, &unread) &&
                      diagnose_by_colour(&summary).kind;
    pc_footage_close(footage);
    pc_image_set_free(&summary.pictures);
    return is_suspect;
}

bool pc_check_footage(const struct pc_take_summary *summary, struct pc_warnings *warnings,
                      struct pc_error *err)
{
    struct pc_error warning = {0};
    if (check_blanks(summary, warnings, err) && !summary->has_moving_cameras) {
        if (summary->maps && (summary->is_thorough || !summary->from_motion))
            check_in_order(summary, &(struct pc_diagnosis){0}, &warning, err);
        else if (summary->maps ? is_suspect_by_motion(summary)
                               : summary->has_pictures && is_suspect_by_colour(summary))
            confirm(summary, warnings, err);
    }
    if (pc_failed(&warning))
        pc_warnings_add(
            warnings,
            "%s: the silhouettes of frame %d disagree; 'perfcap check' looks for the cause",
            summary->take, summary->frames.first);
    return !pc_failed(err) || pc_fail_at(err, "%s", summary->take);
}
