#include "apps/board/search.h"

#include "base/memory.h"
#include "base/progress.h"
#include "io/take/board_footage.h"
#include "io/take/clock.h"
#include "io/take/footage_files.h"
#include "io/take/numbering.h"
#include "io/video/clip.h"
#include "io/video/timeline.h"
#include "methods/calibrate/delays.h"
#include "methods/corners/detector.h"

/* A sample is two frames in a row, which show how fast the board moves. A hand's path can be
 * followed at three samples a second. */
enum { SAMPLE_FRAMES = 2, SAMPLES_A_SECOND = 3, LEAST_SAMPLES = 100, MOST_SAMPLES = 1000 };

/* One camera's footage, and what is found in it. */
struct reel {
    char *path; /* NULL if there is none */
    int camera;
    bool is_alone, is_due;
    struct pc_time_map map;
    int frame_count, stride;
    int delay; /* in the clock's frames, that the board's motion adds to the map's */
    struct pc_board_views views;
    int others[PC_MAX_BOARD_SIDE + 1]
              [PC_MAX_BOARD_SIDE + 1]; /* pictures with a grid of that size */
};

static int stride_for(const struct pc_board_search *search, int frame_count, double rate)
{
    if (search->stride)
        return search->stride;
    int usual = (int)lround((rate > 0 ? rate : PC_USUAL_RATE) / SAMPLES_A_SECOND);
    return pc_max(pc_min(usual, frame_count / LEAST_SAMPLES), frame_count / MOST_SAMPLES + 1);
}

/* Where a codec has rounded this footage's size and not the take's, both have one middle. */
static struct pc_camera as_filmed(const char *path, struct pc_camera camera, struct pc_error *err)
{
    int width = camera.width, height = camera.height;
    if (pc_clip_size(path, &width, &height, err) &&
        pc_is_block_rounding(width, height, camera.width, camera.height))
        camera.width = width, camera.height = height;
    return camera;
}

static void scan(const struct pc_board_search *search, struct reel *reel, struct pc_error *err)
{
    const struct pc_camera *camera = &search->cameras->items[reel->camera];
    struct pc_camera filmed = as_filmed(reel->path, *camera, err);
    struct pc_clip *clip = pc_clip_open(reel->path, PC_AS_PICTURES, 0, err);
    struct pc_board_detector detector = {0};
    struct pc_image picture = {0};
    pc_board_views_free(&reel->views);
    for (int index = 0, last = -1; clip && index < reel->frame_count; index++) {
        int frame = index - reel->delay, own = pc_own_frame(&reel->map, index);
        if (frame < 0 || frame % reel->stride >= SAMPLE_FRAMES || own <= last)
            continue;
        if (!pc_clip_read_at(clip, last = own, &filmed, &picture, err))
            break;
        struct pc_board_view view = {reel->camera, frame, .lag = pc_frame_lag(&reel->map, index)};
        if (pc_detect_board(&detector, search->board, &picture, &view)) {
            view.use = reel->is_alone ? PC_VIEW_ALONE : view.use;
            for (int i = 0; i < view.count; i++) {
                view.corners[i].pixel.x += (float)(camera->width - filmed.width) / 2;
                view.corners[i].pixel.y += (float)(camera->height - filmed.height) / 2;
            }
            pc_board_views_add(&reel->views, view);
        }
        if (detector.other_across <= PC_MAX_BOARD_SIDE)
            reel->others[detector.other_across][detector.other_down]++;
    }
    pc_board_detector_free(&detector);
    pc_image_free(&picture);
    pc_clip_close(clip);
}

static bool scan_due(const struct pc_board_search *search, struct reel *reels, int count,
                     struct pc_progress *progress, struct pc_error *err)
{
    struct pc_error *errors = PC_NEW(struct pc_error, count);
#pragma omp parallel for schedule(dynamic)
    for (int r = 0; r < count; r++) {
        if (reels[r].is_due)
            scan(search, &reels[r], &errors[r]);
        reels[r].is_due = false;
#pragma omp critical
        if (progress && reels[r].path)
            pc_progress_step(progress);
    }
    for (int r = 0; r < count; r++)
        pc_merge_error(err, &errors[r]);
    free(errors);
    return !pc_failed(err);
}

static void check_numbering(char **shared, int count, const struct pc_clock *clock,
                            struct pc_error *err)
{
    struct pc_gap gaps[PC_MAX_CAMERAS];
    pc_find_gaps(shared, count, &(struct pc_listing){count, shared}, clock->is_plain, gaps);
    for (int c = 0; c < count; c++)
        if (pc_lies_past_gap(&gaps[c], PC_MAX_FRAME))
            pc_fail_gap(shared[c], &gaps[c], err);
}

/* The footage that the cameras share is board/'s, or else the take's own. */
static bool find_footage(const struct pc_board_search *search, char **shared, char **alone,
                         struct pc_clock *clock, struct pc_error *err)
{
    const struct pc_cameras *cameras = search->cameras;
    struct pc_listing footage[2];
    for (int is_alone = 0; is_alone < 2; is_alone++) {
        pc_list_board_footage(search->take, is_alone, &footage[is_alone]);
        pc_match_board_footage(&footage[is_alone], cameras, is_alone ? alone : shared);
    }
    if (!footage[0].count && pc_take_has(search->take, PC_FOOTAGE_PICTURES)) {
        for (int c = 0; c < cameras->count; c++)
            shared[c] =
                pc_footage_path(search->take, PC_FOOTAGE_PICTURES, cameras->items[c].name, err);
        pc_read_clock(search->take, cameras, clock, err);
    } else {
        pc_clock_of_videos(shared, cameras->count, clock);
    }
    for (int c = 0; c < cameras->count; c++) {
        const char *name = cameras->items[c].name;
        if (!shared[c] && (footage[0].count || !alone[c]))
            pc_fail(err, "%s/board: camera %s is missing: there is no %s.* or %s/", search->take,
                    name, name, name);
        if (!alone[c] && footage[1].count)
            pc_warnings_add(search->warnings,
                            "nothing in board/intrinsics has the name of camera %s", name);
    }
    pc_listing_free(&footage[0]);
    pc_listing_free(&footage[1]);
    return !pc_failed(err);
}

