/* Finding a take's offsets. */
#pragma once

#include "camera/cameras.h"
#include "io/camera/offsets.h"

enum pc_sync_source { PC_SYNC_AUTO, PC_SYNC_SOUND, PC_SYNC_MOTION };

enum { PC_SYNC_SECONDS = 120, PC_SYNC_FRAMES = 600 }; /* that are searched, unless a user says */

/* The whole delays, whatever offsets.txt says already; the least is 0. The automatic choice is the
 * sound, and failing that the motion. Free the offsets' items even on failure. */
bool pc_find_offsets(const char *take, const struct pc_cameras *cameras, enum pc_sync_source source,
                     int seconds, int frames, struct pc_offsets *offsets, struct pc_error *err);
