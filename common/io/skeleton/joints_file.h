/* joints.txt: rows of `name x y z`, with or without that header. See perfcap-take(5). */
#pragma once

#include "base/error.h"
#include "skeleton/landmarks.h"

/* Free the items even on failure. */
bool pc_read_joints(const char *path, struct pc_landmarks *landmarks, struct pc_error *err);
bool pc_write_joints(const char *path, const struct pc_landmarks *joints, struct pc_error *err);
