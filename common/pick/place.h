/* From clicks in pictures to points in the world. */
#pragma once

#include "body/landmarks.h"
#include "io/clicks.h"

/* Hears of what looks wrong, but does not stop the work. */
struct pc_listener {
    void (*warn)(const void *context, const char *message);
    const void *context;
};

PC_PRINTF(2) void pc_tell(const struct pc_listener *listener, const char *format, ...);

/* How many pixels a click may be off, on a subject whose clicks fill this box (x and y). */
float pc_click_tolerance(pc_box subject);

/* Triangulates each name, in the order of their first clicks. Fails if it can place none. */
bool pc_place_clicks(const struct pc_rig *rig, const struct pc_clicks *clicks,
                     const struct pc_listener *listener, struct pc_landmarks *landmarks,
                     struct pc_error *err);
