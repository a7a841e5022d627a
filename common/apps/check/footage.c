#include "apps/check/footage.h"

#include "apps/check/blame.h"
#include "apps/check/bump.h"
#include "apps/check/outlines.h"
#include "apps/check/pattern.h"
#include "apps/check/rig.h"
#include "base/memory.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "io/take/subject_source.h"
#include "io/video/clip.h"
#include "math/statistics.h"
#include "methods/sync/sound.h"

/* Even a close-up leaves more of the border to the stage than this does. */
static const float INVERTED_BORDER = 0.8F;

/* Sound takes this long to cross a stage. */
static const double SOUND_SLACK = 0.04;
enum { SECONDS_HEARD = 30, PATTERN_PAIRS = 800 };

bool pc_check_sizes(const char *take, const struct pc_rig *rig, struct pc_error *err)
{
    enum pc_footage_kind kind = pc_leading_kind(take);
    struct pc_camera *found = PC_NEW(struct pc_camera, rig->count);
    for (int a = 0; a < rig->count && !pc_failed(err); a++) {
        struct pc_error unreadable = {0};
        const struct pc_camera *own = &rig->cameras[a];
        char *path = pc_footage_path(take, kind, own->name, &unreadable);
        found[a] = *own;
        bool is_odd = path && pc_clip_size(path, &found[a].width, &found[a].height, &unreadable) &&
                      !pc_is_even_scaling(found[a].width, found[a].height, own->width, own->height);
        for (int b = 0; is_odd && b < a; b++)
            if (found[a].width == rig->cameras[b].width &&
                found[a].height == rig->cameras[b].height && found[b].width == own->width &&
                found[b].height == own->height)
                pc_fail(err,
                        "%s: the footage of camera %s has the size of %s, and the other way round: "
                        "videos and cameras are likely swapped; rename the files",
                        take, own->name, rig->cameras[b].name);
        free(path);
    }
    free(found);
    return !pc_failed(err);
}

static bool check_polarity(const struct pc_dossier *dossier, struct pc_error *err)
{
    for (int c = 0; dossier->has_masks && c < dossier->rig->count; c++) {
        bool is_inverted = true;
        for (int m = 0; m < dossier->moment_count; m++) {
            const struct pc_sketch *sketch = &dossier->sketches[m * dossier->rig->count + c];
            is_inverted &= sketch->area > 0.5F && sketch->border_share > INVERTED_BORDER;
        }
        if (is_inverted)
            return pc_fail(err,
                           "the masks of camera %s are likely inverted: %.0f%% of the picture and "
                           "its border count as subject; the subject must be the bright part",
                           dossier->rig->cameras[c].name,
                           100 * pc_minf(dossier->sketches[c].area, 1));
    }
    return true;
}

/* If most cameras seem to move, it is a subject that fills their pictures. */
static bool check_stage(const struct pc_rig *rig, const struct pc_views *before,
                        const struct pc_views *after, const char *when, struct pc_error *err)
{
    float shifts[PC_MAX_CAMERAS];
    int count = pc_min(before->count, after->count), moved = 0, worst = 0;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < count; c++)
        shifts[c] = pc_stage_shift(&before->images[c], &after->images[c]) *
                    (float)rig->cameras[c].width / (float)before->images[c].full_width;
    for (int c = 0; c < count; c++) {
        moved += shifts[c] > 0;
        worst = shifts[c] > shifts[worst] ? c : worst;
    }
    return !moved || 2 * moved > count ||
           pc_fail(err,
                   "camera %s was likely bumped: its whole picture moved by %.0f pixels %s; leave "
                   "it out with CAMERAS=, or film and calibrate again",
                   rig->cameras[worst].name, shifts[worst], when);
}

static bool fail_step(const char *camera, double frames, const char *sign, struct pc_error *err)
{
    return pc_fail(err,
                   "camera %s is out of step: by its %s, it shows things %.0f frames %s than the "
                   "others; use SYNC=auto, or keep what pc-sync prints as offsets.txt",
                   camera, sign, fabs(frames), frames > 0 ? "later" : "earlier");
}

static bool check_sound(const struct pc_dossier *dossier, struct pc_error *err)
{
    const struct pc_rig *rig = dossier->rig;
    double delays[PC_MAX_CAMERAS], usual = 0;
    struct pc_clock clock = {0};
    struct pc_error unheard = {0};
    if (pc_delays_by_sound(dossier->take, rig, SECONDS_HEARD, delays, &unheard) &&
        pc_read_clock(dossier->take, rig, &clock, &unheard) && clock.rate > 0) {
        double slack = SOUND_SLACK + 1 / clock.rate;
        for (int c = 0; c < rig->count; c++)
            delays[c] -=
                clock.beats[c].delay / (clock.beats[c].rate > 0 ? clock.beats[c].rate : clock.rate);
        for (int c = 0, most = 0; c < rig->count; c++) {
            int alike = 0;
            for (int other = 0; other < rig->count; other++)
                alike += fabs(delays[other] - delays[c]) <= slack;
            if (alike > most)
                most = alike, usual = delays[c];
        }
        for (int c = 0; c < rig->count; c++)
            if (fabs(delays[c] - usual) > slack)
                fail_step(rig->cameras[c].name, (delays[c] - usual) * clock.rate, "sound", err);
    }
    pc_clock_free(&clock);
    return !pc_failed(err);
}

