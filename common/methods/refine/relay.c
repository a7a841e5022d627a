#include "methods/refine/relay.h"

static void refine(void *context)
{
    struct pc_relay_leg *leg = context;
    leg->relief = pc_photo_refine(&leg->method, &leg->frame);
}

static void collect(struct pc_relay *relay)
{
    struct pc_relay_leg *leg = &relay->legs[relay->collected++ % PC_RELAY_LEGS];
    pc_errand_wait(&leg->errand);
    pc_steadier_add(&relay->steadier, &leg->fine, leg->relief);
}

void pc_relay_add(struct pc_relay *relay, const struct pc_photo_frame *frame,
                  struct pc_views *pictures, const struct pc_mesh *fine)
{
    if (!pc_spare_frames(frame->rig)) {
        relay->legs->method.params = relay->params;
        pc_steadier_add(&relay->steadier, fine, pc_photo_refine(&relay->legs->method, frame));
        return;
    }
    if (relay->added - relay->collected == PC_RELAY_LEGS)
        collect(relay);
    struct pc_relay_leg *leg = &relay->legs[relay->added++ % PC_RELAY_LEGS];
    leg->method.params = relay->params;
    struct pc_views spent = leg->pictures;
    leg->pictures = *pictures;
    *pictures = spent;
    if (frame->masks)
        pc_views_copy(&leg->masks, frame->masks);
    pc_mesh_copy(&leg->coarse, frame->coarse);
    pc_mesh_copy(&leg->fine, fine);
    leg->frame = *frame;
    leg->frame.pictures = &leg->pictures;
    leg->frame.masks = frame->masks ? &leg->masks : NULL;
    leg->frame.coarse = &leg->coarse;
    pc_errand_start(&leg->errand, (pc_thread_count() + 1) / PC_RELAY_LEGS, refine, leg);
}

const struct pc_mesh *pc_relay_take(struct pc_relay *relay, bool ended)
{
    for (;; collect(relay)) {
        bool is_drained = relay->collected == relay->added;
        const struct pc_mesh *mesh =
            pc_steadier_take(&relay->steadier, relay->params.smoothing, ended && is_drained);
        if (mesh || !ended || is_drained)
            return mesh;
    }
}

void pc_relay_free(struct pc_relay *relay)
{
    for (struct pc_relay_leg *leg = relay->legs; leg < relay->legs + PC_RELAY_LEGS; leg++) {
        pc_errand_free(&leg->errand);
        pc_photo_method_free(&leg->method);
        pc_views_free(&leg->pictures);
        pc_views_free(&leg->masks);
        pc_mesh_free(&leg->coarse);
        pc_mesh_free(&leg->fine);
    }
    pc_steadier_free(&relay->steadier);
}
