/* That a stage has seen a camera move is kept in the work folder, so that a run which resumes need
 * not find it out again. It holds for the same footage, CAMERAS and FRAMES. */
#pragma once

#include "driver/settings.h"
#include "driver/staged_take.h"

/* Keeps the stage's message. */
bool pc_note_camera_motion(const struct pc_staged_take *staged, const struct pc_settings *settings,
                           const char *work, const char *message, struct pc_error *err);

/* If such a note holds, marks the take's cameras as moving, and warns with the message. */
void pc_recall_camera_motion(struct pc_staged_take *staged, const struct pc_settings *settings,
                             const char *work);
