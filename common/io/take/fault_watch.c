/* Each camera has a reference: its view as it was last known. A new picture is compared with that,
 * and if it differs, with the reference flipped and zoomed and with those of the other cameras. A
 * hypothesis that leaves a small part of the difference is the fault. A picture that has lost its
 * detail is black or covered.
 *
 * A picture that does not change is no fault in itself. So a few times a second the cameras are
 * compared by what has moved in them: one that stood still is frozen if the others saw motion in
 * its view, or if it stopped in the middle of a motion that goes on in the others. */
#include "io/take/fault_watch.h"

#include "base/memory.h"
#include "camera/triangulate.h"
#include "image/thumbnail.h"
#include "io/take/clock.h"

/* Seconds between comparisons of motion, and the shortest freeze: a conversion of rates repeats a
 * frame for less. */
static const double PERIOD = 0.12, SHORTEST_FREEZE = 0.25;

/* Differences are 1 less the correlation. Hypotheses are tried above the first, and must leave less
 * than the share. Under the third a camera has its view back, and over the last it has another. */
static const float LEAST_DIFFERENCE = 0.1F, UNEXPLAINED_SHARE = 0.35F, SAME_VIEW = 0.35F,
                   OTHER_VIEW = 0.75F;

/* It also has if the difference falls to this share at a stroke, though the actor has moved on. */
static const float BACK_SHARE = 0.65F;

/* The share of its textured blocks that a covered camera has left: in the end, or at a stroke. */
static const float COVERED_SHARE = 0.3F, SUDDENLY_COVERED_SHARE = 0.65F;

/* In levels: the most that a codec changes a repeated picture, on average; and a black one's. */
static const float CODEC_NOISE = 0.15F, BLACK_LEVEL = 24, BLANK_RANGE = 12;

enum {
    /* With fewer textured blocks the background is plain, and the detail may be all the actor's. */
    TEXTURED_BACKGROUND = PC_THUMBNAIL_BLOCKS * 3 / 8,
    MOVING_CELLS = 6,
    SWAYING_CELLS = PC_THUMBNAIL_SIDE * PC_THUMBNAIL_SIDE / 4,
};

struct verdict {
    enum pc_fault_cause cause;
    int other;
};

struct view {
    struct pc_thumbnail now, reference, next_reference;
    struct verdict verdict;
    int most_textured;
    float usual_mean, usual_difference, last_difference;

    struct pc_thumbnail period_start;
    struct pc_thumbnail_change motion; /* over the last period */
    int swaying_periods;               /* in which much of a sound picture has changed */

    struct pc_thumbnail still;       /* the picture at the last change */
    struct pc_thumbnail_change last; /* that change */
    int still_since;
    float noise; /* the sum of the mean differences from frame to frame, since then */
    struct pc_thumbnail previous;
    bool is_frozen;
    int missed_periods; /* in which it has stood still while another camera saw motion */

    int twin, twin_since, twin_periods; /* a camera that has had the same pictures, or -1 */
};

struct pc_fault_watch {
    const struct pc_cameras *cameras;
    int period, shortest_freeze; /* in frames */
    int frame, run_start, period_start;
    bool are_masks;
    struct view *views;
    struct pc_camera_faults faults;
};

struct pc_fault_watch *pc_fault_watch_new(const struct pc_cameras *cameras, double rate)
{
    rate = rate > 0 ? rate : PC_USUAL_RATE;
    struct pc_fault_watch *watch = PC_NEW(struct pc_fault_watch, 1);
    *watch = (struct pc_fault_watch){cameras, .period = pc_max((int)lround(PERIOD * rate), 2),
                                     .shortest_freeze = pc_max((int)(SHORTEST_FREEZE * rate), 4),
                                     .frame = -1, .views = PC_NEW(struct view, cameras->count)};
    return watch;
}

void pc_fault_watch_free(struct pc_fault_watch *watch)
{
    if (watch)
        PC_FREE(watch->views, watch->faults.items, watch);
}

const struct pc_camera_faults *pc_watched_faults(const struct pc_fault_watch *watch)
{
    return &watch->faults;
}

