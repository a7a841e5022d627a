#include "apps/detect/tracker.h"

#include "apps/detect/given_tracks.h"
#include "apps/detect/search.h"
#include "apps/detect/views.h"

struct detector {
    struct pc_detector common;
    struct pc_changes *changes; /* for each view */
    struct pc_image_set masks;
    struct pc_given_tracks given;
    struct pc_person_tracks trial; /* the tracks, with this frame's detections so far */

    struct memory {
        struct pc_person_tracks tracks;
        struct pc_view_turns turns[PC_MAX_TRACKS]; /* by id, modulo their number */
        struct pc_search search;
    } memory;
    float searched; /* seconds, while nobody has been found */
};

static void project(struct detector *detector, const struct pc_frame *frame,
                    const struct pc_person_tracks *tracks)
{
    for (int c = 0; c < frame->view_count; c++)
        pc_project_tracks(tracks, &frame->views[c].camera, &detector->common.queries.figures[c]);
}

static void query_tracks(struct detector *detector, const struct pc_frame *frame)
{
    struct memory *memory = &detector->memory;
    for (int t = 0; t < memory->tracks.count; t++)
        pc_query_views(&detector->common.queries, frame, &memory->tracks, t,
                       detector->common.params.with_masks ? 0 : detector->common.params.rate,
                       &memory->turns[memory->tracks.items[t].id % PC_MAX_TRACKS]);
}

static bool has_keypoints(const struct pc_query *query)
{
    return query->kind == PC_QUERY_PERSON && query->found_count && !query->is_for_mask;
}

/* Updates the tracks by the queries' detections, and tells each query whose it has. */
static void match(struct detector *detector, const struct pc_frame *frame,
                  struct pc_person_tracks *tracks)
{
    struct pc_query *queries = detector->common.queries.items;
    int places[PC_MAX_CAMERAS] = {0};
    for (int c = 0; c < frame->view_count; c++)
        detector->common.keypoints[c].count = 0;
    for (int i = 0; i < detector->common.queries.count; i++)
        if (has_keypoints(&queries[i]))
            *pc_add_detection(&detector->common.keypoints[queries[i].camera], -1) =
                queries[i].detection;
    pc_update_tracks(tracks, detector->common.names, frame, detector->common.keypoints);
    for (int i = 0; i < detector->common.queries.count; i++)
        if (has_keypoints(&queries[i]))
            queries[i].person = detector->common.keypoints[queries[i].camera]
                                    .items[places[queries[i].camera]++]
                                    .person;
}

/* Tries the detections so far on a copy of the tracks. Whoever is new in it is looked at by more
 * cameras. */
static void try_tracks(struct detector *detector, const struct pc_frame *frame)
{
    struct pc_person_tracks *trial = &detector->trial;
    *trial = detector->memory.tracks;
    match(detector, frame, trial);
    project(detector, frame, trial);
    for (int t = 0; t < trial->count; t++)
        if (trial->items[t].is_new)
            pc_query_other_views(&detector->common.queries, frame, trial, t,
                                 detector->common.keypoints);
    pc_run_queries(&detector->common.queries, frame);
}

/* Runs the queries that are waiting, and follows up the regions from `first` on. */
static void find_newcomers(struct detector *detector, const struct pc_frame *frame, int first)
{
    struct pc_queries *queries = &detector->common.queries;
    struct pc_search *search = &detector->memory.search;
    pc_run_queries(queries, frame);
    int strangers = queries->count;
    if (!pc_examine_regions(search, queries, first, frame))
        return;
    int end = queries->count;
    try_tracks(detector, frame);
    for (int i = strangers; i < end; i++)
        if (has_keypoints(&queries->items[i]) && queries->items[i].person < 0 &&
            pc_seek_elsewhere(search, queries, i, frame))
            try_tracks(detector, frame);
}

/* Nothing has moved yet, so tiles must find those who are there from the start. The scan takes
 * twice the tiles that it needed for the first person, since the others may be as small. */
static void search_first_frame(struct detector *detector, const struct pc_frame *frame)
{
    enum { BATCH = 4, MOST = 48 };
    struct pc_search *search = &detector->memory.search;
    int batch = pc_min(frame->view_count, BATCH), enough = MOST;
    for (int scanned = batch; scanned <= enough; scanned += batch) {
        int first = detector->common.queries.count;
        pc_scan_tiles(search, &detector->common.queries, frame, batch);
        find_newcomers(detector, frame, first);
        pc_reset_search_budget(search);
        if (detector->trial.count)
            enough = pc_min(enough, 2 * scanned);
    }
}

