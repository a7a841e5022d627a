/* Measures silhouettes against the truth. */
#pragma once

#include "apps/compare/metrics.h"
#include "base/text.h"
#include "camera/cameras.h"
#include "image/image.h"

/* The pixels that two masks have in common. */
long pc_shared_area(const struct pc_image *truth, const struct pc_image *result);

/* Adds a row for each camera in each frame of `result`, which `truth` must have too. Each is a
 * stream of masks, a stream of meshes to draw, or a folder with a CAMERA.tif for each camera. */
bool pc_compare_silhouettes(const char *truth, const char *result, const struct pc_cameras *cameras,
                            struct pc_span frames, struct pc_metric_table *table,
                            struct pc_error *err);

/* The same for two streams of masks without a calibration. Both have their cameras in one order. */
bool pc_compare_masks(const char *truth, const char *result, struct pc_span frames,
                      struct pc_metric_table *table, struct pc_error *err);