/* The fault lasts up to the present frame. It continues the camera's last one, if that is alike. */
static void record(struct pc_fault_watch *watch, int c, int first, struct verdict verdict)
{
    for (int i = watch->faults.count - 1; i >= 0; i--) {
        struct pc_camera_fault *fault = &watch->faults.items[i];
        if (fault->camera != c)
            continue;
        if (fault->cause == verdict.cause && fault->other == verdict.other &&
            fault->frames.last + 1 >= first) {
            fault->frames.last = watch->frame;
            return;
        }
        first = pc_max(first, fault->frames.last + 1);
        break;
    }
    if (first <= watch->frame)
        pc_add_fault(&watch->faults, (struct pc_camera_fault){
                                         c, {first, watch->frame}, verdict.cause, verdict.other});
}

static float difference(const struct pc_thumbnail *a, const struct pc_thumbnail *b)
{
    return 1 - pc_thumbnail_correlation(a, b);
}

static bool is_blank(const struct pc_thumbnail *thumbnail)
{
    return thumbnail->range < BLANK_RANGE;
}

static bool sways(const struct pc_fault_watch *watch, int c)
{
    return watch->cameras->items[c].path.count || watch->views[c].swaying_periods > 2;
}

/* The hypothesis that explains the picture, if any does. Gives the picture with that undone. */
static struct verdict explain(const struct pc_fault_watch *watch, int c, float unexplained,
                              struct pc_thumbnail *undone)
{
    enum { ZOOM_STEPS = 24 };
    const float zoom_step = 1.03F;
    static const enum pc_fault_cause flipped[] = {[PC_FLIP_X] = PC_CAUSE_MIRRORED,
                                                  [PC_FLIP_Y] = PC_CAUSE_FLIPPED,
                                                  [PC_HALF_TURN] = PC_CAUSE_UPSIDE_DOWN};
    const struct view *view = &watch->views[c];
    struct verdict best = {PC_CAUSE_NONE, -1};
    float least = UNEXPLAINED_SHARE * pc_minf(unexplained, 1);
    struct pc_thumbnail warped;
    for (enum pc_turn flips = PC_FLIP_X; flips <= PC_HALF_TURN; flips++) {
        pc_thumbnail_warp(&view->now, flips, 1, &warped);
        float left = difference(&warped, &view->reference);
        if (left < least)
            least = left, best.cause = flipped[flips], *undone = warped;
    }
    for (int other = 0; other < watch->cameras->count; other++) {
        float left = difference(&view->now, &watch->views[other].reference);
        if (left < least)
            least = left, best = (struct verdict){PC_CAUSE_SWAPPED, other};
    }
    /* Without a background, a zoom is an actor who comes nearer. */
    for (int power = -ZOOM_STEPS; power <= ZOOM_STEPS && !best.cause &&
                                  view->most_textured >= TEXTURED_BACKGROUND && !watch->are_masks;
         power++) {
        pc_thumbnail_warp(power > 0 ? &view->reference : &view->now, PC_UNTURNED,
                          powf(zoom_step, (float)abs(power)), &warped);
        if (abs(power) > 1 &&
            difference(&warped, power > 0 ? &view->now : &view->reference) < least)
            best.cause = PC_CAUSE_ZOOMED;
    }
    return best;
}

static bool is_covered(const struct view *view, float unexplained)
{
    float textured = (float)view->now.textured;
    return view->most_textured >= TEXTURED_BACKGROUND &&
           (textured < COVERED_SHARE * (float)view->most_textured ||
            (textured < SUDDENLY_COVERED_SHARE * (float)view->reference.textured &&
             unexplained > LEAST_DIFFERENCE));
}

static struct verdict blank_verdict(const struct pc_thumbnail *thumbnail)
{
    return (struct verdict){thumbnail->mean < BLACK_LEVEL ? PC_CAUSE_BLACK : PC_CAUSE_COVERED, -1};
}

static bool is_hidden(struct verdict verdict)
{
    return verdict.cause == PC_CAUSE_BLACK || verdict.cause == PC_CAUSE_COVERED ||
           verdict.cause == PC_CAUSE_OTHER_VIEW;
}

