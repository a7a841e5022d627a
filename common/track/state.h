/* The tracker's state as a file, so that a chunk carries on exactly where the last one stopped. */
#pragma once

#include "track/track.h"

bool pc_save_track_state(const char *path, const struct pc_track_state *state,
                         struct pc_error *err);

/* The state belongs to a tracker with the same template and patch radius. */
bool pc_load_track_state(const char *path, struct pc_track_state *state, struct pc_error *err);
