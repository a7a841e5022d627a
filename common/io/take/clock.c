#include "io/take/clock.h"

#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/take/footage_files.h"
#include "io/take/take.h"
#include "io/text/names.h"
#include "io/video/timeline.h"
#include "math/statistics.h"

struct video {
    char *path; /* NULL unless the camera has a video */
    struct pc_video_header claims;
    int count;
    double *times;   /* in seconds from the first frame; NULL if they are not needed or not known */
    double interval; /* the usual one */
    bool is_steady;
};

/* Takes over the path, which may be NULL. */
static void open_video(char *path, struct video *video)
{
    struct pc_error unreadable = {0}; /* for whoever reads its frames to report */
    video->path = path;
    if (video->path && !pc_video_header(video->path, &video->claims, &unreadable)) {
        free(video->path);
        video->path = NULL;
    }
    video->interval = video->claims.rate > 0 ? 1 / video->claims.rate : 0;
    video->is_steady = true;
}

/* The mean of the intervals that are neither gaps nor bursts: a median alone would keep the
 * rounding of the file's times. */
static double usual_interval(const struct video *video)
{
    float *steps = PC_NEW(float, video->count);
    for (int i = 1; i < video->count; i++)
        steps[i - 1] = (float)(video->times[i] - video->times[i - 1]);
    double median = pc_quantile(steps, video->count - 1, 0.5F), sum = 0, count = 0;
    for (int i = 0; i + 1 < video->count; i++)
        if (fabs(steps[i] - median) <= median / 2)
            sum += steps[i], count++;
    free(steps);
    bool header_agrees = fabs(sum / count - video->interval) * video->count < video->interval / 4;
    return header_agrees ? video->interval : sum / count;
}

static void read_timestamps(struct video *video)
{
    struct pc_timeline line;
    struct pc_error unreadable = {0};
    pc_read_timeline(video->path, PC_MAX_FRAME + 1, true, &line, &unreadable);
    video->count = line.shown_count;
    video->times = PC_NEW(double, video->count + 1);
    int repeats = 0;
    for (int i = 1; i < video->count; i++) {
        video->times[i] = ((double)line.shown_times[i] - (double)line.shown_times[0]) * line.tick /
                          video->claims.slowdown;
        repeats += video->times[i] == video->times[i - 1];
    }
    /* Where many times repeat, they were not kept, or started again. */
    bool are_known = video->count > 1 && line.shown_times[0] != INT64_MIN && line.tick > 0 &&
                     8 * repeats < video->count;
    pc_timeline_free(&line);
    if (are_known)
        video->interval = usual_interval(video);
    for (int i = 0; i < video->count; i++) {
        video->times[i] = are_known ? video->times[i] : i * video->interval;
        video->is_steady &= fabs(video->times[i] - i * video->interval) <= video->interval / 4;
    }
}

static bool headers_agree(const struct video *a, const struct video *b)
{
    return a->claims.is_steady && a->claims.rate == b->claims.rate &&
           a->claims.frame_count == b->claims.frame_count;
}

/* What little their times differ by is then rounding. */
static bool match_frame_for_frame(const struct video *a, const struct video *b)
{
    return a->count == b->count && a->is_steady &&
           fabs(a->interval - b->interval) * a->count <= a->interval / 4;
}

/* Each is also compared with itself. */
static bool all_videos(const struct video *videos, int count,
                       bool (*agree)(const struct video *, const struct video *))
{
    for (int a = 0; a < count; a++)
        for (int b = 0; videos[a].path && b <= a; b++)
            if (videos[b].path && !agree(&videos[a], &videos[b]))
                return false;
    return true;
}

/* Each of the take's frames gets the own frame that is nearest in time. */
static void follow_times(const struct video *video, double start, double interval,
                         struct pc_time_map *map)
{
    double end = video->times[video->count - 1] + video->interval / 2;
    bool is_shift = true;
    for (int own = 0; map->count <= PC_MAX_FRAME && start + map->count * interval < end;) {
        double time = start + map->count * interval;
        while (own + 1 < video->count &&
               video->times[own + 1] - time < 0.999 * (time - video->times[own]))
            own++;
        PC_RESERVE(map->frames, map->count + 1);
        PC_RESERVE(map->lags, map->count + 1);
        map->frames[map->count] = own;
        map->lags[map->count] = (float)((video->times[own] - time) / interval);
        is_shift &= own == map->frames[0] + map->count++;
    }
    map->delay = map->count ? map->frames[0] : map->delay;
    if (is_shift) {
        free(map->frames);
        map->frames = NULL;
    }
}

