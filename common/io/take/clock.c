#include "io/take/clock.h"

#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/camera/offsets.h"
#include "io/take/take.h"
#include "io/text/names.h"
#include "io/video/timeline.h"
#include "math/statistics.h"

/* Rates within this of each other are one rate, when the videos have equally many frames. */
static const double SAME_RATE = 0.02;

struct reel {
    char *path; /* NULL unless the camera has a video */
    struct pc_video_header claims;
    int count;
    double *times;   /* in seconds from the first frame; NULL if they are not needed or not known */
    double interval; /* the usual one */
    bool is_steady;
};

static void open_reel(const char *take, const char *camera, struct reel *reel)
{
    char *folder = pc_format("%s/video", take);
    struct pc_error unreadable = {0}; /* for whoever reads its frames to report */
    reel->path = pc_find_by_stem(folder, camera);
    if (reel->path && !pc_video_header(reel->path, &reel->claims, &unreadable)) {
        free(reel->path);
        reel->path = NULL;
    }
    reel->interval = reel->claims.rate > 0 ? 1 / reel->claims.rate : 0;
    reel->is_steady = true;
    free(folder);
}

/* The mean of the intervals that are neither gaps nor bursts: a median alone would keep the
 * rounding of the file's times. */
static double usual_interval(const struct reel *reel)
{
    float *steps = PC_NEW(float, reel->count);
    for (int i = 1; i < reel->count; i++)
        steps[i - 1] = (float)(reel->times[i] - reel->times[i - 1]);
    double median = pc_quantile(steps, reel->count - 1, 0.5F), sum = 0, count = 0;
    for (int i = 0; i + 1 < reel->count; i++)
        if (fabs(steps[i] - median) <= median / 2)
            sum += steps[i], count++;
    free(steps);
    bool header_agrees = fabs(sum / count - reel->interval) * reel->count < reel->interval / 4;
    return header_agrees ? reel->interval : sum / count;
}

static void time_reel(struct reel *reel)
{
    struct pc_timeline line;
    struct pc_error unreadable = {0};
    pc_read_timeline(reel->path, PC_MAX_FRAME + 1, true, &line, &unreadable);
    reel->count = line.shown_count;
    reel->times = PC_NEW(double, reel->count + 1);
    bool rises = reel->count > 1;
    for (int i = 1; i < reel->count; i++) {
        reel->times[i] = ((double)line.shown_times[i] - (double)line.shown_times[0]) * line.tick;
        rises &= reel->times[i] > reel->times[i - 1];
    }
    pc_timeline_free(&line);
    if (rises)
        reel->interval = usual_interval(reel);
    for (int i = 0; i < reel->count; i++) {
        reel->times[i] = rises ? reel->times[i] : i * reel->interval;
        reel->is_steady &= fabs(reel->times[i] - i * reel->interval) <= reel->interval / 4;
    }
}

static bool claim_alike(const struct reel *a, const struct reel *b)
{
    return a->claims.rate == b->claims.rate && a->claims.frame_count == b->claims.frame_count &&
           a->claims.duration == b->claims.duration;
}

/* Videos of equal length have been cut to match, whatever their times say. */
static bool pair_off(const struct reel *a, const struct reel *b)
{
    return a->count == b->count && (!a->is_steady || !b->is_steady ||
                                    fabs(a->interval - b->interval) <= SAME_RATE * a->interval);
}

static bool all_videos(const struct reel *reels, int count,
                       bool (*agree)(const struct reel *, const struct reel *))
{
    for (int a = 0; a < count; a++)
        for (int b = 0; reels[a].path && b < a; b++)
            if (reels[b].path && !agree(&reels[a], &reels[b]))
                return false;
    return true;
}

/* Each of the take's frames gets the own frame that is nearest in time. */
static void follow_times(const struct reel *reel, double start, double interval,
                         struct pc_beat *beat)
{
    double end = reel->times[reel->count - 1] + reel->interval / 2;
    bool is_shift = true;
    for (int own = 0; beat->count <= PC_MAX_FRAME && start + beat->count * interval < end;) {
        double time = start + beat->count * interval;
        while (own + 1 < reel->count &&
               reel->times[own + 1] - time < 0.999 * (time - reel->times[own]))
            own++;
        PC_RESERVE(beat->frames, beat->count + 1);
        beat->frames[beat->count] = own;
        is_shift &= own == beat->frames[0] + beat->count++;
    }
    beat->delay = beat->count ? beat->frames[0] : beat->delay;
    if (is_shift) {
        free(beat->frames);
        beat->frames = NULL;
    }
}

