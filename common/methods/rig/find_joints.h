/* Finding a person's joints in a template that stands roughly in an A or T pose. */
#pragma once

#include "mesh/mesh.h"
#include "skeleton/landmarks.h"
#include "skeleton/skeleton.h"

/* `human` is the built-in skeleton. The template may have any size, up and facing. Fails if no
 * standing pose fits it. Free the joints even on failure. */
bool pc_find_template_joints(const struct pc_skeleton *human, const struct pc_mesh *template,
                             struct pc_landmarks *joints, struct pc_error *err);
