/* Refines several frames at once, each on a share of the threads. Much of a frame's work is too
 * fine to share out, and no frame depends on another before the temporal filter. */
#pragma once

#include "base/async.h"
#include "methods/refine/photo_method.h"
#include "methods/refine/temporal_filter.h"

enum { PC_PIPELINE_SLOTS = 4 }; /* more would wait for the reading and the temporal filter */

/* Starts zeroed, but for the params. */
struct pc_frame_pipeline {
    struct pc_photo_params params;

    int slot_count, added, collected;
    struct pc_pipeline_slot {
        struct pc_async_task task;
        struct pc_photo_method method;
        struct pc_photo_frame frame;
        struct pc_image_set pictures, masks; /* its own, as the caller reads on */
        struct pc_cameras cameras;
        struct pc_vertex_shifts shifts;
        struct pc_mesh coarse, fine;
        const struct pc_displacement_map *map;
    } slots[PC_PIPELINE_SLOTS];
    struct pc_temporal_filter filter;
};

/* These are as pc_temporal_filter_add and pc_temporal_filter_take. `fine` is the coarse mesh
 * subdivided. The frame's pictures may be exchanged for spent ones, which spares a copy. */
void pc_pipeline_add(struct pc_frame_pipeline *pipeline, const struct pc_photo_frame *frame,
                     const struct pc_mesh *fine);
const struct pc_mesh *pc_pipeline_take(struct pc_frame_pipeline *pipeline, bool ended);
void pc_pipeline_free(struct pc_frame_pipeline *pipeline);
