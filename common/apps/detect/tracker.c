#include "apps/detect/tracker.h"

#include "apps/detect/search.h"

/* A track that fits its detections less well than this gets every camera. */
static const float SURE_FIT = 0.75F;

/* At the first frame the scan goes on until it has seen this many cameras whole, and found someone.
 */
enum { FIRST_TURNS = 8, MOST_FIRST_TURNS = 24 };

struct detector {
    struct pc_tracker base;
    struct pc_detect_params params;
    struct pc_keypoint_names *names;
    struct pc_queries queries;
    struct pc_keypoints *keypoints; /* for each view */
    struct pc_image_set masks;

    struct memory {
        struct pc_person_tracks tracks;
        int scan_turn, view_turn;
        float search_credit, view_credit; /* calls that may be made, of those that are budgeted */
    } memory;
};

static bool is_sure(const struct pc_person_track *track, float interval)
{
    return track->fit > SURE_FIT && track->unconfirmed < 3.5F * interval;
}

/* Adds a query in up to `most` of the cameras that see the person, from the one whose turn it is.
 */
static void query_track(struct detector *detector, const struct pc_frame *frame,
                        const struct pc_person_track *track, int most, const bool *is_done)
{
    for (int step = 0; step < frame->view_count && most > 0; step++) {
        int c = (detector->memory.view_turn + step) % frame->view_count;
        struct pc_crop crop;
        if ((is_done && is_done[c]) || !pc_track_crop(track, &frame->views[c].camera, &crop))
            continue;
        pc_add_query(
            &detector->queries,
            (struct pc_query){PC_QUERY_PERSON, c, crop, .is_rough = !is_done && track->fit < 0.6F});
        most--;
    }
}

static void query_tracks(struct detector *detector, const struct pc_frame *frame)
{
    enum { MOST_WHEN_UNSURE = 8 };
    struct memory *memory = &detector->memory;
    bool wants_all = detector->params.with_masks || detector->params.rate == 0;
    memory->view_credit += detector->params.rate * frame->interval;
    int turns = pc_min((int)(memory->view_credit + 1e-3F), frame->view_count);
    memory->view_credit = pc_minf(memory->view_credit - (float)turns, 1);
    for (int t = 0; t < memory->tracks.count; t++) {
        const struct pc_person_track *track = &memory->tracks.items[t];
        query_track(detector, frame, track,
                    wants_all                         ? frame->view_count
                    : is_sure(track, frame->interval) ? turns
                                                      : pc_max(turns, MOST_WHEN_UNSURE),
                    NULL);
    }
    memory->view_turn = (memory->view_turn + turns) % frame->view_count;
}

static void collect(struct detector *detector, const struct pc_frame *frame)
{
    for (int c = 0; c < frame->view_count; c++)
        detector->keypoints[c].count = 0;
    for (int i = 0; i < detector->queries.count; i++) {
        const struct pc_query *query = &detector->queries.items[i];
        if (query->kind == PC_QUERY_PERSON && query->found_count)
            *pc_add_detection(&detector->keypoints[query->camera], -1) = query->detection;
    }
}

/* Tries the detections so far on a copy of the tracks. Whoever is new in it is looked at by the
 * other cameras too. */
static void welcome_newcomers(struct detector *detector, const struct pc_frame *frame,
                              struct pc_person_tracks *trial)
{
    *trial = detector->memory.tracks;
    collect(detector, frame);
    pc_update_tracks(trial, detector->names, frame, detector->keypoints);
    for (const struct pc_person_track *track = trial->items; track < trial->items + trial->count;
         track++) {
        bool has_seen[PC_MAX_CAMERAS];
        for (int c = 0; c < frame->view_count; c++)
            has_seen[c] = pc_find_detection(&detector->keypoints[c], track->id) != NULL;
        if (track->id >= detector->memory.tracks.next_id)
            query_track(detector, frame, track, frame->view_count, has_seen);
    }
    pc_run_queries(&detector->queries, frame);
}

