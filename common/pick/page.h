/* The page in which a user clicks joints: one file, which needs no network. */
#pragma once

#include "camera/rig.h"

/* Writes it for one frame of a take, with the landmarks of its skeleton and any clicks it has. */
bool pc_write_pick_page(const char *take, const struct pc_rig *rig, int frame, const char *path,
                        struct pc_error *err);
