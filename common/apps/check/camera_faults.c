#include "apps/check/camera_faults.h"

#include "apps/check/diagnosis.h"
#include "apps/check/take_summary.h"
#include "base/memory.h"
#include "io/take/fault_watch.h"
#include "io/take/footage.h"
#include "io/take/motion_watch.h"
#include "io/take/take.h"

/* For so many frames an actor may hide the features that show a camera to have moved. */
enum { LONGEST_HIDDEN = 25 };

struct scan {
    const char *take;
    const struct pc_cameras *cameras;
    struct pc_span frames;
    enum pc_footage_kind kind;
    struct pc_fault_watch *watch;
    struct pc_motion_watch backgrounds;
    struct pc_camera_faults moves;
    bool has_moved[PC_MAX_CAMERAS];
    int moved_count, last_frame;
};

static bool most_move(const struct scan *scan)
{
    return 2 * scan->moved_count >= scan->cameras->count;
}

static bool overlap(const struct pc_camera_fault *a, const struct pc_camera_fault *b)
{
    return a->camera == b->camera && a->frames.first <= b->frames.last &&
           b->frames.first <= a->frames.last;
}

/* A mirrored or swapped picture of a regular floor may pass for a moved one. */
static bool is_explained(const struct scan *scan, int c)
{
    const struct pc_camera_faults *faults = pc_watched_faults(scan->watch);
    for (const struct pc_camera_fault *f = faults->items; f < faults->items + faults->count; f++)
        if (f->camera == c && f->frames.last == scan->last_frame && f->cause != PC_CAUSE_OTHER_VIEW)
            return true;
    return false;
}

/* A motion is named by where it ends, since a zoom starts too small to tell. */
static void note_move(struct scan *scan, int c, enum pc_fault_cause cause)
{
    int frame = scan->last_frame;
    scan->moved_count += !scan->has_moved[c];
    scan->has_moved[c] = true;
    for (struct pc_camera_fault *move = scan->moves.items;
         move < scan->moves.items + scan->moves.count; move++)
        if (move->camera == c && move->frames.last + LONGEST_HIDDEN >= frame) {
            move->frames.last = frame, move->cause = cause;
            return;
        }
    pc_add_fault(&scan->moves, (struct pc_camera_fault){c, {frame, frame}, cause, -1});
}

/* From frame 0, which the calibration is of. */
static bool read_through(struct scan *scan, struct pc_error *err)
{
    struct pc_span frames = {0, scan->frames.last};
    struct pc_footage *footage =
        pc_footage_open(scan->take, scan->kind, scan->cameras, frames, err);
    pc_footage_defer_conversion(footage);
    struct pc_image_set views = {0};
    /* Footage that ends or is damaged is for its other readers to report. */
    for (struct pc_error end = {0}; footage && pc_footage_read(footage, &views, &end);) {
        enum pc_fault_cause moves[PC_MAX_CAMERAS] = {PC_CAUSE_NONE};
        scan->last_frame = views.frame;
        pc_watch_for_faults(scan->watch, &views);
        if (scan->kind == PC_FOOTAGE_PICTURES && !most_move(scan))
            pc_compare_backgrounds(&scan->backgrounds, scan->cameras, &views, moves);
        for (int c = 0; c < scan->cameras->count; c++)
            if (moves[c] && !is_explained(scan, c))
                note_move(scan, c, moves[c]);
    }
    pc_footage_close(footage);
    pc_image_set_free(&views);
    return !pc_failed(err);
}

static float cost_without(const struct pc_consistency_metric *metric, int kept, int dropped)
{
    struct pc_hypothesis group[PC_GROUP_SIZE] = {pc_null_hypothesis(kept)};
    int count = 1;
    for (int c = 0; c < metric->cameras->count && count < PC_GROUP_SIZE; c++)
        if (c != kept && c != dropped)
            group[count++] = pc_null_hypothesis(c);
    return metric->cost(metric, group, count, 1);
}

/* Of two cameras that are given as copies of each other, the one whose calibration fits is not.
 * Before there is one, either will do. */
static bool is_original(const struct scan *scan, const struct pc_camera_fault *fault)
{
    const float clear_lead = 0.7F;
    const struct pc_camera_faults *faults = pc_watched_faults(scan->watch);
    bool is_mutual = false, are_masks = scan->kind == PC_FOOTAGE_MASKS;
    for (const struct pc_camera_fault *f = faults->items; f < faults->items + faults->count; f++)
        is_mutual |= f->cause == PC_CAUSE_COPY && f->camera == fault->other &&
                     f->other == fault->camera && f->frames.first == fault->frames.first;
    if (fault->cause != PC_CAUSE_COPY || !is_mutual)
        return false;
    if (!pc_take_holds(scan->take, "calibration.txt"))
        return fault->camera < fault->other;
    struct pc_take_summary summary = {
        scan->take,          scan->cameras,          fault->frames,
        .is_thorough = true, .has_masks = are_masks, .has_pictures = !are_masks};
    float own = 1, other = 1;
    if (scan->cameras->count > 2 && pc_summarise_take(&summary, &(struct pc_error){0})) {
        struct pc_silhouette_set set = {summary.early_count, summary.maps, summary.from_motion};
        struct pc_consistency_metric metric = pc_silhouette_metric(&set, scan->cameras);
        own = cost_without(&metric, fault->camera, fault->other);
        other = cost_without(&metric, fault->other, fault->camera);
        if (are_masks && own < metric.pass_cost)
            own = 0, other = 1;
    }
    pc_take_summary_free(&summary);
    return own < clear_lead * other;
}

