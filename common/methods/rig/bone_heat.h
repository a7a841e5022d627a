/* Rigging: skinning weights that bind a template to the body inside it. */
#pragma once

#include "base/options.h"
#include "skeleton/skin.h"

/* Gives each vertex its weights and a default rigidity. The mesh may have seams, holes and several
 * pieces, and the body several actors. PC_METHOD_PAPER has no rules for skirts and shoulders. */
bool pc_bind_skin(struct pc_skin *skin, enum pc_method method, struct pc_error *err);
