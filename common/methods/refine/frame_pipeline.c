#include "methods/refine/frame_pipeline.h"

static void refine(void *context)
{
    struct pc_pipeline_slot *leg = context;
    leg->relief = pc_photo_refine(&leg->method, &leg->frame);
}

static void collect(struct pc_frame_pipeline *relay)
{
    struct pc_pipeline_slot *leg = &relay->legs[relay->collected++ % PC_PIPELINE_SLOTS];
    pc_async_wait(&leg->task);
    pc_temporal_filter_add(&relay->steadier, &leg->fine, leg->relief);
}

void pc_pipeline_add(struct pc_frame_pipeline *relay, const struct pc_photo_frame *frame,
                     struct pc_image_set *pictures, const struct pc_mesh *fine)
{
    if (!pc_spare_frames(frame->cameras)) {
        relay->legs->method.params = relay->params;
        pc_temporal_filter_add(&relay->steadier, fine,
                               pc_photo_refine(&relay->legs->method, frame));
        return;
    }
    if (relay->added - relay->collected == PC_PIPELINE_SLOTS)
        collect(relay);
    struct pc_pipeline_slot *leg = &relay->legs[relay->added++ % PC_PIPELINE_SLOTS];
    leg->method.params = relay->params;
    struct pc_image_set spent = leg->pictures;
    leg->pictures = *pictures;
    *pictures = spent;
    if (frame->masks)
        pc_image_set_copy(&leg->masks, frame->masks);
    pc_mesh_copy(&leg->coarse, frame->coarse);
    pc_mesh_copy(&leg->fine, fine);
    leg->frame = *frame;
    leg->frame.pictures = &leg->pictures;
    leg->frame.masks = frame->masks ? &leg->masks : NULL;
    leg->frame.coarse = &leg->coarse;
    pc_async_start(&leg->task, (pc_thread_count() + 1) / PC_PIPELINE_SLOTS, refine, leg);
}

const struct pc_mesh *pc_pipeline_take(struct pc_frame_pipeline *relay, bool ended)
{
    for (;; collect(relay)) {
        bool is_drained = relay->collected == relay->added;
        const struct pc_mesh *mesh =
            pc_temporal_filter_take(&relay->steadier, relay->params.smoothing, ended && is_drained);
        if (mesh || !ended || is_drained)
            return mesh;
    }
}

void pc_pipeline_free(struct pc_frame_pipeline *relay)
{
    for (struct pc_pipeline_slot *leg = relay->legs; leg < relay->legs + PC_PIPELINE_SLOTS; leg++) {
        pc_async_free(&leg->task);
        pc_photo_method_free(&leg->method);
        pc_image_set_free(&leg->pictures);
        pc_image_set_free(&leg->masks);
        pc_mesh_free(&leg->coarse);
        pc_mesh_free(&leg->fine);
    }
    pc_temporal_filter_free(&relay->steadier);
}