/* From a jump until the camera's next fault, if the cameras blame that one there. */
static struct pc_span frames_misaimed(const struct scan *scan, const struct pc_camera_fault *jump)
{
    const struct pc_camera_faults *faults = pc_watched_faults(scan->watch);
    struct pc_span frames = {jump->frames.first, scan->last_frame};
    for (const struct pc_camera_fault *f = faults->items + faults->count - 1; f > jump; f--)
        frames.last = f->camera == jump->camera ? f->frames.first - 1 : frames.last;
    struct pc_take_summary summary = {scan->take,
                                      scan->cameras,
                                      frames,
                                      .is_thorough = true,
                                      .has_masks = scan->kind == PC_FOOTAGE_MASKS,
                                      .has_pictures = scan->kind == PC_FOOTAGE_PICTURES,
                                      .has_plates = pc_take_has(scan->take, PC_FOOTAGE_PLATES)};
    struct pc_diagnosis diagnosis = {0};
    if (pc_take_holds(scan->take, "calibration.txt") &&
        pc_summarise_take(&summary, &(struct pc_error){0})) {
        struct pc_silhouette_set set = {summary.early_count, summary.maps, summary.from_motion};
        struct pc_consistency_metric metric = pc_silhouette_metric(&set, scan->cameras);
        diagnosis = pc_diagnose_cameras(&metric, true);
    }
    pc_take_summary_free(&summary);
    bool is_blamed = diagnosis.kind && diagnosis.kind != PC_FAULT_INCONSISTENT &&
                     diagnosis.hypothesis.camera == jump->camera;
    return is_blamed ? frames : PC_NO_FRAMES;
}

/* What the pictures have shown need not be said again of the masks. */
static void add_if_new(struct pc_camera_faults *faults, struct pc_camera_fault fault,
                       struct pc_span frames)
{
    fault.frames.first = pc_max(fault.frames.first, frames.first);
    for (const struct pc_camera_fault *f = faults->items; f < faults->items + faults->count; f++)
        if (f->camera == fault.camera && pc_span_holds(f->frames, fault.frames.first))
            fault.frames.first = f->frames.last + 1;
    if (fault.frames.first <= fault.frames.last)
        pc_add_fault(faults, fault);
}

static void gather(struct scan *scan, bool counts_knocks, struct pc_camera_faults *faults)
{
    const struct pc_camera_faults *seen = pc_watched_faults(scan->watch);
    struct pc_camera_fault *moves = scan->moves.items, *moves_end = moves + scan->moves.count;
    for (const struct pc_camera_fault *f = seen->items; f < seen->items + seen->count; f++) {
        struct pc_camera_fault *move = moves;
        while (move < moves_end && !(f->cause == PC_CAUSE_OTHER_VIEW && overlap(move, f)))
            move++;
        if (move < moves_end)
            move->frames = pc_span_around(move->frames, f->frames);
        else if (f->cause == PC_CAUSE_KNOCKED)
            add_if_new(faults,
                       (struct pc_camera_fault){f->camera, frames_misaimed(scan, f), f->cause, -1},
                       scan->frames);
        else if (!is_original(scan, f))
            add_if_new(faults, *f, scan->frames);
    }
    for (struct pc_camera_fault *move = moves; move < moves_end && !most_move(scan); move++) {
        if (move->frames.last + LONGEST_HIDDEN / 4 >= scan->last_frame)
            move->frames.last = scan->last_frame;
        if (counts_knocks || move->cause != PC_CAUSE_KNOCKED)
            add_if_new(faults, *move, scan->frames);
    }
}

bool pc_find_camera_faults(const char *take, const struct pc_cameras *cameras,
                           struct pc_span frames, bool counts_knocks,
                           struct pc_camera_faults *faults, struct pc_error *err)
{
    const enum pc_footage_kind kinds[] = {PC_FOOTAGE_PICTURES, PC_FOOTAGE_MASKS};
    for (int k = 0; k < PC_COUNT(kinds) && !pc_failed(err); k++) {
        bool are_masks = kinds[k] == PC_FOOTAGE_MASKS;
        if (are_masks ? !pc_take_has_masks(take, cameras) : !pc_take_has(take, kinds[k]))
            continue;
        struct scan scan = {take, cameras, frames, kinds[k],
                            .watch = pc_fault_watch_new(cameras, pc_take_rate(take, cameras))};
        if (read_through(&scan, err)) {
            pc_fault_watch_end(scan.watch);
            gather(&scan, counts_knocks, faults);
        }
        pc_fault_watch_free(scan.watch);
        pc_motion_watch_free(&scan.backgrounds);
        free(scan.moves.items);
    }
    return !pc_failed(err);
}
