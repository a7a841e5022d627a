#include "methods/sync/sync.h"

#include "base/memory.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "io/video/clip.h"
#include "math/statistics.h"
#include "methods/sync/motion.h"
#include "methods/sync/sound.h"

static const double SPEED_OF_SOUND = 343; /* metres a second, at 20 degrees Celsius */

bool pc_cameras_are_placed(const struct pc_cameras *cameras)
{
    for (int c = 1; c < cameras->count; c++)
        if (pc_distance(cameras->items[c].centre, cameras->items[0].centre) > 0)
            return true;
    return false;
}

static double take_rate(const struct pc_clock *clock)
{
    return clock->rate > 0 ? clock->rate : 1;
}

static double own_rate(const struct pc_clock *clock, int c)
{
    return clock->maps[c].rate > 0 ? clock->maps[c].rate : take_rate(clock);
}

/* Seconds into a camera's video, of a frame of the take. */
static double own_time(const struct pc_clock *clock, int c, int frame)
{
    return clock->maps[c].delay / own_rate(clock, c) + frame / take_rate(clock);
}

/* Infinite if all are NaN. */
static double least_of(const double *values, int count)
{
    double least = INFINITY;
    for (int i = 0; i < count; i++)
        least = fmin(least, values[i]);
    return least;
}

/* A take may have masks of its first frame alone. */
static bool has_moving_masks(const char *take, const struct pc_cameras *cameras)
{
    struct pc_error absent = {0};
    int count = 0;
    char *path = pc_take_has(take, PC_FOOTAGE_MASKS)
                     ? pc_footage_path(take, PC_FOOTAGE_MASKS, cameras->items[0].name, &absent)
                     : NULL;
    if (path)
        pc_clip_count(path, &count, &absent);
    free(path);
    return count > 1;
}

/* Each camera is read from a frame of its own, and they need not be of one length. */
static void lags_by_motion(const char *take, const struct pc_cameras *cameras, const int *starts,
                           int frames, struct pc_lag *lags, struct pc_error *err)
{
    enum pc_footage_kind kind =
        has_moving_masks(take, cameras) ? PC_FOOTAGE_MASKS : pc_leading_kind(take);
    struct reading {
        struct pc_cameras camera;
        struct pc_footage *footage;
        struct pc_image_set view;
        struct pc_error end;
    } *readings = PC_NEW(struct reading, cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        readings[c].camera = (struct pc_cameras){1, &cameras->items[c]};
        readings[c].footage = pc_footage_open(take, kind, &readings[c].camera,
                                              (struct pc_span){starts[c], PC_MAX_FRAME}, err);
    }
    struct pc_motion_log *log = pc_motion_log_new(cameras);
    struct pc_image *images = PC_NEW(struct pc_image, cameras->count);
    for (int frame = 0, ended = pc_failed(err); frame < frames && !ended; frame++) {
#pragma omp parallel for schedule(dynamic) reduction(+ : ended)
        for (int c = 0; c < cameras->count; c++)
            if (pc_footage_read(readings[c].footage, &readings[c].view, &readings[c].end))
                images[c] = *readings[c].view.images;
            else
                ended++;
        for (int c = 0; c < cameras->count && !frame; c++)
            pc_merge_error(err, &readings[c].end);
        if (!ended)
            pc_motion_log_add(log, &(struct pc_image_set){frame, cameras->count, images});
    }
    pc_find_lags(log, lags);
    pc_motion_log_free(log);
    for (int c = 0; c < cameras->count; c++) {
        pc_image_set_free(&readings[c].view);
        pc_footage_close(readings[c].footage);
    }
    PC_FREE(images, readings);
}

/* Finds the delays that are NaN. The others' cameras are brought into step first, and the new
 * delays are then made to count from the same moment as theirs. */
static void add_delays_by_motion(const char *take, const struct pc_cameras *cameras,
                                 const struct pc_clock *clock, int frames, double *delays,
                                 struct pc_error *err)
{
    int count = cameras->count, starts[PC_MAX_CAMERAS] = {0}, known = 0;
    double leads[PC_MAX_CAMERAS] = {0};
    for (int c = 0; c < count; c++)
        leads[c] = delays[c] - own_time(clock, c, 0);
    double least = least_of(leads, count);
    for (int c = 0; c < count; c++)
        starts[c] = isnan(leads[c]) ? 0 : (int)lround((leads[c] - least) * take_rate(clock));
    struct pc_lag lags[PC_MAX_CAMERAS];
    lags_by_motion(take, cameras, starts, frames, lags, err);