/* The rig's cameras come first. The rest are those that the take's calibration has besides. */
static struct pc_offsets list_cameras(const char *take, const struct pc_cameras *cameras,
                                      bool *is_whole)
{
    struct pc_offsets camera_offsets = {0};
    struct pc_exact_cameras listed = {0};
    struct pc_error absent = {0};
    char *path = pc_calibration_path(take, NULL);
    *is_whole = pc_read_exact_calibration(path, &listed, &absent);
    for (int c = 0; c < cameras->count; c++)
        pc_add_offset(&camera_offsets, cameras->items[c].name, 0);
    for (int c = 0; c < listed.count; c++)
        if (pc_cameras_find(cameras, listed.items[c].name) < 0)
            pc_add_offset(&camera_offsets, listed.items[c].name, 0);
    PC_FREE(path, listed.items);
    return camera_offsets;
}

static bool read_delays(const char *take, bool is_whole, struct pc_offsets *camera_offsets,
                        struct pc_error *err)
{
    struct pc_offsets given = {0};
    char *path = pc_format("%s/offsets.txt", take);
    if (pc_take_holds(take, "offsets.txt"))
        pc_read_offsets(path, &given, err);
    for (const struct pc_offset *row = given.items; row && row < given.items + given.count; row++) {
        const struct pc_offset *camera = pc_find_offset(camera_offsets, row->camera);
        if (camera)
            camera_offsets->items[camera - camera_offsets->items].delay = row->delay;
        else if (is_whole)
            pc_fail(err, "%s: the calibration has no camera '%s'", path, row->camera);
        else
            pc_add_offset(camera_offsets, row->camera, row->delay);
    }
    PC_FREE(path, given.items);
    return !pc_failed(err);
}

/* The take starts when the last camera has. */
static void set_beats(struct reel *reels, const struct pc_offsets *camera_offsets, bool by_times,
                      struct pc_clock *clock)
{
    double interval = 0, earliest = 0;
    for (int c = 0; c < camera_offsets->count; c++)
        interval = by_times || interval == 0 ? fmax(interval, reels[c].interval) : interval;
    clock->rate = interval > 0 ? 1 / interval : 0;
    interval = interval > 0 ? interval : 1;
    for (int c = 0; c < camera_offsets->count; c++) {
        reels[c].interval = by_times && reels[c].interval > 0 ? reels[c].interval : interval;
        earliest = fmin(earliest, camera_offsets->items[c].delay * reels[c].interval);
    }
    for (int c = 0; c < clock->count; c++) {
        struct pc_beat *beat = &clock->beats[c];
        double start = camera_offsets->items[c].delay * reels[c].interval - earliest;
        beat->delay = (int)fmin(round(start / reels[c].interval), PC_MAX_FRAME);
        beat->rate = reels[c].path ? 1 / reels[c].interval : 0;
        beat->is_steady = !by_times || reels[c].is_steady;
        if (by_times && reels[c].count > 1)
            follow_times(&reels[c], start, interval, beat);
        clock->is_plain &= !beat->delay && !beat->frames;
    }
}

bool pc_read_clock(const char *take, const struct pc_cameras *cameras, struct pc_clock *clock,
                   struct pc_error *err)
{
    *clock = (struct pc_clock){0, true, cameras->count, PC_NEW(struct pc_beat, cameras->count)};
    bool is_whole;
    struct pc_offsets camera_offsets = list_cameras(take, cameras, &is_whole);
    read_delays(take, is_whole, &camera_offsets, err);
    struct reel *reels = PC_NEW(struct reel, camera_offsets.count);
    for (int c = 0; c < camera_offsets.count; c++)
        open_reel(take, camera_offsets.items[c].camera, &reels[c]);
    bool by_times = !all_videos(reels, camera_offsets.count, claim_alike);
#pragma omp parallel for schedule(dynamic) if (by_times)
    for (int c = 0; c < camera_offsets.count; c++)
        if (by_times && reels[c].path)
            time_reel(&reels[c]);
    set_beats(reels, &camera_offsets,
              by_times && !all_videos(reels, camera_offsets.count, pair_off), clock);
    for (int c = 0; c < camera_offsets.count; c++)
        PC_FREE(reels[c].path, reels[c].times);
    PC_FREE(reels, camera_offsets.items);
    return !pc_failed(err);
}

void pc_clock_free(struct pc_clock *clock)
{
    for (int c = 0; c < clock->count; c++)
        free(clock->beats[c].frames);
    free(clock->beats);
    *clock = (struct pc_clock){0};
}

int pc_own_frame(const struct pc_beat *beat, int frame)
{
    return !beat->frames         ? frame + beat->delay
           : frame < beat->count ? beat->frames[frame]
                                 : PC_MAX_FRAME + 1;
}

int pc_frames_within(const struct pc_beat *beat, int own_count)
{
    int count = beat->frames ? beat->count : pc_max(own_count - beat->delay, 0);
    while (beat->frames && count > 0 && beat->frames[count - 1] >= own_count)
        count--;
    return count;
}

double pc_take_rate(const char *take, const struct pc_cameras *cameras)
{
    struct pc_clock clock;
    struct pc_error ignored = {0};
    pc_read_clock(take, cameras, &clock, &ignored);
    double rate = clock.rate;
    pc_clock_free(&clock);
    return rate;
}