/* Its regions run along with the tracks' queries, which keeps the threads busy. */
static void search(struct detector *detector, const struct pc_frame *frame)
{
    const float when_empty = 4;
    if (detector->common.base.continuity == PC_FIRST_FRAME)
        search_first_frame(detector, frame);
    int first = detector->common.queries.count;
    pc_scan(&detector->memory.search, detector->changes, &detector->common.queries, frame,
            detector->common.params.search_rate *
                (detector->common.queries.figures->count ? 1 : when_empty));
    find_newcomers(detector, frame, first);
}

/* Keeps the detections of tracked people, as the network labelled them, and pastes their masks. */
static void keep_tracked(struct detector *detector, const struct pc_frame *frame)
{
    pc_image_set_shape(&detector->masks, frame->view_count);
    detector->masks.frame = frame->number;
#pragma omp parallel for schedule(dynamic) if (detector->common.params.with_masks)
    for (int c = 0; c < frame->view_count; c++) {
        const struct pc_camera *camera = &frame->views[c].camera;
        struct pc_keypoints *own = &detector->common.keypoints[c];
        struct pc_image *mask = &detector->masks.images[c];
        pc_image_shape_window(mask, PC_GREY, camera->width, camera->height, (struct pc_window){0});
        pc_image_label(mask, frame->number, camera->name);
        own->count = 0;
        for (int i = 0; i < detector->common.queries.count; i++) {
            const struct pc_query *query = &detector->common.queries.items[i];
            if (query->camera != c || !query->found_count ||
                (query->person < 0 && !query->is_for_mask))
                continue;
            if (query->person >= 0)
                PC_COPY(pc_add_detection(own, query->person)->points, query->detection.points,
                        PC_MAX_LANDMARKS);
            if (query->logits)
                pc_paste_logits(query->logits, PC_MASK_SIDE, query->crop, mask);
        }
    }
}

static bool step(struct pc_tracker *base, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err)
{
    struct detector *detector = (struct detector *)base;
    *estimate =
        (struct pc_estimate){.keypoints = detector->common.keypoints, .masks = &detector->masks};
    base->is_idle = detector->common.params.patience > 0 &&
                    detector->searched > detector->common.params.patience;
    if (base->is_idle)
        return true;
    pc_clear_queries(&detector->common.queries);
    if (!detector->given.table)
        pc_predict_tracks(&detector->memory.tracks, frame->interval);
    else if (!pc_read_tracks_at(&detector->given, frame->number, detector->common.names,
                                &detector->memory.tracks, err))
        return false;
    project(detector, frame, &detector->memory.tracks);
    query_tracks(detector, frame);
    if (!pc_prepare_hard_queries(&detector->common.queries, err))
        return false;
    if (detector->given.table)
        pc_run_queries(&detector->common.queries, frame);
    else
        search(detector, frame);
    match(detector, frame, &detector->memory.tracks);
    keep_tracked(detector, frame);
    if (detector->memory.tracks.next_id == 0)
        detector->searched += frame->interval;
    return true;
}

static void free_tracker(struct pc_tracker *base)
{
    struct detector *detector = (struct detector *)base;
    pc_image_set_free(&detector->masks);
    pc_given_tracks_close(&detector->given);
    free(detector->changes);
    pc_detector_free(&detector->common);
}

struct pc_tracker *pc_detect_tracker_new(const struct pc_models *models, int view_count,
                                         struct pc_detect_params params, struct pc_error *err)
{
    struct detector *detector = PC_NEW(struct detector, 1);
    struct pc_checkpoint *checkpoint = &detector->common.base.checkpoint;
    detector->common.params = params;
    detector->common.base =
        (struct pc_tracker){.step = step,
                            .free = free_tracker,
                            .allows_gaps = params.tracks != NULL,
                            .checkpoint = {.name = "perfcap-detect", .version = 1}};
    detector->changes = PC_NEW(struct pc_changes, view_count);
    PC_CHECKPOINT_ADD(checkpoint, &detector->memory, 1);
    PC_CHECKPOINT_ADD(checkpoint, detector->changes, view_count);
    if (params.patience > 0)
        PC_CHECKPOINT_ADD(checkpoint, &detector->searched, 1);
    if (view_count < 2)
        pc_fail(err, "finding people takes two cameras or more");
    if (params.tracks)
        detector->given.table = pc_joint_table_open(params.tracks, PC_ALL_FRAMES, err);
    return pc_detector_start(&detector->common, models, view_count, err);
}
