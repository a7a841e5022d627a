/* A guess at which picture a camera really took, and how it lies in the frame. */
#pragma once

#include "camera/rig.h"
#include "image/turn.h"

struct pc_pairing {
    int camera, source; /* the calibration of one, with the footage of the other */
    enum pc_turn turn;
    float zoom;
    pc_vec2 shift; /* in the footage's pixels */
};

static inline struct pc_pairing pc_as_given(int camera)
{
    return (struct pc_pairing){camera, camera, PC_UNTURNED, 1, {0, 0}};
}

/* Between the camera's pixels and the footage's. */
struct pc_overlay {
    const struct pc_camera *camera, *source;
    enum pc_turn turn;
    pc_vec2 factor, from, to;
};

static inline struct pc_overlay pc_overlay_of(const struct pc_rig *rig, struct pc_pairing pairing)
{
    const struct pc_camera *c = &rig->cameras[pairing.camera], *s = &rig->cameras[pairing.source];
    float factor = pairing.zoom * (float)s->width /
                   (float)(pairing.turn & PC_TRANSPOSE ? c->height : c->width);
    return (struct pc_overlay){
        c,
        s,
        pairing.turn,
        {pairing.turn & PC_FLIP_X ? -factor : factor, pairing.turn & PC_FLIP_Y ? -factor : factor},
        {(float)(c->width - 1) / 2, (float)(c->height - 1) / 2},
        {(float)(s->width - 1) / 2 + pairing.shift.x,
         (float)(s->height - 1) / 2 + pairing.shift.y}};
}

/* The depth passes through. */
static inline pc_vec3 pc_to_footage(const struct pc_overlay *overlay, pc_vec3 projected)
{
    float x = projected.x - overlay->from.x, y = projected.y - overlay->from.y;
    bool swaps = overlay->turn & PC_TRANSPOSE;
    return (pc_vec3){overlay->to.x + overlay->factor.x * (swaps ? y : x),
                     overlay->to.y + overlay->factor.y * (swaps ? x : y), projected.z};
}

static inline pc_vec2 pc_from_footage(const struct pc_overlay *overlay, pc_vec2 pixel)
{
    float x = (pixel.x - overlay->to.x) / overlay->factor.x,
          y = (pixel.y - overlay->to.y) / overlay->factor.y;
    bool swaps = overlay->turn & PC_TRANSPOSE;
    return (pc_vec2){overlay->from.x + (swaps ? y : x), overlay->from.y + (swaps ? x : y)};
}

/* Cameras are judged in groups of up to this many, so that one scale of misfit serves any rig. */
enum { PC_GROUP = 8 };

/* One group from all over the rig. Gives its count. */
static inline int pc_spread_group(const struct pc_rig *rig, struct pc_pairing pairings[PC_GROUP])
{
    int count = pc_min(rig->count, PC_GROUP);
    for (int p = 0; p < count; p++)
        pairings[p] = pc_as_given(p * rig->count / count);
    return count;
}

/* Something by which to judge a group of pairings. Its functions are safe on many threads. */
struct pc_exhibits {
    const struct pc_rig *rig;
    const void *data;

    /* From 0 to 1. It may be a rough figure if it is clearly over `bar`. */
    float (*misfit)(const struct pc_exhibits *, const struct pc_pairing *, int count, float bar);

    /* True if a fall in misfit, by a change to one or two of so many cameras, is beyond chance. */
    bool (*is_decisive)(float before, float after, int count);
    float harmless, hopeless; /* misfits */
    float stray; /* a camera that adds this much, over the group's size, fits nothing */

    pc_vec3 middle; /* of the subject */
    float size;
    float least_shift,
        step;  /* as shares of that size: a bump that matters, and the search's grid */
    int reach; /* in steps */
};