/* Cameras that no cable joins are up to a frame apart at best, so a lag of one needs more proof. */
static bool is_out_of_step(struct pc_lag lag)
{
    return pc_lag_is_sure(lag) &&
           (abs(lag.frames) > 1 ? lag.as_is < 0.6F * lag.match
                                : lag.as_is < 0.4F * lag.match && lag.match > 0.3F);
}

/* The sound speaks only if the motion cannot, since an editor may have shifted it. */
static bool check_step(const struct pc_dossier *dossier, bool is_misaimed, struct pc_error *err)
{
    struct pc_lag lags[PC_MAX_CAMERAS];
    bool are_sure = true;
    pc_find_lags(dossier->motion, lags);
    float matches[PC_MAX_CAMERAS];
    for (int c = 0; c < dossier->rig->count; c++)
        matches[c] = lags[c].match;
    /* A camera that is tilted has the wrong planes, and matches poorly at some odd lag. */
    float least = is_misaimed ? 0.75F * pc_quantile(matches, dossier->rig->count, 0.5F) : 0;
    for (int c = 0; c < dossier->rig->count; c++) {
        are_sure &= pc_lag_is_sure(lags[c]);
        if (is_out_of_step(lags[c]) && lags[c].match > least)
            return fail_step(dossier->rig->cameras[c].name, lags[c].frames, "motion", err);
    }
    return are_sure || !dossier->has_pictures || check_sound(dossier, err);
}

/* Cameras that agree on a pattern need no rougher test. */
static bool is_settled(const struct pc_blame *blame)
{
    return blame->kind || blame->misfit < 1 - PC_CLEAR_AGREEMENT;
}

/* A template is judged by the cameras, but may also judge them. */
static struct pc_blame blame_by_pattern(const struct pc_dossier *dossier)
{
    struct pc_blame blame = {.misfit = 1};
    for (enum pc_source source = 0; source < PC_FROM_JOINTS && !is_settled(&blame); source++) {
        struct pc_mesh mesh = {0};
        struct pc_error unreadable = {0};
        if (pc_source_name(dossier->take, source) &&
            pc_read_source(dossier->take, source, dossier->frames.first, &mesh, &unreadable) &&
            pc_mesh_area(&mesh) > 0) {
            pc_box box = pc_box_of(mesh.positions, mesh.vertex_count);
            struct pc_pattern pattern =
                pc_pattern_of(&mesh, pc_distance(box.low, box.high), PATTERN_PAIRS, dossier->rig,
                              &dossier->pictures);
            struct pc_exhibits exhibits = pc_pattern_exhibits(&pattern);
            blame = pc_find_blame(&exhibits, true);
            free(pattern.pairs);
        }
        pc_mesh_free(&mesh);
    }
    return blame;
}

static bool check_ending(const struct pc_dossier *dossier, float early_misfit, struct pc_error *err)
{
    const struct pc_rig *rig = dossier->rig;
    struct pc_outlines late = {dossier->moment_count - dossier->early_count,
                               dossier->sketches + dossier->early_count * rig->count, false};
    struct pc_exhibits exhibits = pc_outline_exhibits(&late, rig);
    exhibits.harmless += early_misfit;
    struct pc_blame blame = pc_find_blame(&exhibits, true);
    return blame.kind != PC_SHIFTED || pc_report_blame(&blame, rig, err) ||
           pc_fail_at(err, "by frame %d", dossier->frames.last);
}

/* Each test is fooled by the faults that come before it. */
static bool check_in_order(const struct pc_dossier *dossier, struct pc_error *doubt,
                           struct pc_error *err)
{
    const struct pc_rig *rig = dossier->rig;
    struct pc_outlines early = {dossier->early_count, dossier->sketches, dossier->are_rough};
    struct pc_exhibits exhibits = pc_outline_exhibits(&early, rig);
    if (!check_polarity(dossier, err))
        return false;
    struct pc_blame blame = dossier->are_rough && dossier->in_depth
                                ? blame_by_pattern(dossier)
                                : (struct pc_blame){.misfit = 1};
    if (!dossier->in_depth)
        exhibits.harmless *= rig->count > 3 ? 2 : 4; /* one frame is thin evidence */
    if (!is_settled(&blame))
        blame = pc_find_blame(&exhibits, dossier->in_depth);
    if (blame.kind == PC_SWAPPED || blame.kind == PC_TURNED || blame.kind == PC_ZOOMED)
        return pc_report_blame(&blame, rig, err);
    if (!blame.kind && !dossier->are_rough && exhibits.size > 0 &&
        !pc_check_subject_size(exhibits.size, rig->cameras[0].name, err))
        return false;
    if (!dossier->in_depth)
        return pc_report_blame(&blame, rig, doubt);
    return check_stage(rig, &dossier->plates, &dossier->firsts, "since its plates were filmed",
                       err) &&
           check_stage(rig, &dossier->firsts, &dossier->lasts, "during the take", err) &&
           check_step(dossier, blame.kind == PC_SHIFTED || blame.kind == PC_STRAY, err) &&
           pc_report_blame(&blame, rig, err) && check_ending(dossier, blame.misfit, err);
}

bool pc_check_footage(const struct pc_dossier *dossier, struct pc_remarks *remarks,
                      struct pc_error *err)
{
    struct pc_error doubt = {0};
    if (dossier->sketches)
        check_in_order(dossier, &doubt, err);
    if (pc_failed(&doubt))
        pc_remark(remarks,
                  "%s: the silhouettes of frame %d disagree; 'perfcap check' looks for the cause",
                  dossier->take, dossier->frames.first);
    return !pc_failed(err) || pc_fail_at(err, "%s", dossier->take);
}
