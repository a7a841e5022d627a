#include "io/take/motion_watch.h"

#include "base/memory.h"

bool pc_watch_pictures(struct pc_motion_watch *watch, const struct pc_cameras *cameras,
                       const struct pc_image_set *pictures, struct pc_error *err)
{
    bool is_first = !watch->detectors, has_moved[PC_MAX_CAMERAS] = {false};
    struct pc_feature_tracker *detectors =
        is_first ? PC_NEW(struct pc_feature_tracker, cameras->count) : watch->detectors;
    for (int c = 0; is_first && c < cameras->count; c++)
        detectors[c] = PC_MOTION_DETECTOR;
    *watch = (struct pc_motion_watch){cameras->count, detectors};
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        struct pc_feature_tracker *detector = &detectors[c];
        if (cameras->items[c].path.count || !(is_first || detector->count) ||
            !pc_features_load(detector, &pictures->images[c]))
            continue;
        if (is_first)
            pc_features_replenish(detector);
        else
            has_moved[c] = pc_features_have_moved(detector);
    }
    for (int c = 0; c < cameras->count; c++)
        if (has_moved[c]) {
            pc_classify_error(err, PC_ERROR_CAMERA_MOVED, pictures->frame);
            return pc_fail(err, "camera %s has moved by frame %d: see MOVING in perfcap(1)",
                           cameras->items[c].name, pictures->frame);
        }
    return true;
}

void pc_motion_watch_free(struct pc_motion_watch *watch)
{
    for (int c = 0; c < watch->count; c++)
        pc_feature_tracker_free(&watch->detectors[c]);
    free(watch->detectors);
}