/* After skipped frames, the actor and a camera in a hand may be anywhere. */
static struct verdict judge(const struct pc_fault_watch *watch, int c, bool has_skipped)
{
    struct view *view = &watch->views[c];
    struct verdict before = view->verdict, verdict = {PC_CAUSE_NONE, -1};
    float unexplained = difference(&view->now, &view->reference);
    bool is_back = unexplained < pc_maxf(SAME_VIEW, BACK_SHARE * view->last_difference);
    view->next_reference = view->reference, view->last_difference = unexplained;
    if (!is_blank(&view->now) && !is_blank(&view->reference) &&
        unexplained > pc_maxf(LEAST_DIFFERENCE, 2 * view->usual_difference))
        verdict = explain(watch, c, unexplained, &view->next_reference);
    if (verdict.cause || watch->are_masks)
        return verdict;
    if (is_covered(view, has_skipped ? 0 : unexplained))
        return blank_verdict(&view->now);
    if ((before.cause == PC_CAUSE_ZOOMED || before.cause == PC_CAUSE_OTHER_VIEW) && !is_back)
        return before;
    if (!sways(watch, c) && view->reference.textured >= TEXTURED_BACKGROUND &&
        unexplained > OTHER_VIEW &&
        pc_thumbnail_change(&view->reference, &view->now).count > SWAYING_CELLS)
        return (struct verdict){PC_CAUSE_OTHER_VIEW, -1};
    if (!before.cause && !has_skipped)
        view->usual_difference += (unexplained - view->usual_difference) / 4;
    return verdict;
}

/* What befalls nearly all cameras at once is the light's doing. */
static bool has_light_changed(const struct pc_fault_watch *watch)
{
    int count = 0;
    for (const struct view *view = watch->views; view < watch->views + watch->cameras->count;
         view++)
        count += is_hidden(view->verdict) || view->now.mean < view->usual_mean / 3;
    return 4 * count > 3 * watch->cameras->count;
}

/* Without a background a knock shows only as a jump of the subject, which no other camera sees. */
static bool has_jumped(const struct pc_fault_watch *watch, int c)
{
    const float least_jump = 0.4F, clear_lead = 2;
    const struct view *view = &watch->views[c];
    bool jumps = (watch->are_masks || view->most_textured < TEXTURED_BACKGROUND) &&
                 watch->cameras->count > 2 && !view->verdict.cause && !is_blank(&view->now) &&
                 !is_blank(&view->reference) && view->last_difference > least_jump;
    for (int other = 0; jumps && other < watch->cameras->count; other++)
        jumps = other == c || is_blank(&watch->views[other].now) ||
                clear_lead * watch->views[other].last_difference < view->last_difference;
    return jumps;
}

static bool are_twins(const struct view *a, const struct view *b)
{
    return fabsf(a->now.mean - b->now.mean) < 1 &&
           pc_thumbnail_change(&a->now, &b->now).count < MOVING_CELLS / 2;
}

/* Without a background, a subject may well move to where another camera has just had it. */
static bool is_copy(const struct pc_fault_watch *watch, int c, int other)
{
    return (!watch->are_masks && watch->views[other].most_textured >= TEXTURED_BACKGROUND) ||
           are_twins(&watch->views[c], &watch->views[other]);
}

static void compare_pictures(struct pc_fault_watch *watch, bool has_skipped)
{
    int count = watch->cameras->count;
    struct view *views = watch->views;
    for (int c = 0; c < count; c++)
        views[c].verdict = judge(watch, c, has_skipped);
    bool is_the_light = has_light_changed(watch);
    for (int c = 0; c < count; c++) {
        struct verdict *verdict = &views[c].verdict;
        if (is_the_light && is_hidden(*verdict))
            verdict->cause = PC_CAUSE_NONE;
        if (verdict->cause == PC_CAUSE_SWAPPED && views[verdict->other].verdict.other < 0)
            verdict->cause = is_copy(watch, c, verdict->other) ? PC_CAUSE_COPY : PC_CAUSE_NONE;
        else if (verdict->cause == PC_CAUSE_SWAPPED)
            views[verdict->other].next_reference = views[c].now;
    }
    for (int c = 0; c < count; c++) {
        struct view *view = &views[c];
        if (!has_skipped && has_jumped(watch, c))
            record(watch, c, watch->frame, (struct verdict){PC_CAUSE_KNOCKED, -1});
        view->reference = view->verdict.cause ? view->next_reference : view->now;
        if (view->verdict.cause) {
            record(watch, c, has_skipped ? watch->run_start : watch->frame, view->verdict);
        } else {
            view->most_textured =
                pc_max(is_the_light ? 0 : view->most_textured, view->now.textured);
            view->usual_mean += (view->now.mean - view->usual_mean) / (float)(16 * watch->period);
        }
    }
}

