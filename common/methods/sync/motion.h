/* Cameras' lags from the motion that they see. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"

struct pc_motion_log;

/* The cameras must outlive the log. */
struct pc_motion_log *pc_motion_log_new(const struct pc_cameras *cameras);
void pc_motion_log_free(struct pc_motion_log *log); /* accepts NULL */

/* Adds the next frame's pictures or masks. */
void pc_motion_log_add(struct pc_motion_log *log, const struct pc_image_set *views);

struct pc_lag {
    int frames;        /* by which the camera shows things later than most do */
    float correlation; /* its correlation with the others at that lag, */
    float runner_up;   /* the best at a lag that is not next to it, */
    float at_zero;     /* and that at no lag */
};

/* One for each camera. Lags of up to half the log's length are found. */
void pc_find_lags(const struct pc_motion_log *log, struct pc_lag *lags);

/* True if the lag stands clear of chance and of every other. */
bool pc_lag_is_sure(struct pc_lag lag);
