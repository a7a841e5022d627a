#include "apps/detect/uncalibrated.h"

#include "apps/detect/picture_tracks.h"
#include "apps/detect/search.h"
#include "base/machine.h"

/* Each camera's share of the search rate, while it shows somebody. */
static const float SEARCH_SHARE = 0.25F;

struct detector {
    struct pc_detector common; /* whose queries only lend their workers and figures */

    struct memory {
        struct pc_picture_tracks tracks;
        struct pc_search search;
        struct pc_changes changes;
        float elapsed; /* seconds since the last frame that was examined */
        bool has_begun;
    } * memories; /* for each view */
};

/* Follows up the regions from query `first` on. */
static void find_newcomers(struct memory *memory, struct pc_queries *queries, int first,
                           const struct pc_frame *frame)
{
    pc_run_queries(queries, frame);
    int strangers = queries->count;
    pc_examine_regions(&memory->search, queries, first, frame);
    pc_update_picture_tracks(&memory->tracks, queries, strangers);
}

/* Nothing has moved yet, so tiles must find those who are there from the start. The scan takes
 * twice the tiles that it needed for the first person, and at least the large ones. */
static void search_first_frame(struct memory *memory, struct pc_queries *queries,
                               const struct pc_frame *frame)
{
    enum { LEAST = 5, MOST = 21 };
    for (int scanned = 1, enough = MOST; scanned <= enough; scanned++) {
        int first = queries->count;
        pc_scan_tiles(&memory->search, queries, frame, 1);
        find_newcomers(memory, queries, first, frame);
        pc_reset_search_budget(&memory->search);
        if (memory->tracks.count)
            enough = pc_min(enough, pc_max(2 * scanned, LEAST));
    }
}

static bool shows_somebody(const struct pc_picture_tracks *tracks)
{
    for (int t = 0; t < tracks->count; t++)
        if (tracks->items[t].unseen == 0)
            return true;
    return false;
}

/* The search and the queries are given a frame that has this one view. */
static void examine(struct detector *detector, const struct pc_frame *whole, int camera)
{
    struct memory *memory = &detector->memories[camera];
    struct pc_frame frame = {.number = whole->number,
                             .interval = memory->elapsed,
                             .view_count = 1,
                             .views = &whole->views[camera]};
    struct pc_queries queries = {.figures = &detector->common.queries.figures[camera],
                                 .workers = &detector->common.queries.workers[pc_thread_index()],
                                 .worker_count = 1};
    pc_follow_picture_tracks(&memory->tracks, &queries, &frame);
    if (!memory->has_begun)
        search_first_frame(memory, &queries, &frame);
    int first = queries.count;
    pc_scan(&memory->search, &memory->changes, &queries, &frame,
            detector->common.params.search_rate *
                (shows_somebody(&memory->tracks) ? SEARCH_SHARE : 1));
    find_newcomers(memory, &queries, first, &frame);

    for (const struct pc_query *query = queries.items; query < queries.items + queries.count;
         query++)
        if (query->person >= 0)
            PC_COPY(pc_add_detection(&detector->common.keypoints[camera],
                                     query->person * whole->view_count + camera)
                        ->points,
                    query->detection.points, PC_MAX_LANDMARKS);
    free(queries.items);
    memory->elapsed = 0;
    memory->has_begun = true;
}

/* It goes by the frame's number, so that runs which start apart agree. A video that is a little
 * faster than the rate keeps every frame. */
static bool is_examined(const struct pc_frame *frame, float rate)
{
    const float slack = 1.1F, most_stride = 1000;
    float stride = rate > 0 ? ceilf(1 / (slack * rate * frame->interval)) : 1;
    return frame->number % (int)pc_clampf(stride, 1, most_stride) == 0;
}

static bool step(struct pc_tracker *base, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err)
{
    (void)err;
    struct detector *detector = (struct detector *)base;
    for (int c = 0; c < frame->view_count; c++) {
        detector->common.keypoints[c].count = 0;
        detector->memories[c].elapsed += frame->interval;
    }
    if (is_examined(frame, detector->common.params.camera_rate)) {
#pragma omp parallel for schedule(dynamic) num_threads(detector->common.queries.worker_count)
        for (int c = 0; c < frame->view_count; c++)
            examine(detector, frame, c);
    }
    *estimate = (struct pc_estimate){.keypoints = detector->common.keypoints};
    return true;
}

static void free_tracker(struct pc_tracker *base)
{
    struct detector *detector = (struct detector *)base;
    free(detector->memories);
    pc_detector_free(&detector->common);
}

struct pc_tracker *pc_uncalibrated_tracker_new(const struct pc_models *models, int view_count,
                                               struct pc_detect_params params, struct pc_error *err)
{
    struct detector *detector = PC_NEW(struct detector, 1);
    detector->common.params = params;
    detector->memories = PC_NEW(struct memory, view_count);
    detector->common.base =
        (struct pc_tracker){.step = step,
                            .free = free_tracker,
                            .checkpoint = {.name = "perfcap-detect-uncalibrated", .version = 1}};
    PC_CHECKPOINT_ADD(&detector->common.base.checkpoint, detector->memories, view_count);
    return pc_detector_start(&detector->common, models, view_count, err);
}