/* The cameras in use come first, then the others of the take's calibration. */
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

/* NULL if the take has none. */
static char *offsets_path(const char *take)
{
    return pc_take_holds(take, "offsets.txt") ? pc_format("%s/offsets.txt", take) : NULL;
}

/* One that the calibration lacks has been left out of it, as by CAMERAS, and is no slip of the pen.
 */
static bool has_footage(const char *take, const char *camera)
{
    char *path = pc_footage_path(take, pc_leading_kind(take), camera, &(struct pc_error){0});
    bool has = path != NULL;
    free(path);
    return has;
}

/* Gives the number of rows. */
static int read_delays(const char *take, const char *path, bool is_whole,
                       struct pc_offsets *camera_offsets, struct pc_error *err)
{
    struct pc_offsets given = {0};
    if (path)
        pc_read_offsets(path, &given, err);
    for (const struct pc_offset *row = given.items; row && row < given.items + given.count; row++) {
        struct pc_offset *camera = pc_find_offset(camera_offsets, row->camera);
        if (camera)
            *camera = *row;
        else if (is_whole && !has_footage(take, row->camera))
            pc_fail(err, "%s: the calibration has no camera '%s'", path, row->camera);
        else
            *pc_add_offset(camera_offsets, row->camera, 0) = *row;
    }
    free(given.items);
    return given.count;
}

/* The take starts when the last camera has, to the nearest frame, so that a camera whose delay is
 * whole has no lag. */
static void set_time_maps(struct video *videos, const struct pc_offsets *camera_offsets,
                          bool by_times, struct pc_clock *clock)
{
    double interval = 0, earliest = 0;
    for (int c = 0; c < camera_offsets->count; c++)
        interval = by_times || interval == 0 ? fmax(interval, videos[c].interval) : interval;
    clock->rate = interval > 0 ? 1 / interval : 0;
    interval = interval > 0 ? interval : 1;
    for (int c = 0; c < camera_offsets->count; c++) {
        videos[c].interval = by_times && videos[c].interval > 0 ? videos[c].interval : interval;
        earliest = fmin(earliest, camera_offsets->items[c].delay * videos[c].interval);
    }
    earliest = interval * floor(earliest / interval + 0.5);
    for (int c = 0; c < clock->count; c++) {
        struct pc_time_map *map = &clock->maps[c];
        map->offset = camera_offsets->items[c];
        map->period = (float)(videos[c].interval / interval);
        double start = camera_offsets->items[c].delay * videos[c].interval - earliest;
        map->delay = (int)fmin(fmax(round(start / videos[c].interval), 0), PC_MAX_FRAME);
        map->lag = (float)((map->delay * videos[c].interval - start) / interval);
        map->rate = videos[c].path ? 1 / videos[c].interval : 0;
        map->slowdown = videos[c].claims.slowdown;
        map->is_steady = !by_times || videos[c].is_steady;
        if (by_times && videos[c].count > 1)
            follow_times(&videos[c], start, interval, map);
        clock->is_plain &= !map->delay && !map->frames;
    }
}

/* Frees the videos, and the offsets. */
static void set_clock(struct video *videos, struct pc_offsets *camera_offsets, int count,
                      struct pc_clock *clock)
{
    *clock = (struct pc_clock){
        .is_plain = true, .count = count, .maps = PC_NEW(struct pc_time_map, count)};
    bool by_times = !all_videos(videos, camera_offsets->count, headers_agree);
#pragma omp parallel for schedule(dynamic) if (by_times)
    for (int c = 0; c < camera_offsets->count; c++)
        if (by_times && videos[c].path)
            read_timestamps(&videos[c]);
    set_time_maps(videos, camera_offsets,
                  by_times && !all_videos(videos, camera_offsets->count, match_frame_for_frame),
                  clock);
    for (int c = 0; c < camera_offsets->count; c++)
        PC_FREE(videos[c].path, videos[c].times);
    PC_FREE(videos, camera_offsets->items);
}

