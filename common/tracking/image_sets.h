/* A frame's images as sets, for methods that do not take views yet. The frame is a source's. */
#pragma once

#include "tracking/source.h"

static inline const struct pc_source *pc_frame_source(const struct pc_frame *frame)
{
    return (const struct pc_source *)((const char *)frame - offsetof(struct pc_source, frame));
}

static inline const struct pc_image_set *pc_frame_pictures(const struct pc_frame *frame)
{
    return &pc_frame_source(frame)->pictures;
}

static inline const struct pc_image_set *pc_frame_masks(const struct pc_frame *frame)
{
    return pc_frame_source(frame)->masks;
}
