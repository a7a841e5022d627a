/* Rigging: skinning weights that bind a template to the body inside it. */
#pragma once

#include "skeleton/skin.h"

/* Gives each vertex its weights and a default rigidity. The mesh may have seams, holes and several
 * pieces, and the body several actors. */
bool pc_bind_skin(struct pc_skin *skin, struct pc_error *err);