static void start_stillness(struct view *view, int frame, struct pc_thumbnail_change change)
{
    view->still = view->now, view->last = change, view->still_since = frame;
    view->noise = 0, view->is_frozen = false, view->missed_periods = 0;
}

static void follow_stillness(struct view *view, int frame)
{
    struct pc_thumbnail_change change = pc_thumbnail_change(&view->still, &view->now);
    if (change.count > view->is_frozen)
        start_stillness(view, frame, change);
    else if (view->still_since == frame - 1)
        view->noise += change.mean;
    else
        view->noise += pc_thumbnail_change(&view->previous, &view->now).mean;
    if (view->still_since < frame)
        view->previous = view->now;
}

/* A sensor's noise tells a still scene from a repeated picture, where the codec has left any. */
static bool is_repeating(const struct pc_fault_watch *watch, const struct view *view)
{
    return view->still_since <= watch->period_start && !view->verdict.cause &&
           (is_blank(&view->now) ||
            view->noise <= CODEC_NOISE * (float)(watch->frame - view->still_since));
}

static bool is_moving(const struct view *view)
{
    return view->motion.count >= MOVING_CELLS && !view->verdict.cause;
}

static bool is_well_inside(pc_vec2 shares)
{
    const float reach = 0.35F;
    return fabsf(shares.x - 0.5F) < reach && fabsf(shares.y - 0.5F) < reach;
}

/* The middle of the motion, if most cameras that see any agree on one. */
static bool locate_motion(const struct pc_fault_watch *watch, pc_vec3 *point)
{
    struct pc_observation seen[PC_MAX_CAMERAS];
    int count = 0, agreeing = 0;
    for (int c = 0; c < watch->cameras->count; c++) {
        const struct pc_thumbnail_change *motion = &watch->views[c].motion;
        float width = (float)watch->cameras->items[c].width;
        float height = (float)watch->cameras->items[c].height;
        if (is_moving(&watch->views[c]))
            seen[count++] = (struct pc_observation){
                c,
                {motion->centroid.x * width, motion->centroid.y * height},
                1,
                (motion->spread + 1.0F / PC_THUMBNAIL_SIDE) * (width + height) / 4};
    }
    if (count < 2 || !pc_triangulate(watch->cameras, seen, count, point))
        return false;
    for (int i = 0; i < count; i++)
        agreeing += pc_reprojection_error(watch->cameras, &seen[i], *point) < seen[i].tolerance;
    return agreeing >= 2 && 2 * agreeing > count;
}

static bool should_see_motion(const struct pc_fault_watch *watch, int c)
{
    const struct pc_camera *camera = &watch->cameras->items[c];
    pc_vec3 point;
    if (!locate_motion(watch, &point))
        return false;
    pc_vec3 at = pc_project(camera, point);
    return at.z > 0 &&
           is_well_inside((pc_vec2){at.x / (float)camera->width, at.y / (float)camera->height});
}

static void look_for_freezes(struct pc_fault_watch *watch)
{
    int count = watch->cameras->count, moving = 0, most_cells = 0;
    for (const struct view *view = watch->views; view < watch->views + count; view++) {
        moving += is_moving(view);
        most_cells = pc_max(most_cells, is_moving(view) ? view->motion.count : 0);
    }
    for (int c = 0; c < count; c++) {
        struct view *view = &watch->views[c];
        if (!moving || view->is_frozen || !is_repeating(watch, view))
            continue;
        bool is_recent = watch->frame - view->still_since < 2 * watch->shortest_freeze;
        bool was_cut_short = is_recent && view->last.count >= MOVING_CELLS &&
                             is_well_inside(view->last.centroid) && 2 * moving >= count - 1;
        view->missed_periods++;
        view->is_frozen =
            watch->frame - view->still_since >= watch->shortest_freeze &&
            view->missed_periods >= 2 &&
            (was_cut_short || (most_cells >= 3 * MOVING_CELLS && should_see_motion(watch, c)));
    }
}