/* Runs the queries that are waiting along with the scan's, which keeps the threads busy. */
static void search(struct detector *detector, const struct pc_frame *frame, bool is_first)
{
    struct memory *memory = &detector->memory;
    struct pc_queries *queries = &detector->queries;
    struct pc_person_tracks *known = PC_NEW(struct pc_person_tracks, 1);
    *known = memory->tracks;
    memory->search_credit +=
        detector->params.search_rate * (known->count ? 1.0F : 4.0F) * frame->interval;
    for (int scanned = 0;;) {
        int first = queries->count,
            turns = is_first ? pc_min(frame->view_count, 4) : pc_max((int)memory->search_credit, 0);
        pc_scan_regions(queries, frame, memory->scan_turn, turns);
        pc_run_queries(queries, frame);
        int calls = pc_follow_up(queries, first, frame, known);
        if (calls)
            welcome_newcomers(detector, frame, known);
        memory->scan_turn = (memory->scan_turn + turns) % (1 << 30);
        memory->search_credit = is_first ? 0 : memory->search_credit - (float)(turns + calls);
        scanned += turns;
        if (!is_first || scanned >= MOST_FIRST_TURNS ||
            (known->count && scanned >= pc_min(FIRST_TURNS, 2 * frame->view_count)))
            break;
    }
    free(known);
}

/* Keeps the detections of tracked people, as the network labelled them, and pastes their masks. */
static void keep_tracked(struct detector *detector, const struct pc_frame *frame)
{
    pc_image_set_shape(&detector->masks, frame->view_count);
    detector->masks.frame = frame->number;
#pragma omp parallel for schedule(dynamic) if (detector->params.with_masks)
    for (int c = 0; c < frame->view_count; c++) {
        const struct pc_camera *camera = &frame->views[c].camera;
        struct pc_keypoints *own = &detector->keypoints[c];
        struct pc_image *mask = &detector->masks.images[c];
        pc_image_shape_window(mask, PC_GREY, camera->width, camera->height, (struct pc_window){0});
        pc_image_label(mask, frame->number, camera->name);
        int seen = own->count = 0;
        for (int i = 0; i < detector->queries.count; i++) {
            const struct pc_query *query = &detector->queries.items[i];
            if (query->kind != PC_QUERY_PERSON || !query->found_count || query->camera != c)
                continue;
            int person = own->items[seen++].person;
            if (person < 0)
                continue;
            own->items[own->count] = query->detection;
            own->items[own->count++].person = person;
            if (query->logits)
                pc_paste_logits(query->logits, PC_MASK_SIDE, query->crop, mask);
        }
    }
}

static bool step(struct pc_tracker *base, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err)
{
    (void)err;
    struct detector *detector = (struct detector *)base;
    pc_clear_queries(&detector->queries);
    pc_predict_tracks(&detector->memory.tracks, frame->interval);
    query_tracks(detector, frame);
    search(detector, frame, base->continuity == PC_FIRST_FRAME);
    collect(detector, frame);
    pc_update_tracks(&detector->memory.tracks, detector->names, frame, detector->keypoints);
    keep_tracked(detector, frame);
    *estimate = (struct pc_estimate){.keypoints = detector->keypoints, .masks = &detector->masks};
    return true;
}

static void free_tracker(struct pc_tracker *base)
{
    struct detector *detector = (struct detector *)base;
    for (int c = 0; c < PC_MAX_CAMERAS; c++)
        free(detector->keypoints[c].items);
    pc_queries_free(&detector->queries);
    pc_image_set_free(&detector->masks);
    PC_FREE(detector->keypoints, detector->names, detector);
}

struct pc_tracker *pc_detect_tracker_new(const struct pc_models *models, int view_count,
                                         struct pc_detect_params params, struct pc_error *err)
{
    struct detector *detector = PC_NEW(struct detector, 1);
    detector->params = params;
    detector->names = pc_keypoint_names_new();
    detector->keypoints = PC_NEW(struct pc_keypoints, PC_MAX_CAMERAS);
    detector->base = (struct pc_tracker){.step = step,
                                         .free = free_tracker,
                                         .keypoint_names = detector->names,
                                         .checkpoint = {.name = "perfcap-detect", .version = 1}};
    PC_CHECKPOINT_ADD(&detector->base.checkpoint, &detector->memory, 1);
    if (view_count < 2)
        pc_fail(err, "finding people takes two cameras or more");
    if (!pc_failed(err) && pc_queries_init(&detector->queries, models, params.with_masks, err))
        return &detector->base;
    pc_tracker_free(&detector->base);
    return NULL;
}