/* The first half of the reels is shared, and sampled at the same instants. */
static bool plan_reels(const struct pc_board_search *search, const struct pc_clock *clock,
                       struct reel *reels, struct pc_error *err)
{
    int count = search->cameras->count, longest = 0;
    for (int r = 0; r < 2 * count && !pc_failed(err); r++) {
        struct reel *reel = &reels[r];
        if (!reel->path || !pc_clip_count(reel->path, &reel->frame_count, err))
            continue;
        reel->is_due = true;
        if (reel->is_alone) {
            struct pc_video_header header = {0};
            struct pc_error no_rate = {0};
            if (pc_clip_is_video(reel->path))
                pc_video_header(reel->path, &header, &no_rate);
            reel->stride = stride_for(search, reel->frame_count, header.rate);
        } else {
            reel->map = clock->maps[r];
            reel->frame_count = pc_frames_within(&reel->map, reel->frame_count);
            longest = pc_max(longest, reel->frame_count);
        }
    }
    for (int c = 0; c < count; c++)
        reels[c].stride = stride_for(search, longest, clock->rate);
    return !pc_failed(err);
}

/* Videos that did not start together are sampled again, at the instants that they share. */
static void bring_into_step(const struct pc_board_search *search, struct reel *reels,
                            struct pc_error *err)
{
    int count = search->cameras->count, *delays = PC_NEW(int, count);
    struct pc_board_views *tracks = PC_NEW(struct pc_board_views, count);
    for (int c = 0; c < count; c++)
        tracks[c] = reels[c].views;
    pc_board_delays(search->board, search->cameras, tracks, reels[0].stride, delays);
    for (int c = 0; c < count; c++) {
        if (!delays[c])
            continue;
        pc_warnings_add(search->warnings,
                        "by the board's motion, camera %s's footage of it has a delay of %d frames",
                        search->cameras->items[c].name, delays[c]);
        reels[c].delay = delays[c];
        reels[c].is_due = true;
    }
    scan_due(search, reels, count, NULL, err);
    PC_FREE(delays, tracks);
}

/* Says what was there instead, if the board never was there whole. */
static bool check_seen(const struct pc_board_search *search, const struct reel *reels, int count,
                       const struct pc_board_views *views, struct pc_error *err)
{
    enum { LEAST_SIDE = 4 };
    const struct pc_board *board = search->board;
    for (int v = 0; v < views->count; v++)
        if (views->items[v].use != PC_VIEW_PART)
            return true;
    int across = 0, down = 0, most = 0;
    for (int x = LEAST_SIDE; x <= PC_MAX_BOARD_SIDE; x++)
        for (int y = LEAST_SIDE; y <= x; y++) {
            int corners = 0;
            for (int r = 0; r < count; r++)
                corners += reels[r].others[x][y] * (x - 1) * (y - 1);
            if (corners > most)
                most = corners, across = x, down = y;
        }
    char *hint =
        most ? pc_format("There is a grid of %d x %d squares: check board.txt%s", across, down,
                         board->marker_bits ? ", its dictionary, and which side is across"
                                            : ", which counts squares and not corners")
             : pc_format("Hold it nearer and stiller, so that a square spans 20 pixels");
    pc_fail(err, "%s: no camera sees %s of %d x %d squares. %s", search->take,
            board->marker_bits ? "a ChArUco board" : "the whole of a chessboard", board->across,
            board->down, hint);
    free(hint);
    return false;
}

bool pc_search_for_board(const struct pc_board_search *search, struct pc_board_views *views,
                         struct pc_error *err)
{
    int cameras = search->cameras->count, count = 2 * cameras, present = 0;
    struct reel *reels = PC_NEW(struct reel, count);
    char **paths = PC_NEW(char *, count);
    struct pc_clock clock = {0};
    if (find_footage(search, paths, paths + cameras, &clock, err))
        check_numbering(paths, cameras, &clock, err);
    for (int r = 0; r < count; r++) {
        reels[r].path = paths[r];
        reels[r].camera = r % cameras;
        reels[r].is_alone = r >= cameras;
        present += paths[r] != NULL;
    }
    struct pc_progress progress = pc_progress_start("pc-corners", (struct pc_span){0, present - 1});
    if (!pc_failed(err) && plan_reels(search, &clock, reels, err) &&
        scan_due(search, reels, count, &progress, err))
        bring_into_step(search, reels, err);
    pc_progress_finish(&progress);

    for (int r = 0; r < count; r++) {
        for (int v = 0; v < reels[r].views.count; v++)
            pc_board_views_add(views, reels[r].views.items[v]);
        PC_FREE(reels[r].views.items, paths[r]);
    }
    pc_board_views_sort(views);
    if (!pc_failed(err))
        check_seen(search, reels, count, views, err);
    pc_clock_free(&clock);
    PC_FREE(reels, paths);
    return !pc_failed(err);
}