static void record_freeze(struct pc_fault_watch *watch, int c)
{
    const struct view *view = &watch->views[c];
    if (is_blank(&view->now))
        record(watch, c, view->still_since, blank_verdict(&view->now));
    else
        record(watch, c, view->still_since + (view->last.count > 0),
               (struct verdict){PC_CAUSE_FROZEN, -1});
}

/* Two views of an empty stage may be alike, so only periods with motion count. Masks are alike for
 * any subject that is symmetrical enough, and the scan tells whether that is the reason. */
static void look_for_twins(struct pc_fault_watch *watch)
{
    for (int c = 0; c < watch->cameras->count; c++) {
        struct view *view = &watch->views[c];
        int twin = -1;
        for (int other = 0; other < watch->cameras->count && !view->verdict.cause; other++) {
            const struct view *candidate = &watch->views[other];
            if (other != c && !candidate->verdict.cause && are_twins(candidate, view))
                twin = other;
        }
        if (twin < 0 || twin != view->twin)
            view->twin_periods = 0,
            view->twin_since = twin < 0 ? watch->frame + 1 : view->twin_since;
        view->twin = twin;
        view->twin_periods += twin >= 0 && is_moving(view);
    }
}

static void compare_motions(struct pc_fault_watch *watch)
{
    for (struct view *view = watch->views; view < watch->views + watch->cameras->count; view++) {
        view->motion = pc_thumbnail_change(&view->period_start, &view->now);
        view->swaying_periods += is_moving(view) && view->motion.count > SWAYING_CELLS;
        view->period_start = view->now;
    }
    look_for_freezes(watch);
    look_for_twins(watch);
    watch->period_start = watch->frame;
}

static void start_run(struct pc_fault_watch *watch, bool is_first)
{
    watch->run_start = watch->period_start = watch->frame;
    for (struct view *view = watch->views; view < watch->views + watch->cameras->count; view++) {
        view->period_start = view->now;
        view->twin = -1, view->twin_since = watch->frame, view->twin_periods = 0;
        start_stillness(view, watch->frame, (struct pc_thumbnail_change){0});
        if (is_first) {
            view->reference = view->now;
            view->most_textured = view->now.textured, view->usual_mean = view->now.mean;
        }
    }
}

void pc_watch_for_faults(struct pc_fault_watch *watch, const struct pc_image_set *views)
{
    int count = watch->cameras->count;
    bool is_first = watch->frame < 0, has_skipped = views->frame != watch->frame + 1;
    watch->frame = views->frame;
    watch->are_masks = views->images[0].kind == PC_MASK;
    for (int c = 0; c < count; c++)
        pc_thumbnail_of(&views->images[c], &watch->views[c].now);
    if (is_first || has_skipped)
        start_run(watch, is_first);
    if (is_first)
        return;
    compare_pictures(watch, has_skipped);
    for (int c = 0; c < count && !has_skipped; c++)
        follow_stillness(&watch->views[c], watch->frame);
    if (watch->frame >= watch->period_start + watch->period)
        compare_motions(watch);
    for (int c = 0; c < count; c++) {
        const struct view *view = &watch->views[c];
        if (view->is_frozen && !view->verdict.cause)
            record_freeze(watch, c);
        else if (view->twin_periods >= 2 && !view->verdict.cause)
            record(watch, c, view->twin_since, (struct verdict){PC_CAUSE_COPY, view->twin});
    }
}

/* One other camera cannot say where a motion is. But a camera that has never seen any is of no
 * use, whatever the cause. */
void pc_fault_watch_end(struct pc_fault_watch *watch)
{
    enum { FEWEST_PERIODS = 4 };
    for (int c = 0; c < watch->cameras->count && watch->cameras->count == 2; c++) {
        const struct view *view = &watch->views[c];
        if (view->still_since == watch->run_start && view->missed_periods >= FEWEST_PERIODS)
            record_freeze(watch, c);
    }
}