bool pc_read_clock_with(const char *take, const char *offsets, const struct pc_cameras *cameras,
                        struct pc_clock *clock, struct pc_error *err)
{
    bool is_whole;
    struct pc_offsets camera_offsets = list_cameras(take, cameras, &is_whole);
    int row_count = read_delays(take, offsets, is_whole, &camera_offsets, err);
    struct video *videos = PC_NEW(struct video, camera_offsets.count);
    char *folder = pc_format("%s/video", take);
    for (int c = 0; c < camera_offsets.count; c++)
        open_video(pc_find_by_stem(folder, camera_offsets.items[c].camera), &videos[c]);
    set_clock(videos, &camera_offsets, cameras->count, clock);
    clock->has_empty_offsets = offsets && !row_count;
    free(folder);
    return !pc_failed(err);
}

bool pc_read_clock(const char *take, const struct pc_cameras *cameras, struct pc_clock *clock,
                   struct pc_error *err)
{
    char *offsets = offsets_path(take);
    pc_read_clock_with(take, offsets, cameras, clock, err);
    free(offsets);
    return !pc_failed(err);
}

void pc_clock_of_videos(char *const *paths, int count, struct pc_clock *clock)
{
    struct pc_offsets none = {0};
    struct video *videos = PC_NEW(struct video, count);
    for (int c = 0; c < count; c++) {
        pc_add_offset(&none, "", 0);
        open_video(paths[c] ? pc_format("%s", paths[c]) : NULL, &videos[c]);
    }
    set_clock(videos, &none, count, clock);
}

void pc_clock_free(struct pc_clock *clock)
{
    for (int c = 0; c < clock->count; c++)
        PC_FREE(clock->maps[c].frames, clock->maps[c].lags);
    free(clock->maps);
    *clock = (struct pc_clock){0};
}

bool pc_refine_clock(struct pc_clock *clock, const char *path, struct pc_error *err)
{
    struct pc_offsets refined = {0};
    pc_read_offsets(path, &refined, err);
    for (struct pc_time_map *map = clock->maps; map < clock->maps + clock->count; map++) {
        const struct pc_offset *row = pc_find_offset(&refined, map->offset.camera);
        if (!row)
            continue;
        float change = (float)(row->delay - map->offset.delay) * map->period;
        if (fabsf(change) > PC_MOST_DELAY_CHANGE)
            pc_fail(err,
                    "%s: the delay of %s is %g, too far from the take's %g; copy the file into the "
                    "take",
                    path, row->camera, row->delay, map->offset.delay);
        map->offset = *row;
        map->lag -= change;
        for (int frame = 0; frame < map->count; frame++)
            map->lags[frame] -= change;
    }
    free(refined.items);
    return !pc_failed(err);
}

bool pc_save_clock(const char *path, const char *take, const struct pc_clock *clock,
                   struct pc_error *err)
{
    struct pc_offsets offsets = {0};
    for (int c = 0; c < clock->count; c++)
        pc_add_offset(&offsets, clock->maps[c].offset.camera, 0);
    char *given = offsets_path(take);
    read_delays(take, given, false, &offsets, err);
    free(given);
    for (int c = 0; c < clock->count; c++)
        offsets.items[c] = clock->maps[c].offset;
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (out)
        pc_write_offsets(out, &offsets);
    free(offsets.items);
    return pc_writer_finish(out, err);
}

int pc_own_frame(const struct pc_time_map *map, int frame)
{
    return !map->frames         ? frame + map->delay
           : frame < map->count ? map->frames[frame]
                                : PC_MAX_FRAME + 1;
}

float pc_frame_lag(const struct pc_time_map *map, int frame)
{
    return map->lags && frame < map->count ? map->lags[frame] : map->lag;
}

pc_vec2 pc_frame_readout(const struct pc_time_map *map)
{
    return (pc_vec2){(float)map->offset.readout[0] * map->period,
                     (float)map->offset.readout[1] * map->period};
}

struct pc_span pc_dropped_frames(const struct pc_time_map *map, int frame)
{
    /* The nearest picture is up to half a frame off in any case, and a dropped one's is a whole. */
    const float most_lag = 0.75F;
    while (frame < map->count && fabsf(map->lags[frame]) <= most_lag)
        frame++;
    struct pc_span run = {frame, frame - 1};
    while (run.last + 1 < map->count && fabsf(map->lags[run.last + 1]) > most_lag)
        run.last++;
    return run;
}

int pc_frames_within(const struct pc_time_map *map, int own_count)
{
    int count = map->frames ? map->count : pc_max(own_count - map->delay, 0);
    while (map->frames && count > 0 && map->frames[count - 1] >= own_count)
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
