/* Silhouette consistency: how well the cameras' silhouettes agree on one subject. */
#pragma once

#include "apps/check/distance_map.h"
#include "apps/check/hypothesis.h"

enum { PC_MAX_SAMPLED_FRAMES = 8 };

struct pc_silhouette_set {
    int sampled_count;
    const struct pc_distance_map *maps; /* for each sampled frame, for each camera */
    bool from_motion;                   /* they show what moved, not the subject */
};

/* The silhouettes and the cameras must outlive the metric. Its size is 0 if no subject is found. */
struct pc_consistency_metric pc_silhouette_metric(const struct pc_silhouette_set *silhouettes,
                                                  const struct pc_cameras *cameras);
