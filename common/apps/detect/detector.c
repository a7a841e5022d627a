#include "apps/detect/detector.h"

#include "base/memory.h"

struct pc_tracker *pc_detector_start(struct pc_detector *detector, const struct pc_models *models,
                                     int view_count, struct pc_error *err)
{
    detector->base.keypoint_names = detector->names = pc_keypoint_names_new();
    if (!pc_failed(err) &&
        pc_queries_init(&detector->queries, models, view_count, detector->params.with_masks, err))
        return &detector->base;
    pc_tracker_free(&detector->base);
    return NULL;
}

void pc_detector_free(struct pc_detector *detector)
{
    for (int c = 0; c < PC_MAX_CAMERAS; c++)
        free(detector->keypoints[c].items);
    pc_queries_free(&detector->queries);
    PC_FREE(detector->names, detector);
}
