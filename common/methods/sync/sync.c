#include "methods/sync/sync.h"

#include "base/memory.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "io/video/clip.h"
#include "methods/sync/motion.h"
#include "methods/sync/sound.h"

static double own_rate(const struct pc_clock *clock, int c)
{
    return clock->maps[c].rate > 0 ? clock->maps[c].rate : clock->rate > 0 ? clock->rate : 1;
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

/* In seconds. It reads on the take's clock, so what it finds is added to the delays there. */
static bool delays_by_motion(const char *take, const struct pc_cameras *cameras,
                             const struct pc_clock *clock, int frames, double *delays,
                             struct pc_error *err)
{
    enum pc_footage_kind kind =
        has_moving_masks(take, cameras) ? PC_FOOTAGE_MASKS : pc_leading_kind(take);
    struct pc_footage *footage = pc_footage_open(take, kind, cameras, PC_ALL_FRAMES, err);
    struct pc_motion_log *log = pc_motion_log_new(cameras);
    struct pc_image_set views = {0};
    struct pc_error end = {0}; /* cameras that are out of step need not be of one length */
    for (int frame = 0;
         footage && frame < frames && pc_footage_read(footage, &views, frame ? &end : err); frame++)
        pc_motion_log_add(log, &views);
    struct pc_lag *lags = PC_NEW(struct pc_lag, cameras->count);
    pc_find_lags(log, lags);
    for (int c = 0; c < cameras->count; c++) {
        delays[c] = clock->maps[c].delay / own_rate(clock, c) +
                    lags[c].frames / (clock->rate > 0 ? clock->rate : 1);
        if (!pc_lag_is_sure(lags[c]))
            pc_fail(err,
                    "%s: the motion in camera %s matches the others' at no one place; give "
                    "offsets.txt by hand, from a clap or a jump",
                    take, cameras->items[c].name);
    }
    free(lags);
    pc_image_set_free(&views);
    pc_motion_log_free(log);
    pc_footage_close(footage);
    return !pc_failed(err);
}

bool pc_find_offsets(const char *take, const struct pc_cameras *cameras, enum pc_sync_source source,
                     int seconds, int frames, struct pc_offsets *offsets, struct pc_error *err)
{
    struct pc_clock clock;
    struct pc_error no_sound = {0};
    double *delays = PC_NEW(double, cameras->count), least = INFINITY;
    if (pc_read_clock(take, cameras, &clock, err) && cameras->count > 1) {
        bool has_sound = source != PC_SYNC_MOTION &&
                         pc_delays_by_sound(take, cameras, seconds, delays,
                                            source == PC_SYNC_SOUND ? err : &no_sound);
        if (!has_sound && source != PC_SYNC_SOUND)
            delays_by_motion(take, cameras, &clock, frames, delays, err);
    }
    for (int c = 0; c < cameras->count; c++)
        least = fmin(least, delays[c]);
    for (int c = 0; c < cameras->count && !pc_failed(err); c++)
        pc_add_offset(offsets, cameras->items[c].name,
                      round(10 * (delays[c] - least) * own_rate(&clock, c)) / 10);
    free(delays);
    pc_clock_free(&clock);
    return !pc_failed(err);
}
