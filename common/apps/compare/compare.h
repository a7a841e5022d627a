/* Measures a result against the truth. Each adds rows for every frame of `result`, which `truth`
 * must have too. */
#pragma once

#include "apps/compare/metrics.h"
#include "base/text.h"
#include "camera/cameras.h"

/* Vertices correspond if the triangles are the same, or if `in_order` says that the result's first
 * ones are the truth's. */
bool pc_compare_meshes(const char *truth, const char *result, struct pc_span frames, bool in_order,
                       struct pc_metric_table *table, struct pc_error *err);

/* Matches joints by name. The result must have every joint that the truth has in that frame. */
bool pc_compare_joints(const char *truth, const char *result, struct pc_span frames,
                       struct pc_metric_table *table, struct pc_error *err);

/* A row for each camera. Each side is a stream of masks, a stream of meshes to draw, or a folder
 * with a CAMERA.tif for each camera. */
bool pc_compare_silhouettes(const char *truth, const char *result, const struct pc_cameras *cameras,
                            struct pc_span frames, struct pc_metric_table *table,
                            struct pc_error *err);

/* The same for two streams of masks without a calibration. Both have their cameras in one order. */
bool pc_compare_masks(const char *truth, const char *result, struct pc_span frames,
                      struct pc_metric_table *table, struct pc_error *err);
