/* A silhouette as a coarse distance transform, with a sample of its own pixels. */
#pragma once

#include "image/image.h"

enum { PC_SILHOUETTE_SAMPLES = 48 };

/* Starts zeroed; free `distances`. */
struct pc_distance_map {
    float area;         /* as a share of the picture; if 0, nothing else is set */
    float border_share; /* of the picture's border that it covers */
    pc_vec2 samples[PC_SILHOUETTE_SAMPLES], centroid;
    float radius;
    struct pc_window box;

    int step, columns, rows; /* cells of so many pixels, over the box */
    float *distances;
};

void pc_distance_map_of_mask(const struct pc_image *mask, struct pc_distance_map *map);

/* From the difference between two RGB thumbnails of a camera's pictures, which have that size. */
void pc_distance_map_of_change(const struct pc_image *before, const struct pc_image *after,
                               int width, int height, struct pc_distance_map *map);

/* In pixels, and 0 inside. */
static inline float pc_distance_map_at(const struct pc_distance_map *map, float x, float y)
{
    float i = (x + 0.5F - (float)map->box.left) / (float)map->step;
    float j = (y + 0.5F - (float)map->box.top) / (float)map->step;
    float column = pc_clampf(i, 0, (float)map->columns - 0.01F),
          row = pc_clampf(j, 0, (float)map->rows - 0.01F);
    float outside = (fabsf(i - column) + fabsf(j - row)) * (float)map->step;
    return pc_maxf(outside, map->distances[(int)row * map->columns + (int)column]);
}
