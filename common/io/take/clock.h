/* Which of each camera's own frames is a frame of the take. perfcap-take(5) gives the rules. The
 * clock is that of all the take's cameras, so it is the same whichever of them are used. */
#pragma once

#include "base/text.h"
#include "camera/cameras.h"
#include "io/camera/offsets.h"

/* The frame rate where no file gives one. */
#define PC_USUAL_RATE 25.0F

/* In the take's frames. Over a longer time a tracker cannot take motion to be straight. */
#define PC_MOST_DELAY_CHANGE 1.5F

/* For one camera: the take's frame n is its own frame n + delay, taken `lag` frames too late. */
struct pc_time_map {
    int delay;
    float lag;

    /* Where those are not constant: their values for each of `count` frames, else NULL. */
    int count, *frames;
    float *lags;

    double rate;     /* the camera's own; 0 if unknown */
    double slowdown; /* see io/video/timeline.h; 0 without a video */
    bool is_steady;

    struct pc_offset offset; /* its row of offsets.txt, which counts its own frames */
    float period;            /* of those, in the take's frames */
};

struct pc_clock {
    double rate;   /* 0 if no file says */
    bool is_plain; /* every camera's frames are the take's */
    bool has_empty_offsets;
    int count;
    struct pc_time_map *maps; /* for each camera */
};

/* Fails only for a fault in the delays. Free the clock even then. The first is given their file,
 * or NULL for none, and the second reads the take's offsets.txt. */
bool pc_read_clock_with(const char *take, const char *offsets, const struct pc_cameras *cameras,
                        struct pc_clock *clock, struct pc_error *err);
bool pc_read_clock(const char *take, const struct pc_cameras *cameras, struct pc_clock *clock,
                   struct pc_error *err);

/* The same for footage that is not the take's own, and has no offsets. A path may be NULL. */
void pc_clock_of_videos(char *const *paths, int count, struct pc_clock *clock);
void pc_clock_free(struct pc_clock *clock);

/* Takes the lags and readouts from another offsets.txt, such as pc-adjust writes. The take keeps
 * its frames, and so its keypoints and masks stay valid. */
bool pc_refine_clock(struct pc_clock *clock, const char *path, struct pc_error *err);

/* Writes the take's offsets.txt, with the clock's own rows for its cameras. */
bool pc_save_clock(const char *path, const char *take, const struct pc_clock *clock,
                   struct pc_error *err);

/* Past the camera's last frame, this is past it too. */
int pc_own_frame(const struct pc_time_map *map, int frame);

/* How much later than the take's frame that one was taken, in the take's frames. */
float pc_frame_lag(const struct pc_time_map *map, int frame);

/* A rolling shutter's time from left to right and from top to bottom, in the take's frames. */
pc_vec2 pc_frame_readout(const struct pc_time_map *map);

/* The first run of frames, from `frame` on, in which the camera took no picture. Empty if there is
 * none. */
struct pc_span pc_dropped_frames(const struct pc_time_map *map, int frame);

/* How many of the take's frames are within so many of the camera's own. */
int pc_frames_within(const struct pc_time_map *map, int own_count);

/* Frames a second of the take's clock, or 0 if it has none. */
double pc_take_rate(const char *take, const struct pc_cameras *cameras);
