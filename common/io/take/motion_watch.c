#include "io/take/motion_watch.h"

#include "base/memory.h"
#include "image/decoded_picture.h"

/* A zoom scales the picture, and leaves its middle nearly in place. */
static bool is_zoom(const struct pc_feature_tracker *detector)
{
    const struct pc_affine_motion *motion = &detector->motion;
    const struct pc_klt_level *level = detector->pyramid.levels;
    pc_vec2 middle = {(float)level->width / 2, (float)level->height / 2};
    float area = motion->axes[0].x * motion->axes[1].y - motion->axes[0].y * motion->axes[1].x;
    float growth = fabsf(sqrtf(fabsf(area)) - 1);
    float roll = fabsf(motion->axes[0].y - motion->axes[1].x) / 2;
    return growth > roll / 2 &&
           pc_match_length((struct pc_point_match){middle, pc_affine_point(motion, middle)}) <
               growth * hypotf(middle.x, middle.y) / 2;
}

void pc_compare_backgrounds(struct pc_motion_watch *watch, const struct pc_cameras *cameras,
                            const struct pc_image_set *pictures, enum pc_fault_cause *moves)
{
    bool is_first = !watch->detectors;
    struct pc_feature_tracker *detectors =
        is_first ? PC_NEW(struct pc_feature_tracker, cameras->count) : watch->detectors;
    for (int c = 0; is_first && c < cameras->count; c++)
        detectors[c] = PC_MOTION_DETECTOR;
    *watch = (struct pc_motion_watch){cameras->count, detectors};
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        struct pc_feature_tracker *detector = &detectors[c];
        const struct pc_camera *camera = &cameras->items[c];
        /* Borrowed. The luma is not turned, which does not matter here. */
        struct pc_image picture = pictures->images[c];
        pc_borrow_luma(&pictures->images[c], &picture);
        if (camera->path.count || pc_camera_has_gap_at(camera, pictures->frame) ||
            !(is_first || detector->count) || !pc_features_load(detector, &picture))
            continue;
        if (is_first)
            pc_features_replenish(detector);
        else if (pc_features_have_moved(detector))
            moves[c] = is_zoom(detector) ? PC_CAUSE_ZOOMED : PC_CAUSE_KNOCKED;
    }
}

void pc_motion_watch_free(struct pc_motion_watch *watch)
{
    for (int c = 0; c < watch->count; c++)
        pc_feature_tracker_free(&watch->detectors[c]);
    free(watch->detectors);
}
