/* The page in which a user clicks joints: one file, which needs no network. */
#pragma once

#include "camera/cameras.h"

/* Writes it for one frame of a take, with the landmarks of its skeleton and any clicks it has. The
 * title is the path that the user knows the take by. */
bool pc_write_pick_page(const char *take, const char *title, const struct pc_cameras *cameras,
                        int frame, const char *path, struct pc_error *err);
