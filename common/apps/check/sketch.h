/* A silhouette in brief: how far any pixel is from it, and a sample of its own pixels. */
#pragma once

#include "image/image.h"

enum { PC_SKETCH_SAMPLES = 48 };

/* Starts zeroed; free `distances`. */
struct pc_sketch {
    float area;         /* as a share of the picture; if 0, nothing else is set */
    float border_share; /* of the picture's border that it covers */
    pc_vec2 samples[PC_SKETCH_SAMPLES], centroid;
    float radius;
    struct pc_window box;

    int step, columns, rows; /* cells of so many pixels, over the box */
    float *distances;
};

void pc_sketch_mask(const struct pc_image *mask, struct pc_sketch *sketch);

/* Sketches what differs between two small RGB copies of a camera's pictures, which have that size.
 */
void pc_sketch_change(const struct pc_image *before, const struct pc_image *after, int width,
                      int height, struct pc_sketch *sketch);

/* In pixels, and 0 inside. */
static inline float pc_sketch_distance(const struct pc_sketch *sketch, float x, float y)
{
    float i = (x + 0.5F - (float)sketch->box.left) / (float)sketch->step;
    float j = (y + 0.5F - (float)sketch->box.top) / (float)sketch->step;
    float column = pc_clampf(i, 0, (float)sketch->columns - 0.01F),
          row = pc_clampf(j, 0, (float)sketch->rows - 0.01F);
    float outside = (fabsf(i - column) + fabsf(j - row)) * (float)sketch->step;
    return pc_maxf(outside, sketch->distances[(int)row * sketch->columns + (int)column]);
}
