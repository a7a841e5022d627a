#include "methods/refine/frame_pipeline.h"

#include "base/memory.h"

static void refine(void *context)
{
    struct pc_pipeline_slot *slot = context;
    slot->map = pc_photo_refine(&slot->method, &slot->frame);
}

static void collect(struct pc_frame_pipeline *pipeline)
{
    struct pc_pipeline_slot *slot = &pipeline->slots[pipeline->collected++ % pipeline->slot_count];
    pc_async_wait(&slot->task);
    pc_temporal_filter_add(&pipeline->filter, &slot->fine, slot->map);
}

void pc_pipeline_add(struct pc_frame_pipeline *pipeline, const struct pc_photo_frame *frame,
                     const struct pc_mesh *fine)
{
    if (!pipeline->slot_count)
        pipeline->slot_count = pc_min(
            pc_min(pc_thread_count(), 1 + pc_spare_frames(frame->cameras)), PC_PIPELINE_SLOTS);
    if (pipeline->slot_count == 1) {
        pipeline->slots->method.params = pipeline->params;
        pc_temporal_filter_add(&pipeline->filter, fine,
                               pc_photo_refine(&pipeline->slots->method, frame));
        return;
    }
    if (pipeline->added - pipeline->collected == pipeline->slot_count)
        collect(pipeline);
    struct pc_pipeline_slot *slot = &pipeline->slots[pipeline->added++ % pipeline->slot_count];
    slot->method.params = pipeline->params;
    struct pc_image_set spent = slot->pictures;
    slot->pictures = *frame->pictures;
    *frame->pictures = spent;
    if (frame->masks)
        pc_image_set_copy(&slot->masks, frame->masks);
    pc_mesh_copy(&slot->coarse, frame->coarse);
    pc_mesh_copy(&slot->fine, fine);
    pc_cameras_at(frame->cameras, frame->coarse->frame, &slot->cameras);
    slot->frame = *frame;
    slot->frame.cameras = &slot->cameras;
    slot->frame.pictures = &slot->pictures;
    slot->frame.masks = frame->masks ? &slot->masks : NULL;
    slot->frame.coarse = &slot->coarse;
    if (frame->shifts) {
        size_t count = (size_t)frame->shifts->camera_count * (size_t)frame->shifts->vertex_count;
        slot->shifts =
            (struct pc_vertex_shifts){frame->shifts->camera_count, frame->shifts->vertex_count,
                                      PC_RESERVE(slot->shifts.items, count)};
        PC_COPY(slot->shifts.items, frame->shifts->items, count);
        slot->frame.shifts = &slot->shifts;
    }
    pc_async_start(&slot->task, (pc_thread_count() - 1) / pipeline->slot_count + 1, refine, slot);
}

const struct pc_mesh *pc_pipeline_take(struct pc_frame_pipeline *pipeline, bool ended)
{
    for (;; collect(pipeline)) {
        bool is_drained = pipeline->collected == pipeline->added;
        const struct pc_mesh *mesh = pc_temporal_filter_take(
            &pipeline->filter, pipeline->params.smoothing, ended && is_drained);
        if (mesh || !ended || is_drained)
            return mesh;
    }
}

void pc_pipeline_free(struct pc_frame_pipeline *pipeline)
{
    for (struct pc_pipeline_slot *slot = pipeline->slots;
         slot < pipeline->slots + PC_PIPELINE_SLOTS; slot++) {
        pc_async_free(&slot->task);
        pc_photo_method_free(&slot->method);
        pc_image_set_free(&slot->pictures);
        pc_image_set_free(&slot->masks);
        pc_cameras_free(&slot->cameras);
        free(slot->shifts.items);
        pc_mesh_free(&slot->coarse);
        pc_mesh_free(&slot->fine);
    }
    pc_temporal_filter_free(&pipeline->filter);
}
