/* People as one camera sees them over time, before anything is known of the other cameras. */
#pragma once

#include "camera/keypoints.h"

struct pc_figure_2d {
    float time; /* in frames */
    struct pc_keypoint points[PC_HUMAN_LANDMARKS];
};

struct pc_tracklet {
    int count;
    struct pc_figure_2d *figures; /* in the order of time */
    float prominence;             /* the sum of their extents */
};

/* Starts zeroed but for the rate. */
struct pc_tracklets {
    float rate; /* frames a second */
    int count;
    struct pc_tracklet *items;
};

/* Each detection carries on the nearest tracklet, or starts one. Times must not fall. */
void pc_extend_tracklets(struct pc_tracklets *tracklets, float time,
                         const struct pc_keypoints *view);

/* After the last frame: drops mere glimpses, and puts the most prominent first. */
void pc_finish_tracklets(struct pc_tracklets *tracklets);
void pc_tracklets_free(struct pc_tracklets *tracklets);

/* Interpolates. False outside the tracklet, or in a gap. */
bool pc_tracklet_at(const struct pc_tracklet *tracklet, float time, float rate,
                    struct pc_figure_2d *figure);

/* The diagonal of the box round the keypoints, in pixels. */
float pc_figure_extent(const struct pc_figure_2d *figure);

/* From the first figure to the last. */
struct pc_interval {
    float start, end;
};

static inline struct pc_interval pc_tracklet_interval(const struct pc_tracklet *tracklet)
{
    return (struct pc_interval){tracklet->figures[0].time,
                                tracklet->figures[tracklet->count - 1].time};
}

struct pc_interval pc_tracklets_interval(const struct pc_tracklets *tracklets);

/* The part of `a` that `b` also covers, when that is `delay` frames late. */
static inline struct pc_interval pc_overlap(struct pc_interval a, struct pc_interval b, float delay)
{
    return (struct pc_interval){pc_maxf(a.start, b.start - delay), pc_minf(a.end, b.end - delay)};
}