    float shifts[PC_MAX_CAMERAS];
    for (int c = 0; c < count; c++)
        if (!isnan(delays[c]) && pc_lag_is_sure(lags[c]))
            shifts[known++] = (float)(delays[c] - own_time(clock, c, starts[c] + lags[c].frames));
    bool is_tied = known || isinf(least);
    double shift = pc_quantile(shifts, known, 0.5F);
    for (int c = 0; c < count; c++)
        if (isnan(delays[c]) && is_tied && pc_lag_is_sure(lags[c]))
            delays[c] = own_time(clock, c, lags[c].frames) + shift;
        else if (isnan(delays[c]))
            pc_fail(err,
                    "%s: the motion in camera %s matches the others' at no one place; give "
                    "offsets.txt by hand, from a clap or a jump",
                    take, cameras->items[c].name);
}

/* In seconds, or NaN for a camera that `miss` is about. */
static void find_delays(const char *take, const struct pc_cameras *cameras,
                        const struct pc_clock *clock, struct pc_sync_params params, double *delays,
                        struct pc_error *miss)
{
    struct pc_error unheard = {0};
    for (int c = 0; c < cameras->count; c++)
        delays[c] = NAN;
    if (params.source != PC_SYNC_MOTION)
        pc_delays_by_sound(take, cameras, params.seconds, delays, &unheard);
    for (int c = 0; params.origin && c < cameras->count; c++)
        delays[c] -= pc_distance(*params.origin, cameras->items[c].centre) / SPEED_OF_SOUND;
    if (params.source == PC_SYNC_SOUND || (params.source == PC_SYNC_AUTO && !pc_failed(&unheard)))
        pc_merge_error(miss, &unheard);
    else if (pc_cameras_are_placed(cameras))
        add_delays_by_motion(take, cameras, clock, params.frames, delays, miss);
    else if (pc_failed(&unheard))
        pc_fail_as(miss, unheard.kind, "%s, and the motion is of no use without a calibration",
                   unheard.message);
    else
        pc_fail(miss, "%s: the motion is of no use without a calibration", take);
}

/* A take that has no sound at all is not worth a warning. */
static void note_misses(const struct pc_cameras *cameras, const struct pc_offsets *offsets,
                        const struct pc_error *miss, struct pc_warnings *misses)
{
    struct pc_cameras missed = {0, PC_NEW(struct pc_camera, cameras->count)};
    for (int c = 0; c < cameras->count; c++)
        if (!pc_find_offset(offsets, cameras->items[c].name))
            missed.items[missed.count++] = cameras->items[c];
    char *names = pc_cameras_names(&missed);
    if (offsets->count || miss->kind != PC_ERROR_NO_SOUND)
        pc_warnings_add(misses, "%s; so far there is no delay for %s", miss->message, names);
    PC_FREE(names, missed.items);
}

bool pc_find_offsets(const char *take, const struct pc_cameras *cameras,
                     struct pc_sync_params params, struct pc_offsets *offsets, struct pc_error *err)
{
    struct pc_clock clock;
    struct pc_error miss = {0};
    double delays[PC_MAX_CAMERAS] = {0};
    if (pc_read_clock(take, cameras, &clock, err) && cameras->count > 1)
        find_delays(take, cameras, &clock, params, delays, params.misses ? &miss : err);

    /* A tenth of a frame is about the time that sound takes for a metre. */
    double least = least_of(delays, cameras->count), parts = params.origin ? 100 : 10;
    for (int c = 0; c < cameras->count && !pc_failed(err); c++)
        if (!isnan(delays[c]))
            pc_add_offset(offsets, cameras->items[c].name,
                          round(parts * (delays[c] - least) * own_rate(&clock, c)) / parts);
    if (pc_failed(&miss))
        note_misses(cameras, offsets, &miss, params.misses);
    pc_clock_free(&clock);
    return !pc_failed(err);
}
